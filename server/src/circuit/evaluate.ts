import { asSigned, bitsOf, countOnes, joinBits, ones, truncate, withBits } from '../support/bits';
import type { Node } from './circuit';

/** The value of a combinational node, given its inputs'. Where Verilog gives x, this gives 0. */
export function evaluate(node: Node, values: readonly bigint[]): bigint {
  const result = untruncated(node, values);
  return typeof result === 'boolean' ? BigInt(result) : truncate(result, node.width);
}

/** False where Verilog gives x, and so each tool builds what it likes. */
export function isDefined(node: Node, values: readonly bigint[]): boolean {
  if (node.op === 'divide' || node.op === 'modulo') return values[1] !== 0n;
  if (node.op === 'power') return values[0] !== 0n || asSigned(values[1], node.inputs[1].width) >= 0n;
  if (node.op !== 'index') return true;
  const low = positionOf(node, values[1]);
  return low >= 0 && low + node.width <= node.inputs[0].width;
}

function positionOf(node: Node, index: bigint): number {
  return node.offset + node.stride * Number(node.signed ? asSigned(index, node.inputs[1].width) : index);
}

function untruncated(node: Node, values: readonly bigint[]): bigint | boolean {
  const { inputs, width } = node;
  const [a, b] = values;
  const operand = (index: number): bigint =>
    node.signed ? asSigned(values[index], inputs[index].width) : values[index];
  const distance = (): bigint => (b > width ? BigInt(width) : b);
  switch (node.op) {
    case 'wire':
    case 'output':
    case 'zeroExtend':
      return a;
    case 'signExtend':
      return asSigned(a, inputs[0].width);
    case 'slice':
      return a >> BigInt(node.offset);
    case 'concat':
      return joinBits(values, inputs);
    case 'not':
      return ~a;
    case 'and':
      return values.reduce((x, y) => x & y);
    case 'nand':
      return ~values.reduce((x, y) => x & y);
    case 'or':
      return values.reduce((x, y) => x | y);
    case 'nor':
      return ~values.reduce((x, y) => x | y);
    case 'xor':
      return values.reduce((x, y) => x ^ y);
    case 'xnor':
      return ~values.reduce((x, y) => x ^ y);
    case 'negate':
      return -a;
    case 'add':
      return a + b;
    case 'subtract':
      return a - b;
    case 'multiply':
      return a * b;
    case 'divide':
      return b === 0n ? 0n : operand(0) / operand(1);
    case 'modulo':
      return b === 0n ? 0n : operand(0) % operand(1);
    case 'power':
      return power(operand(0), asSigned(b, inputs[1].width), width);
    case 'shiftLeft':
      return a << distance();
    case 'shiftRight':
      return a >> distance();
    case 'shiftRightSigned':
      return asSigned(a, width) >> distance();
    case 'equal':
      return a === b;
    case 'notEqual':
      return a !== b;
    case 'less':
      return operand(0) < operand(1);
    case 'lessEqual':
      return operand(0) <= operand(1);
    case 'greater':
      return operand(0) > operand(1);
    case 'greaterEqual':
      return operand(0) >= operand(1);
    case 'all':
      return a === ones(inputs[0].width);
    case 'notAll':
      return a !== ones(inputs[0].width);
    case 'any':
      return a !== 0n;
    case 'none':
      return a === 0n;
    case 'oddParity':
      return countOnes(a) % 2 === 1;
    case 'evenParity':
      return countOnes(a) % 2 === 0;
    case 'mux':
      for (let arm = 0; arm + 1 < values.length; arm += 2) if (values[arm] !== 0n) return values[arm + 1];
      return values[values.length - 1];
    case 'index': {
      const low = positionOf(node, b);
      return low <= -width || low >= inputs[0].width ? 0n : bitsOf(a, low, width);
    }
    case 'insert': {
      const low = positionOf(node, b);
      return low <= -inputs[2].width || low >= width ? a : withBits(a, low, inputs[2].width, values[2]);
    }
    default:
      throw new Error(`A ${node.op} node has no value of its own inputs.`);
  }
}

/** IEEE 1364-2005, table 5-6. */
function power(base: bigint, exponent: bigint, width: number): bigint {
  if (exponent < 0n) return base === 1n ? 1n : base === -1n ? (exponent % 2n === 0n ? 1n : -1n) : 0n;
  let result = 1n;
  for (let square = base; exponent > 0n; exponent >>= 1n, square = truncate(square * square, width))
    if (exponent & 1n) result = truncate(result * square, width);
  return result;
}
