import { drag, least, select, type D3DragEvent } from 'd3';
import type { Direction } from '../../../server/src/protocol/edits';
import type { Bar, Picture, Point } from '../../../server/src/protocol/graph';
import { middleOf } from './geometry';
import { logicBeside } from './neighbours';

/** A shorter drag is a slip of the hand. */
const LEAST_DRAG = 14;

export interface Drop {
  item: number;
  direction: Direction;
}

/** The operator that a bar would cross if it were let go here: the one under it, or else the next one that way. */
function dropAt(bar: Bar, [x, y]: Point, picture: Picture): Drop | undefined {
  const { items } = picture;
  const [startX, startY] = middleOf(bar, picture);
  if (Math.hypot(x - startX, y - startY) < LEAST_DRAG) return undefined;
  const distanceTo = (item: number): number => Math.hypot(items[item].x - x, items[item].y - y);
  const [toward, away]: Direction[] = x > startX ? ['forward', 'backward'] : ['backward', 'forward'];
  const [ahead, behind] = [toward, away].map((direction) => logicBeside(bar, direction, picture));
  const under = items.findIndex(
    (item) =>
      item.node !== undefined &&
      Math.abs(item.x - x) < item.width / 2 + 18 &&
      Math.abs(item.y - y) < item.height / 2 + 4,
  );
  // Round a loop, what lies to the left can come next.
  if (under >= 0) return { item: under, direction: behind.includes(under) && !ahead.includes(under) ? away : toward };
  const item = least(ahead, distanceTo);
  return item === undefined ? undefined : { item, direction: toward };
}

export function makeDraggable(
  element: SVGGElement,
  bar: Bar,
  picture: Picture,
  events: { hover(drop: Drop | undefined): void; drop(drop: Drop): void },
): void {
  const [homeX, homeY] = middleOf(bar, picture);
  type Event = D3DragEvent<SVGGElement, unknown, unknown>;
  const behaviour = drag<SVGGElement, unknown>()
    .subject(() => ({ x: homeX, y: homeY }))
    .clickDistance(4)
    .on('drag', ({ x, y }: Event) => {
      select(element).interrupt().attr('opacity', 1).attr('transform', `translate(${x} ${y})`);
      events.hover(dropAt(bar, [x, y], picture));
    })
    .on('end', ({ x, y }: Event) => {
      element.setAttribute('transform', `translate(${homeX} ${homeY})`);
      events.hover(undefined);
      const drop = dropAt(bar, [x, y], picture);
      if (drop) events.drop(drop);
    });
  select(element).classed('draggable', true).call(behaviour);
}
