import { greatestCommonDivisor } from '../support/arithmetic';
import { checkCancelled } from '../support/cancellation';
import { Arrivals } from './arrivals';
import { relativeToHost, reversed, type Arcs, type RetimingGraph } from './graph';

const NOBODY = -1;

/**
 * Raises legal `lags` to the least ones that meet `period`, and returns the period reached; undefined if none do.
 *
 * Every raise is forced by some other vertex's lag. Once those causes form a cycle, each lag on it would have to
 * exceed itself, which proves the period out of reach (Zhou, 2005). So there is no limit on passes.
 */
function raiseToMeet(graph: RetimingGraph, lags: Int32Array, period: number): number | undefined {
  const arrivals = new Arrivals(graph);
  const cause = new Int32Array(graph.size).fill(NOBODY);
  const raised: number[] = [];
  const enforce = ({ first, to, weight }: Arcs, from: number): void => {
    for (let arc = first[from]; arc < first[from + 1]; arc++) {
      if (lags[from] - lags[to[arc]] <= weight[arc]) continue;
      lags[to[arc]] = lags[from] - weight[arc];
      cause[to[arc]] = from;
      raised.push(to[arc]);
    }
  };

  for (;;) {
    checkCancelled();
    const reached = arrivals.update(lags);
    if (reached <= period) return reached;
    for (let vertex = 0; vertex < graph.size; vertex++) {
      if (arrivals.time[vertex] + graph.endDelay[vertex] <= period) continue;
      lags[vertex]++;
      cause[vertex] = arrivals.origin[vertex];
      raised.push(vertex);
    }
    for (let from = raised.pop(); from !== undefined; from = raised.pop()) {
      enforce(graph.edges, from);
      enforce(graph.constraints, from);
    }
    if (hasCycle(cause)) return undefined;
  }
}

function hasCycle(next: Int32Array): boolean {
  const walkThatReached = new Int32Array(next.length).fill(NOBODY);
  for (let start = 0; start < next.length; start++) {
    let vertex = start;
    for (; vertex !== NOBODY && walkThatReached[vertex] === NOBODY; vertex = next[vertex])
      walkThatReached[vertex] = start;
    if (vertex !== NOBODY && walkThatReached[vertex] === start) return true;
  }
  return false;
}

const negated = (lags: Int32Array): Int32Array => lags.map((lag) => -lag);

/** No period is shorter than its delay. */
export function slowestVertex({ size, delay, startDelay, endDelay }: RetimingGraph): { vertex: number; delay: number } {
  let slowest = { vertex: 0, delay: 0 };
  for (let vertex = 0; vertex < size; vertex++) {
    const alone = startDelay[vertex] + delay[vertex] + endDelay[vertex];
    if (alone > slowest.delay) slowest = { vertex, delay: alone };
  }
  return slowest;
}

/** The exact least period, with lags that reach it. It looks no lower than `enough`. */
export function leastPeriod(graph: RetimingGraph, enough = 0): { period: number; lags: Int32Array } {
  let lags = new Int32Array(graph.size);
  let period = new Arrivals(graph).update(lags);
  // Every period is a sum of delays, and so a multiple of this.
  const step =
    [graph.delay, graph.startDelay, graph.endDelay]
      .map((delays) => delays.reduce(greatestCommonDivisor, 0))
      .reduce(greatestCommonDivisor) || 1;
  let floor = Math.max(slowestVertex(graph).delay, step * Math.floor(enough / step));
  // The least lags for one period are below those for any shorter one, so each trial starts from the last success.
  while (floor < period) {
    const goal = step * Math.floor((floor + period - step) / (2 * step));
    const trial = lags.slice();
    const reached = raiseToMeet(graph, trial, goal);
    if (reached === undefined) floor = goal + step;
    else [lags, period] = [trial, reached];
  }
  return { period, lags: relativeToHost(lags) };
}

/** Lags that meet `period` with no move to spare, leaning one way where there is a choice; undefined if none do. */
export function fewestMoves(
  graph: RetimingGraph,
  period: number,
  lean: 'forward' | 'backward',
): Int32Array | undefined {
  const mirror = reversed(graph);
  const [own, other] = lean === 'backward' ? [graph, mirror] : [mirror, graph];
  let lags: Int32Array = new Int32Array(graph.size);
  if (period < slowestVertex(graph).delay || raiseToMeet(own, lags, period) === undefined) return undefined;
  // Keep the moves in one direction, and find the fewest in the other that they need; then the same the other way.
  lags = negated(relativeToHost(lags)).map((lag) => Math.min(lag, 0));
  raiseToMeet(other, lags, period);
  lags = negated(lags).map((lag) => Math.min(lag, 0));
  raiseToMeet(own, lags, period);
  return lean === 'backward' ? lags : negated(lags);
}
