import type { Node } from '../circuit/circuit';
import { doubled } from '../support/typedArrays';

/** Points at which paths end. */
export interface Capture {
  sink: Node;
  /** The input of the sink that they stand for, where it has no clock. */
  input?: Node;
  clock?: { net: Node; risingEdge: boolean };
  points: number[];
}

/** Lists in one array: the list of `index` is at `first[index]` up to `first[index + 1]`. */
export interface Lists {
  first: Int32Array;
  items: Int32Array;
}

/** The same, where several may share one list. */
export interface Ranges {
  starts: Int32Array;
  ends: Int32Array;
  items: Int32Array;
}

/** What a target makes of a circuit: points in topological order, and the delays on the arcs into each. */
export interface DelayGraph {
  /** For each point, where its arcs come from. The arrays that follow go by arc. */
  arcs: Lists;
  delayPs: Float64Array;
  /** The part of `delayPs` that lies between cells. */
  wirePs: Float64Array;
  /** How many cells an arc passes. */
  levels: Float32Array;

  /** For each point, the id of the node that launches paths there, or -1. */
  launchers: Int32Array;
  captures: Capture[];
  /** The points that every path through a node passes, for the nodes that a constraint names as `through`. */
  taps: Map<number, Node>;

  /** For each node's id, the points that stand for its value. The arrays that follow go by node id. */
  points: Ranges;
  alonePs: Float64Array;
  finishPs: Float64Array;
}

/** The nodes that constraints name, and so must not be merged with others. */
export interface Marks {
  named: ReadonlySet<Node>;
  tapped: ReadonlySet<Node>;
}

export function listsOf(count: number, fill: (index: number, add: (item: number) => void) => void): Lists {
  const first = new Int32Array(count + 1);
  let items = new Int32Array(2 * count + 16);
  let size = 0;
  const add = (item: number): void => {
    if (size === items.length) items = doubled(items);
    items[size++] = item;
  };
  for (let index = 0; index < count; index++) {
    fill(index, add);
    first[index + 1] = size;
  }
  return { first, items: items.subarray(0, size) };
}

/** `sameAs` gives an earlier index whose list this one shares, or else the index itself. */
export function rangesOf(
  count: number,
  sameAs: (index: number) => number,
  fill: (index: number, add: (item: number) => void) => void,
): Ranges {
  const { first, items } = listsOf(count, (index, add) => sameAs(index) === index && fill(index, add));
  const [starts, ends] = [first.slice(0, -1), first.slice(1)];
  for (let index = 0; index < count; index++) {
    starts[index] = starts[sameAs(index)];
    ends[index] = ends[sameAs(index)];
  }
  return { starts, ends, items };
}
