import { DeadCode } from '../../transform/writing/deadCode';
import { applyEdits, type TextEdit } from '../../support/source';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { draftOf, followedBy, type Draft } from './draft';

/** `top` after edits to the text of `module`, which is `top` or below it. */
export function draftOfEdits(
  top: ModuleAnalysis,
  module: ModuleAnalysis,
  edits: TextEdit[],
  details: Partial<Draft> = {},
): Draft {
  const { path: file, text: oldText } = module.unit.span.file;
  return draftOf(top, [{ file, oldText, newText: applyEdits(oldText, edits) }], { edited: [module.unit], ...details });
}

/** Takes out what an edit of `module` has left unread. What the author left unread stays. */
export function withoutDeadCode(draft: Draft, module: ModuleAnalysis): Draft {
  const edited = module.in(draft.after.design);
  if (!edited || edited.unit.broken) return draft;
  const kept = new DeadCode(module.text(), { library: module.design.sources }).deadNames();
  const edits = new DeadCode(edited.text(), { library: edited.design.sources, kept }).edits();
  return edits.length === 0 ? draft : followedBy(draft, draftOfEdits(draft.after, edited, edits));
}
