import { HOST, reversed, type RetimingGraph } from './graph';

/** `lags` with one more register across `vertex`, and the fewest other moves that this needs; undefined if it is illegal. */
export function pushed(
  graph: RetimingGraph,
  lags: Int32Array,
  vertex: number,
  direction: 'forward' | 'backward',
): Int32Array | undefined {
  const sign = direction === 'backward' ? 1 : -1;
  const { edges, constraints } = sign > 0 ? graph : reversed(graph);
  const moved = new Set([vertex]);
  for (const from of moved)
    for (const { first, to, weight } of [edges, constraints])
      for (let arc = first[from]; arc < first[from + 1]; arc++)
        if (sign * (lags[from] - lags[to[arc]]) >= weight[arc]) moved.add(to[arc]);
  return moved.has(HOST) ? undefined : lags.map((lag, each) => (moved.has(each) ? lag + sign : lag));
}
