import { isSource, type Node } from '../circuit/circuit';
import { sumOf } from '../support/collections';
import type { Domain } from './domains';

export { UNTIMED } from './longestPaths';

/** Where a path ends: `driver` is the input of `sink` that it arrives at. */
export interface Endpoint {
  sink: Node;
  driver: Node;
  /** The least period that its slowest path meets. */
  periodPs: number;
  /** How many periods that path has: several by a constraint, or half of one between a clock's two edges. */
  cycles: number;
}

/**
 * The paths of one clock. Arrays go by node id, and hold `UNTIMED` off those paths. The times of a path that has more
 * or less than one cycle are divided by its cycles, so that all compare with the period.
 */
export interface ClockTiming {
  domain: Domain;
  periodPs: number;
  /**
   * What a node adds behind the logic that now stands before it. Zero off this clock's paths. With the target's
   * overhead they sum to the period along the critical path, and to no more along any other path that is timed.
   */
  delayPs: Float64Array;
  /** Its delay if a register stood right before it; at least `delayPs`. */
  alonePs: Float64Array;
  /** What it would add if a register stood right after it: the final adder of a sum that is now part of a larger one. */
  finishPs: Float64Array;
  /** From the clock edge to the node's output. */
  arrivalPs: Float64Array;
  /** From the node's output to the next edge, by its longest way. */
  remainingPs: Float64Array;
  /** The next node on that way. */
  next: (Node | undefined)[];
  /** The input that a node's slowest bit comes from. */
  previous: (Node | undefined)[];
  /** The wire, and the cells, on the way from that input to the node's output. */
  wirePs: Float64Array;
  levels: Float32Array;
  /** The slowest input of each sink, slowest first. */
  endpoints: Endpoint[];
}

/** The input that a node waits for longest. */
function latestInput(node: Node, { previous }: ClockTiming): Node | undefined {
  return previous[node.id];
}

/** The longest path to a node, from its start. */
export function pathTo(node: Node, timing: ClockTiming): Node[] {
  const path: Node[] = [];
  for (let step: Node | undefined = node; step; step = latestInput(step, timing)) path.push(step);
  return path.reverse();
}

/**
 * How much of a path's time is in cells and how much between them, and how many cells it passes. The registers at
 * its ends count as logic, so the two times sum to its length.
 */
export function splitPath(path: Node[], timing: ClockTiming): { logicPs: number; wirePs: number; levels: number } {
  const last = path.at(-1);
  if (!last) return { logicPs: 0, wirePs: 0, levels: 0 };
  const endsAtSink = path.length > 1 && (isSource(last) || last.op === 'output');
  const nodes = endsAtSink ? path.slice(0, -1) : path;
  const { id } = nodes[nodes.length - 1];
  const endpoint = timing.endpoints.find(({ sink, driver }) => endsAtSink && sink === last && driver.id === id);
  const lengthPs = Math.max(0, endpoint?.periodPs ?? timing.arrivalPs[id] + (endsAtSink ? timing.remainingPs[id] : 0));
  const wirePs = Math.min(
    lengthPs,
    sumOf(nodes, (node) => timing.wirePs[node.id]),
  );
  return { logicPs: lengthPs - wirePs, wirePs, levels: Math.round(sumOf(nodes, (node) => timing.levels[node.id])) };
}
