import { asSigned, bitLength, countOnes } from '../support/bits';
import type { Fabric } from './fabric';
import { FALSE, Gate, gateOf, isConstant, not, TRUE, type Bit, type Bits, type Network } from './network';
import {
  addLoad,
  anyOf,
  bitsFrom,
  blockOutputs,
  constantBits,
  latestOf,
  resized,
  shifted,
  significant,
  valueOf,
} from './words';

/** Synthesis builds an adder this narrow of plain logic. */
const WIDEST_WITHOUT_CHAIN = 2;

export function added(network: Network, a: Bits, b: Bits, carryIn: Bit): Bits {
  const isPlain = a.length <= WIDEST_WITHOUT_CHAIN;
  let carry = carryIn;
  return a.map((bit, index) => {
    const sum = network.sum(bit, b[index], carry);
    carry = isPlain ? network.mux(network.xor(bit, b[index]), carry, bit) : network.carry(bit, b[index], carry);
    return sum;
  });
}

export function isLess(network: Network, fabric: Fabric, left: Bits, right: Bits, signed: boolean): Bit {
  const width = Math.max(significant(left, signed).length, significant(right, signed).length);
  // With the sign inverted, two's complement numbers compare as unsigned ones do.
  const [a, b] = [left, right].map((bits) =>
    bitsFrom(width, (index) => (signed && index === width - 1 ? not(bits[index]) : bits[index])),
  );
  const variables = new Set([...a, ...b].filter((bit) => !isConstant(bit)).map(gateOf)).size;
  if (fabric.fpga && variables > fabric.cellInputs && width > WIDEST_WITHOUT_CHAIN) {
    // Synthesis subtracts the variable from a constant, which puts an inverter before the chain.
    if (b.every(isConstant))
      return network.sum(
        FALSE,
        FALSE,
        b.reduce((carry, bit, index) => network.carry(bit, not(a[index]), carry), FALSE),
      );
    const notLess = a.reduce((carry, bit, index) => network.carry(bit, not(b[index]), carry), TRUE);
    return not(network.sum(FALSE, FALSE, notLess));
  }
  const compare = (low: number, high: number): { less: Bit; same: Bit } => {
    if (high - low === 1) return { less: network.and(not(a[low]), b[low]), same: not(network.xor(a[low], b[low])) };
    const middle = (low + high + 1) >> 1;
    const [lower, upper] = [compare(low, middle), compare(middle, high)];
    return {
      less: network.or(upper.less, network.and(upper.same, lower.less)),
      same: network.and(upper.same, lower.same),
    };
  };
  return compare(0, width).less;
}

/** A restoring divider: for each bit of the dividend, a row that compares, subtracts and selects. */
export function divided(network: Network, a: Bits, b: Bits, signed: boolean, isRemainder: boolean): Bits {
  const [known, divisor] = [valueOf(a), valueOf(b)];
  if (known !== undefined && divisor) {
    const [x, y] = [known, divisor].map((value) => (signed ? asSigned(value, a.length) : value));
    return constantBits(isRemainder ? x % y : x / y, a.length);
  }
  if (divisor !== undefined && countOnes(divisor) === 1 && !(signed && b[b.length - 1] === TRUE))
    return dividedByPowerOfTwo(network, a, bitLength(divisor) - 1, signed, isRemainder);
  const [dividend, by] = [significant(a, signed), significant(b, signed)];
  const operands = latestOf(network, [...dividend, ...by]);
  if (divisor === 0n) return a.map(() => FALSE);
  const rows = Math.max(1, dividend.length - (divisor === undefined ? 0 : by.length - 1)) + (signed ? 2 : 0);
  const rowBits = divisor === undefined ? Math.max(dividend.length, by.length) : by.length;
  addLoad(network, by, 2 * rows);
  network.hiddenCells += 3 * rows * rowBits;
  const rippled = network.add(Gate.DivideBit, operands, rows * rowBits);
  const width = Math.min(a.length, isRemainder ? by.length + Number(signed) : signed ? dividend.length + 1 : rows);
  return resized(blockOutputs(network, Gate.DivideRow, rippled, rows, width), a.length, signed);
}

function dividedByPowerOfTwo(network: Network, a: Bits, power: number, signed: boolean, isRemainder: boolean): Bits {
  const sign = signed ? a[a.length - 1] : FALSE;
  // Division rounds towards zero, and a shift rounds down.
  const roundsUp = network.and(sign, anyOf(network, a.slice(0, power)));
  if (isRemainder) return a.map((bit, index) => (index < power ? bit : roundsUp));
  const zeros = a.map(() => FALSE);
  return added(network, shifted(a, -power, sign), zeros, roundsUp);
}
