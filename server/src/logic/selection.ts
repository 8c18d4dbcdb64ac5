import { FALSE, Gate, isConstant, not, TRUE, type Bit, type Bits, type Network } from './network';
import {
  addLoad,
  allOf,
  anyOf,
  areEqual,
  bitsFrom,
  blockOutputs,
  constantBits,
  latestOf,
  shifted,
  significant,
  valueOf,
} from './words';

/** Past this many multiplexers, a shifter or a table is a block. */
const MOST_MULTIPLEXERS = 4096;

export interface Arm {
  condition: Bit;
  value: Bits;
}

/** The first arm whose condition holds. */
export function prioritised(network: Network, arms: Arm[], fallback: Bits): Bits {
  return arms.reduceRight(
    (rest, { condition, value }) => value.map((bit, index) => network.mux(condition, bit, rest[index])),
    fallback,
  );
}

/** For conditions of which at most one holds: an OR of ANDs, with one term for each distinct bit. */
export function oneOf(network: Network, arms: Arm[], fallback: Bits): Bits {
  if (arms.length < 2) return prioritised(network, arms, fallback);
  return fallback.map((otherwise, index) => {
    const conditions = new Map<Bit, Bit[]>();
    const others: Bit[] = [];
    for (const { condition, value } of arms) {
      if (value[index] === otherwise) continue;
      others.push(condition);
      if (!conditions.get(value[index])?.push(condition)) conditions.set(value[index], [condition]);
    }
    // Where the fallback is 1, the terms that give 0 are the ones to look for.
    const inverted = Number(otherwise === TRUE);
    const terms: Bit[] = [];
    for (const [bit, when] of conditions) terms.push(network.and(anyOf(network, when), bit ^ inverted));
    if (!isConstant(otherwise)) terms.push(network.and(not(anyOf(network, others)), otherwise));
    return anyOf(network, terms) ^ inverted;
  });
}

/** A tree of multiplexers that picks one of `count` words. Past the last, any word will do. */
function lookedUp(
  network: Network,
  address: Bits,
  count: number,
  width: number,
  wordAt: (index: number) => Bits,
): Bits {
  const layers = Math.min(address.length, Math.ceil(Math.log2(count)));
  const words = Array.from({ length: Math.min(count, 2 ** layers) }, (_, index) => wordAt(index));
  return bitsFrom(width, (index) => {
    const bits = words.map((word) => word[index]);
    for (let layer = 0, left = bits.length; left > 1; layer++, left = (left + 1) >> 1)
      for (let at = 0; at < left; at += 2)
        bits[at >> 1] = at + 1 < left ? network.mux(address[layer], bits[at + 1], bits[at]) : bits[at];
    return bits[0];
  });
}

/** A table of constants. Small ones fold so far that only their gates tell how deep they are. */
export function tableOf(
  network: Network,
  address: Bits,
  count: number,
  width: number,
  valueAt: (index: number) => bigint,
): Bits {
  if (count * width <= MOST_MULTIPLEXERS)
    return lookedUp(network, address, count, width, (index) => constantBits(valueAt(index), width));
  // The first layers fold into functions of the address alone.
  const foldedLayers = 3;
  return selectedBy(network, address, FALSE, Math.max(2, count >> foldedLayers), width);
}

/** A block that picks one of `count` words, all of which are ready with `data`. */
export function selectedBy(
  network: Network,
  address: Bits,
  data: Bit,
  count: number,
  width: number,
  wordsPerCell = 1,
): Bits {
  const cells = count / wordsPerCell;
  // The address drives the first layer, which has half of all the multiplexers.
  addLoad(network, address, (cells * width) / 2);
  network.hiddenCells += cells * width;
  const layers = Math.max(1, Math.log2(cells) + Number(wordsPerCell > 1));
  return blockOutputs(network, Gate.Select, network.join(latestOf(network, address), data), layers, width);
}

/** `direction` is 1 towards the top, and -1 towards the bottom. */
export function shiftedBy(network: Network, bits: Bits, distance: Bits, direction: number, fill: Bit): Bits {
  const known = valueOf(distance);
  if (known !== undefined) return shifted(bits, direction * Math.min(Number(known), bits.length), fill);
  const near = distance.slice(0, Math.ceil(Math.log2(bits.length)));
  const isTooFar = anyOf(network, distance.slice(near.length));
  const layers = near.filter((bit) => !isConstant(bit));
  let result = bits;
  if (layers.length * bits.length > MOST_MULTIPLEXERS) {
    addLoad(network, layers, bits.length);
    network.hiddenCells += layers.length * bits.length;
    result = blockOutputs(network, Gate.Select, latestOf(network, [...bits, ...layers]), layers.length, bits.length);
  } else
    for (const [layer, select] of near.entries())
      result = prioritised(
        network,
        [{ condition: select, value: shifted(result, direction * 2 ** layer, fill) }],
        result,
      );
  return result.map((bit) => network.mux(isTooFar, fill, bit));
}

/** Where an index points: at bit `offset + stride * index` of a vector. */
export interface Indexing {
  index: Bits;
  signed: boolean;
  offset: number;
  stride: number;
}

/** The values of an index at which `width` bits overlap a vector. */
function rangeOf({ index, signed, offset, stride }: Indexing, vectorWidth: number, width: number): [number, number] {
  const bits = significant(index, signed).length;
  const [least, most] = signed ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [0, 2 ** bits - 1];
  const ends = [1 - width, vectorWidth - 1].map((position) => (position - offset) / stride);
  return [Math.max(least, Math.ceil(Math.min(...ends))), Math.min(most, Math.floor(Math.max(...ends)))];
}

export function indexed(network: Network, vector: Bits, at: Indexing, width: number): Bits {
  const [first, last] = rangeOf(at, vector.length, width);
  const count = last - first + 1;
  if (count <= 0) return bitsFrom(width, () => FALSE);
  const address = at.index.slice(0, Math.ceil(Math.log2(count)));
  if (count * width > Math.max(vector.length, MOST_MULTIPLEXERS))
    return selectedBy(network, address, latestOf(network, vector), count, width, 1);
  // The low bits of the index tell the values in range apart. Out of range, the result is x.
  const span = 2 ** address.length;
  return lookedUp(network, address, first % span === 0 ? count : span, width, (low) => {
    const index = Math.min(last, first + ((((low - first) % span) + span) % span));
    return bitsFrom(width, (bit) => vector[at.offset + at.stride * index + bit] ?? FALSE);
  });
}

export function inserted(network: Network, vector: Bits, at: Indexing, value: Bits): Bits {
  const [first, last] = rangeOf(at, vector.length, value.length);
  const count = last - first + 1;
  if (count * value.length > Math.max(vector.length, MOST_MULTIPLEXERS)) {
    const moved = selectedBy(network, at.index, latestOf(network, value), value.length, vector.length);
    const covered = allOf(network, significant(at.index, at.signed));
    return prioritised(network, [{ condition: covered, value: moved }], vector);
  }
  const arms = vector.map((): Arm[] => []);
  for (let index = first; index <= last; index++) {
    const condition = areEqual(network, at.index, constantBits(BigInt(index), at.index.length));
    value.forEach((bit, place) => arms[at.offset + at.stride * index + place]?.push({ condition, value: [bit] }));
  }
  return vector.map((bit, place) => oneOf(network, arms[place], [bit])[0]);
}
