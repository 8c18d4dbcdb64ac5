import { doubled } from '../support/typedArrays';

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

/** Arcs in any order, on their way to being `Arcs`. */
export class ArcList {
  /** From, to and weight of each. */
  private triples: Int32Array;
  private length = 0;

  constructor(expected = 16) {
    this.triples = new Int32Array(3 * expected + 3);
  }

  add(from: number, to: number, weight: number): void {
    if (this.length === this.triples.length) {
      this.triples = doubled(this.triples);
    }
    this.triples[this.length++] = from;
    this.triples[this.length++] = to;
    this.triples[this.length++] = weight;
  }

  addAll(arcs: readonly Arc[]): this {
    for (const arc of arcs) this.add(arc[0], arc[1], arc[2]);
    return this;
  }

  grouped(size: number): Arcs {
    const { triples, length } = this;
    const first = new Int32Array(size + 1);
    for (let at = 0; at < length; at += 3) first[triples[at] + 1]++;
    const next = accumulate(first).slice();
    const [to, weight] = [new Int32Array(length / 3), new Int32Array(length / 3)];
    for (let at = 0; at < length; at += 3) {
      const place = next[triples[at]]++;
      to[place] = triples[at + 1];
      weight[place] = triples[at + 2];
    }
    return { first, to, weight };
  }
}

function accumulate(counts: Int32Array): Int32Array {
  for (let index = 1; index < counts.length; index++) counts[index] += counts[index - 1];
  return counts;
}

const arcsFrom = (size: number, list: readonly Arc[]): Arcs => new ArcList(list.length).addAll(list).grouped(size);

export function turned({ first, to, weight }: Arcs): Arcs {
  const size = first.length - 1;
  const list = new ArcList(to.length);
  for (let from = 0; from < size; from++)
    for (let arc = first[from]; arc < first[from + 1]; arc++) list.add(to[arc], from, weight[arc]);
  return list.grouped(size);
}

export function listOf({ first, to, weight }: Arcs): Arc[] {
  const list: Arc[] = [];
  for (let from = 0; from + 1 < first.length; from++)
    for (let arc = first[from]; arc < first[from + 1]; arc++) list.push([from, to[arc], weight[arc]]);
  return list;
}

export function graphOf(delay: Float64Array, edges: ArcList, constraints = new ArcList()): RetimingGraph {
  const size = delay.length;
  return {
    size,
    delay,
    startDelay: new Float64Array(size),
    endDelay: new Float64Array(size),
    edges: edges.grouped(size),
    constraints: constraints.grouped(size),
  };
}

/** With every arc turned round. Its legal lags are the original's, negated. */
export function reversed(graph: RetimingGraph): RetimingGraph {
  const { startDelay: endDelay, endDelay: startDelay } = graph;
  return { ...graph, startDelay, endDelay, edges: turned(graph.edges), constraints: turned(graph.constraints) };
}

export function withConstraints(graph: RetimingGraph, more: readonly Arc[]): RetimingGraph {
  return { ...graph, constraints: arcsFrom(graph.size, [...listOf(graph.constraints), ...more]) };
}

export const relativeToHost = (lags: Int32Array): Int32Array =>
  lags[HOST] === 0 ? lags : lags.map((lag) => lag - lags[HOST]);
