import { Unproved } from '../budget';
import { apply } from './cells';
import {
  FALSE,
  Kind,
  literalOf,
  nodeOf,
  TRUE,
  type Cell,
  type Graph,
  type Literal,
  type Pair,
  type Word,
} from './graph';

export interface Rules {
  /** What stands in the place of a node. It is taken as it is. */
  replace?: (node: number) => Literal | undefined;
  /** The same, but the rules apply to the result too. */
  follow?: (node: number) => Literal | undefined;
  /** What stands in the place of a cell, given its new operands. */
  cell?: (cell: Cell, operands: Word[]) => Word | undefined;
  /** The last word on each node that was built again. */
  then?: (node: number, image: Literal) => Literal;
}

/** Following replacements led back to where it began. */
export class Circular extends Unproved {}

/** Builds logic again with some of its nodes replaced. It keeps its own stack, since logic can be very deep. */
export class Substitution {
  private readonly images = new Map<number, Literal>([[0, FALSE]]);
  private readonly words = new Map<number, Word>();

  constructor(
    private readonly graph: Graph,
    private readonly rules: Rules,
  ) {}

  of(literal: Literal): Literal {
    return (this.images.get(nodeOf(literal)) ?? this.build(nodeOf(literal))) ^ (literal & 1);
  }

  ofWord(word: Word): Literal[] {
    return word.map((bit) => this.of(bit));
  }

  /** Without the pairs that become one literal. */
  ofPairs(pairs: readonly Pair[]): Pair[] {
    return pairs.map(([a, b]): Pair => [this.of(a), this.of(b)]).filter(([a, b]) => a !== b);
  }

  private build(root: number): Literal {
    const { graph, images, rules } = this;
    let followed: Map<number, Literal> | undefined;
    // A node's complement marks the moment when its inputs are ready.
    const pending = [root];
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      if (next < 0) {
        const target = followed?.get(~next);
        images.set(~next, target === undefined ? this.rebuilt(~next) : this.of(target));
        continue;
      }
      if (images.has(next)) continue;
      graph.budget.spend(2);
      const replacement = rules.replace?.(next);
      if (replacement !== undefined) {
        images.set(next, replacement);
        continue;
      }
      pending.push(~next);
      const target = rules.follow?.(next);
      if (target === undefined) graph.pushInputs(next, pending);
      else if (followed?.has(next)) throw new Circular('two signals were each explained by the other');
      else {
        (followed ??= new Map()).set(next, target);
        pending.push(nodeOf(target));
      }
    }
    return this.of(literalOf(root));
  }

  private rebuilt(node: number): Literal {
    const { graph, rules } = this;
    const kind = graph.kindOf(node);
    let image = literalOf(node);
    if (kind === Kind.Cell) {
      const cell = graph.cellAt(node);
      const operands = cell.operands.map((operand) => this.ofWord(operand));
      const isSame = operands.every((operand, index) => operand.every((bit, at) => bit === cell.operands[index][at]));
      this.words.set(
        node,
        rules.cell?.(cell, operands) ??
          (isSame ? cell.outputs : apply(graph, cell.operator, operands, cell.outputs.length)),
      );
      return image;
    }
    if (kind === Kind.Bit) image = this.words.get(graph.ownerOf(node))?.[graph.positionOf(node)] ?? image;
    else if (kind > Kind.State) {
      const a = this.of(graph.inputOf(node, 0));
      const b = this.of(graph.inputOf(node, 1));
      if (kind === Kind.Mux) image = graph.mux(a, b, this.of(graph.inputOf(node, 2)));
      else image = kind === Kind.And ? graph.and(a, b) : graph.xor(a, b);
    }
    return rules.then ? rules.then(node, image) : image;
  }
}

/** Logic as it is while all of `facts` hold. */
export function assuming(graph: Graph, facts: Iterable<Literal>): Substitution {
  const values = new Map<number, Literal>();
  const known = new Set(facts);
  for (const fact of known) {
    const node = nodeOf(fact);
    values.set(node, TRUE ^ (fact & 1));
    if (fact === literalOf(node) && graph.kindOf(node) === Kind.And)
      known.add(graph.inputOf(node, 0)).add(graph.inputOf(node, 1));
  }
  return new Substitution(graph, { replace: (node) => values.get(node) });
}
