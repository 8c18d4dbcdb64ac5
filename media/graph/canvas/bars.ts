import { easeCubicInOut, select } from 'd3';
import type { Arrangement, Bar, Picture, Point } from '../../../server/src/protocol/graph';
import { classes, motionMs, svg } from '../dom';
import { counted } from '../wording';
import { barSize, middleOf, pointAlong } from './geometry';
import { padlock } from './items';
import { barAt, type Sight } from './sight';

export const SLIDE_MS = 650;

const placing = ([x, y]: Point): string => `translate(${x} ${y})`;

function drawBar(bar: Bar, picture: Picture): SVGGElement {
  const [width, height] = barSize(bar);
  const slabs = Math.min(bar.count, 3);
  const slabWidth = slabs > 1 ? (width - slabs + 1) / slabs : width;
  const item = bar.at === 'register' ? picture.items[bar.index] : undefined;
  return svg(
    'g',
    {
      class: classes('bar', bar.isNew && 'new'),
      transform: placing(middleOf(bar, picture)),
      'data-item': item && bar.index,
    },
    svg('title', {}, bar.names.join(', ') || counted(bar.count, 'new register')),
    svg('rect', { class: 'grip', x: -9, y: -height / 2, width: 18, height }),
    ...Array.from({ length: slabs }, (_, slab) =>
      svg('rect', {
        class: 'slab',
        x: slab * (slabWidth + 1) - width / 2,
        y: -height / 2,
        width: slabWidth,
        height,
        rx: 1.5,
      }),
    ),
    slabs === 1 &&
      bar.at !== 'wire' &&
      svg('path', { class: 'clock-mark', d: `M-2.8 ${height / 2 - 1}l2.8-5.5 2.8 5.5Z` }),
    item?.pin !== undefined && padlock([0, 0]),
  );
}

/** The way along the wires from a bar to the nearest place that `isGoal`, with the flow or else against it. */
function wayFrom(bar: Bar, picture: Picture, isGoal: (at: Bar['at'], index: number) => boolean): Point[] | undefined {
  const { items, wires } = picture;
  const searches = (['to', 'from'] as const).map((ahead) => ({
    ahead,
    seen: new Set<number>(),
    queue: [{ item: bar.at === 'wire' ? wires[bar.index][ahead] : bar.index, points: [middleOf(bar, picture)] }],
  }));
  while (searches.some(({ queue }) => queue.length > 0))
    for (const { ahead, seen, queue } of searches) {
      const next = queue.shift();
      if (!next || seen.size === seen.add(next.item).size) continue;
      const { item, points } = next;
      const at = (['register', 'after'] as const).find((each) => isGoal(each, item));
      if (at) return [...points, middleOf({ at, index: item }, picture)];
      for (const [index, wire] of wires.entries()) {
        if (wire[ahead === 'to' ? 'from' : 'to'] !== item) continue;
        const bends = ahead === 'to' ? wire.points.slice(1, -1) : wire.points.slice(1, -1).reverse();
        if (isGoal('wire', index)) return [...points, ...(ahead === 'to' ? bends : []), wire.slot];
        const { x, y } = items[wire[ahead]];
        queue.push({ item: wire[ahead], points: [...points, ...bends, [x, y]] });
      }
    }
  return undefined;
}

function slide(element: SVGGElement, way: Point[] | undefined, opacity: [from: number, to: number]): void {
  const sliding = select(element).attr('opacity', opacity[0]).transition().duration(SLIDE_MS).ease(easeCubicInOut);
  sliding.attr('opacity', opacity[1]);
  if (way) element.setAttribute('transform', placing(way[0]));
  if (way) sliding.attrTween('transform', () => (share) => placing(pointAlong(way, share)));
  if (opacity[1] === 0) sliding.remove();
}

/** One for each bar, and then those that are leaving. With an `earlier` arrangement, they slide from their places in it. */
export function drawBars({ picture, arrangement }: Sight, earlier: Arrangement | undefined): SVGGElement[] {
  const drawn = arrangement.bars.map((bar, index) => {
    const element = drawBar(bar, picture);
    element.setAttribute('data-bar', String(index));
    return element;
  });
  if (!earlier || motionMs(SLIDE_MS) === 0) return drawn;
  const gain = (at: Bar['at'], index: number): number =>
    (barAt(arrangement, at, index)?.count ?? 0) - (barAt(earlier, at, index)?.count ?? 0);
  arrangement.bars.forEach((bar, index) => {
    if (barAt(earlier, bar.at, bar.index)) return;
    const way = wayFrom(bar, picture, (at, place) => gain(at, place) < 0)?.reverse();
    slide(drawn[index], way, [way ? 1 : 0, 1]);
  });
  const leaving = earlier.bars.filter((bar) => !barAt(arrangement, bar.at, bar.index));
  return drawn.concat(
    leaving.map((bar) => {
      const element = drawBar(bar, picture);
      element.classList.add('leaving');
      slide(
        element,
        wayFrom(bar, picture, (at, place) => gain(at, place) > 0),
        [1, 0],
      );
      return element;
    }),
  );
}
