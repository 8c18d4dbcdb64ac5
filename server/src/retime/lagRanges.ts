import { HOST, reversed, type RetimingGraph } from './graph';

/** Each vertex's legal lags. An end that nothing limits is infinite. */
export interface LagRanges {
  earliest: Float64Array;
  latest: Float64Array;
}

export function lagRanges(graph: RetimingGraph): LagRanges {
  return { earliest: registersFromHost(graph).map((count) => 0 - count), latest: registersFromHost(reversed(graph)) };
}

/** Dijkstra, with a bucket for each distance, since weights are small whole numbers. */
function registersFromHost({ size, edges, constraints }: RetimingGraph): Float64Array {
  const distance = new Float64Array(size).fill(Infinity);
  distance[HOST] = 0;
  const buckets: (number[] | undefined)[] = [[HOST]];
  for (let current = 0; current < buckets.length; current++)
    for (const from of buckets[current] ?? []) {
      if (distance[from] !== current) continue;
      for (const { first, to, weight } of [edges, constraints])
        for (let arc = first[from]; arc < first[from + 1]; arc++) {
          const through = current + weight[arc];
          if (through >= distance[to[arc]]) continue;
          distance[to[arc]] = through;
          (buckets[through] ??= []).push(to[arc]);
        }
    }
  return distance;
}
