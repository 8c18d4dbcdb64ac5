import { stronglyConnected } from '../../support/components';
import { CombinationalProver, type ProverLimits } from '../combinational/prover';
import type { StateBit, System } from '../product/system';
import { Kind, literalOf, nodeOf, type Literal } from '../terms/graph';
import type { Substitution } from '../terms/substitution';
import type { Samples } from '../traces/samples';
import { Definitions, type Definition } from './definitions';
import { futuresOf, guessBySimulation, stateLogicBehind } from './guessing';
import { History } from './history';
import { matchNames, ShapeMatcher } from './matching';
import { obligationsOf, type Obligation } from './obligations';
import { atPowerUp, Step } from './step';

export interface InductionLimits extends ProverLimits {
  /** How often definitions may be taken back. */
  retreats: number;
}

/**
 * Matching shapes and signals needs a simulation that exercises them. Where the edited logic stays idle in a random
 * run, everything looks alike, and only what the registers are loaded with can tell them apart.
 */
export type Strategy = 'likeness' | 'history';

/**
 * Searches for definitions of state bits under which the goals are inductive. It tries the surest ways first, and only
 * on the logic whose obligations fail. The search is a heuristic; the obligations decide.
 */
export class Induction {
  readonly definitions: Definitions;
  /** The first obligation that could not be met. */
  obstacle: string | undefined;
  /** Whether any obligation needed more than a look at its structure. */
  neededLogic = false;
  private readonly prover: CombinationalProver;
  private readonly history: History;
  private readonly powerUp: Substitution;
  private retreats = 0;

  constructor(
    private readonly system: System,
    private readonly samples: Samples,
    private readonly limits: InductionLimits,
    private readonly strategy: Strategy,
  ) {
    this.definitions = new Definitions(system, samples.signatures);
    this.prover = new CombinationalProver(system.graph, limits);
    this.history = new History(system, samples, this.definitions);
    this.powerUp = atPowerUp(system);
  }

  /** True only if the goals hold in every step from power-up. */
  proves(): boolean {
    const { definitions, prover } = this;
    matchNames(this.system, this.samples.signatures, definitions);
    for (;;) {
      definitions.round++;
      const step = new Step(this.system, definitions.all());
      const obligations = obligationsOf(step, this.powerUp);
      const pairs = obligations.flatMap((each) => each.pairs);
      if (this.strategy === 'likeness' && this.adds(() => this.matcherFor(step, false).match(pairs))) continue;
      // Proofs wait while anything is plainly false, since mending that changes the rest.
      const refuted = obligations.filter(({ pairs, given }) => prover.refutes(pairs, given));
      const unproved = (): Obligation[] => obligations.filter(({ pairs, given }) => !prover.proves(pairs, given));
      const failed = refuted.length > 0 ? refuted : unproved();
      this.neededLogic = obligations.length > 0;
      if (failed.length === 0) return true;
      const mended =
        this.strategy === 'likeness' ? this.mend(step, failed) : this.mendByHistory(step, failed, unproved);
      if (!mended) return false;
    }
  }

  private adds(work: () => void): boolean {
    const { size } = this.definitions;
    work();
    return this.definitions.size > size;
  }

  private matcherFor(step: Step, anyState: boolean): ShapeMatcher {
    return new ShapeMatcher(step, this.samples.signatures, this.definitions, anyState);
  }

  /** Changes the definitions. Returns false when there is nothing left to try. */
  private mend(step: Step, failed: Obligation[]): boolean {
    const { system, definitions, history } = this;
    const { signatures } = this.samples;
    const pairs = failed.flatMap((each) => each.pairs);
    const roots = pairs.flat();
    const loose = this.looseBehind(step, system.statesIn(roots));
    const registers = (): Literal[] =>
      system
        .allStates()
        .flatMap(({ literal, word }) => (word.origin && !definitions.of(nodeOf(literal)) ? literal : []));
    const suspects = (...grounds: Definition['grounds'][]): Definition[] =>
      failed
        .flatMap((each) => this.falseIn(each))
        .flatMap(({ literal }) => definitions.of(nodeOf(literal)) ?? [])
        .filter((definition) => grounds.includes(definition.grounds));

    const mended =
      this.adds(() => history.defineAsCopies(step, loose)) ||
      this.adds(() => failed.forEach((each) => this.matcherFor(step, false).matchWhileLoading(each))) ||
      this.adds(() => history.defineByRegisters(step, loose)) ||
      this.retreat(suspects('guess').filter(({ state }) => signatures.hashOf(state.literal) === 0)) ||
      this.adds(() =>
        guessBySimulation(signatures, definitions, loose, [...registers(), ...stateLogicBehind(step, roots)], false),
      ) ||
      this.adds(() =>
        guessBySimulation(
          signatures,
          definitions,
          this.onLoops(step, loose),
          futuresOf(step, this.onLoops(step, loose)),
          false,
        ),
      );
    if (mended) return true;
    this.obstacle ??= failed[0].subject;
    const near = (): StateBit[] => this.readByOneSide(failed);
    return (
      this.adds(() => history.defineByGhosts(step, loose)) ||
      this.adds(() => history.defineByRegisters(step, near())) ||
      this.adds(() => this.matcherFor(step, true).match(pairs)) ||
      this.retreat(suspects('guess')) ||
      this.adds(() =>
        guessBySimulation(signatures, definitions, near(), [...registers(), ...stateLogicBehind(step, roots)], true),
      ) ||
      this.adds(() => history.defineByGhosts(step, near())) ||
      this.retreat(suspects('name')) ||
      this.retreat(suspects('shape', 'history'))
    );
  }

