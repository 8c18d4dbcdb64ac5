import { least } from 'd3';
import type { Bar, Picture, Point } from '../../../server/src/protocol/graph';
import { FONT_PX, textWidth } from '../../../server/src/protocol/graphText';
import { svg } from '../dom';
import {
  barSize,
  captionAt,
  intersect,
  middleOf,
  nameAt,
  rectangleAround,
  segmentsOf,
  type Rectangle,
} from './geometry';
import { captionOf, label, nameOf } from './items';
import type { Sight } from './sight';
import { widthLabelsOf } from './wires';

const textRectangle = (text: string, at: Point, font: keyof typeof FONT_PX): Rectangle =>
  rectangleAround(at, textWidth(text, font) + 3, FONT_PX[font] + 2);

/** All that a label must not cover. */
function obstaclesOf(sight: Sight): Rectangle[] {
  const { picture, arrangement } = sight;
  return [
    ...picture.items.flatMap((item, index) => {
      const [name, caption] = [nameOf(sight, index), captionOf(sight, index)];
      return [
        rectangleAround([item.x, item.y], item.width + 2, item.height + 2),
        name ? textRectangle(name, nameAt(item), 'name') : [],
        caption ? textRectangle(caption, captionAt(item), 'small') : [],
      ].flat();
    }),
    ...arrangement.bars.map((bar) => rectangleAround(middleOf(bar, picture), ...barSize(bar))),
    ...widthLabelsOf(sight).map(({ text, at }) => textRectangle(text, at, 'small')),
    // The stages' names.
    ...picture.rows.map(([top]) => ({ left: -Infinity, right: Infinity, top: top - 8, bottom: top + 24 })),
  ];
}

const LINE_HEIGHT = 13;
/** What makes a label's place worse: each is worth this many pixels further from its bar. */
const PRICE = { briefer: 30, onWire: 22, below: 2, aside: 3 };

/** Each as its lines, from the fullest to the shortest. */
function wordingsOf({ names, count }: Bar): string[][] {
  const tally = count > 1 ? [`${count} regs`] : [];
  const full = names.length > 0 && names.length <= 3 ? [names] : [];
  return [...full, ...tally.flatMap((text) => (names.length > 0 ? [[`${names[0]} +${count - 1}`], [text]] : [[text]]))];
}

/** Above and below the bar, and then beside it on either side of its wire. */
function placesFor(bar: Bar, [x, y]: Point, width: number, height: number): { at: Point; price: number }[] {
  const [barWidth, barHeight] = barSize(bar);
  const shifts = [0, width / 2 - 6, 6 - width / 2, width / 2 + 2, -width / 2 - 2];
  return [-1, 1].flatMap((side) => {
    const price = side > 0 ? PRICE.below : 0;
    const stacked = [1, 4, 16].flatMap((gap) =>
      shifts.map((shift, index) => ({
        at: [x + shift, y + side * ((barHeight + height) / 2 + gap)] satisfies Point,
        price: price + gap + PRICE.aside * Math.ceil(index / 2),
      })),
    );
    const beside = [1, -1].map((hand) => ({
      at: [x + hand * ((barWidth + width) / 2 + 1), y + side * (height / 2 + 3)] satisfies Point,
      price: price + 3 * PRICE.aside,
    }));
    return [...stacked, ...beside];
  });
}

/** A thin line to a label that could not stand right at its bar. */
function leaderTo({ top, bottom }: Rectangle, bar: Bar, picture: Picture): SVGElement[] {
  const [x, y] = middleOf(bar, picture);
  const half = barSize(bar)[1] / 2;
  const [from, to] = bottom < y ? [bottom, y - half] : [y + half, top];
  return to - from > 8 ? [svg('path', { class: 'leader', d: `M${x} ${from}V${to}` })] : [];
}

/** The layout keeps little room for registers that an edit brings, so each name goes where it is least in the way. */
export function drawBarLabels(sight: Sight): SVGElement[] {
  const { picture, arrangement } = sight;
  // Long labels are the hardest to place.
  const fresh = arrangement.bars.filter(({ isNew }) => isNew).sort((a, b) => b.count - a.count);
  if (fresh.length === 0 || arrangement === picture.written) return [];
  const obstacles = obstaclesOf(sight);
  const wires = picture.wires.flatMap(({ points }) => segmentsOf(points));
  const isFree = (room: Rectangle): boolean =>
    room.left >= 0 &&
    room.right <= picture.width &&
    room.bottom <= picture.height &&
    !obstacles.some((obstacle) => intersect(obstacle, room));
  return fresh.flatMap((bar) => {
    const choices = wordingsOf(bar).flatMap((lines, brevity) => {
      const [width, height] = [
        Math.max(...lines.map((line) => textWidth(line, 'name'))) + 3,
        LINE_HEIGHT * lines.length,
      ];
      return placesFor(bar, middleOf(bar, picture), width, height).flatMap(({ at, price }) => {
        const room = rectangleAround(at, width, height);
        if (!isFree(room)) return [];
        const isOnWire = wires.some((wire) => intersect(wire, room));
        return { lines, at, room, price: price + PRICE.briefer * brevity + PRICE.onWire * Number(isOnWire) };
      });
    });
    const best = least(choices, ({ price }) => price);
    if (!best) return [];
    obstacles.push(best.room);
    const lines = best.lines.map((line, row) =>
      label(line, [best.at[0], best.room.top + LINE_HEIGHT * (row + 0.5)], 'name', 'new-name'),
    );
    return [...leaderTo(best.room, bar, picture), ...lines];
  });
}
