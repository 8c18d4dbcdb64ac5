import { isSource, type Node } from '../circuit/circuit';
import { checkCancelled } from '../support/cancellation';
import { lowerPower, lowerSum } from './adders';
import { divided, isLess } from './arithmetic';
import type { Lowering } from './lowering';
import { endWrites, lowerRead } from './memories';
import { lowerMux } from './multiplexers';
import { FALSE, Gate, isConstant, not, type Bit, type Bits } from './network';
import { endRegister, registerOutputs } from './registers';
import { indexed, inserted, shiftedBy, type Indexing } from './selection';
import { resizedSum } from './sums';
import { allOf, anyOf, areEqual, bitsFrom, constantBits, parityOf, resized } from './words';

const NODES_BETWEEN_CHECKS = 1024;

/** Builds a circuit's gates. `twinOf` gives the first of the registers that always hold the same value. */
export function lower(lowering: Lowering, twinOf: (register: Node) => Node): void {
  const { circuit, network, uses, values } = lowering;
  const store = (node: Node, bits: Bits): void => {
    values[node.id] = uses.tapped.has(node)
      ? bits.map((bit) => (isConstant(bit) ? bit : network.add(Gate.Tap, bit & ~1) ^ (bit & 1)))
      : bits;
  };
  for (let id = 0; id < circuit.nodes.length; id++) values.push([]);
  // A multiplexer has to know the register that it loads, wherever that stands in the order.
  for (const node of circuit.nodes.filter(isSource)) {
    network.owner = node.id;
    const twin = node.op === 'register' ? twinOf(node) : node;
    store(node, twin === node ? sourceBits(lowering, node) : values[twin.id]);
  }
  for (const node of circuit.nodes) {
    if (node.id % NODES_BETWEEN_CHECKS === 0) checkCancelled();
    network.owner = node.id;
    if (!isSource(node))
      store(node, node.value === undefined ? bitsOf(lowering, node) : constantBits(node.value, node.width));
  }
  for (const node of circuit.nodes) {
    network.owner = node.id;
    if (node.op === 'register') endRegister(lowering, node);
    else if (node.op === 'memory') endWrites(lowering, node);
    else if (node.op === 'output' || isSource(node)) endAtBoundary(lowering, node);
  }
}

function sourceBits(lowering: Lowering, node: Node): Bits {
  if (node.op === 'register') return registerOutputs(lowering, node);
  return bitsFrom(node.op === 'memory' ? 1 : node.width, () => lowering.network.add(Gate.Source));
}

function endAtBoundary({ network, endings, bitsOf }: Lowering, sink: Node): void {
  for (const input of new Set(sink.inputs)) {
    const bits = bitsOf(sink.op === 'output' ? sink : input).filter((bit) => !isConstant(bit));
    endings.push({ sink, input, pins: bits.map((bit) => network.add(Gate.DataPin, bit)) });
  }
}

/** Hands an unfinished sum, or a register's hold condition, on through wiring. */
function handOn(lowering: Lowering, node: Node): boolean {
  const { sums, holds } = lowering;
  const sum = sums.get(node.inputs[0]);
  const hold = holds.get(node.inputs[0]);
  if (sum) sums.set(node, resizedSum(sum, node.width, node.op === 'signExtend'));
  if (hold !== undefined) {
    holds.set(node, hold);
    lowering.pass(node, [hold]);
  }
  return sum !== undefined;
}

function bitsOf(lowering: Lowering, node: Node): Bits {
  const { network, fabric, values } = lowering;
  const { op, inputs, width, signed } = node;
  const a = values[inputs[0].id];
  const b = inputs.length > 1 ? values[inputs[1].id] : a;
  const bitwise = (combine: (x: Bit, y: Bit) => Bit, inverted: boolean): Bits =>
    bitsFrom(width, (place) => {
      let bit = a[place];
      for (let index = 1; index < inputs.length; index++) bit = combine(bit, values[inputs[index].id][place]);
      return inverted ? not(bit) : bit;
    });
  const indexing = (): Indexing => ({ index: b, signed, offset: node.offset, stride: node.stride });
  switch (op) {
    case 'wire':
    case 'output':
      handOn(lowering, node);
      return a;
    case 'zeroExtend':
    case 'signExtend':
      return handOn(lowering, node) ? a : resized(a, width, op === 'signExtend');
    case 'slice':
      return handOn(lowering, node) ? a : bitsFrom(width, (place) => a[node.offset + place] ?? FALSE);
    case 'concat': {
      const bits: Bit[] = [];
      for (const { id } of inputs) for (const bit of values[id]) bits.push(bit);
      return bits;
    }
    case 'not':
      return a.map(not);
    case 'and':
    case 'nand':
      return bitwise((x, y) => network.and(x, y), op === 'nand');
    case 'or':
    case 'nor':
      return bitwise((x, y) => network.or(x, y), op === 'nor');
    case 'xor':
    case 'xnor':
      return bitwise((x, y) => network.xor(x, y), op === 'xnor');
    case 'negate':
    case 'add':
    case 'subtract':
    case 'multiply':
      return lowerSum(lowering, node);
    case 'divide':
    case 'modulo':
      return divided(network, a, b, signed, op === 'modulo');
    case 'power':
      return lowerPower(lowering, node);
    case 'shiftLeft':
      return shiftedBy(network, a, b, 1, FALSE);
    case 'shiftRight':
    case 'shiftRightSigned':
      return shiftedBy(network, a, b, -1, op === 'shiftRight' ? FALSE : a[width - 1]);
    case 'equal':
    case 'notEqual':
      return [areEqual(network, a, b) ^ Number(op === 'notEqual')];
    case 'less':
    case 'greaterEqual':
      return [isLess(network, fabric, a, b, signed) ^ Number(op === 'greaterEqual')];
    case 'greater':
    case 'lessEqual':
      return [isLess(network, fabric, b, a, signed) ^ Number(op === 'lessEqual')];
    case 'all':
    case 'notAll':
      return [allOf(network, a) ^ Number(op === 'notAll')];
    case 'any':
    case 'none':
      return [anyOf(network, a) ^ Number(op === 'none')];
    case 'oddParity':
    case 'evenParity':
      return [parityOf(network, a) ^ Number(op === 'evenParity')];
    case 'mux':
      return lowerMux(lowering, node);
    case 'index':
      return indexed(network, a, indexing(), width);
    case 'insert':
      return inserted(network, a, indexing(), values[inputs[2].id]);
    case 'memoryRead':
      return lowerRead(lowering, node);
    default:
      throw new Error(`A ${op} node has no gates of its own.`);
  }
}
