import type { WorkspaceEdit } from 'vscode-languageserver';
import type { Refusal } from '../protocol/edits';
import type { EditorProposal, Outdated } from '../protocol/messages';
import type { EditTicket } from '../protocol/overview';
import { AnalysisError, type Asking } from './analyst';
import { lineEdits } from './lineEdits';
import type { Session } from './session';

/** An edit of the workspace as it is when the answer is given, or else none. */
export async function proposeEdit(
  session: Session,
  ticket: EditTicket,
  asking: Asking,
): Promise<EditorProposal | Refusal | Outdated> {
  const { analyst, client } = session;
  try {
    await session.fileAt(ticket.module.file)?.configured;
    // Only the whole index tells who else uses a module, or names its registers.
    await analyst.send('indexed', [], asking);
    for (;;) {
      const { revision } = session;
      const outcome = await analyst.ask('propose', [ticket], asking);
      if (revision !== session.revision) continue;
      if (outcome.kind === 'outdated') session.refreshAll();
      if (outcome.kind !== 'proposal') return outcome;
      const edits = outcome.changes.map(({ file, oldText, newText }) => ({ file, edits: lineEdits(oldText, newText) }));
      return { ...outcome, edits };
    }
  } catch (error) {
    if (!(error instanceof AnalysisError)) throw error;
    if (error.details === undefined) return { kind: 'refusal', reason: error.message };
    client.logFailure(`Cannot work out ${JSON.stringify(ticket)}`, error);
    return { kind: 'refusal', reason: 'Working out this edit met an internal error. The log has the details.' };
  }
}

/** With the documents' versions where the editor takes them, so that it too refuses the edit once they have changed. */
export function workspaceEditOf(session: Session, { edits }: Pick<EditorProposal, 'edits'>): WorkspaceEdit {
  if (!session.client.capabilities.workspace?.workspaceEdit?.documentChanges)
    return { changes: Object.fromEntries(edits.map(({ file, edits: own }) => [session.uriOf(file), own])) };
  return {
    documentChanges: edits.map(({ file, edits: own }) => ({
      textDocument: { uri: session.uriOf(file), version: session.fileAt(file)?.document.version ?? null },
      edits: own,
    })),
  };
}
