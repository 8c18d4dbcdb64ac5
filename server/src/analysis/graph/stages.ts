import { stronglyConnected } from '../../support/components';
import { Partition } from '../../support/collections';
import { isLogic, type Cell } from './netlist';
import { registersOn, type Placement } from './placement';

interface Hop {
  to: number;
  registers: number;
}

/** A register that stays and a memory are cells, and end a stage as the registers on a route do. */
const ownRegisters = ({ kind }: Cell): number => Number(kind === 'register' || kind === 'block');

/** Within a loop, the fewest registers from its entry to each unit. Only the hops that lead further away count. */
function depthsIn(members: number[], hops: Hop[][], entry: number): Map<number, number> {
  const inside = new Set(members);
  const depths = new Map<number, number>();
  const buckets: (number[] | undefined)[] = [[entry]];
  for (let depth = 0; depth < buckets.length; depth++)
    for (const unit of buckets[depth] ?? []) {
      if (depths.has(unit)) continue;
      depths.set(unit, depth);
      for (const { to, registers } of hops[unit]) if (inside.has(to)) (buckets[depth + registers] ??= []).push(to);
    }
  return depths;
}

/**
 * Each cell's stage, from 0. Logic that is joined without a register is one unit, and shares a stage; that is the
 * most registers on any way to the unit, not counting ways round a loop. Movable registers have none of their own.
 */
export function stagesOf(placement: Placement): Int32Array {
  const { netlist } = placement;
  const { cells } = netlist;
  const routes = cells.flatMap((cell) => (cell.isMovable ? [] : cell.inputs.map((last) => netlist.routeOf(last))));
  const units = new Partition(cells.length);
  for (const route of routes)
    if (isLogic(route.root) && isLogic(route.last.to) && registersOn(route, placement) === 0)
      units.join(route.root.index, route.last.to.index);
  const hops = cells.map((): Hop[] => []);
  for (const route of routes) {
    const [from, to] = [units.find(route.root.index), units.find(route.last.to.index)];
    if (from !== to) hops[from].push({ to, registers: registersOn(route, placement) + ownRegisters(route.last.to) });
  }
  const sizes = new Int32Array(cells.length);
  for (const { index } of cells) sizes[units.find(index)]++;

  const stages = new Int32Array(cells.length);
  const isEntered = new Uint8Array(cells.length);
  const loops = stronglyConnected(cells.keys(), (unit) => hops[unit].map(({ to }) => to));
  for (const members of loops.toReversed()) {
    const [entry] = members.toSorted((a, b) => isEntered[b] - isEntered[a] || sizes[b] - sizes[a]);
    const depths = depthsIn(members, hops, entry);
    const base = [...depths].reduce((most, [unit, depth]) => Math.max(most, stages[unit] - depth), 0);
    for (const [unit, depth] of depths) stages[unit] = base + depth;
    for (const unit of members)
      for (const { to, registers } of hops[unit]) {
        if (depths.has(to)) continue;
        stages[to] = Math.max(stages[to], stages[unit] + registers);
        isEntered[to] = 1;
      }
  }
  // The taps of a delay line feed one stage, so logic outside loops stands as late as its readers allow.
  for (const [unit, ...others] of loops)
    if (others.length === 0 && isLogic(cells[unit]) && hops[unit].length > 0)
      stages[unit] = hops[unit].reduce(
        (latest, { to, registers }) => Math.min(latest, stages[to] - registers),
        Infinity,
      );
  return stages.map((_, index) => stages[units.find(index)]);
}
