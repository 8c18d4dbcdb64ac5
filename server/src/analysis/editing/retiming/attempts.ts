import { registerBits } from '../../../circuit/circuit';
import type { Delays } from '../../../moves/moveSpace';
import type { Boundary } from '../../../project/options';
import { Planner, type Plan } from '../../../rewrite/moving/planner';
import { overheadPs } from '../../../timing/target';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { movesOf, newRegistersOf, shiftNotesOn } from './describing';
import type { Draft } from '../draft';
import { draftOfEdits } from '../tidying';
import type { Prepared } from './preparing';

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
  /** For the edited module, where it is not the design's. */
  boundary?: Boundary;
  delaysOf(module: ModuleAnalysis): Delays;
  /** The length to shorten, in a version of `top`. */
  lengthOf(top: ModuleAnalysis): number;
}

/** A retiming that has been written and timed, but not checked. */
export interface Attempt {
  prepared: Prepared;
  plan: Plan;
  /** What the solver was asked for. */
  periodPs: number;
  /** From the prepared text. */
  draft: Draft;
  lengthPs: number;
  bits: number;
}

/** `original` is `module` before it was prepared. */
export function draftOfPlan(top: ModuleAnalysis, module: ModuleAnalysis, plan: Plan, original = module): Draft {
  return draftOfEdits(top, module, plan.edits, {
    moves: movesOf(module, plan, original).map((move) => (module === top ? move : { ...move, node: undefined })),
    newRegisters: newRegistersOf(module, plan),
    notes: shiftNotesOn(plan, original),
  });
}

/** The retimings of one text of a module. */
export class Attempts {
  readonly planner: Planner;
  /** How many have been read and timed. */
  made = 0;
  private readonly byLags = new Map<string, Attempt>();

  constructor(
    readonly prepared: Prepared,
    private readonly original: ModuleAnalysis,
    private readonly aim: Aim,
  ) {
    const unread = new Map(prepared.steps.flatMap((step) => (step.unread ? [step.unread] : [])));
    this.planner = new Planner(prepared.module.editable(), aim.delaysOf(prepared.module), {
      unread,
      boundary: aim.boundary,
    });
  }

  at(periodPs: number): Attempt | undefined {
    const { planner, prepared, aim } = this;
    const plan = aim.objective === 'registers' ? planner.smallest(periodPs) : planner.faster(periodPs);
    if (!plan) return undefined;
    let attempt = this.byLags.get(plan.lags.join());
    if (!attempt) {
      const draft = draftOfPlan(prepared.draft.after, prepared.module, plan, this.original);
      attempt = {
        prepared,
        plan,
        periodPs,
        draft,
        lengthPs: aim.lengthOf(draft.after),
        bits: registerBits(draft.after.circuit),
      };
      this.byLags.set(plan.lags.join(), attempt);
      this.made++;
    }
    return attempt;
  }

  /** Those that gain something, best first. */
  ranked(): Attempt[] {
    const { top, goalPs = 0, objective } = this.aim;
    const { noise } = top.design.target;
    const presentPs = this.aim.lengthOf(top);
    const gainful = new Set<Attempt>();
    for (const periodPs of this.periods()) {
      const attempt = this.at(periodPs);
      // What saves nothing at one period saves nothing at a shorter one.
      if (objective === 'registers' && presentPs <= goalPs && !(attempt && attempt.bits < registerBits(top.circuit)))
        break;
      if (!attempt) continue;
      const { lengthPs, bits, draft } = attempt;
      const isFaster = presentPs > goalPs && (lengthPs <= goalPs || lengthPs < presentPs * (1 - noise));
      const isSmaller = objective === 'registers' && lengthPs <= goalPs && bits < registerBits(top.circuit);
      if (!(isFaster || isSmaller || draft.after.faults().length > 0)) continue;
      gainful.add(attempt);
      if (lengthPs <= goalPs) break;
    }
    const bestPs = Math.min(...[...gainful].map(({ lengthPs }) => lengthPs));
    const goodPs = bestPs <= goalPs ? goalPs : bestPs * (1 + noise / 2);
    return [...gainful].sort((a, b) => Math.max(a.lengthPs, goodPs) - Math.max(b.lengthPs, goodPs) || a.bits - b.bits);
  }

  /** From the likeliest. Each plan may rule out a move, and so change the least period. */
  private *periods(): Generator<number> {
    const { planner } = this;
    const { top, objective, goalPs } = this.aim;
    const { target } = top.design;
    const most = target.textbook ? 1 : undefined;
    if (goalPs === undefined) {
      for (const step of STEPS_ABOVE_LEAST.slice(0, most)) yield planner.leastPs() * step;
      return;
    }
    const logicPs = goalPs - overheadPs(target);
    const isMet = objective === 'registers' && top.timing().periodPs <= goalPs;
    for (const step of STEPS_BELOW_GOAL.slice(0, most))
      yield (isMet ? Math.max(logicPs, planner.presentPs()) : logicPs) * step;
  }
}
