import { entryOf } from '../../support/collections';
import { isLogic } from './netlist';
import type { Scene } from './scene';
import { stagesOf } from './stages';

/** Positions along the pipeline: the registers before stage s are at 2s, and its logic at 2s + 1. */
type Position = number;

/** Which column each figure of a scene stands in. A wire that does not lead to a later column is feedback. */
export function columnsOf(scene: Scene): number[] {
  const { figures, lines } = scene;
  const [drivers, readers] = [figures.map((): number[] => []), figures.map((): number[] => [])];
  for (const { from, to } of lines) {
    drivers[to].push(from);
    readers[from].push(to);
  }
  const positions = positionsOf(scene, drivers, readers);
  const ranks = ranksOf(positions, drivers, readers);

  const widths = new Map<Position, number>();
  positions.forEach((position, index) => {
    if (position !== undefined) widths.set(position, Math.max(widths.get(position) ?? 0, ranks[index] + 1));
  });
  const starts = new Map<Position, number>();
  let next = 0;
  for (const [position, width] of [...widths].sort(([a], [b]) => a - b)) {
    starts.set(position, next);
    next += width;
  }
  const columns = positions.map((position, index) =>
    position === undefined ? undefined : (starts.get(position) ?? 0) + ranks[index],
  );
  // What has wires on one side only stands right beside the nearest thing that it is wired to.
  const placed = (indices: number[]): number[] => indices.flatMap((index) => columns[index] ?? []);
  for (const index of figures.keys())
    if (drivers[index].length === 0)
      columns[index] ??= placed(readers[index]).length > 0 ? Math.min(...placed(readers[index])) - 1 : -1;
  const all = columns.map((column, index) => column ?? Math.max(-1, ...placed(drivers[index])) + 1);
  const used = [...new Set(all)].sort((a, b) => a - b);
  return all.map((column) => used.indexOf(column));
}

/** None for a loose end: a port, a control, or a neighbour whose own drivers are not drawn. */
function positionsOf(scene: Scene, drivers: number[][], readers: number[][]): (Position | undefined)[] {
  const { figures, figureOf, spine, written } = scene;
  const stages = stagesOf(written);
  const isRegister = (index: number): boolean => !figures[index].folded && figures[index].cells[0].kind === 'register';
  const positions = figures.map(({ cells, folded }, index): Position | undefined => {
    const cell = folded ? (cells.find(isLogic) ?? cells.find((each) => !each.isMovable)) : cells[0];
    if (folded) return drivers[index].length > 0 ? 2 * (cell ? stages[cell.index] : 0) + 1 : undefined;
    if (!cell || (drivers[index].length === 0 && (!isLogic(cell) || readers[index].length > 0))) return undefined;
    if (isLogic(cell)) return 2 * stages[cell.index] + 1;
    return cell.kind === 'block' ? 2 * stages[cell.index] : undefined;
  });

  // A register stands right after its driver. One that only feeds back stands before its readers instead, as does the
  // start of the path that the picture is about, so that each stage reads from its registers to the right.
  const [first, last] = [spine.at(0), spine.at(-1)].map((cell) => cell && figureOf.get(cell));
  const earliest = new Map<number, Position | undefined>();
  const earliestOf = (index: number): Position | undefined => {
    if (!isRegister(index)) return positions[index];
    if (earliest.has(index)) return earliest.get(index);
    earliest.set(index, undefined);
    const before = drivers[index].length > 0 ? earliestOf(drivers[index][0]) : undefined;
    earliest.set(index, before === undefined ? undefined : before + 2 - Math.abs(before % 2));
    return earliest.get(index);
  };
  const latest = new Map<number, { least: Position; most: Position }>();
  const latestOf = (index: number): { least: Position; most: Position } =>
    entryOf(latest, index, () => {
      latest.set(index, { least: Infinity, most: -Infinity });
      const bounds = readers[index].map((reader) => {
        if (isRegister(reader)) return { least: latestOf(reader).least - 2, most: latestOf(reader).most - 2 };
        const position = positions[reader];
        if (position !== undefined)
          return { least: position - 2 + (position % 2), most: position - 2 + (position % 2) };
        return { least: Infinity, most: figures[reader].cells[0].kind === 'output' ? Infinity : -Infinity };
      });
      return {
        least: Math.min(...bounds.map(({ least }) => least)),
        most: Math.max(...bounds.map(({ most }) => most)),
      };
    });
  const found = positions.map((position, index) => {
    if (!isRegister(index) || drivers[index].length === 0) return position;
    const [early, { least, most }] = [earliestOf(index), latestOf(index)];
    if (least === Infinity) return early;
    const standsLeft = early === undefined || (index === first && least < early) || (most < early && index !== last);
    return standsLeft ? least : early;
  });
  // What is left are chains of registers with no logic at either end.
  const settle = (index: number, seen: Set<number>): Position => {
    const driver = drivers[index].find((each) => isRegister(each) && !seen.has(each));
    return (found[index] ??= driver === undefined ? 0 : settle(driver, seen.add(index)) + 2);
  };
  for (const index of figures.keys()) if (isRegister(index) && drivers[index].length > 0) settle(index, new Set());
  return found;
}

/** Each figure's column within its stage: as late as its readers allow. */
function ranksOf(positions: (Position | undefined)[], drivers: number[][], readers: number[][]): number[] {
  const ranks = positions.map(() => 0);
  const isWithin = (a: number, b: number): boolean =>
    positions[a] === positions[b] && Math.abs((positions[a] ?? 0) % 2) === 1;
  const order: number[] = [];
  const state = new Map<number, 'open' | 'done'>();
  // Only folded instances can form a cycle here, which the search cuts where it closes.
  const visit = (index: number): void => {
    state.set(index, 'open');
    for (const driver of drivers[index].filter((each) => isWithin(each, index))) {
      if (!state.has(driver)) visit(driver);
      if (state.get(driver) === 'done') ranks[index] = Math.max(ranks[index], ranks[driver] + 1);
    }
    state.set(index, 'done');
    order.push(index);
  };
  for (let index = positions.length - 1; index >= 0; index--) if (!state.has(index)) visit(index);
  for (const index of order.toReversed()) {
    const later = readers[index].filter((reader) => isWithin(reader, index) && ranks[reader] > ranks[index]);
    if (later.length > 0) ranks[index] = Math.min(...later.map((reader) => ranks[reader])) - 1;
  }
  return ranks;
}
