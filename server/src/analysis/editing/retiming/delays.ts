import { coneOf, isSource, type Instance, type Node } from '../../../circuit/circuit';
import type { Delays } from '../../../moves/moveSpace';
import type { Unit } from '../../../syntax/ast';
import { overheadPs } from '../../../timing/target';
import type { ClockTiming } from '../../../timing/timer';
import type { ModuleAnalysis } from '../../moduleAnalysis';

export const throughPs = ({ arrivalPs, remainingPs }: ClockTiming, { id }: Node): number =>
  arrivalPs[id] + remainingPs[id];

/**
 * The solver meets one period. A clock that has more time than the tightest gets a smaller weight, so that it just
 * meets its own when it meets that one. Without any period set, all weigh the same.
 */
export function weightsOf(module: ModuleAnalysis): { weightOf: (clock: ClockTiming) => number; requiredPs?: number } {
  const { clocks } = module.timing();
  const periods = clocks.flatMap((clock) => module.requiredPs(clock) ?? []);
  if (periods.length === 0) return { weightOf: () => 1 };
  const requiredPs = Math.min(...periods);
  return { weightOf: (clock) => requiredPs / (module.requiredPs(clock) ?? clock.periodPs), requiredPs };
}

/** The weighted length of the longest path that touches a module's instances within `top`. */
export function exposurePs(top: ModuleAnalysis, name: string): number {
  const { weightOf } = weightsOf(top);
  const { clocks } = top.timing();
  if (name === top.name) return Math.max(...clocks.map((clock) => clock.periodPs * weightOf(clock)));
  let longest = 0;
  for (const node of top.circuit.nodes)
    if (node.site.instance.module === name)
      for (const clock of clocks) longest = Math.max(longest, throughPs(clock, node) * weightOf(clock));
  return longest;
}

/** `unit` as its instance with the longest path in `top` has it. */
export function slowestUse(
  top: ModuleAnalysis,
  unit: Unit,
): { module: ModuleAnalysis; instance: Instance } | undefined {
  const own = new Map(
    top.elaboration().instances.flatMap((each) => (each.unit === unit ? [[each.instance, each]] : [])),
  );
  let slowest: { module: ModuleAnalysis; instance: Instance; lengthPs: number } | undefined;
  for (const node of top.circuit.nodes) {
    const use = own.get(node.site.instance);
    if (!use) continue;
    const lengthPs = Math.max(...top.timing().clocks.map((clock) => throughPs(clock, node)));
    if (lengthPs > (slowest?.lengthPs ?? -1))
      slowest = { module: top.design.module(unit, use.overrides), instance: use.instance, lengthPs };
  }
  return slowest;
}

/** All clocks' delays in one, each scaled by `scaleOf`. */
export function combinedDelays(module: ModuleAnalysis, scaleOf: (clock: ClockTiming, node: Node) => number): Delays {
  const { nodes } = module.circuit;
  const combined = (key: keyof Delays): Float64Array => {
    const delays = new Float64Array(nodes.length);
    for (const clock of module.timing().clocks)
      for (const node of nodes)
        if (clock[key][node.id] > 0)
          delays[node.id] = Math.max(delays[node.id], clock[key][node.id] * scaleOf(clock, node));
    return delays;
  };
  return { delayPs: combined('delayPs'), alonePs: combined('alonePs'), finishPs: combined('finishPs') };
}

/** Charges a module's ports with the logic that stands outside them in `top`. */
export function addSurroundings(delays: Delays, module: ModuleAnalysis, top: ModuleAnalysis, path: string): void {
  const { target } = top.design;
  const scope = top.elaboration().instances.find(({ instance }) => instance.path === path)?.scope;
  for (const port of [...module.circuit.inputs, ...module.circuit.outputs]) {
    const signal = scope?.own({ name: port.name ?? '', span: port.site.span });
    if (signal?.kind !== 'signal' || signal.net.id < 0) continue;
    const { id } = signal.net;
    const outsidePs = top
      .timing()
      .clocks.map(({ arrivalPs, remainingPs }) =>
        isSource(port) ? arrivalPs[id] - target.clockToOutPs : remainingPs[id] - target.setupPs,
      );
    delays.delayPs[port.id] = Math.max(delays.delayPs[port.id], ...outsidePs);
  }
}

/** Delays under which the paths into `end` are all that miss `goalPs`: every other slow path is shrunk to fit. */
export function focusedDelays(module: ModuleAnalysis, ends: Node[], goalPs: number): Delays {
  const cone = coneOf(ends);
  const overhead = overheadPs(module.design.target);
  // The margin covers rounding, and the price of starting or ending a path at a node.
  const fitPs = 0.97 * (goalPs - overhead);
  return combinedDelays(module, (clock, node) =>
    cone.has(node) ? 1 : Math.min(1, fitPs / Math.max(1, throughPs(clock, node) - overhead)),
  );
}
