import { clockOf, isSource, type Node } from '../circuit/circuit';
import type { Boundary } from '../project/options';
import { ArcList, graphOf, type RetimingGraph } from '../retime/graph';
import { slowestCycle } from '../retime/iterationBound';
import { leastPeriod } from '../retime/leastPeriod';
import { overheadPs } from '../timing/target';
import type { ClockTiming } from '../timing/timer';
import type { Timing } from '../timing/timing';
import { MoveSpace } from './moveSpace';
import type { Pins } from './pins';

/** Every legal move, whether or not an edit can be written for it. */
export function legalMoves({ circuit, structure }: Timing, pins: Pins, boundary: Boundary): MoveSpace {
  return new MoveSpace(circuit, {
    boundary,
    isFixed: (node) => pins.has(node),
    isConstant: (node) => node.value !== undefined,
    classOf: (register) => structure.classOf(register),
  });
}

export interface Optimum {
  clock: ClockTiming;
  graph: RetimingGraph;
  periodPs: number;
  /** By vertex. */
  lags: Int32Array;
}

export function optimumOf(space: MoveSpace, clock: ClockTiming, { target }: Timing): Optimum {
  const graph = space.graph(clock);
  const { period, lags } = leastPeriod(graph);
  return { clock, graph, periodPs: Math.min(clock.periodPs, period + overheadPs(target)), lags };
}

export interface Loop {
  /** In the order that the signal goes round. */
  nodes: Node[];
  delayPs: number;
  registers: number;
  /** No retiming gives a shorter period. */
  boundPs: number;
}

/** The slowest feedback loop of a clock, through data, enables and memories alike. */
export function slowestLoop(clock: ClockTiming, { circuit, domains, target }: Timing): Loop | undefined {
  const edges = new ArcList(circuit.nodes.length);
  for (const node of circuit.nodes) {
    const isState = isSource(node);
    if (isState && !domains.of(node).includes(clock.domain)) continue;
    for (const input of node.inputs)
      if (node.op !== 'register' || input !== clockOf(node)) edges.add(input.id, node.id, Number(isState));
  }
  const cycle = slowestCycle(graphOf(clock.delayPs, edges));
  if (!cycle) return undefined;
  const { vertices, delay, registers } = cycle;
  return {
    nodes: vertices.map((id) => circuit.nodes[id]),
    delayPs: delay,
    registers,
    boundPs: delay / registers + overheadPs(target),
  };
}
