import type { Circuit, Node } from '../circuit/circuit';
import type { Fabric } from './fabric';
import { Network, type Bit, type Bits } from './network';
import type { Sum } from './sums';
import type { Uses } from './uses';

/** About what real designs have. */
const GATES_PER_NODE = 4;

/** Pins at which paths end. */
export interface Ending {
  sink: Node;
  /** The input of the sink that they stand for, unless it is a register. */
  input?: Node;
  /** Absent at ports and black boxes. */
  clock?: { net: Node; risingEdge: boolean };
  pins: Bit[];
}

/** One bit of a register, as synthesis sees it. */
export interface Flop {
  register: Node;
  place: number;
  output: Bit;
  data: Bit;
  enable: Bit;
  resets: { condition: Bit; value: Bit }[];
  pins: Bit[];
}

/** A circuit on its way from words to gates. Arrays go by node id. */
export class Lowering {
  readonly network: Network;
  readonly values: Bits[] = [];
  /** Further bits that paths pass in a node, besides those of its value. */
  readonly passed = new Map<Node, Bits>();
  /** Sums that a later adder will finish. Their entry in `values` is only what they hold so far. */
  readonly sums = new Map<Node, Sum>();
  /** When a multiplexer would give a register its own value. That case is left out of `values`. */
  readonly holds = new Map<Node, Bit>();
  /** What a multiplier block has ready for its adder. */
  readonly products = new Map<Node, Bit>();
  readonly blockRams = new Set<Node>();
  readonly endings: Ending[] = [];
  readonly flops: Flop[] = [];

  constructor(
    readonly circuit: Circuit,
    readonly fabric: Fabric,
    readonly uses: Uses,
    /** For each register, its bits that are known never to change. */
    readonly constantFlops: ReadonlyMap<Node, readonly (Bit | undefined)[]>,
  ) {
    this.network = new Network(GATES_PER_NODE * circuit.nodes.length);
  }

  readonly bitsOf = (node: Node): Bits => this.values[node.id];

  pass(node: Node, bits: Bits): void {
    this.passed.set(node, [...(this.passed.get(node) ?? []), ...bits]);
  }
}
