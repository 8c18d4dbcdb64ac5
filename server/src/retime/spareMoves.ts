import { groupBy, Partition } from '../support/collections';
import { Arrivals } from './arrivals';
import { listOf, type RetimingGraph } from './graph';

/** The vertices that move, in groups that can each be undone without the others. */
function movedGroups({ size, edges, constraints }: RetimingGraph, lags: Int32Array): number[][] {
  const groups = new Partition(size);
  for (const [from, to] of [...listOf(edges), ...listOf(constraints)])
    if (lags[from] !== 0 && lags[to] !== 0) groups.join(from, to);
  const moved = [...lags.keys()].filter((vertex) => lags[vertex] !== 0);
  return [...groupBy(moved, (vertex) => groups.find(vertex)).values()];
}

/** `lags` without the moves that `period` does not need, such as those that only save registers elsewhere. */
export function withoutSpareMoves(graph: RetimingGraph, period: number, lags: Int32Array): Int32Array {
  const arrivals = new Arrivals(graph);
  const needed = lags.slice();
  for (const group of movedGroups(graph, lags)) {
    for (const vertex of group) needed[vertex] = 0;
    if (arrivals.update(needed) > period) for (const vertex of group) needed[vertex] = lags[vertex];
  }
  return needed;
}
