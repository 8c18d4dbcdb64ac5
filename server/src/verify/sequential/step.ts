import { entryOf } from '../../support/collections';
import {
  afterWrites,
  nextValue,
  type Guard,
  type StateBit,
  type StateWord,
  type System,
  type Write,
} from '../product/system';
import { apply } from '../terms/cells';
import { Kind, nodeOf, TRUE, type Literal } from '../terms/graph';
import { Substitution } from '../terms/substitution';

/** The first few guards of a register. Registers that begin alike share one object. */
export class Guards {
  readonly list: readonly Guard[];
  private readonly longer = new Map<number, Guards>();

  constructor(
    readonly shorter?: Guards,
    last?: Guard,
  ) {
    this.list = shorter && last ? [...shorter.list, last] : [];
  }

  beginsWith(other: Guards): boolean {
    return this === other || (this.shorter?.beginsWith(other) ?? false);
  }

  followedBy(guard: Guard): Guards {
    return entryOf(this.longer, 2 * guard.active + Number(guard.holds), () => new Guards(this, guard));
  }
}

/** Undefined stands for a constant, which suits any guards. */
function commonGuards(a: Guards | undefined, b: Guards | undefined): Guards | undefined {
  if (!a || !b) return a ?? b;
  let [x, y]: (Guards | undefined)[] = [a, b];
  while (x && y && x !== y) [x, y] = x.list.length > y.list.length ? [x.shorter, y] : [x, y.shorter];
  return x;
}

export function writeUnder(substitution: Substitution, { enable, address, data, low }: Write): Write {
  return {
    enable: substitution.of(enable),
    address: substitution.ofWord(address),
    data: substitution.ofWord(data),
    low,
  };
}

/** Logic over the state, as it is at power-up. */
export function atPowerUp(system: System): Substitution {
  return new Substitution(system.graph, {
    replace: (node) => system.stateAt(node)?.initial,
    cell: ({ operator, outputs }, operands) =>
      operator.op === 'read'
        ? apply(system.graph, { op: 'read', store: system.initialStore(operator.store) }, operands, outputs.length)
        : undefined,
  });
}

/**
 * One step of a system while some of its state bits are known to equal logic over the others. Logic is *reduced* when
 * those bits have been replaced. The methods take reduced logic that reads no input, and give reduced logic.
 */
export class Step {
  /** The defined state bits that have been replaced so far, in that order. */
  readonly used: StateBit[] = [];
  readonly reduced: Substitution;
  readonly noGuards = new Guards();
  private readonly guardsOfWords = new Map<StateWord, Guards>();
  private readonly guardsOfNodes = new Map<number, Guards | undefined>([[0, undefined]]);
  private readonly underGuard = new Map<number, Substitution>();
  private readonly pastGuards = new Map<number, Substitution>();
  private readonly reduce = (literal: Literal): Literal => this.reduced.of(literal);

  /** Later changes to `definitions` do not show. */
  constructor(
    readonly system: System,
    definitions: Iterable<{ state: StateBit; term: Literal }>,
  ) {
    const byNode = new Map(Array.from(definitions, (each) => [nodeOf(each.state.literal), each]));
    this.reduced = new Substitution(system.graph, {
      follow: (node) => {
        const definition = byNode.get(node);
        if (definition) this.used.push(definition.state);
        return definition?.term;
      },
    });
  }

  guardsOfWord(word: StateWord): Guards {
    return entryOf(this.guardsOfWords, word, () =>
      word.guards.reduce(
        (guards, { active, holds }) => guards.followedBy({ active: this.reduce(active), holds }),
        this.noGuards,
      ),
    );
  }

  /** The guards that all state behind `term` begins with. A memory has none. */
  guardsOf(term: Literal): Guards | undefined {
    const { guardsOfNodes, system } = this;
    const { graph } = system;
    const word = system.stateAt(nodeOf(term))?.word;
    if (word) return this.guardsOfWord(word);
    for (const node of graph.cone([term], (each) => guardsOfNodes.has(each))) {
      const state = system.stateAt(node);
      const operator = graph.kindOf(node) === Kind.Cell ? graph.cellAt(node).operator : undefined;
      const varies = graph.kindOf(node) === Kind.Input || (operator?.op === 'read' && !operator.store.fixed);
      let guards = state ? this.guardsOfWord(state.word) : varies ? this.noGuards : undefined;
      const inputs: number[] = [];
      graph.pushInputs(node, inputs);
      for (const input of inputs) guards = commonGuards(guards, guardsOfNodes.get(input));
      guardsOfNodes.set(node, guards);
    }
    return guardsOfNodes.get(nodeOf(term));
  }

  /** The guards that a state bit shares with all state behind `term`. */
  sharedGuards(state: StateBit, term: Literal): Guards {
    return commonGuards(this.guardsOfWord(state.word), this.guardsOf(term)) ?? this.noGuards;
  }

  /** The next value of `term` when the shared guard at `index`, which does not hold, decides. */
  nextUnder(index: number, term: Literal): Literal {
    const { system } = this;
    return entryOf(
      this.underGuard,
      index,
      () => new Substitution(system.graph, { replace: (node) => system.stateAt(node)?.values[index] }),
    ).of(term);
  }

  /** The next value of `term` when none of the shared guards is active. */
  nextPast({ list: { length } }: Guards, term: Literal): Literal {
    const { system } = this;
    const { graph } = system;
    return entryOf(
      this.pastGuards,
      length,
      () =>
        new Substitution(graph, {
          replace: (node) => {
            const state = system.stateAt(node);
            return state && nextValue(graph, state, this.reduce, length);
          },
          cell: ({ operator, outputs }, operands) => {
            if (operator.op !== 'read') return undefined;
            const writes = (system.writes.get(operator.store) ?? []).map((write) => writeUnder(this.reduced, write));
            return afterWrites(graph, apply(graph, operator, operands, outputs.length), operands[0], writes);
          },
        }),
    ).of(term);
  }

  /** The same for a state bit, be it defined or not. */
  nextOfState(guards: Guards, state: StateBit): Literal {
    return nextValue(this.system.graph, state, this.reduce, guards.list.length);
  }

  /** Whether none of the first `count` guards is active. */
  noneActive({ list }: Guards, count = list.length): Literal {
    return list.slice(0, count).reduce((none, { active }) => this.system.graph.and(none, active ^ 1), TRUE);
  }
}
