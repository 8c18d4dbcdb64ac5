import { arithmeticOf, valueOf } from './cells';
import { grown, Kind, nodeOf, type Cell, type Gates, type Graph, type Literal, type Store, type Word } from './graph';
import { resized } from './words';

export const LANES = 32;

export const LANE_GATES: Gates = {
  one: -1,
  not: (a) => ~a,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  mux: (select, whenTrue, whenFalse) => (select & whenTrue) | (~select & whenFalse),
};

export interface Environment {
  /** The lanes of an input or a state bit. */
  leaf(node: number, column: number): number;
  read(store: Store, address: number, column: number, lane: number): bigint;
}

/** The number that one lane of a simulated word holds. */
export function valueInLane(lanes: Word, lane: number): bigint {
  let value = 0n;
  for (let low = (lanes.length - 1) & ~15; low >= 0; low -= 16) {
    let part = 0;
    for (let bit = Math.min(low + 16, lanes.length) - 1; bit >= low; bit--)
      part = (part << 1) | ((lanes[bit] >>> lane) & 1);
    value = (value << 16n) | BigInt(part);
  }
  return value;
}

function lanesOf(width: number, valueIn: (lane: number) => bigint): Word {
  const lanes = new Array<number>(width).fill(0);
  for (let lane = 0; lane < LANES; lane++) {
    const value = valueIn(lane);
    for (let low = 0; value !== 0n && low < width; low += 16) {
      const part = Number((value >> BigInt(low)) & 0xffffn);
      for (let bit = low; bit < Math.min(low + 16, width); bit++) lanes[bit] |= ((part >> (bit - low)) & 1) << lane;
    }
  }
  return lanes;
}

/** A well-mixed 32-bit function of two numbers, which stands in for seeded random numbers. */
export function scrambled(a: number, b: number): number {
  let mixed = Math.imul(a + 1, 0x9e3779b1) ^ Math.imul(b + 1, 0x7feb352d);
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

/**
 * Simulated values of nodes, in columns of 32 lanes, worked out when first asked for. Where Verilog gives x, they are 0.
 * They only suggest what to try: no proof rests on them.
 */
export class Signatures {
  private values: Int32Array;
  /** By node, where its columns start. Only the constant's start at 0. */
  private starts = new Int32Array(0);
  private used: number;

  constructor(
    private readonly graph: Graph,
    readonly columns: number,
    private readonly environment: Environment,
  ) {
    this.values = new Int32Array(256 * columns);
    this.used = columns;
  }

  /** Makes room for the cone of `roots`, and returns the nodes that the caller now has to `evaluate`. */
  reserve(roots: Iterable<Literal>): number[] {
    const { graph } = this;
    if (this.starts.length < graph.size) this.starts = grown(this.starts, graph.size);
    const nodes = graph.cone(roots, (node) => this.starts[node] !== 0);
    const own = nodes.filter((node) => graph.kindOf(node) !== Kind.Bit);
    graph.budget.spend((nodes.length * this.columns) >> 3);
    for (const node of own) {
      const count = graph.kindOf(node) === Kind.Cell ? 1 + graph.cellAt(node).outputs.length : 1;
      for (let each = node; each < node + count; each++, this.used += this.columns) this.starts[each] = this.used;
    }
    if (this.used > this.values.length) this.values = grown(this.values, this.used);
    return own;
  }

  /** Works out the columns from `from` up to, but not including, `to`. */
  evaluate(nodes: readonly number[], from: number, to: number): void {
    const { graph, values, starts } = this;
    for (const node of nodes) {
      const kind = graph.kindOf(node);
      const at = starts[node];
      if (kind <= Kind.State) {
        for (let column = from; column < to; column++) values[at + column] = this.environment.leaf(node, column);
      } else if (kind === Kind.Cell) {
        for (let column = from; column < to; column++) {
          const lanes = this.evaluateCell(graph.cellAt(node), column);
          for (let bit = 0; bit < lanes.length; bit++) values[starts[node + 1 + bit] + column] = lanes[bit];
        }
      } else {
        const a = graph.inputOf(node, 0);
        const b = graph.inputOf(node, 1);
        const c = graph.inputOf(node, 2);
        for (let column = from; column < to; column++) {
          const x = values[starts[a >> 1] + column] ^ -(a & 1);
          const y = values[starts[b >> 1] + column] ^ -(b & 1);
          if (kind === Kind.Mux) values[at + column] = (x & y) | (~x & (values[starts[c >> 1] + column] ^ -(c & 1)));
          else values[at + column] = kind === Kind.And ? x & y : x ^ y;
        }
      }
    }
  }

  /** For a literal that has been worked out. */
  at(literal: Literal, column: number): number {
    return this.values[this.starts[nodeOf(literal)] + column] ^ -(literal & 1);
  }

  ensure(literals: readonly Literal[]): void {
    if (literals.some((literal) => literal > 1 && !this.starts[nodeOf(literal)]))
      this.evaluate(this.reserve(literals), 0, this.columns);
  }

  /** Whether the two are equal in every lane where `given` holds. */
  agree(a: Literal, b: Literal, given: Literal = 1): boolean {
    if (a === b) return true;
    this.ensure([a, b, given]);
    for (let column = 0; column < this.columns; column++)
      if ((this.at(a, column) ^ this.at(b, column)) & this.at(given, column)) return false;
    return true;
  }

  /** The literal, inverted if need be so that it is 0 in the first lane. Signals that agree or are opposite then agree. */
  normal(literal: Literal): Literal {
    this.ensure([literal]);
    return literal ^ (this.at(literal, 0) & 1);
  }

  /** The same for signals that agree or are opposite; 0 for those that never change. */
  hashOf(literal: Literal): number {
    const normal = this.normal(literal);
    let hash = 0;
    for (let column = 0; column < this.columns; column++)
      hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + this.at(normal, column);
    return hash | 0;
  }

  private evaluateCell({ operator, operands, outputs }: Cell, column: number): Word {
    const width = outputs.length;
    const lanes = operands.map((operand) => operand.map((bit) => this.at(bit, column)));
    const zeros = resized([], width);
    const [a, b] = lanes;
    if (operator.op === 'unknown') return zeros;
    this.graph.budget.spend(operator.op === 'add' || operator.op === 'subtract' ? width >> 2 : (width * width) >> 3);
    if (operator.op !== 'read')
      return (
        arithmeticOf(LANE_GATES, operator, lanes, zeros) ??
        lanesOf(width, (lane) => valueOf(operator, valueInLane(a, lane), valueInLane(b, lane), width, b.length) ?? 0n)
      );
    const { store } = operator;
    return lanesOf(width, (lane) => {
      const address = Number(valueInLane(a, lane));
      if (address >= store.words) return 0n;
      return store.fixed ? (store.contents?.get(address) ?? 0n) : this.environment.read(store, address, column, lane);
    });
  }
}
