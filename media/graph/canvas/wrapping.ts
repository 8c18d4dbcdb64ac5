// A long picture in a narrow view is broken into rows, as text is, with each wire led on from one row to the next.
import { least, max, min, pairs, range } from 'd3';
import type { Picture, Point } from '../../../server/src/protocol/graph';
import { LEGIBLE_SCALE } from './camera';
import { extentOf } from './geometry';

/** The part of the picture from `from` to `to`, moved by `shift`. It then reaches from `top` to `bottom`. */
interface Row {
  from: number;
  to: number;
  shift: Point;
  top: number;
  bottom: number;
}

/** A place where the picture can be cut, and the heights of the wires that pass it, from the top. */
interface Cut {
  x: number;
  levels: number[];
}

const MAX_ROWS = 5;
/** More wires than this cannot be followed from row to row. */
const MAX_WIRES_CUT = 6;
/** Above this scale, one row is good enough. */
const COMFORTABLE_SCALE = 0.85;
const TRACK = 8;
/** The stages' names stand above each row. */
const HEADROOM = 30;
/** One more wire at a cut is as bad as rows that differ by this much in length. */
const WIRE_PRICE = 30;

function cutAt(x: number, { wires }: Picture): Cut {
  const passing = wires.flatMap(({ points }) => pairs(points).filter(([a, b]) => a[0] < x !== b[0] < x));
  return { x, levels: [...new Set(passing.map(([[, y]]) => y))].sort((a, b) => a - b) };
}

/** Near to equal lengths, where few wires pass. */
function cutsFor(count: number, possible: Cut[], width: number): Cut[] {
  const chosen = range(1, count).flatMap(
    (row) => least(possible, ({ x, levels }) => Math.abs(x - (row * width) / count) + WIRE_PRICE * levels.length) ?? [],
  );
  return [...new Set(chosen)].sort((a, b) => a.x - b.x);
}

function rowsOf(picture: Picture, cuts: Cut[]): Row[] {
  const indent = TRACK * (1 + (max(cuts, ({ levels }) => levels.length) ?? 0));
  let top = 0;
  return pairs([0, ...cuts.map(({ x }) => x), picture.width]).map(([from, to], index) => {
    const isWithin = (x: number): boolean => x >= from && x < to;
    const heights = [
      ...picture.items.filter(({ x }) => isWithin(x)).flatMap((item) => [extentOf(item).top, extentOf(item).bottom]),
      ...picture.wires.flatMap(({ points }) => points.filter(([x]) => isWithin(x)).map(([, y]) => y)),
      ...cuts.slice(Math.max(0, index - 1), index + 1).flatMap(({ levels }) => levels),
    ];
    const shift: Point = [(index > 0 ? indent : 0) - from, top + HEADROOM - (min(heights) ?? 0)];
    const row = { from, to, shift, top, bottom: (max(heights) ?? 0) + shift[1] + TRACK };
    top = row.bottom + TRACK * (cuts.at(index)?.levels.length ?? 0);
    return row;
  });
}

function wrappedAt(picture: Picture, cuts: Cut[]): Picture {
  const rows = rowsOf(picture, cuts);
  const rowOf = (x: number): number => cuts.filter((cut) => cut.x <= x).length;
  const moved = ([x, y]: Point): Point => [x + rows[rowOf(x)].shift[0], y + rows[rowOf(x)].shift[1]];
  // The upper wire turns on the outside at the right, and so on the inside at the left: none crosses another.
  const detour = (index: number, y: number): Point[] => {
    const [upper, lower, { x, levels }] = [rows[index], rows[index + 1], cuts[index]];
    const [inner, outer] = [levels.indexOf(y), levels.length - 1 - levels.indexOf(y)];
    const [right, left] = [x + upper.shift[0] + TRACK * (outer + 0.5), x + lower.shift[0] - TRACK * (inner + 0.5)];
    const lane = upper.bottom + TRACK * (outer + 0.5);
    return [
      [right, y + upper.shift[1]],
      [right, lane],
      [left, lane],
      [left, y + lower.shift[1]],
    ];
  };
  const onward = ([start, end]: [Point, Point]): Point[] => {
    const [first, last] = [rowOf(start[0]), rowOf(end[0])];
    const detours = range(Math.min(first, last), Math.max(first, last)).flatMap((index) => detour(index, start[1]));
    return [...(first < last ? detours : detours.reverse()), moved(end)];
  };
  const widthOf = ({ to, shift }: Row, index: number): number =>
    to + shift[0] + TRACK * (1 + (cuts.at(index)?.levels.length ?? 0));
  return {
    ...picture,
    width: max(rows, widthOf) ?? 0,
    height: rows[rows.length - 1].bottom,
    rows: rows.map(({ top, bottom }) => [top, bottom]),
    items: picture.items.map((item) => {
      const [x, y] = moved([item.x, item.y]);
      return { ...item, x, y };
    }),
    wires: picture.wires.map((wire) => ({
      ...wire,
      points: [moved(wire.points[0]), ...pairs(wire.points).flatMap(onward)],
      slot: moved(wire.slot),
    })),
    junctions: picture.junctions.map(moved),
  };
}

/** In as few rows as show all of it well in a view of this size. Where no number does, it stays as it is. */
export function wrappedToFit(picture: Picture, [across, down]: Point): Picture {
  const scaleOf = ({ width, height }: Picture): number => Math.min(COMFORTABLE_SCALE, across / width, down / height);
  if (scaleOf(picture) >= COMFORTABLE_SCALE) return picture;
  const possible = picture.gaps.map((x) => cutAt(x, picture)).filter(({ levels }) => levels.length <= MAX_WIRES_CUT);
  const choices = range(2, MAX_ROWS + 1).map((count) => wrappedAt(picture, cutsFor(count, possible, picture.width)));
  const best = least([picture, ...(possible.length > 0 ? choices : [])], (choice) => -scaleOf(choice));
  return best && scaleOf(best) >= LEGIBLE_SCALE ? best : picture;
}
