import type { Instance } from '../../circuit/circuit';
import type { GraphView } from '../../protocol/graph';
import { entryOf } from '../../support/collections';
import type { ClockTiming } from '../../timing/timer';
import { limitOf, type FoundLimit } from '../outlook/limits';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { pathOf, pathThrough } from '../paths';
import { keysOf } from './labels';
import { isLogic, netlistOf, type Cell, type Connection, type Netlist } from './netlist';
import { cellsOnPath, criticalCellsOf, writtenPlacement, type Placement } from './placement';

/** A module with more cells than this opens on its critical path. */
const SMALL = 64;
/** With more items than this, its instances folded, a whole module is a tangle, and is drawn only in parts. */
const MAX_WHOLE = 100;
/** No picture has many more items than this, nor wires. */
const MAX_ITEMS = 160;
const MAX_WIRES = 320;
/** How many neighbours a whole path comes with, and how many one expansion adds on each side. */
const PATH_NEIGHBOURS = 20;
const EXPANSION = 6;
/** A short path gets more of its surroundings, up to this many cells. */
const LEAST_CELLS = 10;
/** The slowest paths are taken one by one, until there are this many cells. */
const SLOWEST_CELLS = 48;

/** One shape: a cell, or a folded instance with the chosen cells in it, the one with the longest path first. */
export interface Figure {
  cells: Cell[];
  folded?: Instance;
}

/** One drawn wire, between indices of figures. */
export interface Line {
  from: number;
  to: number;
  connections: Connection[];
}

/** The part of a module that a view draws. */
export interface Scene {
  netlist: Netlist;
  clock: ClockTiming;
  /** Slack counts from here. */
  deadlinePs: number;
  written: Placement;
  limit: FoundLimit;
  /** The path that the picture is built around. */
  spine: Cell[];
  figures: Figure[];
  lines: Line[];
  figureOf: Map<Cell, number>;
  lineOf: Map<Connection, number>;
  isLarge: boolean;
  fitsWhole: boolean;
  /** In the scene of an edited circuit: the full names of the registers before the edit. */
  oldRegisters?: Set<string | undefined>;
}

export function clockNamed(module: ModuleAnalysis, name: string | undefined): ClockTiming {
  const { clocks } = module.timing();
  return clocks.find(({ domain }) => domain.name === name) ?? clocks[0];
}

/** The period to meet where one is set, and else the period as written. */
export const deadlineOf = (module: ModuleAnalysis, clock: ClockTiming): number =>
  module.requiredPs(clock) ?? clock.periodPs;

const limits = new WeakMap<ClockTiming, FoundLimit>();

function limitAt(module: ModuleAnalysis, clock: ClockTiming): FoundLimit {
  return entryOf(limits, clock, () => limitOf(module, module.optima()[module.timing().clocks.indexOf(clock)]));
}

/** From the outermost down to the cell's own, without the top. */
function instancesAround({ node, control }: Cell): Instance[] {
  const chain: Instance[] = [];
  for (let { instance } = (control?.registers[0] ?? node).site; instance.parent; instance = instance.parent.instance)
    chain.unshift(instance);
  return chain;
}

function spineOf(view: GraphView, netlist: Netlist, clock: ClockTiming, limit: FoundLimit): Cell[] {
  const { scope } = view;
  const around = (cell: Cell): Cell[] => {
    const path = cellsOnPath(pathThrough(cell.node, clock), netlist);
    return path.includes(cell) ? path : [...path.filter(() => cell.kind === 'control'), cell];
  };
  const asked = typeof scope === 'object' ? netlist.cells[keysOf(netlist).indexOf(scope.through)] : undefined;
  if (asked) return around(asked);
  const limiting = scope === 'limit' ? [...new Set(limit.nodes.flatMap((node) => netlist.cellOf(node) ?? []))] : [];
  if (limiting.length === 0) return criticalCellsOf(netlist, clock);
  if (limit.kind !== 'loop') return limiting.slice(0, 3).flatMap(around);
  const start = Math.max(
    0,
    limiting.findIndex((cell) => !isLogic(cell)),
  );
  return [...limiting.slice(start), ...limiting.slice(0, start + 1)];
}

