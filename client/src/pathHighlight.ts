import * as vscode from 'vscode';
import { SETTINGS_SECTION } from '../../server/src/protocol/messages';
import { toRange } from './places';
import { isAnalysed, type Server } from './server';

/** A cursor that is only passing through asks nothing. */
const REST_MS = 120;

const decorationIn = (colour: string, borderStyle: string): vscode.TextEditorDecorationType =>
  vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor(`hdlRetime.${colour}Background`),
    borderColor: new vscode.ThemeColor(`hdlRetime.${colour}Border`),
    borderStyle,
    borderWidth: '0 0 1px',
    overviewRulerColor: new vscode.ThemeColor(`hdlRetime.${colour}Border`),
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });

/** Marks the steps of the longest path through the signal or operator under the cursor. */
export function highlightPaths(server: Server): vscode.Disposable {
  const [inTime, late] = [decorationIn('path', 'dotted'), decorationIn('latePath', 'solid')];
  let timer: NodeJS.Timeout | undefined;

  async function draw(editor: vscode.TextEditor): Promise<void> {
    const { document, selection } = editor;
    const { version } = document;
    const { line, character } = selection.active;
    const isWanted = vscode.workspace.getConfiguration(SETTINGS_SECTION, document).get('highlightPath');
    const params = { uri: document.uri.toString(), position: { line, character } };
    const cursor = isWanted ? await server.glance('hdlRetime/cursor', params) : undefined;
    if (version !== document.version || !selection.isEqual(editor.selection)) return;
    const ranges = cursor?.path.map(toRange) ?? [];
    editor.setDecorations(inTime, cursor?.isLate ? [] : ranges);
    editor.setDecorations(late, cursor?.isLate ? ranges : []);
  }

  function drawSoon(editor = vscode.window.activeTextEditor): void {
    if (!editor || !isAnalysed(editor.document)) return;
    clearTimeout(timer);
    timer = setTimeout(() => void draw(editor), REST_MS);
  }

  return vscode.Disposable.from(
    inTime,
    late,
    { dispose: () => clearTimeout(timer) },
    vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => drawSoon(textEditor)),
    vscode.window.onDidChangeActiveTextEditor(drawSoon),
    server.onDidAnalyse(() => drawSoon()),
  );
}
