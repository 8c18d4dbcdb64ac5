import { FALSE, gateOf, isConstant, not, TRUE, type Bit, type Bits, type Gate, type Network } from './network';

export function bitsFrom(width: number, bitAt: (index: number) => Bit): Bit[] {
  const bits: Bit[] = [];
  for (let index = 0; index < width; index++) bits.push(bitAt(index));
  return bits;
}

export function constantBits(value: bigint, width: number): Bits {
  const digits = BigInt.asUintN(width, value).toString(2);
  return bitsFrom(width, (index) =>
    index < digits.length && digits[digits.length - 1 - index] === '1' ? TRUE : FALSE,
  );
}

export function valueOf(bits: Bits): bigint | undefined {
  return bits.every(isConstant) ? BigInt(`0b0${bits.toReversed().join('')}`) : undefined;
}

export const sameBits = (a: Bits, b: Bits): boolean =>
  a.length === b.length && a.every((bit, index) => bit === b[index]);

export function resized(bits: Bits, width: number, signed: boolean): Bits {
  const fill = signed ? bits[bits.length - 1] : FALSE;
  return bitsFrom(width, (index) => (index < bits.length ? bits[index] : fill));
}

/** Towards the top by `distance`, which may be negative. */
export function shifted(bits: Bits, distance: number, fill = FALSE): Bits {
  return bitsFrom(bits.length, (index) =>
    index < distance ? FALSE : index - distance < bits.length ? bits[index - distance] : fill,
  );
}

/** Without the zeros, or the copies of the sign, at the top. */
export function significant(bits: Bits, signed: boolean): Bits {
  let width = bits.length;
  while (width > 1 && bits[width - 1] === (signed ? bits[width - 2] : FALSE)) width--;
  return bits.slice(0, width);
}

/** Combines bits in a balanced tree. */
function reduced(bits: Bits, empty: Bit, combine: (a: Bit, b: Bit) => Bit): Bit {
  const layer = bits.filter((bit) => bit !== empty);
  for (let count = layer.length; count > 1; count = (count + 1) >> 1)
    for (let index = 0; index < count; index += 2)
      layer[index >> 1] = index + 1 < count ? combine(layer[index], layer[index + 1]) : layer[index];
  return layer.length > 0 ? layer[0] : empty;
}

export const allOf = (network: Network, bits: Bits): Bit => reduced(bits, TRUE, (a, b) => network.and(a, b));
export const anyOf = (network: Network, bits: Bits): Bit => reduced(bits, FALSE, (a, b) => network.or(a, b));
export const parityOf = (network: Network, bits: Bits): Bit => reduced(bits, FALSE, (a, b) => network.xor(a, b));
export const latestOf = (network: Network, bits: Bits): Bit => reduced(bits, FALSE, (a, b) => network.join(a, b));

export function areEqual(network: Network, a: Bits, b: Bits): Bit {
  return allOf(
    network,
    a.map((bit, index) => not(network.xor(bit, b[index]))),
  );
}

/** The outputs of a block that all wait for `input`. */
export function blockOutputs(network: Network, kind: Gate, input: Bit, steps: number, width: number): Bits {
  return bitsFrom(width, () => network.add(kind, input, steps));
}

/** Records that each bit drives so many cells inside a block. */
export function addLoad(network: Network, bits: Bits, cells: number): void {
  for (const bit of bits) if (!isConstant(bit)) network.hiddenLoads[gateOf(bit)] += cells;
}
