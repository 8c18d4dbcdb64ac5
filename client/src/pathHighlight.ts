import * as vscode from 'vscode';
import { SETTINGS_SECTION } from '../../server/src/protocol/messages';
import { onCursorRest } from './cursor';
import { toRange } from './places';
import { isAnalysed, type Server } from './server';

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

  async function draw(editor = vscode.window.activeTextEditor): Promise<void> {
    if (!editor || !isAnalysed(editor.document)) return;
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

  return vscode.Disposable.from(
    inTime,
    late,
    onCursorRest(draw),
    vscode.window.onDidChangeActiveTextEditor(draw),
    server.onDidAnalyse(({ uri }) => uri === vscode.window.activeTextEditor?.document.uri.toString() && draw()),
  );
}
