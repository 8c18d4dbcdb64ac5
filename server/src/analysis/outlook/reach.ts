import { registerBits } from '../../circuit/circuit';
import type { RetimingGraph } from '../../retime/graph';
import { leastPeriod } from '../../retime/leastPeriod';
import { lazy, sumOf } from '../../support/collections';
import { overheadPs } from '../../timing/target';
import type { ClockTiming } from '../../timing/timer';
import type { Controls } from '../../transform/stages/controls';
import { bitsAddedToMeet, grownGraph, type Growth } from '../../transform/stages/stageGraph';
import type { ModuleAnalysis } from '../moduleAnalysis';

/** What the solver sees in reach, with no edit written. */
export interface Reach {
  periodPs: number;
  registerBits(): number;
}

/** Of a module's graph, or one grown from it that starts with `bits` in its registers. */
export function reachOf(
  module: ModuleAnalysis,
  graph: RetimingGraph,
  bits = registerBits(module.circuit),
  floorPs = 0,
): Reach {
  const { period } = leastPeriod(graph, floorPs);
  return {
    periodPs: period + overheadPs(module.design.target),
    registerBits: lazy(() => bits + bitsAddedToMeet(graph, period, module.circuit)),
  };
}

/** With more registers: on the outputs, or in the place of each one. */
export function graphWith(
  module: ModuleAnalysis,
  growth: Growth,
  { enable, reset }: Controls,
  delays: ClockTiming = module.timing().clocks[0],
): RetimingGraph {
  const { circuit, design } = module;
  const shared = [enable, reset].flatMap((control) => control?.port ?? []);
  return grownGraph({ circuit, delays, pins: module.pins(), shared, holdsOutputs: design.boundary !== 'free' }, growth);
}

export function reachWith(module: ModuleAnalysis, growth: Growth, controls: Controls = {}): Reach {
  const { circuit } = module;
  const outputBits = sumOf(circuit.outputs, ({ width, value }) => (value === undefined ? width : 0));
  const bits = growth.factor * registerBits(circuit) + growth.stages * outputBits;
  // Proving a period out of reach is the slow part, and the slowest loop does that for most of them.
  const [loop] = module.loops();
  const floorPs = loop ? loop.delayPs / (loop.registers * growth.factor) : 0;
  return reachOf(module, graphWith(module, growth, controls), bits, floorPs);
}
