import { isSource, isWiring, type Node } from '../circuit/circuit';
import type { DelayGraph } from './delayGraph';
import type { LongestPaths } from './longestPaths';

/** The part of a path that lies within one node. */
export interface Stretch {
  /** The input at which it enters, and the path's state there. Absent at the path's start. */
  input: Node | undefined;
  state: number;
  wirePs: number;
  levels: number;
}

/** Follows paths between bits back to the words that they pass. */
export class Tracer {
  /** By point: the input that holds it, valid while `stamps` has the current stamp. */
  private readonly holders: Int32Array;
  private readonly stamps: Int32Array;
  private stamp = 0;

  constructor(
    private readonly graph: DelayGraph,
    private readonly paths: LongestPaths,
  ) {
    this.holders = new Int32Array(graph.launchers.length);
    this.stamps = new Int32Array(graph.launchers.length);
  }

  /** Goes back from a state until the path is at one of `inputs`, or at its start. */
  back(inputs: readonly Node[], from: number): Stretch {
    const { holders, stamps, graph } = this;
    const { pointOf, cameFrom, cameBy } = this.paths;
    const { starts, ends, items } = graph.points;
    const stamp = ++this.stamp;
    for (let index = inputs.length - 1; index >= 0; index--)
      for (let at = starts[inputs[index].id]; at < ends[inputs[index].id]; at++) {
        holders[items[at]] = index;
        stamps[items[at]] = stamp;
      }
    const stretch: Stretch = { input: undefined, state: from, wirePs: 0, levels: 0 };
    for (; stamps[pointOf[stretch.state]] !== stamp; stretch.state = cameFrom[stretch.state]) {
      const arc = cameBy[stretch.state];
      if (arc < 0) return stretch;
      stretch.wirePs += graph.wirePs[arc];
      stretch.levels += graph.levels[arc];
    }
    stretch.input = inputs[holders[pointOf[stretch.state]]];
    return stretch;
  }

  within(node: Node, from: number): Stretch {
    // A slice need not search all of a wide vector for its bit.
    if (isWiring(node) && node.inputs.length === 1) return { input: node.inputs[0], state: from, wirePs: 0, levels: 0 };
    return this.back(isSource(node) ? [] : node.inputs, from);
  }
}
