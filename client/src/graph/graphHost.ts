import type * as vscode from 'vscode';
import type { EditRequest } from '../../../server/src/protocol/edits';
import type { GraphAnswer, GraphQuery, GraphSubject } from '../../../server/src/protocol/graph';
import type { Place, Position } from '../../../server/src/protocol/places';

/** What the graph panel needs from the rest of the extension. */
export interface GraphHost {
  /**
   * Has `answerGraphQuery` answer for the module's present text. Nothing means that the module is gone, or that the
   * text changed meanwhile; the panel asks again at the next `onDidAnalyse`. A rejection's message is shown.
   */
  query(subject: GraphSubject, query: GraphQuery): Promise<GraphAnswer | null | undefined>;
  /** Selects a place in a text editor, in another column than the graph's. Without `focus`, the graph keeps the keyboard. */
  reveal(place: Place, focus: boolean): Promise<void>;
  /** Opens the diff of an edit, or says why there is none. */
  preview(subject: GraphSubject, request: EditRequest): Promise<void>;
  /** Any text or setting has been analysed anew, or the server has come back. */
  onDidAnalyse: vscode.Event<unknown>;
  /** The user has moved the cursor in a source file, which is named as in a `Place`. */
  onDidMoveCursor: vscode.Event<{ file: string; position: Position }>;
}
