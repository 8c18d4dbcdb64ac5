import type { Circuit, Node } from '../circuit/circuit';
import { isStackOverflow } from '../support/diagnostics';
import { Budget, Unproved } from './budget';
import { lagsBetween } from './lags';
import { productOf } from './product/product';
import type { System } from './product/system';
import { provesByLags } from './retiming';
import { interleaved } from './rules/interleaved';
import { late } from './rules/late';
import { unfolded } from './rules/unfolded';
import { Induction, type InductionLimits, type Strategy } from './sequential/induction';
import { provesByReachability } from './sequential/reachability';
import { Graph } from './terms/graph';
import { differingIn, portsOf, Replay, type Frame } from './traces/replay';
import { Samples } from './traces/samples';
import { stepsPerFrame } from './traces/stimulus';
import { searchByUnrolling } from './traces/unrolling';
import type { Effort, Rule, Verdict } from './verdict';

export interface CompareOptions {
  rule?: Rule;
  effort?: Effort;
}

/** Work is counted as `Budget` does. `total` comes on top of an allowance for the size of the circuits. */
const QUICK = { total: 12e6, work: 6e6, cases: 300, retreats: 4 };
const THOROUGH = { total: 100e6, work: 40e6, cases: 5000, retreats: 60 };
const WORK_PER_GATE = 200;
const MAX_PRODUCT_WORK = 60e6;
const SAMPLED_CYCLES = 32;
const MAX_SAMPLED_VALUES = 16e6;
const LONG_RUN = { work: 15e6, steps: 20_000, runs: 3 };
const UNROLLING = { work: 60e6, frames: 300, conflicts: 20_000 };
const WORK_FOR_REACHABILITY = { quick: 1e6, thorough: 30e6 };
const MAX_REPLAYS = 6;
const WORK_TO_SIMPLIFY_A_TRACE = { quick: 20e3, thorough: 1.5e6 };

function differenceInPorts(expected: Circuit, actual: Circuit): string | undefined {
  for (const kind of ['input', 'output'] as const) {
    const [old, current] = [expected, actual].map(
      (circuit) => new Map(circuit[`${kind}s`].map(({ name, width }) => [name, width])),
    );
    for (const name of new Set([...old.keys(), ...current.keys()])) {
      if (!old.has(name)) return `the ${kind} '${name}' is new`;
      if (!current.has(name)) return `the ${kind} '${name}' is gone`;
      if (old.get(name) !== current.get(name))
        return `the ${kind} '${name}' has a width of ${current.get(name)}, not ${old.get(name)}`;
    }
  }
  return undefined;
}

/** Whether an output depends on something that a simulation cannot know. */
function dependsOnUnknown(circuit: Circuit, output: string): boolean {
  const cone = new Set<Node>(circuit.outputs.filter(({ name }) => name === output));
  for (const node of cone) for (const input of node.inputs) cone.add(input);
  const hasBoxes = circuit.nodes.some(
    ({ op, inputs, cell }) => op === 'opaque' && (inputs.length > 0 || cell !== undefined),
  );
  return [...cone].some(({ op, memory }) => (op === 'opaque' && hasBoxes) || memory?.contentsUnknown);
}

/** Whether two circuits with the same ports are the same. */
class Comparison {
  private readonly budget = new Budget();
  private obstacle: string | undefined;

  constructor(
    private readonly expected: Circuit,
    private readonly actual: Circuit,
    private readonly effort: Effort,
    private readonly withMarked: boolean,
  ) {}

  verdict(): Verdict {
    if (provesByLags(this.expected, this.actual))
      return { kind: 'proved', method: 'its lags and its start values', lags: [] };
    const quick = [
      () => this.prove(QUICK, 'likeness'),
      () => this.prove(QUICK, 'history'),
      () => this.explore('quick'),
    ];
    const thorough = [
      () => this.runLong(),
      () => this.prove(THOROUGH, 'likeness'),
      () => this.explore('thorough'),
      () => this.unroll(),
      () => this.prove(THOROUGH, 'history'),
    ];
    for (const attempt of this.effort === 'quick' ? quick : [...quick, ...thorough]) {
      const verdict = attempt();
      if (verdict) return verdict;
    }
    return { kind: 'undecided', why: this.obstacle ?? 'the proof grew too large' };
  }

  /** A new one for each attempt, since a proof adds state to it. */
  private system(sharesMemories: boolean): System {
    const system = this.budget.within(MAX_PRODUCT_WORK, () =>
      productOf(new Graph(this.budget), this.expected, this.actual, { withMarked: this.withMarked, sharesMemories }),
    );
    if (!system) throw new Unproved('the circuits are too large to compare');
    return system;
  }

