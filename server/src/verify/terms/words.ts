import { FALSE, isConstant, type Gates, type Word } from './graph';

/** Word-level operators in terms of gates. Zero is false, both as a literal and as simulated values. */

export function constantWord(value: bigint, width: number): number[] {
  const digits = BigInt.asUintN(width, value).toString(2);
  return Array.from({ length: width }, (_, bit) => Number(digits[digits.length - 1 - bit] === '1'));
}

/** Undefined unless every bit is constant. */
export function valueOfWord(word: Word): bigint | undefined {
  return word.every(isConstant) ? BigInt(`0b0${word.toReversed().join('')}`) : undefined;
}

export function resized(word: Word, width: number, signed = false): Word {
  if (word.length >= width) return word.length === width ? word : word.slice(0, width);
  return word.concat(new Array<number>(width - word.length).fill(signed ? (word.at(-1) ?? FALSE) : FALSE));
}

/** Without leading zeros. */
export function unsignedWidth(word: Word): number {
  return word.findLastIndex((bit) => bit !== FALSE) + 1;
}

/** Without copies of the sign. */
export function signedWidth(word: Word): number {
  return word.findLastIndex((bit) => bit !== word[word.length - 1]) + 2;
}

export const inverted = (gates: Gates, word: Word): Word => word.map((bit) => gates.not(bit));

export const chosen = (gates: Gates, select: number, whenTrue: Word, whenFalse: Word): Word =>
  whenTrue.map((bit, index) => gates.mux(select, bit, whenFalse[index]));

export const allOf = (gates: Gates, bits: Word): number => bits.reduce((all, bit) => gates.and(all, bit), gates.one);
export const anyOf = (gates: Gates, bits: Word): number => bits.reduce((any, bit) => gates.or(any, bit), FALSE);
export const parityOf = (gates: Gates, bits: Word): number => bits.reduce((odd, bit) => gates.xor(odd, bit), FALSE);

/** Of unsigned numbers, whatever their widths. */
export function areEqual(gates: Gates, a: Word, b: Word): number {
  let equal = gates.one;
  for (let bit = 0; bit < Math.max(a.length, b.length); bit++)
    equal = gates.and(equal, gates.not(gates.xor(a.at(bit) ?? FALSE, b.at(bit) ?? FALSE)));
  return equal;
}

const majority = (gates: Gates, a: number, b: number, c: number): number =>
  gates.or(gates.and(a, b), gates.and(c, gates.or(a, b)));

export function isLess(gates: Gates, a: Word, b: Word, signed: boolean): number {
  const width = Math.max(a.length, b.length);
  const [x, y] = [resized(a, width, signed), resized(b, width, signed)];
  let less = FALSE;
  for (let bit = 0; bit < width; bit++)
    less =
      signed && bit === width - 1
        ? majority(gates, x[bit], gates.not(y[bit]), less)
        : majority(gates, gates.not(x[bit]), y[bit], less);
  return less;
}

export function sum(gates: Gates, a: Word, b: Word, carryIn = FALSE): Word {
  let carry = carryIn;
  return a.map((bit, index) => {
    const result = gates.xor(gates.xor(bit, b[index]), carry);
    carry = majority(gates, bit, b[index], carry);
    return result;
  });
}

export const difference = (gates: Gates, a: Word, b: Word): Word => sum(gates, a, inverted(gates, b), gates.one);

export function product(gates: Gates, a: Word, b: Word): Word {
  const total = a.map(() => FALSE);
  b.forEach((factor, low) => {
    if (factor === FALSE) return;
    let carry = FALSE;
    for (let bit = low; bit < a.length; bit++) {
      const [before, addend] = [total[bit], gates.and(a[bit - low], factor)];
      total[bit] = gates.xor(gates.xor(before, addend), carry);
      carry = majority(gates, before, addend, carry);
    }
  });
  return total;
}

/** For a divisor that is not zero. The quotient is rounded toward zero. */
export function division(gates: Gates, a: Word, b: Word, signed: boolean): { divide: Word; modulo: Word } {
  const zeros = a.map(() => FALSE);
  if (signed) {
    const negatedIf = (sign: number, word: Word): Word => chosen(gates, sign, difference(gates, zeros, word), word);
    const [signA, signB] = [a[a.length - 1], b[b.length - 1]];
    const { divide, modulo } = division(gates, negatedIf(signA, a), negatedIf(signB, b), false);
    return { divide: negatedIf(gates.xor(signA, signB), divide), modulo: negatedIf(signA, modulo) };
  }
  const divisor = [...b, FALSE];
  const quotient = [...zeros];
  let rest: Word = zeros;
  for (let bit = a.length - 1; bit >= 0; bit--) {
    const shifted = [a[bit], ...rest];
    quotient[bit] = gates.not(isLess(gates, shifted, divisor, false));
    rest = chosen(gates, quotient[bit], difference(gates, shifted, divisor), shifted).slice(0, a.length);
  }
  return { divide: quotient, modulo: rest };
}

/** Toward the high bits for `direction` 1, toward the low bits for -1. */
export function shifted(gates: Gates, word: Word, distance: Word, direction: 1 | -1, fill: number): Word {
  return distance.reduce((value: Word, select, stage) => {
    if (select === FALSE) return value;
    const step = direction * Math.min(2 ** stage, word.length);
    return value.map((bit, index) => gates.mux(select, value[index - step] ?? fill, bit));
  }, word);
}

/** A tree of multiplexers. `wordFor` gives the result for a range of indices, where they all have the same. */
export function selected(
  gates: Gates,
  index: Word,
  signed: boolean,
  wordFor: (least: bigint, greatest: bigint) => Word | undefined,
): Word {
  const below = (bits: number, least: bigint): Word => {
    const known = wordFor(least, least + (1n << BigInt(bits)) - 1n);
    if (known) return known;
    const select = signed && bits === index.length ? gates.not(index[bits - 1]) : index[bits - 1];
    const upper = least + (1n << BigInt(bits - 1));
    if (select === FALSE || select === gates.one) return below(bits - 1, select === FALSE ? least : upper);
    return chosen(gates, select, below(bits - 1, upper), below(bits - 1, least));
  };
  return below(index.length, signed ? -(1n << BigInt(index.length - 1)) : 0n);
}
