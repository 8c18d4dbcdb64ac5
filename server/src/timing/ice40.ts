import { bitLength, countOnes } from '../circuit/bits';
import { isMuxCondition, isSource, isWiring, type Circuit, type Node } from '../circuit/circuit';
import type { Target } from './target';

/** A LUT with the wire that leads to it. */
const LEVEL_PS = 1150;
const CARRY_PS = 150;

const levelsToReduce = (inputs: number): number => (inputs <= 1 ? 0 : Math.log(inputs) / Math.log(4));

/** The bits that are not copies of the sign, or zeros. */
function significantWidths({ nodes }: Circuit): Int32Array {
  const widths = new Int32Array(nodes.length);
  for (const node of nodes) {
    const [a, b] = isSource(node) ? [] : node.inputs.map((input) => widths[input.id]);
    const { op, value, width } = node;
    const grown = { wire: a, zeroExtend: a, signExtend: a, add: Math.max(a, b) + 1, multiply: a + b };
    const known =
      value !== undefined ? Math.min(bitLength(value), bitLength(BigInt.asUintN(width, -value)) + 1) : undefined;
    widths[node.id] = Math.min(width, known ?? new Map(Object.entries(grown)).get(op) ?? width);
  }
  return widths;
}

function delayOf(node: Node, widths: Int32Array): number {
  if (isSource(node) || isWiring(node) || node.value !== undefined) return 0;
  const variables = node.inputs.filter((input) => input.value === undefined);
  const operandWidth = Math.max(...variables.map((input) => widths[input.id]));
  const adder = (width: number): number => LEVEL_PS + CARRY_PS * width;
  const byConstant = node.inputs.find((input) => input.value !== undefined)?.value;
  switch (node.op) {
    case 'not':
      return 0;
    case 'negate':
    case 'add':
      return adder(widths[node.id]);
    case 'subtract':
      return adder(widths[node.id]) + LEVEL_PS / 2;
    case 'less':
    case 'lessEqual':
    case 'greater':
    case 'greaterEqual':
      return adder(operandWidth) + LEVEL_PS;
    case 'multiply': {
      const rows =
        byConstant === undefined ? Math.min(...variables.map((input) => widths[input.id])) : countOnes(byConstant);
      return rows <= 1 ? 0 : LEVEL_PS * (Math.log(rows / 2) / Math.log(1.5) + 0.5) + adder(widths[node.id] / 2);
    }
    case 'divide':
    case 'modulo':
    case 'power':
      return byConstant !== undefined && countOnes(byConstant) === 1
        ? 0
        : operandWidth * (adder(operandWidth / 2) + LEVEL_PS);
    case 'shiftLeft':
    case 'shiftRight':
    case 'shiftRightSigned':
      return node.inputs[1].value === undefined
        ? LEVEL_PS * Math.min(widths[node.inputs[1].id], Math.log2(node.width) + 1)
        : 0;
    case 'index':
      return LEVEL_PS * levelsToReduce((3 * node.inputs[0].width) / node.width);
    case 'insert':
      return LEVEL_PS * (1 + levelsToReduce(node.inputs[1].width));
    case 'memoryRead':
      return LEVEL_PS;
    case 'mux':
      return (
        LEVEL_PS *
        levelsToReduce(
          node.inputs.filter((input, index) => input.value === undefined || isMuxCondition(node, index)).length,
        )
      );
    default:
      // Bitwise operators take one bit of each operand; comparisons and reductions take all.
      return LEVEL_PS * levelsToReduce(variables.length * (node.width === 1 ? operandWidth : 1));
  }
}

export const ice40: Target = {
  name: 'ice40',
  description: 'Lattice iCE40 HX, with Yosys and nextpnr',
  accuracy: 'It is not checked against place and route.',
  textbook: false,
  asic: false,
  absorbsRegisters: ({ op }) => op === 'memoryRead',
  clockToOutPs: 540,
  setupPs: 1060,
  noise: 0.05,
  delaysPs(circuit) {
    const widths = significantWidths(circuit);
    return Float64Array.from(circuit.nodes, (node) => Math.round(delayOf(node, widths)));
  },
};
