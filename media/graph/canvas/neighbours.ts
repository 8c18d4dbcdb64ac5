import { least } from 'd3';
import type { Direction } from '../../../server/src/protocol/edits';
import type { Bar, Picture } from '../../../server/src/protocol/graph';

/** The logic that a register would cross first. It pushes any other registers on the way ahead of itself. */
export function logicBeside(
  { at, index }: Pick<Bar, 'at' | 'index'>,
  direction: Direction,
  picture: Picture,
): number[] {
  const { items, wires } = picture;
  const [near, far] = direction === 'forward' ? (['from', 'to'] as const) : (['to', 'from'] as const);
  const beyond = (item: number): number[] => wires.filter((wire) => wire[near] === item).map((wire) => wire[far]);
  const reached = new Set(
    at === 'wire' ? [wires[index][far]] : at === 'after' && direction === 'backward' ? [index] : beyond(index),
  );
  for (const item of reached) if (items[item].kind === 'register') for (const next of beyond(item)) reached.add(next);
  return [...reached].filter((item) => items[item].node !== undefined);
}

const ARROWS: Record<string, [right: number, down: number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Where an arrow key leads: sideways along a wire if there is one, and else to the nearest item that way. */
export function itemToward(
  key: string,
  from: number,
  { items, wires }: Picture,
  preferred: number[],
): number | undefined {
  const arrow = ARROWS[key];
  if (!arrow) return undefined;
  const [right, down] = arrow;
  const offsetOf = (index: number): [along: number, across: number] => {
    const [x, y] = [items[index].x - items[from].x, items[index].y - items[from].y];
    return [x * right + y * down, Math.abs(x * down + y * right)];
  };
  const ahead = [...items.keys()].filter((index) => offsetOf(index)[0] > 0);
  const wired = ahead.filter((index) =>
    wires.some((wire) => right !== 0 && [wire.from, wire.to].includes(from) && [wire.from, wire.to].includes(index)),
  );
  const choices = [wired.filter((index) => preferred.includes(index)), wired, ahead].find(({ length }) => length > 0);
  return least(choices ?? [], (index) => offsetOf(index)[0] + (down === 0 ? 2 : 1000) * offsetOf(index)[1]);
}
