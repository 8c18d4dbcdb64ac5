import { largest } from '../../support/collections';
import { UNTIMED } from '../../timing/timer';
import type { Spread } from './bars';
import { titleOf } from './labels';
import { isLogic, type Cell, type Connection, type Route } from './netlist';
import { registersOn, type Placement } from './placement';

/** A longest path, between the places where registers now stand. */
export interface MovedPath {
  logic: Cell[];
  connections: Connection[];
  start: End;
  end: End;
}

/** With the cell that it is, if it is one. */
interface End {
  name: string;
  cell?: Cell;
}

const UNNAMED = 'new register';

const connectionsOf = ({ registers, last }: Route): Connection[] => [...registers.map(({ inputs }) => inputs[0]), last];

function endAt(place: Cell | Connection, spread: Spread, which: 0 | -1): End {
  const cell = 'kind' in place ? place : undefined;
  const { names = [], count = 0 } = spread.get(place) ?? {};
  const isWritten = cell?.isMovable && count === 1;
  return { name: names.at(which) ?? (isWritten ? titleOf(cell) : UNNAMED), cell: cell?.isMovable ? cell : undefined };
}

/** Back from the first logic of a path to the nearest register or port. */
function launchOf(route: Route, spread: Spread): { start: End; connections: Connection[] } {
  const connections: Connection[] = [];
  for (const connection of connectionsOf(route).reverse()) {
    connections.unshift(connection);
    const place = [connection, connection.from].find((each) => spread.has(each));
    if (place) return { start: endAt(place, spread, -1), connections };
  }
  return { start: { name: titleOf(route.root), cell: route.root }, connections };
}

/** On from the last logic of a path to a register or a port. */
function captureOf(last: Cell, spread: Spread): { end: End; connections: Connection[] } {
  if (spread.has(last)) return { end: endAt(last, spread, 0), connections: [] };
  const ways = last.outputs.map((connection) => [connection]);
  for (const connections of ways) {
    const connection = connections[connections.length - 1];
    const { to } = connection;
    const place = spread.has(connection) ? connection : to.isMovable && spread.has(to) ? to : undefined;
    if (place) return { end: endAt(place, spread, 0), connections };
    if (to.isMovable) ways.push(...to.outputs.map((next) => [...connections, next]));
    else if (!isLogic(to)) return { end: { name: titleOf(to), cell: to }, connections };
  }
  return { end: { name: UNNAMED }, connections: [] };
}

/** None where the clock has no logic. */
export function movedPathOf(placement: Placement, spread: Spread): MovedPath | undefined {
  const { netlist } = placement;
  const timed = netlist.cells.filter((cell) => isLogic(cell) && placement.timingOf(cell).throughPs !== UNTIMED);
  const longestPs = timed.reduce((most, cell) => Math.max(most, placement.timingOf(cell).throughPs), 0);
  const arrivalOf = (cell: Cell): number => placement.timingOf(cell).arrivalPs;
  const last = largest(
    timed.filter((cell) => placement.timingOf(cell).throughPs >= longestPs - 1).reverse(),
    arrivalOf,
  );
  if (!last) return undefined;
  const logic = [last];
  const { end, connections } = captureOf(last, spread);
  for (;;) {
    const routes = logic[0].inputs.map((connection) => netlist.routeOf(connection));
    const open = routes.filter((route) => isLogic(route.root) && registersOn(route, placement) === 0);
    const latest = largest(open, ({ root }) => arrivalOf(root));
    if (latest) {
      logic.unshift(latest.root);
      connections.unshift(...connectionsOf(latest));
      continue;
    }
    const launch = routes.length > 0 ? launchOf(routes[0], spread) : { start: { name: UNNAMED }, connections: [] };
    return { logic, connections: [...launch.connections, ...connections], start: launch.start, end };
  }
}
