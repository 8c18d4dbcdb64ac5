import { greatestCommonDivisor } from '../support/arithmetic';
import { relativeToHost, reversed, type RetimingGraph } from './graph';
import { Raising } from './raising';
import { raiseAlong, skeletonOf, type Skeleton } from './skeleton';

/** Raises the legal `lags` of a skeleton's original to the least ones that meet `period`; false if none do. */
function raiseToMeet(skeleton: Skeleton, lags: Int32Array, period: number): boolean {
  const own = skeleton.originals.map((vertex) => lags[vertex]);
  if (new Raising(skeleton.graph).toMeet(own, period) === undefined) return false;
  raiseAlong(skeleton, own, lags);
  return true;
}

const negated = (lags: Int32Array): Int32Array => lags.map((lag) => -lag);

/** No period is shorter than its delay. */
function slowestVertex({ size, delay, startDelay, endDelay }: RetimingGraph): { vertex: number; delay: number } {
  let slowest = { vertex: 0, delay: 0 };
  for (let vertex = 0; vertex < size; vertex++) {
    const alone = startDelay[vertex] + delay[vertex] + endDelay[vertex];
    if (alone > slowest.delay) slowest = { vertex, delay: alone };
  }
  return slowest;
}

/** Every period is a sum of delays, and so a multiple of this. */
function stepOf({ delay, startDelay, endDelay }: RetimingGraph): number {
  let step = 0;
  for (const delays of [delay, startDelay, endDelay])
    for (let vertex = 0; vertex < delays.length && step !== 1; vertex++)
      if (delays[vertex] !== step && delays[vertex] !== 0) step = greatestCommonDivisor(step, delays[vertex]);
  return step || 1;
}

/** The exact least period, with lags that reach it. It looks no lower than `enough`. */
export function leastPeriod(whole: RetimingGraph, enough = 0): { period: number; lags: Int32Array } {
  const skeleton = skeletonOf(whole);
  const { graph } = skeleton;
  const raising = new Raising(graph);
  let own = new Int32Array(graph.size);
  let period = raising.toMeet(own, Infinity) ?? 0;
  const step = stepOf(graph);
  let floor = Math.max(slowestVertex(graph).delay, step * Math.floor(enough / step));
  // The least lags for one period are below those for any shorter one, so each trial starts from the last success.
  // A period that has just been reached is often the least, which one trial just below it shows.
  for (let isFresh = true; floor < period;) {
    const goal: number = isFresh ? period - step : step * Math.floor((floor + period - step) / (2 * step));
    const trial = own.slice();
    const reached = raising.toMeet(trial, goal);
    if (reached === undefined) floor = goal + step;
    else [own, period] = [trial, reached];
    isFresh = !isFresh && reached !== undefined;
  }
  const lags = new Int32Array(whole.size);
  raiseAlong(skeleton, own, lags);
  return { period, lags: relativeToHost(lags) };
}

/** Lags that meet `period` with no move to spare, leaning one way where there is a choice; undefined if none do. */
export function fewestMoves(
  graph: RetimingGraph,
  period: number,
  lean: 'forward' | 'backward',
): Int32Array | undefined {
  const mirror = reversed(graph);
  const [own, other] = (lean === 'backward' ? [graph, mirror] : [mirror, graph]).map(skeletonOf);
  let lags: Int32Array = new Int32Array(graph.size);
  if (period < slowestVertex(graph).delay || !raiseToMeet(own, lags, period)) return undefined;
  // Keep the moves in one direction, and find the fewest in the other that they need; then the same the other way.
  lags = negated(relativeToHost(lags)).map((lag) => Math.min(lag, 0));
  raiseToMeet(other, lags, period);
  lags = negated(lags).map((lag) => Math.min(lag, 0));
  raiseToMeet(own, lags, period);
  return lean === 'backward' ? lags : negated(lags);
}
