import { entryOf } from '../../support/collections';
import { Kind, nodeOf, type Graph, type Literal } from '../terms/graph';

/** Trees of XORs as rows of a matrix over GF(2): one bit for each signal that goes in an odd number of times. */
export class AffineForms {
  /** Bit 0 is the constant one. */
  private readonly rows = new Map<number, bigint>([[0, 0n]]);
  private columns = 1;

  constructor(private readonly graph: Graph) {}

  areEqual(a: Literal, b: Literal): boolean {
    const { graph, rows } = this;
    const isXor = (node: number): boolean => graph.kindOf(node) === Kind.Xor;
    if (!isXor(nodeOf(a)) && !isXor(nodeOf(b))) return a === b;
    for (const node of graph.cone([a, b], (each) => rows.has(each) || !isXor(each))) {
      graph.budget.spend(2 + (this.columns >> 7));
      rows.set(node, this.rowOf(graph.inputOf(node, 0)) ^ this.rowOf(graph.inputOf(node, 1)));
    }
    return this.rowOf(a) === this.rowOf(b);
  }

  private rowOf(literal: Literal): bigint {
    return entryOf(this.rows, nodeOf(literal), () => 1n << BigInt(this.columns++)) ^ BigInt(literal & 1);
  }
}
