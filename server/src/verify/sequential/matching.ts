import { groupBy } from '../../support/collections';
import type { StateBit, System } from '../product/system';
import { Alignment } from '../terms/alignment';
import { nodeOf, type Literal, type Pair } from '../terms/graph';
import type { Signatures } from '../terms/signatures';
import { assuming } from '../terms/substitution';
import type { Definitions } from './definitions';
import type { Obligation } from './obligations';
import type { Step } from './step';

/**
 * Takes registers of one name and width for one, unless simulation shows otherwise. Those that are left may have moved
 * to another instance or generate block, so they are matched by the last part of their names.
 */
export function matchNames(system: System, samples: Signatures, definitions: Definitions): void {
  let left = system.words.filter(({ origin }) => origin?.name !== undefined);
  for (const scopes of [/^/, /^.*\./]) {
    const groups = groupBy(left, ({ origin, bits }) => `${origin?.name?.replace(scopes, '')} ${bits.length}`);
    left = [...groups.values()].flatMap((group) => {
      const [old, current] = group;
      if (group.length !== 2 || old.origin?.isOld === current.origin?.isOld) return group;
      if (!old.bits.every((bit, index) => samples.agree(bit, current.bits[index]))) return group;
      current.bits.forEach((bit, index) => {
        const state = system.stateAt(nodeOf(bit));
        if (state) definitions.add(state, old.bits[index], 'name');
      });
      return [];
    });
  }
}

/**
 * Walks down two sides together. Where one has a register and the other has logic over registers, the register has
 * moved across that logic: it is defined so, and the walk goes on with what the two will be a cycle later.
 */
export class ShapeMatcher {
  private readonly open = new Map<number, boolean>([[0, false]]);

  /** With `anyState`, registers that have a namesake may be defined too. */
  constructor(
    private readonly step: Step,
    private readonly samples: Signatures,
    private readonly definitions: Definitions,
    private readonly anyState: boolean,
  ) {}

  match(pairs: readonly Pair[]): void {
    new Alignment(this.step.system.graph, this.samples).walk(pairs, (a, b) => this.visit(a, b));
  }

  /** Where one side has as logic what the other has as an enable or a reset, their shapes agree once all load. */
  matchWhileLoading({ states, pairs }: Obligation): void {
    const { step } = this;
    const involved = [...states, ...step.system.statesIn(states.map(({ literal }) => step.reduced.of(literal)))];
    const guards = [...new Set(involved.map(({ word }) => word))].flatMap((word) => step.guardsOfWord(word).list);
    this.match(
      assuming(
        step.system.graph,
        guards.map(({ active }) => active ^ 1),
      ).ofPairs(pairs),
    );
  }

  private visit(a: Literal, b: Literal): Pair[] | undefined {
    const [early, late] = [Math.min(a, b), Math.max(a, b)];
    const orders = [
      [late, early],
      [early, late],
    ];
    for (const [own, other] of orders) {
      const definition = this.definitions.of(nodeOf(own));
      if (definition) return [[definition.term ^ (own & 1), other]];
    }
    if (!this.isOpen(a) && !this.isOpen(b)) return [];
    for (const [own, other] of orders) {
      const state = this.step.system.stateAt(nodeOf(own));
      const term = other ^ (own & 1);
      if (state && this.mayDefine(nodeOf(own)) && this.definitions.add(state, term, this.anyState ? 'guess' : 'shape'))
        return this.pairsAfter(state, term);
    }
    return undefined;
  }

  private pairsAfter(state: StateBit, term: Literal): Pair[] {
    const { step, samples } = this;
    const shared = step.sharedGuards(state, term);
    const [own, theirs] = [step.guardsOfWord(state.word), step.guardsOf(term)].map((each) =>
      each?.list.at(shared.list.length),
    );
    // Guards that have yet to be matched come first. The next round then finds them shared.
    if (own && own.holds === theirs?.holds && samples.agree(own.active, theirs.active))
      return [[own.active, theirs.active]];
    return [[step.nextOfState(shared, state), step.nextPast(shared, term)]];
  }

  private mayDefine(node: number): boolean {
    return this.anyState ? this.step.system.stateAt(node) !== undefined : this.definitions.isLoose(node);
  }

  /** Whether there is state behind it that could be defined, or that has been since the step was made. */
  private isOpen(literal: Literal): boolean {
    const { open } = this;
    const { graph } = this.step.system;
    if (!open.has(nodeOf(literal)))
      for (const node of graph.cone([literal], (each) => open.has(each))) {
        const inputs: number[] = [];
        graph.pushInputs(node, inputs);
        open.set(node, this.mayDefine(node) || !!this.definitions.of(node) || inputs.some((input) => open.get(input)));
      }
    return open.get(nodeOf(literal)) ?? false;
  }
}
