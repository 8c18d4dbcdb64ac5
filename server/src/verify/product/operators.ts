import {
  carriesUpward,
  isBitwise,
  isMuxCondition,
  isSource,
  isWiring,
  type Circuit,
  type Node,
} from '../../circuit/circuit';
import { Unproved } from '../budget';
import { apply } from '../terms/cells';
import { FALSE, TRUE, type Graph, type Word } from '../terms/graph';
import {
  allOf,
  anyOf,
  areEqual,
  chosen,
  constantWord,
  inverted,
  isLess,
  parityOf,
  resized,
  selected,
  shifted,
  signedWidth,
  unsignedWidth,
  valueOfWord,
} from '../terms/words';

const MAX_UNROLLED_EXPONENT = 16n;

/** By node id, how many of its low bits matter. `observed` nodes matter whole. */
export function neededWidths({ nodes }: Circuit, observed: Iterable<Node>): Int32Array {
  const needed = new Int32Array(nodes.length);
  const need = (node: Node, bits = node.width): void =>
    void (needed[node.id] = Math.max(needed[node.id], Math.min(bits, node.width)));
  for (const node of observed) need(node);
  for (const node of nodes) if (isSource(node)) for (const input of node.inputs) need(input);
  for (const node of nodes.toReversed()) {
    const bits = needed[node.id];
    if (bits === 0 || node.value !== undefined || isSource(node)) continue;
    let base = 0;
    node.inputs.forEach((input, index) => {
      if (node.op === 'concat') need(input, bits - base);
      else if (isWiring(node)) need(input, node.offset + bits);
      else if (isBitwise(node) || carriesUpward(node) || (node.op === 'mux' && !isMuxCondition(node, index)))
        need(input, bits);
      else need(input);
      base += input.width;
    });
  }
  return needed;
}

/** The low `width` bits of a combinational node, given the bits of its inputs that `neededWidths` asks for. */
export function lowerOperator(graph: Graph, node: Node, inputs: readonly Word[], width: number): Word {
  const { op, signed } = node;
  const [a, b] = inputs;
  const cut = (word: Word): Word => resized(word, width);
  const bitwise = (gate: 'and' | 'or' | 'xor'): Word =>
    inputs.map(cut).reduce((all, next) => all.map((bit, index) => graph[gate](bit, next[index])));
  const flag = (bit: number): Word => cut([bit]);
  switch (op) {
    case 'wire':
    case 'output':
    case 'zeroExtend':
      return cut(a);
    case 'signExtend':
      return resized(a, width, true);
    case 'slice':
      return cut(a.slice(node.offset, node.offset + width));
    case 'concat':
      return cut(inputs.flat());
    case 'not':
      return inverted(graph, cut(a));
    case 'and':
    case 'or':
    case 'xor':
      return bitwise(op);
    case 'nand':
      return inverted(graph, bitwise('and'));
    case 'nor':
      return inverted(graph, bitwise('or'));
    case 'xnor':
      return inverted(graph, bitwise('xor'));
    case 'negate':
      return apply(graph, { op: 'subtract' }, [cut([]), cut(a)], width);
    case 'add':
    case 'subtract':
    case 'multiply':
      return apply(graph, { op }, [cut(a), cut(b)], width);
    case 'divide':
    case 'modulo':
      requireWidth(node, a, b);
      return cut(apply(graph, { op, signed }, [a, b], node.width));
    case 'power':
      requireWidth(node, a);
      return cut(power(graph, a, b, signed));
    case 'shiftLeft':
      return shifted(graph, cut(a), b, 1, FALSE);
    case 'shiftRight':
    case 'shiftRightSigned':
      requireWidth(node, a);
      return cut(shifted(graph, a, b, -1, op === 'shiftRight' ? FALSE : a[a.length - 1]));
    case 'equal':
    case 'notEqual':
      return flag(areEqual(graph, a, b) ^ Number(op === 'notEqual'));
    case 'less':
    case 'greaterEqual':
      return flag(isLess(graph, a, b, signed) ^ Number(op === 'greaterEqual'));
    case 'greater':
    case 'lessEqual':
      return flag(isLess(graph, b, a, signed) ^ Number(op === 'lessEqual'));
    case 'all':
    case 'notAll':
      return flag(allOf(graph, a) ^ Number(op === 'notAll'));
    case 'any':
    case 'none':
      return flag(anyOf(graph, a) ^ Number(op === 'none'));
    case 'oddParity':
    case 'evenParity':
      return flag(parityOf(graph, a) ^ Number(op === 'evenParity'));
    case 'mux': {
      let value = cut(inputs[inputs.length - 1]);
      for (let arm = inputs.length - 3; arm >= 0; arm -= 2)
        value = chosen(graph, anyOf(graph, inputs[arm]), cut(inputs[arm + 1]), value);
      return value;
    }
    case 'index':
      return indexed(graph, node, a, b, width);
    case 'insert':
      return cut(inserted(graph, node, a, b, inputs[2]));
    default:
      throw new Unproved(`the checker does not know the operator '${op}'`);
  }
}

