import { registerBits } from '../../circuit/circuit';
import type { Arrangement, ItemTiming, PathStop } from '../../protocol/graph';
import { largest, sumOf } from '../../support/collections';
import { overheadPs } from '../../timing/target';
import { UNTIMED } from '../../timing/timer';
import { toNs } from '../figures';
import { barsOf, spreadRegisters, type Spread } from './bars';
import { nameOf, shortened, shortName, symbolOf, titleOf } from './labels';
import { movedPathOf } from './movedPath';
import { isLogic, type Cell, type Connection } from './netlist';
import { criticalCellsOf, registersOn, type Placement } from './placement';
import type { Scene } from './scene';
import { stagesOf } from './stages';

const MAX_END_LABEL = 28;

type Charts = Pick<Arrangement, 'stages' | 'slacks'>;

function timingsOf(scene: Scene, placement: Placement, stages: Int32Array): ItemTiming[] {
  return scene.figures.map(({ cells, folded }) => {
    const timed = cells.filter((each) => isLogic(each) || placement === scene.written);
    const cell = largest(timed, (each) => placement.timingOf(each).throughPs);
    const { delayPs = 0, arrivalPs = UNTIMED, throughPs = UNTIMED } = cell ? placement.timingOf(cell) : {};
    return {
      lag: cell && !folded ? placement.lagOf(cell) : 0,
      stage: stages[(cell ?? cells[0]).index],
      delay: folded ? 0 : toNs(delayPs),
      arrival: arrivalPs === UNTIMED ? null : toNs(arrivalPs),
      slack: throughPs === UNTIMED ? null : toNs(scene.deadlinePs - throughPs),
    };
  });
}

function chartsOf(scene: Scene, placement: Placement, stages: Int32Array, spread: Spread): Charts {
  const { netlist } = scene;
  const { target } = netlist.module.design;
  const idlePs = overheadPs(target);
  const longestPs: (number | undefined)[] = [];
  let count = 1;
  for (const cell of netlist.cells.filter((each) => !each.isMovable)) {
    const stage = stages[cell.index];
    const { throughPs } = placement.timingOf(cell);
    // What follows the last register is no stage, unless it has logic.
    count = Math.max(count, stage + Number(isLogic(cell)));
    if (isLogic(cell) && throughPs !== UNTIMED) longestPs[stage] = Math.max(longestPs[stage] ?? 0, throughPs);
  }

  if (placement === scene.written) {
    // The critical path may have no logic, as from a port to the enables of many registers.
    const path = criticalCellsOf(netlist, scene.clock);
    const first = path.find(isLogic) ?? path.at(0);
    const route = first?.isMovable ? netlist.routeOf(first.outputs.at(0) ?? first.inputs[0]) : undefined;
    const stage = route ? stages[route.root.index] + route.registers.length : first ? stages[first.index] : 0;
    if (first) longestPs[Math.min(stage, count - 1)] = placement.periodPs;
  }

  const counts = new Map<number, number>();
  const addEnds = (lengthPs: number, ends: number): void => {
    const slack = toNs(scene.deadlinePs - lengthPs);
    if (ends > 0 && lengthPs !== UNTIMED) counts.set(slack, (counts.get(slack) ?? 0) + ends);
  };
  for (const root of netlist.cells.filter((each) => !each.isMovable)) {
    const { arrivalPs } = isLogic(root) ? placement.timingOf(root) : scene.written.timingOf(root);
    if (arrivalPs === UNTIMED) continue;
    // The first register on each branch ends this root's path; each further one ends a path with no logic.
    const walk: [Cell | Connection, boolean][] = [[root, true]];
    for (const [place, isFirst] of walk) {
      const standing = spread.get(place)?.count ?? 0;
      const isEnd = 'to' in place && !isLogic(place.to);
      const ends = standing + Number(isEnd);
      addEnds(arrivalPs + target.setupPs, Math.min(ends, Number(isFirst)));
      addEnds(idlePs, ends - Math.min(ends, Number(isFirst)));
      if ('kind' in place)
        for (const next of place.outputs) walk.push([next.to.isMovable ? next.to : next, isFirst && standing === 0]);
    }
  }
  return {
    stages: Array.from({ length: count }, (_, stage) => ({
      delay: toNs(Math.min(placement.periodPs, longestPs[stage] ?? idlePs)),
      isEmpty: longestPs[stage] === undefined,
    })),
    slacks: [...counts].sort(([a], [b]) => a - b),
  };
}

