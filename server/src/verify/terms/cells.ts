import { asSigned, bitLength, truncate } from '../../support/bits';
import {
  FALSE,
  TRUE,
  type Cell,
  type Gates,
  type Graph,
  type Literal,
  type Operator,
  type Store,
  type Word,
} from './graph';
import {
  anyOf,
  chosen,
  constantWord,
  difference,
  division,
  isLess,
  product,
  resized,
  selected,
  signedWidth,
  sum,
  unsignedWidth,
  valueOfWord,
} from './words';

type Ring = 'add' | 'subtract' | 'multiply';

export const isRing = (op: Operator['op']): op is Ring => op === 'add' || op === 'subtract' || op === 'multiply';

/** A cell, or what it comes to. Both operands of an arithmetic operator are `width` wide; an exponent may differ. */
export function apply(graph: Graph, operator: Operator, operands: readonly Word[], width: number): Word {
  const [a, b] = operands;
  if (isRing(operator.op)) return ringOperation(graph, operator.op, a, b);
  if (operator.op === 'read') return read(graph, operator.store, a.slice(0, unsignedWidth(a)), width);
  if (operator.op === 'unknown') return graph.cell(operator, operands, width);
  const [x, y] = operands.map(valueOfWord);
  const value = x === undefined || y === undefined ? undefined : valueOf(operator, x, y, width, b.length);
  if (value !== undefined) return constantWord(value, width);
  const needed = Math.max(unsignedWidth(a), unsignedWidth(b));
  if (operator.op === 'power' || needed === width || !b.includes(TRUE)) return graph.cell(operator, operands, width);
  // Neither operand is negative, and the divisor is not zero.
  const narrow = operands.map((operand) => operand.slice(0, needed));
  return resized(graph.cell({ op: operator.op, signed: false }, narrow, needed), width);
}

/** Undefined where Verilog gives x. */
export function valueOf(operator: Operator, a: bigint, b: bigint, width: number, widthOfB: number): bigint | undefined {
  if (!('signed' in operator)) return operator.op === 'add' ? a + b : operator.op === 'subtract' ? a - b : a * b;
  const x = operator.signed ? asSigned(a, width) : a;
  const y = operator.signed || operator.op === 'power' ? asSigned(b, widthOfB) : b;
  if (operator.op !== 'power') return y === 0n ? undefined : operator.op === 'divide' ? x / y : x % y;
  if (y < 0n) return x === 0n ? undefined : x === 1n || x === -1n ? x ** (y & 1n) : 0n;
  let result = 1n;
  for (const digit of y.toString(2)) result = truncate(result * result * (digit === '1' ? x : 1n), width);
  return result;
}

/** The cell is only as wide as its result can get, so that the width of the context does not show. */
function ringOperation(graph: Graph, op: Ring, a: Word, b: Word): Word {
  const width = a.length;
  const [x, y] = [valueOfWord(a), valueOfWord(b)];
  if (x !== undefined && y !== undefined) return constantWord(valueOf({ op }, x, y, width, width) ?? 0n, width);
  if (op === 'add' && a.every((bit, index) => bit === FALSE || b[index] === FALSE))
    return a.map((bit, index) => bit | b[index]);
  if (op === 'subtract' && y === 0n) return a;
  const [factor, other] = x === undefined ? [y, a] : [x, b];
  if (op === 'multiply' && factor !== undefined && (factor & (factor - 1n)) === 0n)
    return factor === 0n ? resized([], width) : resized([...resized([], bitLength(factor) - 1), ...other], width);

  const signed = op === 'subtract' || a.at(-1) !== FALSE || b.at(-1) !== FALSE;
  const [widthA, widthB] = [a, b].map(signed ? signedWidth : unsignedWidth);
  const needed = Math.min(width, op === 'multiply' ? widthA + widthB : Math.max(widthA, widthB) + 1);
  return resized(graph.cell({ op }, [resized(a, needed), resized(b, needed)], needed), width, signed);
}

function read(graph: Graph, store: Store, address: Word, width: number): Word {
  if (store.fixed && store.contents) {
    const place = valueOfWord(address);
    if (place !== undefined && place < store.words) return constantWord(store.contents.get(Number(place)) ?? 0n, width);
  }
  return graph.cell({ op: 'read', store }, [address], width);
}

export const isWithin = (gates: Graph, address: Word, { words }: Store): Literal =>
  isLess(gates, address, constantWord(BigInt(words), bitLength(BigInt(words))), false);

/** An arithmetic cell in gates; `otherwise` is what a division by zero gives. Undefined for the other cells. */
export function arithmeticOf(
  gates: Gates,
  { op, ...rest }: Operator,
  [a, b]: readonly Word[],
  otherwise: Word,
): Word | undefined {
  if (op === 'add') return sum(gates, a, b);
  if (op === 'subtract') return difference(gates, a, b);
  if (op === 'multiply') return product(gates, a, b);
  if (op !== 'divide' && op !== 'modulo') return undefined;
  return chosen(gates, anyOf(gates, b), division(gates, a, b, 'signed' in rest && rest.signed)[op], otherwise);
}

/** The cell in gates, as far as its value is known. Where it is not, `otherwise` stands. */
export function inGates(graph: Graph, { operator, operands }: Omit<Cell, 'outputs'>, otherwise: Word): Word {
  if (operator.op !== 'read') return arithmeticOf(graph, operator, operands, otherwise) ?? otherwise;
  const { store } = operator;
  const { contents } = store;
  if (!store.fixed || !contents) return otherwise;
  const zeros = resized([], otherwise.length);
  const last = [...contents.keys()].reduce((a, b) => Math.max(a, b), -1);
  const word = selected(graph, operands[0], false, (least, greatest) => {
    graph.budget.spend(zeros.length);
    if (least > last) return zeros;
    return least === greatest ? constantWord(contents.get(Number(least)) ?? 0n, zeros.length) : undefined;
  });
  return chosen(graph, isWithin(graph, operands[0], store), word, otherwise);
}
