import path from 'node:path';
import * as vscode from 'vscode';
import type { FileChange } from '../../server/src/protocol/edits';
import { plainMessage } from '../../server/src/protocol/plainText';
import { columnFor, uriFor } from './places';

const SCHEME = 'hdl-retime-preview';

/** The new side of each diff in a tab. The type of a tab with several diffs is not in the API yet. */
function newSidesOf({ input }: vscode.Tab): vscode.Uri[] {
  const several = (input as { textDiffs?: vscode.TabInputTextDiff[] } | undefined)?.textDiffs ?? [];
  return (input instanceof vscode.TabInputTextDiff ? [input] : several).map(({ modified }) => modified);
}

const diffTabs = (): vscode.Tab[] =>
  vscode.window.tabGroups.all.flatMap(({ tabs }) =>
    tabs.filter((tab) => newSidesOf(tab).some(({ scheme }) => scheme === SCHEME)),
  );

/** Shows one edit at a time in VS Code's diff view. Both sides are copies, which cannot be typed in. */
export class Diffs implements vscode.Disposable {
  private readonly texts = new Map<string, string>();
  private readonly closed = new vscode.EventEmitter<void>();
  /** The user has closed the tab. */
  readonly onDidClose = this.closed.event;
  private readonly subscriptions: vscode.Disposable[];
  private isOpen = false;
  private count = 0;

  constructor() {
    this.subscriptions = [
      this.closed,
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
        provideTextDocumentContent: (uri) => this.texts.get(uri.toString()) ?? '',
      }),
      vscode.window.tabGroups.onDidChangeTabs(({ closed }) => {
        if (this.isOpen && closed.length > 0 && diffTabs().length === 0) this.closed.fire();
      }),
    ];
    // One from before a reload has nothing to show.
    void this.close();
  }

  async show(changes: FileChange[]): Promise<void> {
    await this.close();
    const sides = await Promise.all(
      changes.map(async ({ file, oldText, newText }) => [
        uriFor(file),
        await this.copy(file, 'old', oldText),
        await this.copy(file, 'new', newText),
      ]),
    );
    const [{ file }] = changes;
    if (changes.length > 1) await vscode.commands.executeCommand('vscode.changes', 'Proposed edit', sides);
    else {
      const title = plainMessage(`${path.basename(file)} ↔ proposed`);
      const options = { viewColumn: columnFor(file), preview: false };
      await vscode.commands.executeCommand('vscode.diff', ...sides[0].slice(1), title, options);
    }
    await this.setOpen(true);
  }

  async close(): Promise<void> {
    this.texts.clear();
    await Promise.all([this.setOpen(false), vscode.window.tabGroups.close(diffTabs())]);
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private async setOpen(isOpen: boolean): Promise<void> {
    this.isOpen = isOpen;
    await vscode.commands.executeCommand('setContext', 'hdlRetime.isPreviewing', isOpen);
  }

  private async copy(file: string, side: string, text: string): Promise<vscode.Uri> {
    const source = await vscode.workspace.openTextDocument(uriFor(file));
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `/${path.basename(file)}`, query: `${side}-${++this.count}` });
    this.texts.set(uri.toString(), text);
    // An untitled buffer has no extension to tell its language by.
    await vscode.languages.setTextDocumentLanguage(await vscode.workspace.openTextDocument(uri), source.languageId);
    return uri;
  }
}
