import { simpleName } from '../../../rewrite/reading/blindSpots';
import { wordsIn } from '../../../rewrite/text/moduleText';
import { addFlags } from '../../../rewrite/preparing/flags';
import type { Preparation, Step } from '../../../rewrite/preparing/workbench';
import { Unjustified } from '../../../rewrite/values/startValues';
import { entryOf, sumOf } from '../../../support/collections';
import { contains, textOf } from '../../../support/source';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { Attempts, type Aim, type Attempt } from './attempts';
import { passesOf, Preparer, type Prepared, type Recipe } from './preparing';

/** From the least change of the author's text to the most. Each is kept only where it pays. */
const OPTIONS: Recipe[] = [
  {},
  { grouping: 'oldest first' },
  { grouping: 'tree' },
  { inlines: true },
  { dissolved: 'enables' },
  { dissolved: 'enables and resets' },
];

/** The search stops after reading this many circuit nodes in all, within these bounds on the number of texts. */
const BUDGET = { nodes: 60_000, leastTexts: 16, mostTexts: 160 };
/** A module this large is a netlist, which has no style to undo. */
const MAX_NODES_RESHAPED = 30_000;
/** No path shorter than this share of the longest is prepared. */
const LEAST_SHARE = 0.2;
/** At the same speed, a reshaped text has to save this share of the register bits. */
const WORTHWHILE_SAVING = 0.1;

interface Found {
  attempt: Attempt;
  recipe: Recipe;
}

/** The steps that a retiming shows any sign of using. */
function stepsUsedBy({ prepared: { steps, module }, plan }: Attempt): Step[] {
  const editable = module.editable();
  const opened = new Set(plan.consumed.map(({ declarator }) => declarator.name));
  const cut = new Set<string>();
  for (const { source } of plan.added) {
    const root = editable.rootAt(source);
    if (root?.kind === 'net') opened.add(simpleName(root.signal));
    if (root?.kind !== 'expression') continue;
    for (const word of wordsIn(textOf(source.site.span))) opened.add(word);
    for (const { statement, signal } of editable.elaboration.bindings.writes.values())
      if (contains(statement.span, source.site.span)) cut.add(simpleName(signal));
  }
  return steps.toReversed().filter(({ opens, reshapes = [], needs = [] }) => {
    const isUsed = opens.some((name) => opened.has(name)) || reshapes.some((name) => cut.has(name));
    if (isUsed) for (const name of needs) opened.add(name);
    return isUsed;
  });
}

/** Looks for the least reshaping of a module's text that lets its registers go where they are wanted. */
export class Reshaping {
  readonly plain: Attempts;
  private readonly preparer: Preparer;
  private readonly attempts = new Map<ModuleAnalysis, Attempts>();
  /** Nothing is gained below this. */
  private readonly floorPs: number;
  /** As where a loop holds the path, whatever the text. */
  private readonly isHopeless: boolean;

  constructor(
    private readonly module: ModuleAnalysis,
    private readonly aim: Aim,
  ) {
    const presentPs = aim.lengthOf(aim.top);
    this.floorPs = aim.goalPs ?? 0;
    const isHeld = (): boolean =>
      module.timing().periodPs === presentPs &&
      (module.loops()[0]?.boundPs ?? 0) > presentPs * (1 - module.design.target.noise);
    const ownNodes = sumOf(module.circuit.nodes, ({ site }) => Number(!site.instance.parent));
    this.isHopeless = ownNodes > MAX_NODES_RESHAPED || (aim.objective === 'period' && isHeld());
    this.preparer = new Preparer(aim.top, module, Math.max(LEAST_SHARE, (0.9 * this.floorPs) / presentPs));
    this.plain = this.attemptsOn(this.preparer.untouched);
  }

  /** Undefined where none is better than `rival`, the best on the text as it is. */
  best(rival: Attempt | undefined): Attempt | undefined {
    if (this.isHopeless) return undefined;
    let found: Found | undefined;
    let recipe: Recipe = { freesOutputs: (this.aim.boundary ?? this.module.design.boundary) === 'free' };
    for (const option of OPTIONS) {
      const leader = found?.attempt ?? rival;
      if (this.isSpent() || (option !== OPTIONS[0] && leader && leader.lengthPs <= this.floorPs)) break;
      const tried = { ...recipe, ...option };
      for (const attempts of this.textsFor(tried)) {
        const [attempt] = attempts === this.plain ? [] : attempts.ranked();
        if (attempt && this.beats(attempt, found?.attempt ?? rival))
          [found, recipe] = [{ attempt, recipe: tried }, tried];
      }
    }
    return found && this.pared(found);
  }

  private attemptsOn(prepared: Prepared): Attempts {
    return entryOf(this.attempts, prepared.module, () => new Attempts(prepared, this.module, this.aim));
  }

  private isSpent(share = 0.6): boolean {
    const affordable = Math.min(
      BUDGET.mostTexts,
      Math.max(BUDGET.leastTexts, BUDGET.nodes / this.aim.top.circuit.nodes.length),
    );
    return this.preparer.versions + sumOf(this.attempts.values(), ({ made }) => made) > share * affordable;
  }

  /** The recipe's text, and then the same with flags, where start values stood in the way. */
  private *textsFor(recipe: Recipe, chosen?: ReadonlySet<string>): Generator<Attempts> {
    const attempts = this.attemptsOn(this.preparer.run(passesOf(recipe), chosen));
    yield attempts;
    const unjustified = attempts.planner.obstacles.filter((each) => each instanceof Unjustified);
    const flags: Preparation[] = unjustified.length > 0 ? [addFlags(unjustified)] : [];
    const flagged = this.preparer.run(flags, chosen, attempts.prepared);
    if (flagged !== attempts.prepared) yield this.attemptsOn(flagged);
  }

  private beats({ lengthPs, bits, draft }: Attempt, rival: Attempt | undefined): boolean {
    const { noise } = this.module.design.target;
    if (!rival || draft.after.faults().length > 0) return draft.after.faults().length === 0;
    const [own, other] = [lengthPs, rival.lengthPs].map((ps) => Math.max(ps, this.floorPs));
    if (own < other * (1 - noise) || (own < other && own === this.floorPs)) return true;
    return own <= other * (1 + noise / 4) && bits < rival.bits * (1 - WORTHWHILE_SAVING);
  }

  /** Without the steps that it can do without. */
  private pared({ attempt: full, recipe }: Found): Attempt {
    const enoughPs =
      full.lengthPs <= this.floorPs ? this.floorPs : full.lengthPs * (1 + this.module.design.target.noise / 4);
    const within = (steps: Step[]): Attempt | undefined => {
      for (const attempts of this.textsFor(recipe, new Set(steps.map(({ key }) => key)))) {
        const attempt = attempts.at(full.periodPs);
        if (
          attempt &&
          attempt.lengthPs <= enoughPs &&
          attempt.bits <= full.bits &&
          attempt.draft.after.faults().length === 0
        )
          return attempt;
      }
      return undefined;
    };
    const used = stepsUsedBy(full);
    let best = (used.length < full.prepared.steps.length ? within(used) : undefined) ?? full;
    for (const { key } of best.prepared.steps.toReversed()) {
      const { steps } = best.prepared;
      if (this.isSpent(1) || steps.length === 1) break;
      const others = steps.filter((step) => step.key !== key);
      if (others.length < steps.length) best = within(others) ?? best;
    }
    return best;
  }
}