  /** `unproved` has those too that fail only under conditions which random values do not meet. */
  private mendByHistory(step: Step, failed: Obligation[], unproved: () => Obligation[]): boolean {
    const { system, history } = this;
    const loose = this.looseBehind(step, system.statesIn(failed.flatMap(({ pairs }) => pairs.flat())));
    return (
      this.adds(() => history.defineByRegisters(step, loose)) ||
      this.adds(() => history.defineByGhosts(step, loose)) ||
      this.retreat(this.falseNamesakes(unproved())) ||
      this.adds(() => history.defineByGhosts(step, this.readByOneSide(failed)))
    );
  }

  /** Of the namesakes that fail, those that cannot blame another. If each can, all of them. */
  private falseNamesakes(failed: Obligation[]): Definition[] {
    const { system, definitions } = this;
    const suspects = failed
      .map(({ states, pairs }) => ({
        named: (states.at(0)?.word.bits ?? [])
          .flatMap((bit) => definitions.of(nodeOf(bit)) ?? [])
          .filter(({ grounds }) => grounds === 'name'),
        pairs,
      }))
      .filter(({ named }) => named.length > 0);
    const wordOf = new Map(suspects.flatMap(({ named }) => named.map(({ term, state }) => [nodeOf(term), state.word])));
    const first = suspects.filter(({ named: [{ state }], pairs }) =>
      system.graph.cone(pairs.flat()).every((node) => (wordOf.get(node) ?? state.word) === state.word),
    );
    return (first.length > 0 ? first : suspects).flatMap(({ named }) => named);
  }

  private retreat(wrong: Definition[]): boolean {
    if (wrong.length === 0 || this.retreats >= this.limits.retreats) return false;
    this.retreats++;
    this.definitions.reject(wrong);
    return true;
  }

  /** The bits that an obligation fails for, as far as simulation tells them from the others. */
  private falseIn({ states, pairs, given }: Obligation): StateBit[] {
    const refuted = states.filter((_, index) => this.prover.refutes([pairs[index]], given));
    return refuted.length > 0 ? refuted : states;
  }

  /** The loose registers among `states`, with those that they are loaded from before them. */
  private looseBehind(step: Step, states: StateBit[]): StateBit[] {
    const { system, definitions } = this;
    const tied = new Set(system.graph.cone(definitions.all().map(({ term }) => term)));
    const isLoose = (node: number): boolean =>
      definitions.isLoose(node) && system.stateAt(node)?.word.origin !== undefined;
    const roots = states.map(({ literal }) => nodeOf(literal)).filter(isLoose);
    const wanted = new Set(roots);
    return this.componentsBehind(step, roots, (node) => wanted.has(node) || (isLoose(node) && !tied.has(node))).flat();
  }

  private onLoops(step: Step, states: StateBit[]): StateBit[] {
    const members = new Set(states.map(({ literal }) => nodeOf(literal)));
    return this.componentsBehind(step, members, (node) => members.has(node), true).flat();
  }

  private componentsBehind(
    step: Step,
    roots: Iterable<number>,
    passes: (node: number) => boolean,
    onlyLoops = false,
  ): StateBit[][] {
    const { system } = this;
    const inputsOf = (node: number): number[] => {
      const state = system.stateAt(node);
      const inputs: number[] = [];
      system.graph.budget.spend(4);
      if (!state) system.graph.pushInputs(node, inputs);
      else if (passes(node)) inputs.push(nodeOf(step.reduced.of(state.data)));
      return inputs;
    };
    return stronglyConnected(roots, inputsOf)
      .filter((component) => !onlyLoops || component.length > 1)
      .map((component) => component.filter(passes).flatMap((node) => system.stateAt(node) ?? []));
  }

  /** The registers that logic reads directly where the two sides of an obligation differ. */
  private readByOneSide(failed: Obligation[]): StateBit[] {
    const { graph } = this.system;
    const read: number[] = [];
    for (const { pairs } of failed) {
      const [ours, theirs] = [0, 1].map((side) => new Set(graph.cone(pairs.map((pair) => pair[side]))));
      for (const node of [...ours, ...theirs]) {
        if (ours.has(node) && theirs.has(node)) continue;
        if (graph.kindOf(node) === Kind.State) read.push(node);
        else graph.pushInputs(node, read);
      }
    }
    const states = read.filter((node) => graph.kindOf(node) === Kind.State).map(literalOf);
    return this.system.statesIn(states).filter(({ word }) => word.origin);
  }
}
