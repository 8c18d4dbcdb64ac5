import type { Point } from '../../../server/src/protocol/graph';
import { textWidth } from '../../../server/src/protocol/graphText';
import { classes, svg } from '../dom';
import { counted, slackClass } from '../wording';
import { roundedPath } from './geometry';
import { label, outline } from './items';
import { barAt, type Sight } from './sight';

const ARROW = 6;

/** Each bus's width, where it leaves its driver. A register that passes on the width it gets does not repeat it. */
export function widthLabelsOf({ picture, arrangement }: Sight): { text: string; at: Point; wireY: number }[] {
  const { items, wires } = picture;
  return items.flatMap(({ kind, bits, x, y, width, pin }, index) => {
    const isRepeated = kind === 'register' && wires.some(({ from, to }) => to === index && items[from].bits === bits);
    if (bits < 2 || isRepeated || !wires.some(({ from }) => from === index) || barAt(arrangement, 'after', index))
      return [];
    const text = String(bits);
    const clear = pin === undefined ? 4 : 10;
    return { text, at: [x + width / 2 + clear + textWidth(text, 'small') / 2, y - 9], wireY: y };
  });
}

export function drawWires(sight: Sight): SVGElement[] {
  const { picture, arrangement } = sight;
  const critical = new Set(arrangement.critical.wires);
  const criticalClass = `critical ${slackClass(picture.deadline - arrangement.period, picture)}`;
  const drawn = picture.wires.map(({ from, to, points, bits, isControl }, index) => {
    const [endX, endY] = points[points.length - 1];
    const hasArrow = picture.items[to].kind !== 'register';
    // Through the place of a register, so that the wire is whole when that has moved away.
    const end: Point = [hasArrow ? endX - ARROW + 1 : endX + picture.items[to].width, endY];
    const half = critical.has(index) ? 4.2 : 3.2;
    return svg(
      'g',
      {
        class: classes('wire', bits > 1 && 'bus', isControl && 'steering', critical.has(index) && criticalClass),
        'data-from': from,
        'data-to': to,
      },
      svg('title', {}, `${picture.items[from].title} → ${picture.items[to].title}, ${counted(bits, 'bit')}`),
      svg('path', { class: 'line', d: roundedPath([...points.slice(0, -1), end]) }),
      hasArrow && svg('path', { class: 'arrow', d: `M${endX} ${endY}l${-ARROW - 1} ${-half}v${2 * half}Z` }),
    );
  });
  const loop = picture.wires.filter(({ isLimit }) => isLimit).map(({ points }) => roundedPath(points));
  return [
    // One group is made faint as a whole, so that its parts do not darken each other.
    svg(
      'g',
      { class: 'limit-halo' },
      svg('path', { d: loop.join('') }),
      ...picture.items.filter(({ isLimit }) => isLimit).map((item) => outline(item, 'around')),
    ),
    ...drawn.filter((_, index) => !critical.has(index)),
    ...picture.junctions.map(([cx, cy]) => svg('circle', { class: 'junction', cx, cy, r: 2.8 })),
    ...drawn.filter((_, index) => critical.has(index)),
    ...widthLabelsOf(sight).flatMap(({ text, at, wireY }) => [
      svg('path', { class: 'slash', d: `M${at[0] - 2} ${wireY + 3.5}l4-7` }),
      label(text, at, 'small', 'bits'),
    ]),
  ];
}
