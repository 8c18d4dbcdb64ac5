export const ones = (width: number): bigint => (1n << BigInt(width)) - 1n;

export const truncate = (value: bigint, width: number): bigint => BigInt.asUintN(width, value);

export const asSigned = (value: bigint, width: number): bigint => BigInt.asIntN(width, value);

/** Bits outside `value` read as zero, so `low` may be negative. */
export const bitsOf = (value: bigint, low: number, width: number): bigint => truncate(value >> BigInt(low), width);

export function withBits(value: bigint, low: number, width: number, bits: bigint): bigint {
  return (value & ~(ones(width) << BigInt(low))) | (bits << BigInt(low));
}

export const bitLength = (value: bigint): number => (value === 0n ? 0 : value.toString(2).length);

export const countOnes = (value: bigint): number => value.toString(2).replaceAll('0', '').length;

export const ceilLog2 = (value: bigint): number => (value <= 1n ? 0 : bitLength(value - 1n));

/** Least significant part first. Halving keeps the work near linear, however many parts there are. */
export function joinBits(values: readonly bigint[], parts: readonly { width: number }[]): bigint {
  const join = (from: number, to: number): [value: bigint, width: number] => {
    if (to - from <= 1) return from < to ? [values[from], parts[from].width] : [0n, 0];
    const middle = (from + to) >> 1;
    const [low, lowWidth] = join(from, middle);
    const [high, highWidth] = join(middle, to);
    return [(high << BigInt(lowWidth)) | low, lowWidth + highWidth];
  };
  return join(0, values.length)[0];
}
