import type { Span } from '../support/source';

/** Nodes whose value does not follow from their inputs within a cycle. Paths start here, and end at their inputs. */
export type Source = 'input' | 'register' | 'memory' | 'latch' | 'opaque';
export type Wiring = 'wire' | 'output' | 'slice' | 'concat' | 'zeroExtend' | 'signExtend';
/** Any number of inputs, each as wide as the result. */
export type Bitwise = 'not' | 'and' | 'or' | 'xor' | 'nand' | 'nor' | 'xnor';
export type Arithmetic = 'negate' | 'add' | 'subtract' | 'multiply' | 'divide' | 'modulo' | 'power';
export type Shift = 'shiftLeft' | 'shiftRight' | 'shiftRightSigned';
export type Comparison = 'equal' | 'notEqual' | 'less' | 'lessEqual' | 'greater' | 'greaterEqual';
export type Reduction = 'all' | 'any' | 'oddParity' | 'notAll' | 'none' | 'evenParity';

/**
 * Inputs, where they are not plain operands:
 * - `concat`: least significant first.
 * - `mux`: condition, value, condition, value, …, default. The first true condition wins.
 * - `index`: vector, index. `insert`: vector, index, new value. `memoryRead`: memory, address.
 * - `power`: base, then an exponent that is always signed.
 * - `register`: data, clock, then one condition for each guard.
 * - `memory`: clock, enable, address and data for each write port.
 */
export type Op =
  | Source
  | Wiring
  | Bitwise
  | Arithmetic
  | Shift
  | Comparison
  | Reduction
  | 'constant'
  | 'mux'
  | 'index'
  | 'insert'
  | 'memoryRead';

/** One use of a module's definition. */
export interface Instance {
  module: string;
  /** With a dot after each name; empty for the top. */
  path: string;
  parent?: { instance: Instance; span: Span };
}

export interface Site {
  span: Span;
  instance: Instance;
  /** Set on an operator that the author wrote, as opposed to one that the language implies. */
  operator?: { label: string; at: Span };
  /** On the nodes of a black box: its name, parameter values and ports, however the source writes them. */
  identity?: string;
}

/** A condition under which a register does not load its data. The first guard that is active decides. */
export interface Guard {
  activeHigh: boolean;
  async: boolean;
  /** What the register becomes. Without one it holds its value, so the guard is an enable. */
  value?: bigint;
}

export interface Register {
  risingEdge: boolean;
  guards: Guard[];
  /** Absent when the source gives none; the register then powers up as zero. */
  initial?: bigint;
}

export interface Memory {
  words: number;
  /** A port may write part of a word, from bit `low` up. Later ports win. */
  writePorts: { risingEdge: boolean; low: number }[];
  initial: Map<number, bigint>;
  /** Its initial contents come from a file that could not be read. */
  contentsUnknown?: boolean;
}

export interface UnknownBits {
  xBits: bigint;
  zBits: bigint;
  /** An operator has worked on such bits, and which of its own are unknown has not been followed. */
  blurred?: boolean;
}

export interface Node {
  /** Its place in `Circuit.nodes`, or -1 when it is not part of the circuit. */
  id: number;
  op: Op;
  width: number;
  inputs: Node[];
  site: Site;
  /** Whether the operands (for `index` and `insert`, the index) are two's complement. */
  signed: boolean;
  /** The lowest bit that a `slice` takes. `index` and `insert` work at bit `offset + stride * index`. */
  offset: number;
  stride: number;
  /** Known for a constant, and for all that follows from constants alone. */
  value: bigint | undefined;
  /** The signal that it stands for, within its instance. */
  name: string | undefined;
  register: Register | undefined;
  memory: Memory | undefined;
  /** Why the source wants it left where it is; false where the source releases it. */
  pin: string | false | undefined;
  /** On an `opaque` node: the module that it stands for, be that a black box or a vendor's cell. */
  cell: string | undefined;
  /** On a `constant` that was written with x or z bits, which `value` holds as zeros. */
  unknown?: UnknownBits;
}

export interface Circuit {
  top: Instance;
  inputs: Node[];
  outputs: Node[];
  /** Every node comes after those that it depends on within a cycle. */
  nodes: Node[];
}

const SOURCES: ReadonlySet<Op> = new Set<Source>(['input', 'register', 'memory', 'latch', 'opaque']);
const WIRING: ReadonlySet<Op> = new Set<Wiring>(['wire', 'output', 'slice', 'concat', 'zeroExtend', 'signExtend']);
const BITWISE: ReadonlySet<Op> = new Set<Bitwise>(['not', 'and', 'or', 'xor', 'nand', 'nor', 'xnor']);
const CARRYING: ReadonlySet<Op> = new Set<Arithmetic>(['negate', 'add', 'subtract', 'multiply']);

export const isSource = (node: Node): boolean => SOURCES.has(node.op);
export const isWiring = (node: Node): boolean => WIRING.has(node.op);
export const isBitwise = (node: Node): boolean => BITWISE.has(node.op);
/** Each bit of the result depends only on the operands' bits at or below it. */
export const carriesUpward = (node: Node): boolean => CARRYING.has(node.op);

export const isMuxCondition = (mux: Node, input: number): boolean => input % 2 === 0 && input < mux.inputs.length - 1;

export const dataOf = (register: Node): Node => register.inputs[0];
export const clockOf = (register: Node): Node => register.inputs[1];
export const guardConditionsOf = (register: Node): Node[] => register.inputs.slice(2);

export function registerOf(node: Node): Register {
  if (!node.register) throw new Error(`A ${node.op} node is no register.`);
  return node.register;
}

export function writePortsOf(
  memory: Node,
): { clock: Node; enable: Node; address: Node; data: Node; risingEdge: boolean; low: number }[] {
  return (memory.memory?.writePorts ?? []).map((port, index) => {
    const [clock, enable, address, data] = memory.inputs.slice(4 * index);
    return { ...port, clock, enable, address, data };
  });
}

export function throughWires(node: Node): Node {
  while (node.op === 'wire') node = node.inputs[0];
  return node;
}

export function fullName(node: Node): string | undefined {
  return node.name === undefined ? undefined : node.site.instance.path + node.name;
}

/** For each node's id, the nodes that take it as an input. */
export function consumersOf(circuit: Circuit): Node[][] {
  const consumers = circuit.nodes.map((): Node[] => []);
  for (const node of circuit.nodes) for (const input of node.inputs) consumers[input.id].push(node);
  return consumers;
}

/** `roots` and all that they depend on within a cycle, as far back as the nodes that `stops` admits. */
export function coneOf(roots: Iterable<Node>, stops: (node: Node) => boolean = () => false): Set<Node> {
  const cone = new Set(roots);
  for (const node of cone) if (!isSource(node) && !stops(node)) for (const input of node.inputs) cone.add(input);
  return cone;
}

export function registersOf(circuit: Circuit): Node[] {
  return circuit.nodes.filter((node) => node.op === 'register');
}

export function registerBits(circuit: Circuit): number {
  return registersOf(circuit).reduce((bits, register) => bits + register.width, 0);
}
