import { fullName } from '../../circuit/circuit';
import type { Bar } from '../../protocol/graph';
import type { Cell, Connection, Route } from './netlist';
import { registersOn, type Placement } from './placement';
import type { Scene } from './scene';

/** How many registers stand at each cell that has any (after it, or in its place), and on each connection. */
export type Spread = Map<Cell | Connection, { count: number; names: string[] }>;

/**
 * Spreads the registers that each route needs over the places that the written circuit has. Those that routes can
 * share stand as near to the root as they can, but a written register keeps its place for as long as one is needed.
 */
export function spreadRegisters(placement: Placement): Spread {
  const { netlist } = placement;
  const spread: Spread = new Map();
  for (const root of netlist.cells.filter((cell) => !cell.isMovable)) {
    const tree = [root];
    for (const cell of tree) for (const { to } of cell.outputs) if (to.isMovable) tree.push(to);
    // Of the routes beyond each cell: the fewest registers that one needs, and the fewest that no written one covers.
    const beyond = new Map<Cell, { needed: number; uncovered: number; route?: Route }>();
    for (const cell of tree.toReversed()) {
      const own = { needed: Infinity, uncovered: Infinity, route: undefined as Route | undefined };
      for (const connection of cell.outputs) {
        const next = connection.to.isMovable ? beyond.get(connection.to) : undefined;
        const route = next ? next.route : netlist.routeOf(connection);
        if (!route) continue;
        const needed = next?.needed ?? registersOn(route, placement);
        own.needed = Math.min(own.needed, needed);
        own.uncovered = Math.min(own.uncovered, next ? next.uncovered - 1 : needed);
        own.route ??= route;
      }
      beyond.set(cell, own);
    }

    const placed = new Map<Cell, number>();
    const put = (at: Cell | Connection, route: Route, before: number, count: number): void => {
      if (count > 0) spread.set(at, { count, names: placement.namesOn(route)?.slice(before, before + count) ?? [] });
    };
    for (const cell of tree) {
      const before = cell === root ? 0 : (placed.get(cell.inputs[0].from) ?? 0);
      const { needed = 0, uncovered = 0, route } = beyond.get(cell) ?? {};
      // Nothing reads it, so nothing moves it.
      if (!route && cell !== root) spread.set(cell, { count: 1, names: [cell.node.name ?? ''] });
      if (!route) continue;
      // Those that have crossed the root backward are the nearest to it.
      const isKept = cell !== root && netlist.routeOf(cell.inputs[0]).registers.length >= placement.lagOf(root);
      const count = Math.max(Math.min(Number(isKept), needed - before), uncovered - before, 0);
      put(cell, route, before, count);
      placed.set(cell, before + count);
      for (const connection of cell.outputs.filter(({ to }) => !to.isMovable)) {
        const own = netlist.routeOf(connection);
        put(connection, own, before + count, registersOn(own, placement) - before - count);
      }
    }
  }
  return spread;
}

/** Those that the scene has a place for. */
export function barsOf({ figures, lines, oldRegisters }: Scene, spread: Spread): Bar[] {
  const bars: Bar[] = [];
  figures.forEach(({ cells: [cell], folded }, index) => {
    if (folded) return;
    const own = [cell.node.name ?? ''];
    const isAdded = oldRegisters?.has(fullName(cell.node)) === false;
    if (cell.kind === 'register' && !cell.isMovable)
      bars.push({ at: 'register', index, count: 1, names: own, isNew: isAdded });
    const found = spread.get(cell);
    if (!found) return;
    if (!cell.isMovable) return void bars.push({ at: 'after', index, ...found, isNew: true });
    const isNew = found.count > 1 || (found.names.length > 0 && found.names[0] !== own[0]);
    bars.push({ at: 'register', index, count: found.count, names: isNew ? found.names : own, isNew: isNew || isAdded });
  });
  lines.forEach(({ connections: [connection] }, index) => {
    const found = spread.get(connection);
    if (found) bars.push({ at: 'wire', index, ...found, isNew: true });
  });
  return bars;
}
