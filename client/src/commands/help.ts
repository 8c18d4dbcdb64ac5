import * as vscode from 'vscode';

export const explanationLink = (code: string | number): vscode.Uri =>
  vscode.Uri.from({ scheme: 'command', path: 'hdlRetime.explain', query: JSON.stringify([code]) });

/** Opens the manual at a diagnostic's code. */
export async function explain(extensionUri: vscode.Uri, code: string): Promise<void> {
  const page = vscode.Uri.joinPath(extensionUri, 'docs', 'diagnostics.md').with({ fragment: code });
  await vscode.commands.executeCommand('markdown.showPreviewToSide', page);
}

async function pickExample(folder: vscode.Uri): Promise<string | undefined> {
  const names = (await vscode.workspace.fs.readDirectory(folder)).map(([name]) => name);
  const items = names
    .filter((name) => /\.s?v$/.test(name))
    .map(async (label) => {
      const [firstLine] = (await read(folder, label)).split('\n');
      return { label, detail: firstLine.replace(/^\/\/ /, '') };
    });
  return (await vscode.window.showQuickPick(Promise.all(items), { title: 'Open an example' }))?.label;
}

async function read(folder: vscode.Uri, name: string): Promise<string> {
  return new TextDecoder().decode(await vscode.workspace.fs.readFile(vscode.Uri.joinPath(folder, name)));
}

/** As an untitled copy, so that it can be edited freely. */
export async function openExample(extensionUri: vscode.Uri, given?: unknown): Promise<void> {
  const folder = vscode.Uri.joinPath(extensionUri, 'examples');
  const name = typeof given === 'string' ? given : await pickExample(folder);
  if (name === undefined) return;
  const language = name.endsWith('.sv') ? 'systemverilog' : 'verilog';
  const document = await vscode.workspace.openTextDocument({ language, content: await read(folder, name) });
  // From the walkthrough, it opens beside it.
  await vscode.window.showTextDocument(document, name === given ? vscode.ViewColumn.Beside : undefined);
}
