/** Arcs grouped by the vertex that they leave: those of `v` are at `first[v]` up to `first[v + 1]`. */
export interface Arcs {
  first: Int32Array;
  to: Int32Array;
  weight: Int32Array;
}

/**
 * A circuit as Leiserson and Saxe see it. A lag r(v) moves r(v) registers from v's outputs to its inputs.
 * Edges and constraints alike require r(from) − r(to) ≤ weight; only edges carry a signal, and so delay.
 */
export interface RetimingGraph {
  size: number;
  /** Whole numbers, so that periods compare exactly. */
  delay: Float64Array;
  /** What a path pays on top of `delay` for starting at a vertex, and for ending at it. */
  startDelay: Float64Array;
  endDelay: Float64Array;
  edges: Arcs;
  constraints: Arcs;
}

/** The vertex that stands for the outside world. Its lag is 0. */
export const HOST = 0;

/** From, to, weight. */
export type Arc = readonly [number, number, number];

export function arcsFrom(size: number, list: readonly Arc[]): Arcs {
  const first = new Int32Array(size + 1);
  for (const [from] of list) first[from + 1]++;
  for (let vertex = 0; vertex < size; vertex++) first[vertex + 1] += first[vertex];
  const next = first.slice();
  const arcs = { first, to: new Int32Array(list.length), weight: new Int32Array(list.length) };
  for (const [from, to, weight] of list) {
    arcs.to[next[from]] = to;
    arcs.weight[next[from]++] = weight;
  }
  return arcs;
}

export function listOf({ first, to, weight }: Arcs): Arc[] {
  const list: Arc[] = [];
  for (let from = 0; from + 1 < first.length; from++)
    for (let arc = first[from]; arc < first[from + 1]; arc++) list.push([from, to[arc], weight[arc]]);
  return list;
}

export function createGraph(
  delay: ArrayLike<number>,
  edges: readonly Arc[],
  constraints: readonly Arc[] = [],
): RetimingGraph {
  const size = delay.length;
  return {
    size,
    delay: Float64Array.from(delay),
    startDelay: new Float64Array(size),
    endDelay: new Float64Array(size),
    edges: arcsFrom(size, edges),
    constraints: arcsFrom(size, constraints),
  };
}

/** With every arc turned round. Its legal lags are the original's, negated. */
export function reversed(graph: RetimingGraph): RetimingGraph {
  const turn = ({ first, to, weight }: Arcs): Arcs => {
    const turned = {
      first: new Int32Array(first.length),
      to: new Int32Array(to.length),
      weight: new Int32Array(to.length),
    };
    for (const vertex of to) turned.first[vertex + 1]++;
    for (let vertex = 0; vertex < graph.size; vertex++) turned.first[vertex + 1] += turned.first[vertex];
    const next = turned.first.slice();
    for (let from = 0; from < graph.size; from++)
      for (let arc = first[from]; arc < first[from + 1]; arc++) {
        turned.to[next[to[arc]]] = from;
        turned.weight[next[to[arc]]++] = weight[arc];
      }
    return turned;
  };
  const { startDelay: endDelay, endDelay: startDelay } = graph;
  return { ...graph, startDelay, endDelay, edges: turn(graph.edges), constraints: turn(graph.constraints) };
}

export function withConstraints(graph: RetimingGraph, more: readonly Arc[]): RetimingGraph {
  return { ...graph, constraints: arcsFrom(graph.size, [...listOf(graph.constraints), ...more]) };
}

export function isLegal({ edges, constraints }: RetimingGraph, lags: Int32Array): boolean {
  return [edges, constraints].every((arcs) =>
    listOf(arcs).every(([from, to, weight]) => lags[from] - lags[to] <= weight),
  );
}

export const relativeToHost = (lags: Int32Array): Int32Array => lags.map((lag) => lag - lags[HOST]);
