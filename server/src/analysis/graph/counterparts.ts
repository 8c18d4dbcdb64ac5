import { fullName } from '../../circuit/circuit';
import { groupBy } from '../../support/collections';
import { UNTIMED, type ClockTiming } from '../../timing/timer';
import { keysOf, titleOf } from './labels';
import { isLogic, type Cell, type Netlist } from './netlist';
import { writtenPlacement, type Placement } from './placement';

/** What names a cell that stays, in the old text and the new alike. A control goes by its condition. */
function anchorsOf(netlist: Netlist): Map<string, Cell[]> {
  const fixed = netlist.cells.filter((cell) => !cell.isMovable && !isLogic(cell));
  return groupBy(fixed, (cell) => {
    if (!cell.control) return `${cell.node.op} ${fullName(cell.node)}`;
    const { root, registers } = netlist.routeOf(cell.inputs[0]);
    return `${cell.control.role} ${root.signal ? fullName(root.signal) : titleOf(root)} ${registers.length}`;
  });
}

/**
 * An edited circuit as a placement of the old one's registers, with its own names and timing. The two are walked
 * together, back from their ports. None where they differ in more than their registers.
 */
export function editedPlacement(before: Netlist, after: Netlist, clock: ClockTiming): Placement | undefined {
  const pairs = new Map<Cell, { twin: Cell; lag: number }>();
  const walk = (first: Cell, firstTwin: Cell): boolean => {
    const pending = [{ cell: first, twin: firstTwin, lag: 0 }];
    for (const { cell, twin, lag } of pending) {
      const known = pairs.get(cell);
      if (known?.lag === lag) continue;
      if (known || twin.node.op !== cell.node.op || (lag !== 0 && !isLogic(cell))) return false;
      if (twin.inputs.length !== cell.inputs.length) return false;
      pairs.set(cell, { twin, lag });
      cell.inputs.forEach((connection, index) => {
        const [old, now] = [before.routeOf(connection), after.routeOf(twin.inputs[index])];
        pending.push({ cell: old.root, twin: now.root, lag: lag + old.registers.length - now.registers.length });
      });
    }
    return true;
  };

  const anchors = anchorsOf(after);
  for (const [name, cells] of anchorsOf(before))
    for (const [index, cell] of cells.entries()) {
      const twin = anchors.get(name)?.at(index);
      if (twin && !pairs.has(cell) && !walk(cell, twin)) return undefined;
    }
  // What is left drives only controls whose text has changed, or nothing.
  const byKey = new Map(keysOf(after).map((key, index) => [key, after.cells[index]]));
  for (const cell of before.cells.toReversed()) {
    const twin = isLogic(cell) && !pairs.has(cell) ? byKey.get(keysOf(before)[cell.index]) : null;
    if (twin === undefined || (twin && !walk(cell, twin))) return undefined;
  }

  const edited = writtenPlacement(after, clock);
  return {
    netlist: before,
    periodPs: clock.periodPs,
    lagOf: (cell) => pairs.get(cell)?.lag ?? 0,
    timingOf(cell) {
      const twin = pairs.get(cell)?.twin;
      return twin ? edited.timingOf(twin) : { delayPs: 0, arrivalPs: UNTIMED, throughPs: UNTIMED };
    },
    namesOn({ last }) {
      const twin = pairs.get(last.to)?.twin;
      return twin && edited.namesOn(after.routeOf(twin.inputs[last.to.inputs.indexOf(last)]));
    },
  };
}
