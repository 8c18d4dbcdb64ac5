import { least } from 'd3';
import type { Bar, Point } from '../../../server/src/protocol/graph';
import { FONT_PX, textWidth } from '../../../server/src/protocol/graphText';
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
    { left: -Infinity, right: Infinity, top: -Infinity, bottom: 39 },
  ];
}

/** From the fullest to the shortest. */
function wordingsOf({ names, count }: Bar): string[] {
  const times = count > 1 ? [`×${count}`] : [];
  return names.length === 0 ? times : [names.join(' '), ...times.map((text) => `${names[0]} ${text}`), ...times];
}

/** The layout keeps no room for registers that an edit brings, so each name goes where it is least in the way. */
export function drawBarLabels(sight: Sight): SVGElement[] {
  const { picture, arrangement } = sight;
  const fresh = arrangement.bars.filter(({ isNew }) => isNew);
  if (fresh.length === 0) return [];
  const obstacles = obstaclesOf(sight);
  const wires = picture.wires.flatMap(({ points }) => segmentsOf(points));
  return fresh.flatMap((bar) => {
    const [x, y] = middleOf(bar, picture);
    const clear = barSize(bar)[1] / 2 + 8;
    const places = wordingsOf(bar).flatMap((text, brevity) => {
      const half = textWidth(text, 'name') / 2;
      const rises = [-clear, -clear - 3, clear, clear + 3, -clear - 16, clear + 16];
      return rises.flatMap((rise, row) =>
        [0, half - 4, 4 - half, half + 5, -half - 5].map((shift, column) => {
          const at: Point = [x + shift, y + rise];
          const room = textRectangle(text, at, 'name');
          const isOnWire = wires.some((wire) => intersect(wire, room));
          return { text, at, room, price: 100 * brevity + 7 * Number(isOnWire) + 2 * row + column };
        }),
      );
    });
    const free = places.filter(
      ({ room }) =>
        room.left >= 0 && room.right <= picture.width && !obstacles.some((obstacle) => intersect(obstacle, room)),
    );
    const best = least(free, ({ price }) => price);
    if (!best) return [];
    obstacles.push(best.room);
    return label(best.text, best.at, 'name', 'new-name');
  });
}
