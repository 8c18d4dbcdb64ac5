import { clockOf, isSource, writePortsOf, type Circuit, type Node } from '../circuit/circuit';
import { largest, sumOf } from '../support/collections';
import type { Domain, Domains } from './domains';
import type { Target } from './target';

export const UNTIMED = -Infinity;

/** Where a path ends: `driver` is the input of `sink` that it arrives at. */
export interface Endpoint {
  sink: Node;
  driver: Node;
}

/** The paths of one clock. Arrays go by node id, and hold `UNTIMED` off those paths. */
export interface ClockTiming {
  domain: Domain;
  periodPs: number;
  /** What a node adds behind the logic that now stands before it. Zero off this clock's paths. */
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
  /** The slowest input of each sink, slowest first. */
  endpoints: Endpoint[];
}

function endpointsAt(sink: Node, domain: Domain, domains: Domains): Node[] {
  if (sink.op === 'register')
    return domains.ofClock(clockOf(sink)) === domain ? sink.inputs.filter((_, index) => index !== 1) : [];
  if (sink.op === 'memory')
    return writePortsOf(sink).flatMap(({ clock, enable, address, data }) =>
      domains.ofClock(clock) === domain ? [data, address, enable] : [],
    );
  if (sink.op !== 'output' && !isSource(sink)) return [];
  // A port has no clock of its own: it counts for those that launch to it.
  return sink.inputs.filter((input) =>
    domains.launching(input).length === 0 ? domain === domains.all[0] : domains.launching(input).includes(domain),
  );
}

export function timeClock(
  circuit: Circuit,
  delays: Float64Array,
  domain: Domain,
  domains: Domains,
  target: Target,
): ClockTiming {
  const { nodes } = circuit;
  const arrivalPs = new Float64Array(nodes.length).fill(UNTIMED);
  for (const node of nodes) {
    if (!isSource(node))
      for (const input of node.inputs)
        arrivalPs[node.id] = Math.max(arrivalPs[node.id], arrivalPs[input.id] + delays[node.id]);
    // A crossing from another clock is not timed.
    else if (domains.launching(node).length === 0 || domains.launching(node).includes(domain))
      arrivalPs[node.id] = target.clockToOutPs;
  }

  const remainingPs = new Float64Array(nodes.length).fill(UNTIMED);
  const next = new Array<Node | undefined>(nodes.length);
  const endpoints: Endpoint[] = [];
  for (const sink of nodes) {
    const drivers = endpointsAt(sink, domain, domains).filter((driver) => arrivalPs[driver.id] !== UNTIMED);
    for (const driver of drivers) [remainingPs[driver.id], next[driver.id]] = [target.setupPs, sink];
    const driver = largest(drivers, ({ id }) => arrivalPs[id]);
    if (driver) endpoints.push({ sink, driver });
  }
  for (const node of nodes.toReversed()) {
    const through = remainingPs[node.id] + delays[node.id];
    if (isSource(node) || through === UNTIMED) continue;
    for (const input of node.inputs)
      if (through > remainingPs[input.id]) [remainingPs[input.id], next[input.id]] = [through, node];
  }

  endpoints.sort((a, b) => arrivalPs[b.driver.id] - arrivalPs[a.driver.id]);
  const periodPs = (endpoints.length > 0 ? arrivalPs[endpoints[0].driver.id] : target.clockToOutPs) + target.setupPs;
  const delayPs = delays.map((delay, id) => (arrivalPs[id] + remainingPs[id] === UNTIMED ? 0 : delay));
  const finishPs = new Float64Array(nodes.length);
  return { domain, periodPs, delayPs, alonePs: delayPs, finishPs, arrivalPs, remainingPs, next, endpoints };
}

/** The input that a node waits for longest. */
export function latestInput(node: Node, { arrivalPs }: ClockTiming): Node | undefined {
  return isSource(node) ? undefined : largest(node.inputs, ({ id }) => arrivalPs[id]);
}

/** The longest path to a node, from its start. */
export function pathTo(node: Node, timing: ClockTiming): Node[] {
  const path: Node[] = [];
  for (let step: Node | undefined = node; step; step = latestInput(step, timing)) path.push(step);
  return path.reverse();
}

/** How much of a path's delay is in cells and how much between them, and how many cells it passes. */
export function splitPath(path: Node[], timing: ClockTiming): { logicPs: number; wirePs: number; levels: number } {
  const cells = path.filter(({ id }) => timing.delayPs[id] > 0);
  return { logicPs: sumOf(cells, ({ id }) => timing.delayPs[id]), wirePs: 0, levels: cells.length };
}
