import { append } from '../../support/collections';
import { Alignment } from '../terms/alignment';
import { Kind, literalOf, nodeOf, type Graph, type Literal, type Pair } from '../terms/graph';
import type { Signatures } from '../terms/signatures';

const BOTH = 3;

/** The logic on the two sides of some equations, and which of its nodes seem to be equal. */
export class Sides {
  /** Inputs first. */
  readonly nodes: number[];
  private readonly sides = new Map<number, number>();
  private readonly partners = new Map<number, Literal[]>();
  private byHash: Map<number, number[]> | undefined;

  constructor(
    private readonly graph: Graph,
    private readonly signatures: Signatures,
    pairs: readonly Pair[],
  ) {
    for (const side of [0, 1])
      for (const node of graph.cone(pairs.map((pair) => pair[side])))
        this.sides.set(node, (this.sides.get(node) ?? 0) | (1 << side));
    this.nodes = Array.from(Int32Array.from(this.sides.keys()).sort());
    new Alignment(graph, signatures).walk(pairs, (a, b) => {
      append(this.partners, nodeOf(a), b ^ (a & 1));
      append(this.partners, nodeOf(b), a ^ (b & 1));
      return undefined;
    });
  }

  has(node: number): boolean {
    return this.sides.has(node);
  }

  isOnOneSide(node: number): boolean {
    return (this.sides.get(node) ?? BOTH) !== BOTH;
  }

  /** What stands in the same place on the other side. */
  partnersOf(node: number): readonly Literal[] {
    return this.partners.get(node) ?? [];
  }

  /** What simulates alike on the other side, latest first. Nothing for a node that never changed: too much does. */
  lookalikesOf(node: number): Literal[] {
    const { graph, signatures, sides } = this;
    if (!this.byHash) {
      this.byHash = new Map();
      for (const each of this.nodes.toReversed())
        if (graph.kindOf(each) !== Kind.Cell) append(this.byHash, signatures.hashOf(literalOf(each)), each);
    }
    const hash = signatures.hashOf(literalOf(node));
    const sign = signatures.normal(literalOf(node)) & 1;
    const alike = (hash !== 0 && this.byHash.get(hash)) || [];
    graph.budget.spend(alike.length);
    return alike
      .filter((each) => sides.get(each) !== sides.get(node))
      .map((each) => signatures.normal(literalOf(each)) ^ sign);
  }
}
