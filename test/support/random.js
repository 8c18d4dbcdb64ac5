/** A seeded generator (mulberry32), so that a failure can be run again. */
export function randomFrom(seed) {
  let state = seed >>> 0;
  const next = () => {
    state = (state + 0x6d2b79f5) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (limit) => Math.floor(next() * limit);
  const bits = (width) => {
    let value = 0n;
    for (let have = 0; have < width; have += 16) value = (value << 16n) | BigInt(below(65536));
    return BigInt.asUintN(width, value);
  };
  return {
    below,
    bits,
    between: (low, high) => low + below(high - low + 1),
    chance: (probability) => next() < probability,
    pick: (values) => values[below(values.length)],
    /** Favours the values at which arithmetic goes wrong. */
    awkwardBits: (width) => [0n, 1n, BigInt.asUintN(width, -1n), 1n << BigInt(width - 1)][below(12)] ?? bits(width),
  };
}
