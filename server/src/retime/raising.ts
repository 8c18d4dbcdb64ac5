import { checkCancelled } from '../support/cancellation';
import type { RetimingGraph } from './graph';

const NOBODY = -1;

/**
 * Finds the least lags that meet a period. Each vertex has a lag and, within that cycle, a time; both only ever rise,
 * as in Bellman and Ford's method, and a time past the period carries into the lag.
 *
 * Every raise of a lag is forced by some other vertex's. Once those causes form a cycle, each lag on it would have to
 * exceed itself, which proves the period out of reach (Zhou, 2005). So there is no limit on sweeps.
 */
export class Raising {
  /** When a vertex's latest input arrives, and where that path starts. */
  private readonly ready: Float64Array;
  private readonly origin: Int32Array;
  private readonly cause: Int32Array;
  private readonly isStale: Uint8Array;
  private readonly walks: Int32Array;

  constructor(private readonly graph: RetimingGraph) {
    this.ready = new Float64Array(graph.size);
    this.origin = new Int32Array(graph.size);
    this.cause = new Int32Array(graph.size);
    this.isStale = new Uint8Array(graph.size);
    this.walks = new Int32Array(graph.size);
  }

  /** Raises legal `lags`, and returns the period reached; undefined if none meet `period`. */
  toMeet(lags: Int32Array, period: number): number | undefined {
    this.ready.set(this.graph.startDelay);
    this.origin.fill(NOBODY);
    this.cause.fill(NOBODY);
    this.isStale.fill(1);
    for (let start = 0; start >= 0; start = this.isStale.indexOf(1)) {
      checkCancelled();
      this.sweep(start, lags, period);
      if (this.hasCycleOfCauses()) return undefined;
    }
    return this.longestPath();
  }

  private sweep(start: number, lags: Int32Array, period: number): void {
    const { isStale } = this;
    for (let vertex = start; vertex < isStale.length; vertex++) if (isStale[vertex]) this.passOn(vertex, lags, period);
  }

  private passOn(from: number, lags: Int32Array, period: number): void {
    const { ready, origin, isStale } = this;
    const { delay, endDelay, edges, constraints } = this.graph;
    if (ready[from] + delay[from] + endDelay[from] > period)
      this.raise(from, lags, lags[from] + 1, origin[from] === NOBODY ? from : origin[from]);
    isStale[from] = 0;
    const time = ready[from] + delay[from];
    const start = origin[from] === NOBODY ? from : origin[from];
    const own = lags[from];
    for (let edge = edges.first[from]; edge < edges.first[from + 1]; edge++) {
      const to = edges.to[edge];
      const lag = own - edges.weight[edge];
      if (lag < lags[to]) continue;
      if (lag > lags[to]) this.raise(to, lags, lag, from);
      if (time <= ready[to]) continue;
      ready[to] = time;
      origin[to] = start;
      isStale[to] = 1;
    }
    for (let arc = constraints.first[from]; arc < constraints.first[from + 1]; arc++) {
      const lag = own - constraints.weight[arc];
      if (lag > lags[constraints.to[arc]]) this.raise(constraints.to[arc], lags, lag, from);
    }
  }

  private raise(vertex: number, lags: Int32Array, lag: number, cause: number): void {
    lags[vertex] = lag;
    this.cause[vertex] = cause;
    this.ready[vertex] = this.graph.startDelay[vertex];
    this.origin[vertex] = NOBODY;
    this.isStale[vertex] = 1;
  }

  /** Only a cycle through a vertex that is still stale keeps the sweeps going. */
  private hasCycleOfCauses(): boolean {
    const { cause, isStale } = this;
    const walks = this.walks.fill(NOBODY);
    for (let start = isStale.indexOf(1); start >= 0; start = isStale.indexOf(1, start + 1)) {
      let vertex = start;
      for (; vertex !== NOBODY && walks[vertex] === NOBODY; vertex = cause[vertex]) walks[vertex] = start;
      if (vertex !== NOBODY && walks[vertex] === start) return true;
    }
    return false;
  }

  private longestPath(): number {
    const { size, delay, endDelay } = this.graph;
    let longest = 0;
    for (let vertex = 0; vertex < size; vertex++)
      longest = Math.max(longest, this.ready[vertex] + delay[vertex] + endDelay[vertex]);
    return longest;
  }
}
