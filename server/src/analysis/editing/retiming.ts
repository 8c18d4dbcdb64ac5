import { registerBits } from '../../circuit/circuit';
import type { Delays } from '../../moves/moveSpace';
import type { Refusal } from '../../protocol/edits';
import { Planner, type Plan } from '../../rewrite/planner';
import { applyEdits, lineOf } from '../../support/source';
import { overheadPs } from '../../timing/target';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { findFault, slowedClock } from './checking';
import { movesOf, newRegistersOf, shiftNotesOn } from './describing';
import { draftOf, needless, refusal, type Draft } from './draft';

/** The solver's delays are word-level, so a few periods near the one wanted are tried, and the timer picks. */
const STEPS_ABOVE_LEAST = [1, 1.1, 1.25, 1.5];
const STEPS_BELOW_GOAL = [1, 0.92, 0.84, 0.72, 0];

/** What one module's registers are moved for. */
export interface Aim {
  /** The module whose figures count: the edited one, or one above it. */
  top: ModuleAnalysis;
  objective: 'period' | 'registers';
  /** There is no point in going below this. */
  goalPs?: number;
  delaysOf(module: ModuleAnalysis): Delays;
  /** The length to shorten, in a version of `top`. */
  lengthOf(top: ModuleAnalysis): number;
}

export function draftOfPlan(top: ModuleAnalysis, module: ModuleAnalysis, plan: Plan): Draft {
  const { path: file, text: oldText } = module.unit.span.file;
  return draftOf(top, [{ file, oldText, newText: applyEdits(oldText, plan.edits) }], {
    edited: [module.unit],
    moves: movesOf(module, plan).map((move) => (module === top ? move : { ...move, node: undefined })),
    newRegisters: newRegistersOf(module, plan),
    notes: shiftNotesOn(plan),
  });
}

/** Plans, from the likeliest. */
function* plansFor(planner: Planner, { top, objective, goalPs }: Aim): Generator<Plan | undefined> {
  const { target } = top.design;
  const most = target.textbook ? 1 : undefined;
  if (goalPs === undefined) {
    for (const step of STEPS_ABOVE_LEAST.slice(0, most)) yield planner.faster(planner.leastPs() * step);
    return;
  }
  const logicPs = goalPs - overheadPs(target);
  const isMet = objective === 'registers' && top.timing().periodPs <= goalPs;
  for (const step of STEPS_BELOW_GOAL.slice(0, most)) {
    const periodPs = (isMet ? Math.max(logicPs, planner.presentPs()) : logicPs) * step;
    yield objective === 'registers' ? planner.smallest(periodPs) : planner.faster(periodPs);
  }
}

/** Drafts that gain something, best first. */
function rankedDrafts(module: ModuleAnalysis, planner: Planner, aim: Aim): Draft[] {
  const { top, goalPs = 0, objective } = aim;
  const { noise } = top.design.target;
  const presentPs = aim.lengthOf(top);
  const seen = new Set<string>();
  const drafts: { draft: Draft; lengthPs: number; bits: number }[] = [];
  for (const plan of plansFor(planner, aim)) {
    if (!plan || seen.size === seen.add(plan.lags.join()).size) continue;
    const draft = draftOfPlan(top, module, plan);
    const [lengthPs, bits] = [aim.lengthOf(draft.after), registerBits(draft.after.circuit)];
    const isFaster = presentPs > goalPs && (lengthPs <= goalPs || lengthPs < presentPs * (1 - noise));
    const isSmaller = objective === 'registers' && lengthPs <= goalPs && bits < registerBits(top.circuit);
    if (!(isFaster || isSmaller || draft.after.faults().length > 0)) continue;
    drafts.push({ draft, lengthPs, bits });
    if (lengthPs <= goalPs) break;
  }
  const bestPs = Math.min(...drafts.map(({ lengthPs }) => lengthPs));
  const goodPs = bestPs <= goalPs ? goalPs : bestPs * (1 + noise / 2);
  return drafts
    .sort((a, b) => Math.max(a.lengthPs, goodPs) - Math.max(b.lengthPs, goodPs) || a.bits - b.bits)
    .map(({ draft }) => draft);
}

/** The best checked edit of one module's own text. */
export function retimeWithin(module: ModuleAnalysis, aim: Aim): Draft | Refusal {
  const [fault] = module.faults();
  if (fault)
    return refusal(
      `'${module.name}' cannot be edited until line ${lineOf(fault.span)} is understood. ${fault.message}`,
    );
  const planner = new Planner(module.editable(), aim.delaysOf(module));
  let withdrawn: string | undefined;
  for (const draft of rankedDrafts(module, planner, aim)) {
    const unproved = findFault(draft);
    if (!unproved && !slowedClock(draft.before, draft.after)) return draft;
    if (unproved) withdrawn ??= `An edit was found, but withdrawn because it could not be proved right: ${unproved}.`;
  }
  if (withdrawn) return refusal(withdrawn);
  const obstacle = planner.obstacles.at(0);
  if (!obstacle) return needless('');
  const { direction, node, message } = obstacle;
  return refusal(`A register cannot move ${direction} on line ${lineOf(node.site.span)}: ${message}.`);
}
