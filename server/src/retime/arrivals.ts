import type { RetimingGraph } from './graph';

/** The longest register-free path to each vertex, under lags that may change between calls. */
export class Arrivals {
  readonly time: Float64Array;
  /** Where that path starts. */
  readonly origin: Int32Array;
  private readonly waiting: Int32Array;
  private readonly ready: Int32Array;

  constructor(private readonly graph: RetimingGraph) {
    this.time = new Float64Array(graph.size);
    this.origin = new Int32Array(graph.size);
    this.waiting = new Int32Array(graph.size);
    this.ready = new Int32Array(graph.size);
  }

  /** Returns the period. */
  update(lags: Int32Array): number {
    const { time, origin, waiting, ready } = this;
    const {
      size,
      delay,
      startDelay,
      endDelay,
      edges: { first, to, weight },
    } = this.graph;
    for (let from = 0; from < size; from++) {
      time[from] = startDelay[from];
      origin[from] = from;
      for (let edge = first[from]; edge < first[from + 1]; edge++)
        if (weight[edge] + lags[to[edge]] === lags[from]) waiting[to[edge]]++;
    }
    let count = 0;
    for (let vertex = 0; vertex < size; vertex++) if (waiting[vertex] === 0) ready[count++] = vertex;

    let period = 0;
    for (let done = 0; done < count; done++) {
      const from = ready[done];
      const arrival = (time[from] += delay[from]);
      if (arrival + endDelay[from] > period) period = arrival + endDelay[from];
      for (let edge = first[from]; edge < first[from + 1]; edge++) {
        const next = to[edge];
        if (weight[edge] + lags[next] !== lags[from]) continue;
        if (arrival > time[next]) {
          time[next] = arrival;
          origin[next] = origin[from];
        }
        if (--waiting[next] === 0) ready[count++] = next;
      }
    }
    if (count < size) throw new Error('The graph has a cycle with no register.');
    return period;
  }
}

export function periodOf(graph: RetimingGraph, lags: Int32Array = new Int32Array(graph.size)): number {
  return new Arrivals(graph).update(lags);
}
