import { ArcList, turned, type Arcs, type RetimingGraph } from './graph';

/**
 * A graph without its bare wires, and numbered so that most signals run from lower vertices to higher ones.
 * It has the same periods, and one sweep carries a change a long way through it.
 */
export interface Skeleton {
  graph: RetimingGraph;
  /** For each of its vertices, the original. */
  originals: Int32Array;
  /** For each original vertex, the one here that it hangs on, or -1; and the registers between the two. */
  anchors: Int32Array;
  offsets: Int32Array;
}

const NONE = -1;

/** Whether a vertex has a delay or a constraint, or joins several signals. */
function findEssential({ size, delay, startDelay, endDelay, edges, constraints }: RetimingGraph): Uint8Array {
  const essential = new Uint8Array(size);
  const isDriven = new Uint8Array(size);
  for (let edge = 0; edge < edges.to.length; edge++) {
    essential[edges.to[edge]] = isDriven[edges.to[edge]];
    isDriven[edges.to[edge]] = 1;
  }
  for (let arc = 0; arc < constraints.to.length; arc++) essential[constraints.to[arc]] = 1;
  for (let vertex = 0; vertex < size; vertex++) {
    const starts = !isDriven[vertex] && edges.first[vertex] < edges.first[vertex + 1];
    const isBound = constraints.first[vertex] < constraints.first[vertex + 1];
    if (starts || isBound || delay[vertex] + startDelay[vertex] + endDelay[vertex] > 0) essential[vertex] = 1;
  }
  return essential;
}

/** Hangs each other vertex on the essential one that drives it, and returns the edges between those. */
function contract(
  { size, edges }: RetimingGraph,
  essential: Uint8Array,
  anchors: Int32Array,
  offsets: Int32Array,
): ArcList {
  const { first, to, weight } = edges;
  const list = new ArcList(to.length);
  const pending = new Int32Array(size);
  const hangOn = (anchor: number): void => {
    anchors[anchor] = pending[0] = anchor;
    for (let count = 1; count > 0;) {
      const from = pending[--count];
      for (let edge = first[from]; edge < first[from + 1]; edge++) {
        const next = to[edge];
        if (essential[next]) list.add(anchor, next, offsets[from] + weight[edge]);
        else {
          anchors[next] = anchor;
          offsets[next] = offsets[from] + weight[edge];
          pending[count++] = next;
        }
      }
    }
  };
  for (let vertex = 0; vertex < size; vertex++) if (essential[vertex]) hangOn(vertex);
  // What is left and drives something is a ring of bare registers, or hangs on one.
  for (let vertex = 0; vertex < size; vertex++)
    if (anchors[vertex] === NONE && first[vertex] < first[vertex + 1]) essential[vertex] = 2;
  for (let vertex = 0; vertex < size; vertex++) if (essential[vertex] === 2) hangOn(vertex);
  return list;
}

/** `roots` in turn, each after the vertices that reach it through edges of at most `mostWeight`. */
function afterDrivers({ first, to, weight }: Arcs, roots: Int32Array, mostWeight: number): Int32Array {
  const order = new Int32Array(roots.length);
  const stack = new Int32Array(roots.length);
  const cursor = first.slice();
  const isSeen = new Uint8Array(first.length);
  let count = 0;
  for (let root = 0; root < roots.length; root++) {
    if (isSeen[roots[root]]) continue;
    isSeen[(stack[0] = roots[root])] = 1;
    for (let depth = 0; depth >= 0;) {
      const vertex = stack[depth];
      const edge = cursor[vertex]++;
      if (edge === first[vertex + 1]) order[count++] = stack[depth--];
      else if (weight[edge] <= mostWeight && !isSeen[to[edge]]) isSeen[(stack[++depth] = to[edge])] = 1;
    }
  }
  return order;
}

function renumbered({ first, to, weight }: Arcs, originals: Int32Array, places: Int32Array): Arcs {
  const arcs = { first: new Int32Array(originals.length + 1), to: to.slice(), weight: weight.slice() };
  let count = 0;
  for (let place = 0; place < originals.length; place++) {
    for (let arc = first[originals[place]]; arc < first[originals[place] + 1]; arc++) {
      arcs.to[count] = places[to[arc]];
      arcs.weight[count++] = weight[arc];
    }
    arcs.first[place + 1] = count;
  }
  return arcs;
}

function picked(values: Float64Array, originals: Int32Array): Float64Array {
  const own = new Float64Array(originals.length);
  for (let place = 0; place < own.length; place++) own[place] = values[originals[place]];
  return own;
}

export function skeletonOf(graph: RetimingGraph): Skeleton {
  const { size } = graph;
  const essential = findEssential(graph);
  const [anchors, offsets] = [new Int32Array(size).fill(NONE), new Int32Array(size)];
  const edges = contract(graph, essential, anchors, offsets).grouped(size);
  const places = new Int32Array(size);
  let count = 0;
  for (let vertex = 0; vertex < size; vertex++) if (essential[vertex]) places[count++] = vertex;
  // Logic always follows its drivers; registers do wherever no loop forbids it.
  const incoming = turned(edges);
  const originals = afterDrivers(incoming, afterDrivers(incoming, places.slice(0, count), Infinity), 0);
  for (let place = 0; place < count; place++) places[originals[place]] = place;
  for (let vertex = 0; vertex < size; vertex++) if (anchors[vertex] !== NONE) anchors[vertex] = places[anchors[vertex]];
  return {
    graph: {
      size: count,
      delay: picked(graph.delay, originals),
      startDelay: picked(graph.startDelay, originals),
      endDelay: picked(graph.endDelay, originals),
      edges: renumbered(edges, originals, places),
      constraints: renumbered(graph.constraints, originals, places),
    },
    originals,
    anchors,
    offsets,
  };
}

/** Raises the original graph's `lags` as far as the skeleton's `own` ask. */
export function raiseAlong({ anchors, offsets }: Skeleton, own: Int32Array, lags: Int32Array): void {
  for (let vertex = 0; vertex < lags.length; vertex++)
    if (anchors[vertex] !== NONE) lags[vertex] = Math.max(lags[vertex], own[anchors[vertex]] - offsets[vertex]);
}
