import { append, entryOf, groupBy } from '../../support/collections';
import type { Guard, StateBit, System } from '../product/system';
import { FALSE, isConstant, Kind, literalOf, nodeOf, TRUE, type Literal } from '../terms/graph';
import { Substitution } from '../terms/substitution';
import type { Samples } from '../traces/samples';
import type { Definitions } from './definitions';
import type { Guards, Step } from './step';

interface Holder {
  holding: Literal;
  isOld: boolean | undefined;
  isLoose: boolean;
}

const keyOf = (guards: readonly Guard[]): string =>
  guards.map(({ active, holds }) => 2 * active + Number(holds)).join();

/**
 * Explains a register by what it was loaded with: its own logic, over signals as they were at that time. That needs
 * no likeness between the two circuits, so it also holds where logic was regrouped around the register.
 * Each method takes registers after those that they are loaded from.
 */
export class History {
  private readonly ghosts = new Map<string, Literal>();

  constructor(
    private readonly system: System,
    private readonly samples: Samples,
    private readonly definitions: Definitions,
  ) {}

  /** For those that load a constant, or the same as another register. */
  defineAsCopies(step: Step, states: readonly StateBit[]): void {
    const holdersOf = this.holdersIn(step);
    for (const state of states) {
      const data = step.reduced.of(state.data);
      const twins = holdersOf(step.guardsOfWord(state.word)).get(nodeOf(data)) ?? [];
      const terms = isConstant(data) ? [data] : twins.map(({ holding }) => holding ^ (data & 1));
      terms.some(
        (term) =>
          (term < state.literal || !this.definitions.isLoose(nodeOf(term))) &&
          this.definitions.add(state, term, 'history'),
      );
    }
  }

  /** Over the registers of the other circuit, for those whose every operand has one. */
  defineByRegisters(step: Step, states: readonly StateBit[]): void {
    const { graph } = this.system;
    const holdersOf = this.holdersIn(step);
    const defined = this.asDefinedNow();
    const delays = [new Map<Guards, Substitution>(), new Map<Guards, Substitution>()];
    // Stands for an operand that has no register. What reads an input is refused as a definition.
    const missing = graph.input();
    for (const state of states) {
      const isOld = state.word.origin?.isOld ?? false;
      const guards = step.guardsOfWord(state.word);
      const replace = (node: number): Literal | undefined =>
        holdersOf(guards)
          .get(node)
          ?.find((holder) => holder.isOld !== isOld || !holder.isLoose)?.holding ??
        (this.isOperand(node) ? missing : undefined);
      const delay = entryOf(delays[Number(isOld)], guards, () => new Substitution(graph, { replace }));
      this.definitions.add(state, delay.of(defined.of(step.reduced.of(state.data))), 'history');
    }
  }

  /**
   * Over ghost registers, which delay single signals and which nothing reads. That is always possible: more ghosts
   * tell whether the register has been loaded at all, and whether a reset has come since.
   */
  defineByGhosts(step: Step, states: readonly StateBit[]): void {
    const { graph } = this.system;
    const defined = this.asDefinedNow();
    const delays = new Map<string, Substitution>();
    for (const state of states) {
      const guards = step.guardsOfWord(state.word).list;
      const holds = guards.filter((guard) => guard.holds);
      const replace = (node: number): Literal | undefined =>
        this.isOperand(node) ? this.ghost(holds, literalOf(node)) : undefined;
      const delay = entryOf(delays, keyOf(holds), () => new Substitution(graph, { replace }));
      const loaded = delay.of(defined.of(step.reduced.of(state.data)));
      const term = guards.reduce(
        (rest, guard, index) =>
          guard.holds ? rest : graph.mux(this.ghost(guards, FALSE, index), state.values[index], rest),
        graph.mux(this.ghost(holds, TRUE), loaded, state.initial),
      );
      this.definitions.add(state, term, 'history');
    }
  }

  /** For the given guards and by node, the registers that hold that node's value as it was when they last loaded. */
  private holdersIn(step: Step): (guards: Guards) => Map<number, Holder[]> {
    const { definitions } = this;
    const free = this.system.allStates().filter(({ literal }) => !definitions.of(nodeOf(literal)));
    const loose = new Set(free.filter(({ literal }) => definitions.isLoose(nodeOf(literal))));
    const classes = groupBy(free, ({ word }) => step.guardsOfWord(word));
    // A register with further guards holds its next value, as a precomputation reads it.
    const within = (guards: Guards): StateBit[] =>
      [...classes].flatMap(([own, states]) => (own !== guards && own.beginsWith(guards) ? states : []));
    const tables = new Map<Guards, Map<number, Holder[]>>();
    return (guards) =>
      entryOf(tables, guards, () => {
        const table = new Map<number, Holder[]>();
        for (const state of [...(classes.get(guards) ?? []), ...within(guards)]) {
          const data = step.nextOfState(guards, state);
          const holder = {
            holding: state.literal ^ (data & 1),
            isOld: state.word.origin?.isOld,
            isLoose: loose.has(state),
          };
          append(table, nodeOf(data), holder);
        }
        return table;
      });
  }

  /** Whether it varies by itself: an input, state, or what a memory gives. */
  private isOperand(node: number): boolean {
    const { graph } = this.system;
    const operator = graph.kindOf(node) === Kind.Bit ? graph.cellAt(graph.ownerOf(node)).operator : undefined;
    return graph.kindOf(node) <= Kind.State || (operator?.op === 'read' && !operator.store.fixed);
  }

  /** Sees a definition if it is added before the bit is first met. */
  private asDefinedNow(): Substitution {
    return new Substitution(this.system.graph, { follow: (node) => this.definitions.of(node)?.term });
  }

  /** A register that powers up as zero. The guard at `setBy` sets it, and the others that do not hold clear it. */
  private ghost(guards: readonly Guard[], data: Literal, setBy = -1): Literal {
    return entryOf(this.ghosts, `${keyOf(guards)} ${data} ${setBy}`, () => {
      const { system } = this;
      const bit = system.graph.state();
      const values = guards.map((_, index) => [index === setBy ? TRUE : FALSE]);
      system.addState({ bits: [bit], guards }, [FALSE], [data], values);
      this.samples.follow(bit);
      return bit;
    });
  }
}
