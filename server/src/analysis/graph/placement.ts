import type { Node } from '../../circuit/circuit';
import { vertexOf } from '../../moves/moveSpace';
import { Arrivals } from '../../retime/arrivals';
import { reversed, type RetimingGraph } from '../../retime/graph';
import { overheadPs } from '../../timing/target';
import { UNTIMED, type ClockTiming } from '../../timing/timer';
import { pathOf } from '../paths';
import { isLogic, type Cell, type Netlist, type Route } from './netlist';

export interface CellTiming {
  delayPs: number;
  /** At its output. Both are `UNTIMED` off the clock's paths. */
  arrivalPs: number;
  /** The length of the longest path that passes it. */
  throughPs: number;
}

/** One way for a netlist's registers to stand, and the timing that follows. */
export interface Placement {
  netlist: Netlist;
  periodPs: number;
  lagOf(cell: Cell): number;
  /** Of logic, and in the text as written of any cell. */
  timingOf(cell: Cell): CellTiming;
  /** The names of the registers on a route, from its root on; none where no edit has been written. */
  namesOn(route: Route): string[] | undefined;
}

export const registersOn = (route: Route, placement: Placement): number =>
  route.registers.length + placement.lagOf(route.last.to) - placement.lagOf(route.root);

export function writtenPlacement(netlist: Netlist, clock: ClockTiming): Placement {
  const { setupPs } = netlist.module.design.target;
  return {
    netlist,
    periodPs: clock.periodPs,
    lagOf: () => 0,
    timingOf({ kind, node }) {
      const isEnd = kind === 'output' || kind === 'control';
      const { id } = kind === 'output' ? (node.inputs.at(0) ?? node) : node;
      const arrivalPs = clock.arrivalPs[id];
      const throughPs = arrivalPs + (isEnd ? setupPs : clock.remainingPs[id]);
      return { delayPs: isEnd ? 0 : clock.delayPs[id], arrivalPs, throughPs };
    },
    namesOn: ({ registers }) => registers.map(({ node }) => node.name ?? ''),
  };
}

/** By the solver's delays, which are those of the operators where they now stand. */
export function estimatedPlacement(
  netlist: Netlist,
  clock: ClockTiming,
  graph: RetimingGraph,
  lags: Int32Array,
): Placement {
  const { target } = netlist.module.design;
  const [forward, backward] = [new Arrivals(graph), new Arrivals(reversed(graph))];
  const periodPs = forward.update(lags) + overheadPs(target);
  backward.update(lags.map((lag) => -lag));
  return {
    netlist,
    periodPs,
    lagOf: (cell) => (isLogic(cell) ? lags[vertexOf(cell.node)] : 0),
    timingOf({ node }) {
      if (clock.arrivalPs[node.id] + clock.remainingPs[node.id] === UNTIMED)
        return { delayPs: 0, arrivalPs: UNTIMED, throughPs: UNTIMED };
      const vertex = vertexOf(node);
      const [delayPs, sincePs] = [graph.delay[vertex], forward.time[vertex]];
      const throughPs = overheadPs(target) + sincePs + backward.time[vertex] - delayPs;
      return { delayPs, arrivalPs: target.clockToOutPs + sincePs, throughPs };
    },
    namesOn: () => undefined,
  };
}

/** The cells that a path of nodes passes, with the register or port at each end. */
export function cellsOnPath(path: Node[], netlist: Netlist): Cell[] {
  const cells: Cell[] = [];
  path.forEach((node, index) => {
    const driver = index > 0 && index === path.length - 1 ? path[index - 1] : undefined;
    const isGuard = driver && node.op === 'register' && node.inputs[0] !== driver;
    const cell = isGuard ? netlist.controlAt(node, driver) : netlist.cellOf(node);
    if (cell && (cell !== cells.at(-1) || (driver && node.op === 'register'))) cells.push(cell);
  });
  return cells;
}

export const criticalCellsOf = (netlist: Netlist, clock: ClockTiming): Cell[] =>
  clock.endpoints.length > 0 ? cellsOnPath(pathOf(clock.endpoints[0], clock), netlist) : [];
