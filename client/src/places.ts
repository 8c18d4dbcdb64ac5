import * as vscode from 'vscode';
import type { Range } from '../../server/src/protocol/overview';
import type { Place } from '../../server/src/protocol/places';
import { pathOf, uriOf } from '../../server/src/protocol/uris';

export const uriFor = (file: string): vscode.Uri => vscode.Uri.parse(uriOf(file));

export const fileOf = ({ uri }: vscode.TextDocument): string => pathOf(uri.toString());

export const toRange = ({ start, end }: Range): vscode.Range =>
  new vscode.Range(start.line, start.character, end.line, end.character);

/** The column that shows the file already, or else any source, so that a graph beside it stays in view. */
export function columnFor(file: string): vscode.ViewColumn {
  const editors = vscode.window.visibleTextEditors.filter(({ viewColumn }) => viewColumn !== undefined);
  const editor = editors.find(({ document }) => fileOf(document) === file) ?? editors.at(0);
  return editor?.viewColumn ?? vscode.ViewColumn.One;
}

export async function reveal({ file, range }: Place, focus = true): Promise<void> {
  const options = { viewColumn: columnFor(file), selection: toRange(range), preserveFocus: !focus };
  await vscode.window.showTextDocument(uriFor(file), options);
}