  private prove(limits: InductionLimits & { total: number }, strategy: Strategy): Verdict | undefined {
    const system = this.system(true);
    const perCycle = stepsPerFrame(system) * (system.clocking.kind === 'free' ? 2 : 1);
    const steps = Math.max(4, Math.min(SAMPLED_CYCLES * perCycle, Math.floor(MAX_SAMPLED_VALUES / system.graph.size)));
    const samples = new Samples(system, steps, 1);
    // A proof needs all of the samples, whatever they show.
    const shown = this.firstReal(system, [...samples.run(steps)]);
    if (shown) return shown;
    const induction = new Induction(system, samples, limits, strategy);
    if (this.budget.within(limits.total + WORK_PER_GATE * system.graph.size, () => induction.proves()))
      return {
        kind: 'proved',
        method: induction.neededLogic
          ? 'induction, with normal forms and SAT'
          : 'induction on the structure of the logic',
        lags: [],
      };
    this.obstacle ??= induction.obstacle && `no proof was found for ${induction.obstacle}`;
    return undefined;
  }

  private explore(effort: Effort): Verdict | undefined {
    const system = this.system(true);
    return this.budget.within(WORK_FOR_REACHABILITY[effort], () => provesByReachability(system))
      ? { kind: 'proved', method: 'an invariant of the reachable states, found with SAT', lags: [] }
      : undefined;
  }

  private runLong(): Verdict | undefined {
    const system = this.system(false);
    for (let run = 0; run < LONG_RUN.runs; run++) {
      const found = this.budget.within(LONG_RUN.work / LONG_RUN.runs, () =>
        this.firstReal(system, new Samples(system, 1, 2 + run).run(LONG_RUN.steps)),
      );
      if (found) return found;
    }
    return undefined;
  }

  private unroll(): Verdict | undefined {
    const system = this.system(false);
    return this.budget.within(UNROLLING.work, () =>
      this.firstReal(system, searchByUnrolling(system, UNROLLING.frames, UNROLLING.conflicts)),
    );
  }

  private firstReal(system: System, candidates: Iterable<Frame[]>): Verdict | undefined {
    const replay = new Replay(this.expected, this.actual, system.clocking);
    let replays = 0;
    for (const frames of candidates) {
      if (++replays > MAX_REPLAYS) break;
      const trace = replay.traceOf(frames, WORK_TO_SIMPLIFY_A_TRACE[this.effort]);
      const last = trace?.steps.at(-1);
      if (!trace || !last) continue;
      const differing = differingIn(last);
      const output = differing.find(
        (name) => ![this.expected, this.actual].some((each) => dependsOnUnknown(each, name)),
      );
      if (output === undefined)
        return {
          kind: 'undecided',
          why: `the output '${differing[0]}' differs if black boxes and unread memories give zeros`,
        };
      const ticks = trace.steps.filter((step) => step.ticks).length;
      const when = trace.clock
        ? ticks === 0
          ? ' before the first clock edge'
          : ` after ${ticks} clock ${ticks === 1 ? 'edge' : 'edges'}`
        : '';
      return { kind: 'different', why: `the output '${output}' differs${when}`, trace };
    }
    return undefined;
  }
}

/** The two circuits that have to be the same. */
function circuitsFor(before: Circuit, after: Circuit, rule: Rule): [Circuit, Circuit] {
  if (rule.kind === 'late') return late(before, after, rule);
  if (rule.kind === 'interleaved') return [interleaved(before, after, rule.streams), after];
  return [rule.kind === 'unfolded' ? unfolded(before, after, rule.samples) : before, after];
}

function judge(
  before: Circuit,
  after: Circuit,
  { rule = { kind: 'same' }, effort = 'quick' }: CompareOptions,
  guardsEdit: boolean,
): Verdict {
  try {
    const [expected, actual] = circuitsFor(before, after, rule);
    const why = differenceInPorts(expected, actual);
    if (why !== undefined)
      return {
        kind: 'different',
        why,
        trace: { inputs: portsOf(actual.inputs), outputs: portsOf(actual.outputs), steps: [] },
      };
    const verdict = new Comparison(expected, actual, effort, guardsEdit).verdict();
    return verdict.kind === 'proved' && !guardsEdit ? { ...verdict, lags: lagsBetween(expected, actual) } : verdict;
  } catch (error) {
    if (error instanceof Unproved) return { kind: 'undecided', why: error.message };
    if (isStackOverflow(error)) return { kind: 'undecided', why: 'an index is too wide to check' };
    throw error;
  }
}

/** Whether `after` behaves as the rule demands of it, given `before`. The same circuits always get the same verdict. */
export function compareCircuits(before: Circuit, after: Circuit, options: CompareOptions = {}): Verdict {
  return judge(before, after, options, false);
}

/**
 * Undefined when `after` is proved to give the outputs that `before` does, and every pinned signal its old value too;
 * otherwise why not.
 */
export function findDifference(before: Circuit, after: Circuit): string | undefined {
  const verdict = judge(before, after, {}, true);
  return verdict.kind === 'proved' ? undefined : verdict.why;
}
