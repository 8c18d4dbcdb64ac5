import * as vscode from 'vscode';
import { isAnalysed } from './server';

/** By then the cursor is not just passing through, and a change of focus that came with it has been reported too. */
const REST_MS = 120;

export function onCursorRest(listener: (editor: vscode.TextEditor) => unknown): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  const subscription = vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
    if (!isAnalysed(textEditor.document)) return;
    clearTimeout(timer);
    timer = setTimeout(listener, REST_MS, textEditor);
  });
  return vscode.Disposable.from(subscription, { dispose: () => clearTimeout(timer) });
}