function stopAt(cell: Cell, arrivalPs: number, { figureOf }: Scene): PathStop {
  const title = titleOf(cell);
  const label = isLogic(cell)
    ? [symbolOf(cell), nameOf(cell)].join(' ').trim()
    : cell.control
      ? shortened(title, MAX_END_LABEL)
      : shortName(title, MAX_END_LABEL);
  return { label, title, arrival: toNs(arrivalPs), item: figureOf.get(cell) };
}

function marksOf(cells: Cell[], connections: Connection[], scene: Scene): { items: number[]; wires: number[] } {
  return {
    items: [...new Set(cells.flatMap((cell) => scene.figureOf.get(cell) ?? []))],
    wires: [...new Set(connections.flatMap((connection) => scene.lineOf.get(connection) ?? []))],
  };
}

function writtenCritical(scene: Scene): Arrangement['critical'] {
  const { netlist, clock, written } = scene;
  const cells = criticalCellsOf(netlist, clock);
  const connections = cells.slice(1).flatMap(({ inputs }, index) => inputs.filter(({ from }) => from === cells[index]));
  const stops = cells.flatMap((cell, index) => {
    const isLast = index === cells.length - 1;
    return cell.kind === 'join' ? [] : stopAt(cell, isLast ? clock.periodPs : written.timingOf(cell).arrivalPs, scene);
  });
  return { ...marksOf(cells, connections, scene), stops };
}

function movedCritical(scene: Scene, placement: Placement, spread: Spread): Arrangement['critical'] {
  const path = movedPathOf(placement, spread);
  if (!path) return { items: [], wires: [], stops: [] };
  const { logic, connections, start, end } = path;
  const stopAtEnd = ({ name, cell }: typeof start, arrivalPs: number): PathStop => ({
    label: shortName(name, MAX_END_LABEL),
    title: name,
    arrival: toNs(arrivalPs),
    item: cell && scene.figureOf.get(cell),
  });
  const operators = logic.filter(({ kind }) => kind === 'operator');
  const stops = [
    stopAtEnd(start, scene.netlist.module.design.target.clockToOutPs),
    ...operators.map((cell) => stopAt(cell, placement.timingOf(cell).arrivalPs, scene)),
    stopAtEnd(end, placement.periodPs),
  ];
  return { ...marksOf([start.cell ?? [], logic, end.cell ?? []].flat(), connections, scene), stops };
}

/** A signal's registers are as wide as its widest reader needs, and shared by all. */
function bitsOf(placement: Placement): number {
  const { netlist } = placement;
  const widths = new Map<Cell, number[]>();
  for (const cell of netlist.cells.filter((each) => !each.isMovable))
    for (const connection of cell.inputs) {
      const route = netlist.routeOf(connection);
      const bits = Math.min(connection.bits, ...route.registers.map(({ node }) => node.width));
      const layers = widths.get(route.root) ?? [];
      for (let layer = registersOn(route, placement) - 1; layer >= 0; layer--)
        layers[layer] = Math.max(layers[layer] ?? 0, bits);
      widths.set(route.root, layers);
    }
  return sumOf(widths.values(), (layers) => sumOf(layers, (bits) => bits));
}

/** The register bits that a placement would have, by how it differs from the text as written. */
export const estimatedBits = (placement: Placement, written: Placement): number =>
  registerBits(placement.netlist.module.circuit) + bitsOf(placement) - bitsOf(written);

export function arrangementOf(scene: Scene, placement: Placement, bits: number, isEstimate: boolean): Arrangement {
  const stages = stagesOf(placement);
  const spread = spreadRegisters(placement);
  return {
    kind: 'arrangement',
    period: toNs(placement.periodPs),
    registerBits: bits,
    isEstimate,
    timing: timingsOf(scene, placement, stages),
    bars: barsOf(scene, spread),
    critical: placement === scene.written ? writtenCritical(scene) : movedCritical(scene, placement, spread),
    ...chartsOf(scene, placement, stages, spread),
  };
}

export const writtenArrangement = (scene: Scene): Arrangement => ({
  ...arrangementOf(scene, scene.written, registerBits(scene.netlist.module.circuit), false),
  pushes: [],
});
