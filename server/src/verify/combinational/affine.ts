import { entryOf } from '../../support/collections';
import { Kind, literalOf, nodeOf, type Graph, type Literal } from '../terms/graph';

/** The truth tables of five variables. */
const VARIABLES = [0xaaaaaaaa | 0, 0xcccccccc | 0, 0xf0f0f0f0 | 0, 0xff00ff00 | 0, 0xffff0000 | 0];
const MAX_GATES_IN_AN_XOR = 7;

/** Trees of XORs as rows of a matrix over GF(2): one bit for each signal that goes in an odd number of times. */
export class AffineForms {
  /** Bit 0 is the constant one. */
  private readonly rows = new Map<number, bigint>([[0, 0n]]);
  private readonly addends = new Map<number, Literal[] | undefined>();
  private columns = 1;

  constructor(private readonly graph: Graph) {}

  areEqual(a: Literal, b: Literal): boolean {
    if (!this.addendsOf(nodeOf(a)) && !this.addendsOf(nodeOf(b))) return a === b;
    return this.rowOf(a) === this.rowOf(b);
  }

  private rowOf(root: Literal): bigint {
    const { rows } = this;
    const known = (literal: Literal): bigint => (rows.get(nodeOf(literal)) ?? 0n) ^ BigInt(literal & 1);
    const pending = [nodeOf(root)];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (rows.has(node)) continue;
      this.graph.budget.spend(2 + (this.columns >> 7));
      const addends = this.addendsOf(node);
      const missing = addends?.map(nodeOf).filter((each) => !rows.has(each)) ?? [];
      if (missing.length > 0) pending.push(node, ...missing);
      else rows.set(node, addends?.reduce((row, each) => row ^ known(each), 0n) ?? 1n << BigInt(this.columns++));
    }
    return known(root);
  }

  /** Earlier literals whose XOR the node is, if there are any. */
  private addendsOf(node: number): Literal[] | undefined {
    const { graph } = this;
    if (graph.kindOf(node) === Kind.Xor) return [graph.inputOf(node, 0), graph.inputOf(node, 1)];
    return this.isGate(node) ? entryOf(this.addends, node, () => this.spelledOut(node)) : undefined;
  }

  private isGate(node: number): boolean {
    return this.graph.kindOf(node) === Kind.And || this.graph.kindOf(node) === Kind.Mux;
  }

  /** Finds an XOR that is written in other gates, by taking in one gate after another, the latest first. */
  private spelledOut(root: number): Literal[] | undefined {
    const gates: number[] = [];
    const leaves = new Set([root]);
    while (gates.length < MAX_GATES_IN_AN_XOR) {
      const gate = Math.max(...[...leaves].filter((leaf) => this.isGate(leaf)));
      if (gate < 0) break;
      const inputs: number[] = [];
      this.graph.pushInputs(gate, inputs);
      this.graph.budget.spend(8);
      gates.unshift(gate);
      leaves.delete(gate);
      for (const input of inputs) if (input !== 0) leaves.add(input);
      const addends = leaves.size <= VARIABLES.length ? this.asXorOf([...leaves], gates) : undefined;
      if (addends) return addends;
    }
    return undefined;
  }

  /** `gates` read only leaves and each other, and end with the one in question. */
  private asXorOf(leaves: number[], gates: number[]): Literal[] | undefined {
    const { graph } = this;
    const tables = new Map(leaves.map((leaf, index) => [leaf, VARIABLES[index]]));
    const tableOf = (literal: Literal): number => (tables.get(nodeOf(literal)) ?? 0) ^ -(literal & 1);
    let table = 0;
    for (const gate of gates) {
      const [a, b, c] = ([0, 1, 2] as const).map((index) => tableOf(graph.inputOf(gate, index)));
      tables.set(gate, (table = graph.kindOf(gate) === Kind.And ? a & b : (a & b) | (~a & c)));
    }
    const constant = table & 1;
    const counted = leaves.filter((_, index) => ((table >>> (1 << index)) & 1) !== constant).map(literalOf);
    const addends = [constant, ...counted];
    return addends.reduce((sum, each) => sum ^ tableOf(each), 0) === table ? addends : undefined;
  }
}