/** The cells to draw, the most wanted first. */
function chosenCells(
  view: GraphView,
  spine: Cell[],
  written: Placement,
  clock: ClockTiming,
  isWhole: boolean,
): Set<Cell> {
  const { netlist } = written;
  const byNeed = (cells: Cell[]): Cell[] => {
    const lengths = new Map(cells.map((cell) => [cell, Math.max(0, written.timingOf(cell).throughPs)]));
    return [...lengths].sort(([, a], [, b]) => b - a).map(([cell]) => cell);
  };
  const chosen = new Set(spine);
  const take = (cells: Cell[], most: number): void => {
    for (const cell of byNeed(cells.filter((each) => !chosen.has(each))).slice(0, most)) chosen.add(cell);
  };
  const drivers = (cell: Cell): Cell[] => cell.inputs.map(({ from }) => from);
  const readers = (cell: Cell): Cell[] => cell.outputs.map(({ to }) => to);
  const logic = spine.filter(isLogic);
  if (view.scope === 'slowest') {
    for (const endpoint of clock.endpoints.slice(0, MAX_ITEMS))
      if (chosen.size < SLOWEST_CELLS) take(cellsOnPath(pathOf(endpoint, clock), netlist), MAX_ITEMS);
  } else {
    for (const cell of logic.length < 7 ? [...logic, ...logic] : logic)
      if (chosen.size < spine.length + PATH_NEIGHBOURS) take(drivers(cell), 1);
    for (const cell of chosen)
      for (const side of [drivers, readers]) if (chosen.size < LEAST_CELLS) take(side(cell), 1);
  }
  const keys = keysOf(netlist);
  const asked = typeof view.scope === 'object' ? [view.scope.through] : [];
  for (const key of [...asked, ...(view.around ?? [])]) {
    const cell = netlist.cells[keys.indexOf(key)] as Cell | undefined;
    if (!cell) continue;
    chosen.add(cell);
    for (const side of [drivers, readers]) take(side(cell), asked.includes(key) ? 2 : EXPANSION);
  }
  if (!isWhole) return chosen;
  for (const cell of netlist.cells) if (cell.outputs.length > 0 || cell.kind !== 'input') chosen.add(cell);
  return chosen;
}

/** Whether the top's own cells and its instances are few enough for one picture. */
function fitsInOnePicture({ cells }: Netlist): boolean {
  const wired = cells.filter((cell) => cell.outputs.length > 0 || cell.kind !== 'input');
  return new Set(wired.map((cell) => instancesAround(cell).at(0) ?? cell)).size <= MAX_WHOLE;
}

export function sceneOf(module: ModuleAnalysis, view: GraphView): Scene {
  const netlist = netlistOf(module);
  const clock = clockNamed(module, view.clock);
  const written = writtenPlacement(netlist, clock);
  const limit = limitAt(module, clock);
  const isLarge = netlist.cells.length > SMALL;
  const fitsWhole = fitsInOnePicture(netlist);
  const isWhole = !isLarge || (view.scope === 'whole' && fitsWhole);
  const spine = spineOf(isLarge ? view : {}, netlist, clock, limit).slice(0, MAX_ITEMS);
  const onSpine = new Set(spine.flatMap(instancesAround));
  const settings = new Map(view.instances);
  const isOpen = (instance: Instance): boolean =>
    settings.get(instance.path) ?? (!isLarge || (!isWhole && onSpine.has(instance)));

  const figures: Figure[] = [];
  const figureOf = new Map<Cell, number>();
  const foldedAt = new Map<Instance, number>();
  let wires = 0;
  for (const cell of chosenCells(view, spine, written, clock, isWhole)) {
    const folded = instancesAround(cell).find((instance) => !isOpen(instance));
    const known = folded && foldedAt.get(folded);
    if (known === undefined && (figures.length >= MAX_ITEMS || (isLarge && wires >= MAX_WIRES))) continue;
    const index = known ?? figures.push({ cells: [], folded }) - 1;
    if (folded) foldedAt.set(folded, index);
    else
      wires += [...cell.inputs, ...cell.outputs].filter(
        ({ from, to }) => figureOf.has(from) || figureOf.has(to),
      ).length;
    figures[index].cells.push(cell);
    figureOf.set(cell, index);
  }

  const lines: Line[] = [];
  const lineOf = new Map<Connection, number>();
  const lineBetween = new Map<string, number>();
  for (const [cell, to] of figureOf)
    for (const connection of cell.inputs) {
      const from = figureOf.get(connection.from);
      if (from === undefined || (from === to && figures[to].folded)) continue;
      const index = entryOf(lineBetween, `${from} ${to}`, () => lines.push({ from, to, connections: [] }) - 1);
      lines[index].connections.push(connection);
      lineOf.set(connection, index);
    }
  const deadlinePs = deadlineOf(module, clock);
  return { netlist, clock, deadlinePs, written, limit, spine, figures, lines, figureOf, lineOf, isLarge, fitsWhole };
}
