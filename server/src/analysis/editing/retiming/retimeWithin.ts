import type { Refusal } from '../../../protocol/edits';
import { feedDelayInstances } from '../../../rewrite/ports/delayInstances';
import { lineOf } from '../../../support/source';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import type { Aim, Attempt } from './attempts';
import { findFault, slowedClock } from '../checking';
import { followedBy, needless, refusal, type Draft } from '../draft';
import { draftOfPass } from './preparing';
import { unproved, unreadable } from '../proving';
import { Reshaping } from './reshaping';

export type Attempted = Pick<Attempt, 'prepared' | 'draft'>;

/** The whole edit, or why it could not be proved. The reshaping and the moves are mostly easier to prove alone. */
export function checked({ prepared, draft }: Attempted): Draft | string {
  const notes = prepared.steps.flatMap(({ note }) => note ?? []);
  const whole = followedBy({ ...prepared.draft, notes }, draft);
  const fault = findFault(prepared.draft) ?? findFault(draft);
  // Not so behind a flag: the register that it hides has no counterpart after the moves, but the original has.
  return fault === undefined || (prepared.steps.length > 0 && !findFault(whole)) ? whole : fault;
}

/** New registers beside an instance of a delay line read better as more of its stages. */
function withDelayLinesFed(draft: Draft, module: ModuleAnalysis): Draft {
  const edited = module.editable().placed.length > 0 ? module.in(draft.after.design) : undefined;
  const names = new Set(draft.newRegisters.map(({ name }) => name));
  const step = edited && draftOfPass(draft.after, edited, feedDelayInstances(names));
  const fed = step && !findFault(step) ? module.in(step.after.design) : undefined;
  if (!step || !fed) return draft;
  const newRegisters = draft.newRegisters.filter(({ name }) => fed.text().words.has(name));
  return withDelayLinesFed({ ...followedBy(draft, step), newRegisters }, module);
}

/** The best checked edit of one module's own text. */
export function retimeWithin(module: ModuleAnalysis, aim: Aim): Draft | Refusal {
  const fault = unreadable(module);
  if (fault) return fault;
  const reshaping = new Reshaping(module, aim);
  const plain = reshaping.plain.ranked();
  const reshaped = reshaping.best(plain.at(0));
  let withdrawn: string | undefined;
  for (const attempt of reshaped ? [reshaped, ...plain] : plain) {
    const outcome = checked(attempt);
    if (typeof outcome !== 'string' && !slowedClock(outcome.before, outcome.after))
      return { ...withDelayLinesFed(outcome, module), withdrawn: withdrawn === undefined ? [] : [withdrawn] };
    if (typeof outcome === 'string') withdrawn ??= outcome;
  }
  if (withdrawn) return unproved(withdrawn);
  const obstacle = reshaping.plain.planner.obstacles.at(0);
  if (!obstacle) return needless('');
  const { direction, node, message } = obstacle;
  return refusal(`A register cannot move ${direction} on line ${lineOf(node.site.span)}: ${message}.`);
}
