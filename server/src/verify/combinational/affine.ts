import { ones } from '../../support/bits';
import { entryOf } from '../../support/collections';
import { Kind, literalOf, nodeOf, type Graph, type Literal } from '../terms/graph';

const XOR = { gates: 7, leaves: 5 };
const TABLE = { gates: 8192, leaves: 10 };

/** The truth table of one of `count` variables. */
function variable(index: number, count: number): bigint {
  const run = 2 ** index;
  return BigInt(`0b${('1'.repeat(run) + '0'.repeat(run)).repeat(2 ** count / (2 * run))}`);
}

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
    return this.isGate(node)
      ? entryOf(this.addends, node, () => this.spelledOut(node) ?? this.tabulated(node))
      : undefined;
  }

  private isGate(node: number): boolean {
    return this.graph.kindOf(node) === Kind.And || this.graph.kindOf(node) === Kind.Mux;
  }

  /** Finds an XOR that is written in other gates, by taking in one gate after another, the latest first. */
  private spelledOut(root: number): Literal[] | undefined {
    const gates: number[] = [];
    const leaves = new Set([root]);
    while (gates.length < XOR.gates) {
      const gate = Math.max(...[...leaves].filter((leaf) => this.isGate(leaf)));
      if (gate < 0) break;
      const inputs: number[] = [];
      this.graph.pushInputs(gate, inputs);
      this.graph.budget.spend(8);
      gates.unshift(gate);
      leaves.delete(gate);
      for (const input of inputs) if (input !== 0) leaves.add(input);
      const addends = leaves.size <= XOR.leaves ? this.asXorOf([...leaves], gates) : undefined;
      if (addends) return addends;
    }
    return undefined;
  }

  /** Finds an XOR that is one column of a table, as in a CRC that takes a byte at a time. */
  private tabulated(root: number): Literal[] | undefined {
    const { graph } = this;
    // A table is a tree of multiplexers.
    const isChoice = (arm: 1 | 2): boolean => this.isGate(nodeOf(graph.inputOf(root, arm)));
    if (graph.kindOf(root) !== Kind.Mux || !(isChoice(1) || isChoice(2))) return undefined;
    const leaves: number[] = [];
    let count = 0;
    const isTooLarge = (): boolean => leaves.length > TABLE.leaves || count > TABLE.gates;
    const gates = graph.cone([literalOf(root)], (node) => {
      if (this.isGate(node)) count++;
      else leaves.push(node);
      return !this.isGate(node) || isTooLarge();
    });
    return isTooLarge() ? undefined : this.asXorOf(leaves, gates);
  }

  /** `gates` read only leaves and each other, and end with the one in question. */
  private asXorOf(leaves: number[], gates: number[]): Literal[] | undefined {
    const { graph } = this;
    const all = ones(2 ** leaves.length);
    const tables = new Map(leaves.map((leaf, index) => [leaf, variable(index, leaves.length)]));
    const tableOf = (literal: Literal): bigint => (tables.get(nodeOf(literal)) ?? 0n) ^ (literal & 1 ? all : 0n);
    let table = 0n;
    graph.budget.spend(gates.length);
    for (const gate of gates) {
      const [a, b, c] = ([0, 1, 2] as const).map((index) => tableOf(graph.inputOf(gate, index)));
      tables.set(gate, (table = graph.kindOf(gate) === Kind.And ? a & b : (a & b) | (~a & c)));
    }
    const valueAt = (row: number): number => Number((table >> BigInt(row)) & 1n);
    const addends = [valueAt(0), ...leaves.filter((_, index) => valueAt(2 ** index) !== valueAt(0)).map(literalOf)];
    return addends.reduce((sum, each) => sum ^ tableOf(each), 0n) === table ? addends : undefined;
  }
}