function requireWidth(node: Node, ...operands: Word[]): void {
  if (operands.some(({ length }) => length !== node.width))
    throw new Unproved(`the operands of a '${node.op}' are not as wide as its result`);
}

function power(graph: Graph, base: Word, exponent: Word, signed: boolean): Word {
  const width = base.length;
  const one = constantWord(1n, width);
  const times = valueOfWord(exponent);
  if (exponent.at(-1) === FALSE && valueOfWord(base) === 2n) return shifted(graph, one, exponent, 1, FALSE);
  if (exponent.at(-1) !== FALSE || times === undefined || times > MAX_UNROLLED_EXPONENT)
    return apply(graph, { op: 'power', signed }, [base, exponent], width);
  return Array.from({ length: Number(times) }).reduce<Word>(
    (product) => apply(graph, { op: 'multiply' }, [product, base], width),
    one,
  );
}

/** An index as a number, in the fewest bits. It is signed only if it can be negative. */
function asNumber(index: Word, signed: boolean): { bits: Word; signed: boolean } {
  return signed && index.at(-1) !== FALSE
    ? { bits: index.slice(0, signedWidth(index)), signed }
    : { bits: index.slice(0, unsignedWidth(index)), signed: false };
}

function indexed(graph: Graph, node: Node, vector: Word, written: Word, width: number): Word {
  const { bits, signed } = asNumber(written, node.signed);
  const positionOf = (index: bigint): number => node.offset + node.stride * Number(index);
  let unknown: Word | undefined;
  const outside = (): Word =>
    (unknown ??= graph
      .cell({ op: 'unknown', of: `${node.offset} ${node.stride} ${signed}` }, [vector, bits], node.width)
      .slice(0, width));
  return selected(graph, bits, signed, (least, greatest) => {
    graph.budget.spend(width);
    const [low, high] = [positionOf(least), positionOf(greatest)].sort((a, b) => a - b);
    if (high <= -width || low >= vector.length) return outside();
    return low === high ? Array.from({ length: width }, (_, bit) => vector[low + bit] ?? outside()[bit]) : undefined;
  });
}

function inserted(graph: Graph, node: Node, vector: Word, written: Word, value: Word): Word {
  const { bits, signed } = asNumber(written, node.signed);
  const result = [...vector];
  const put = (low: number, when: number): void =>
    value.forEach((bit, index) => {
      if (low + index in result) result[low + index] = graph.mux(when, bit, result[low + index]);
    });
  if (node.stride === 0) put(node.offset, TRUE);
  const limit = 2 ** (bits.length - Number(signed));
  for (let low = 1 - value.length; low < vector.length && node.stride !== 0; low++) {
    const index = (low - node.offset) / node.stride;
    if (!Number.isInteger(index) || index >= limit || index < (signed ? -limit : 0)) continue;
    graph.budget.spend(bits.length + value.length);
    put(low, areEqual(graph, bits, constantWord(BigInt(index), bits.length)));
  }
  return result;
}
