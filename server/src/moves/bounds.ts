import { clockOf, isSource, type Node } from '../circuit/circuit';
import type { Boundary } from '../project/options';
import { createGraph, type Arc, type RetimingGraph } from '../retime/graph';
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
  const edges = circuit.nodes.flatMap((node) => {
    if (isSource(node) && !domains.of(node).includes(clock.domain)) return [];
    const inputs = node.op === 'register' ? node.inputs.filter((input) => input !== clockOf(node)) : node.inputs;
    return inputs.map((input): Arc => [input.id, node.id, Number(isSource(node))]);
  });
  const cycle = slowestCycle(createGraph(clock.delayPs, edges));
  if (!cycle) return undefined;
  const { vertices, delay, registers } = cycle;
  return {
    nodes: vertices.map((id) => circuit.nodes[id]),
    delayPs: delay,
    registers,
    boundPs: delay / registers + overheadPs(target),
  };
}
