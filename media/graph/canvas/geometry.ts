import type { Bar, Item, Picture, Point } from '../../../server/src/protocol/graph';

export interface Rectangle {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export function rectangleAround([x, y]: Point, width: number, height: number): Rectangle {
  return { left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2 };
}

export const intersect = (a: Rectangle, b: Rectangle): boolean =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/** With the texts above and below it. */
export const extentOf = ({ x, y, room, height }: Item): Rectangle => rectangleAround([x, y], room, height + 32);

export function union(rectangles: Rectangle[]): Rectangle {
  return {
    left: Math.min(...rectangles.map(({ left }) => left)),
    top: Math.min(...rectangles.map(({ top }) => top)),
    right: Math.max(...rectangles.map(({ right }) => right)),
    bottom: Math.max(...rectangles.map(({ bottom }) => bottom)),
  };
}

/** The middles of an item's texts. */
export const nameAt = ({ x, y, height }: Item): Point => [x, y - height / 2 - 8];
export const captionAt = ({ x, y, height }: Item): Point => [x, y + height / 2 + 8];

export function middleOf({ at, index }: Pick<Bar, 'at' | 'index'>, { items, wires }: Picture): Point {
  if (at === 'wire') return wires[index].slot;
  const { x, y, width } = items[index];
  return [at === 'after' ? x + width / 2 + 11 : x, y];
}

/** Wires run close together, so a bar on one of them is short. */
export const barSize = ({ at, count }: Bar): [width: number, height: number] => [
  count > 1 ? 4 * Math.min(count, 3) + 1 : at === 'wire' ? 7 : 8,
  at === 'wire' ? 13 : 32,
];

const CORNER = 4;

/** A path through points that are joined at right angles, with round corners. */
export function roundedPath(points: Point[]): string {
  const toward = ([x, y]: Point, [otherX, otherY]: Point): string => {
    const length = Math.hypot(otherX - x, otherY - y) || 1;
    const share = Math.min(CORNER, length / 2) / length;
    return `${x + (otherX - x) * share} ${y + (otherY - y) * share}`;
  };
  return points
    .map((point, index) => {
      if (index === 0 || index === points.length - 1) return `${index === 0 ? 'M' : 'L'}${point.join(' ')}`;
      return `L${toward(point, points[index - 1])}Q${point.join(' ')} ${toward(point, points[index + 1])}`;
    })
    .join('');
}

export function segmentsOf(points: Point[]): Rectangle[] {
  return points.slice(1).map((end, index) => union([points[index], end].map((point) => rectangleAround(point, 2, 2))));
}

/** The point at a share of a polyline's length. */
export function pointAlong(points: Point[], share: number): Point {
  const lengths = points.slice(1).map(([x, y], index) => Math.hypot(x - points[index][0], y - points[index][1]));
  let left = share * lengths.reduce((sum, length) => sum + length, 0);
  for (const [index, length] of lengths.entries()) {
    const [[x, y], [nextX, nextY]] = points.slice(index, index + 2);
    if (left <= length && length > 0) return [x + ((nextX - x) * left) / length, y + ((nextY - y) * left) / length];
    left -= length;
  }
  return points[points.length - 1];
}
