import { checkCancelled } from '../support/cancellation';
import { ArcList, turned, type Arcs, type RetimingGraph } from './graph';

export interface Cycle {
  vertices: number[];
  delay: number;
  registers: number;
}

const TOLERANCE = 1e-6;

/**
 * The cycle with the most delay for each register, which no retiming can beat; undefined if there is no cycle.
 * Howard's policy iteration: each vertex follows one edge, and changes it while another leads somewhere slower.
 */
export function slowestCycle(graph: RetimingGraph): Cycle | undefined {
  const { size, delay } = graph;
  const { first, to, weight } = withoutDeadEnds(graph);
  const vertices: number[] = [];
  for (let vertex = 0; vertex < size; vertex++) if (first[vertex] < first[vertex + 1]) vertices.push(vertex);
  const policy = first.slice(0, size);
  const ratio = new Float64Array(size);
  const potential = new Float64Array(size);
  const valueOf = (from: number, edge: number): number =>
    delay[from] - ratio[to[edge]] * weight[edge] + potential[to[edge]];

  const evaluatePolicy = (): Cycle | undefined => {
    let slowest: Cycle | undefined;
    const walkThatReached = new Int32Array(size).fill(-1);
    for (const start of vertices) {
      if (walkThatReached[start] >= 0) continue;
      const walk: number[] = [];
      let vertex = start;
      for (; walkThatReached[vertex] < 0; vertex = to[policy[vertex]]) {
        walkThatReached[vertex] = start;
        walk.push(vertex);
      }
      if (walkThatReached[vertex] === start) {
        // The vertex where the walk closed keeps its potential, so that potentials only ever rise.
        const members = walk.slice(walk.indexOf(vertex));
        const cycle = { vertices: members, delay: 0, registers: 0 };
        for (const member of members) {
          cycle.delay += delay[member];
          cycle.registers += weight[policy[member]];
        }
        ratio[vertex] = cycle.delay / cycle.registers;
        if (!slowest || ratio[vertex] > slowest.delay / slowest.registers) slowest = cycle;
      }
      for (const member of walk.reverse()) {
        if (member === vertex) continue;
        ratio[member] = ratio[to[policy[member]]];
        potential[member] = valueOf(member, policy[member]);
      }
    }
    return slowest;
  };

  const improve = (isBetter: (from: number, edge: number) => boolean): boolean => {
    let changed = false;
    for (const from of vertices)
      for (let edge = first[from]; edge < first[from + 1]; edge++)
        if (isBetter(from, edge)) [policy[from], changed] = [edge, true];
    return changed;
  };
  const leadsToSlowerCycle = (from: number, edge: number): boolean =>
    ratio[to[edge]] > ratio[to[policy[from]]] + TOLERANCE;
  const isLongerWay = (from: number, edge: number): boolean =>
    ratio[to[edge]] > ratio[from] - TOLERANCE && valueOf(from, edge) > valueOf(from, policy[from]) + TOLERANCE;

  for (;;) {
    checkCancelled();
    const slowest = evaluatePolicy();
    if (!improve(leadsToSlowerCycle) && !improve(isLongerWay)) return slowest;
  }
}

/** The edges from which a cycle can be reached. */
function withoutDeadEnds(graph: RetimingGraph): Arcs {
  const { size, edges } = graph;
  const incoming = turned(edges);
  const exits = new Int32Array(size);
  const dead: number[] = [];
  for (let vertex = 0; vertex < size; vertex++)
    if ((exits[vertex] = edges.first[vertex + 1] - edges.first[vertex]) === 0) dead.push(vertex);
  for (const vertex of dead)
    for (let edge = incoming.first[vertex]; edge < incoming.first[vertex + 1]; edge++)
      if (--exits[incoming.to[edge]] === 0) dead.push(incoming.to[edge]);
  const live = new ArcList(edges.to.length);
  for (let from = 0; from < size; from++)
    for (let edge = edges.first[from]; edge < edges.first[from + 1]; edge++)
      if (exits[edges.to[edge]] > 0) live.add(from, edges.to[edge], edges.weight[edge]);
  return live.grouped(size);
}
