import { fullName, type Node } from '../../../circuit/circuit';
import type { Outcome } from '../../../protocol/edits';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { draftOf, followedBy, gainText, isRefusal } from '../draft';
import { finish } from '../finishing';
import { setPin } from './pinning';
import { draftRetiming } from './retimeModule';

/** Releases a pinned register and retimes, as one edit. */
export function releaseAndRetime(module: ModuleAnalysis, register: Node): Outcome {
  const marked = setPin(module, register, 'release');
  if (isRefusal(marked)) return marked;
  const name = fullName(register);
  const notes = [`'${name}' was pinned, as ${module.pins().get(register)}.`];
  const released = draftOf(module, marked.changes, { edited: [module.unit], notes });
  const moved = draftRetiming(released.after, { objective: 'period' });
  if (isRefusal(moved)) return moved;
  const draft = followedBy(released, { ...moved, moves: [] });
  return finish(draft, `Release '${name}', then retime: ${gainText(draft)}`);
}
