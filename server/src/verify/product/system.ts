import type { Node } from '../../circuit/circuit';
import { FALSE, nodeOf, type Gates, type Graph, type Literal, type Pair, type Store, type Word } from '../terms/graph';
import { areEqual } from '../terms/words';

/** A condition under which a register holds, or takes a constant. The first that is active decides. */
export interface Guard {
  active: Literal;
  holds: boolean;
}

export interface Origin {
  node: Node;
  /** With its instance's path, and its address if it is a memory's word. */
  name: string | undefined;
  isOld: boolean;
}

export interface StateWord {
  bits: Word;
  guards: readonly Guard[];
  /** Absent for state that the checker adds. */
  origin?: Origin;
}

export interface StateBit {
  literal: Literal;
  word: StateWord;
  initial: Literal;
  data: Literal;
  /** The constant that each guard gives it; a filler for those that hold. */
  values: readonly Literal[];
}

/** `enable` is false for an address outside the memory. */
export interface Write {
  enable: Literal;
  address: Word;
  data: Word;
  low: number;
}

/** Bits that the old and the new circuit have to agree on at all times. */
export interface Goal {
  /** As a message names it. */
  subject: string;
  pairs: Pair[];
  isOutput: boolean;
}

/**
 * What a step of the system stands for. With one clock, it is an edge, or, where `tick` is an input that can be false,
 * also a moment between edges. With `free` clocks it is one round of a simulator, and edges are found by logic.
 */
export type Clocking =
  | { kind: 'single'; clock?: { name: string; risingEdge: boolean }; tick: Literal }
  | { kind: 'free'; ports: ReadonlySet<string> };

/** Two circuits on the same inputs, as one machine whose state all changes in step. */
export class System {
  readonly ports = new Map<string, Word>();
  readonly words: StateWord[] = [];
  readonly goals: Goal[] = [];
  /** Later writes win. */
  readonly writes = new Map<Store, Write[]>();
  clocking: Clocking = { kind: 'single', tick: 1 };
  /** How many steps it takes for a change of the inputs to show, where a trace is to be run on real circuits. */
  stepsToSettle = 0;
  private readonly states = new Map<number, StateBit>();
  private readonly atPowerUp = new Map<Store, Store>();

  constructor(readonly graph: Graph) {}

  /** `word.bits` come from `Graph.state`. `values` has a word for each guard that does not hold. */
  addState(word: StateWord, initial: Word, data: Word, values: readonly (Word | undefined)[] = []): void {
    this.words.push(word);
    word.bits.forEach((literal, bit) =>
      this.states.set(nodeOf(literal), {
        literal,
        word,
        initial: initial[bit],
        data: data[bit],
        values: word.guards.map((_, index) => values[index]?.[bit] ?? FALSE),
      }),
    );
  }

  stateAt(node: number): StateBit | undefined {
    return this.states.get(node);
  }

  statesIn(roots: Iterable<Literal>): StateBit[] {
    return this.graph.cone(roots).flatMap((node) => this.states.get(node) ?? []);
  }

  allStates(): StateBit[] {
    return [...this.states.values()];
  }

  /** A memory's contents at power-up, as a memory that never changes. */
  initialStore(store: Store): Store {
    if (store.fixed) return store;
    const initial = this.atPowerUp.get(store) ?? { ...store, id: -store.id, fixed: true };
    this.atPowerUp.set(store, initial);
    return initial;
  }
}

/** The bit's next value while its first `skipped` guards are not active. `valueOf` gives present values. */
export function nextValue(gates: Gates, state: StateBit, valueOf: (literal: Literal) => number, skipped = 0): number {
  const { guards } = state.word;
  let next = valueOf(state.data);
  for (let index = guards.length - 1; index >= skipped; index--) {
    const { active, holds } = guards[index];
    next = gates.mux(valueOf(active), valueOf(holds ? state.literal : state.values[index]), next);
  }
  return next;
}

/** What a memory's word is after `writes`, if it was `word` before. */
export function afterWrites(graph: Graph, word: Word, address: Word, writes: readonly Write[]): Word {
  return writes.reduce((before, write) => {
    const hit = graph.and(write.enable, areEqual(graph, address, write.address));
    return before.map((bit, index) => graph.mux(hit, write.data[index - write.low] ?? bit, bit));
  }, word);
}
