import type { Item, Point } from '../../../server/src/protocol/graph';
import { FONT_PX, lagText, textWidth } from '../../../server/src/protocol/graphText';
import { classes, svg } from '../dom';
import { counted, digits, slackClass, timeText } from '../wording';
import { captionAt, nameAt } from './geometry';
import { barAt, type Sight } from './sight';

export function label(text: string, [x, y]: Point, font: keyof typeof FONT_PX, className: string): SVGTextElement {
  return svg('text', { x, y, dy: '0.34em', 'font-size': FONT_PX[font], class: className }, text);
}

const isMux = ({ kind, symbol }: Item): boolean => kind === 'operator' && /^(mux|if|case[xz]?)$/.test(symbol);

/** `grown` all round. */
export function outline(item: Item, className: string, grown = 0): SVGElement {
  const { kind, x, y } = item;
  const [halfWidth, halfHeight] = [item.width / 2 + grown, item.height / 2 + grown];
  const [left, right, top, bottom] = [x - halfWidth, x + halfWidth, y - halfHeight, y + halfHeight];
  if (kind === 'input' || kind === 'output')
    return svg('path', {
      class: className,
      d: `M${left} ${top}H${right - 8}L${right} ${y}L${right - 8} ${bottom}H${left}Z`,
    });
  if (isMux(item))
    return svg('path', {
      class: className,
      d: `M${left} ${top - 1}L${right} ${top + 6}V${bottom - 6}L${left} ${bottom + 1}Z`,
    });
  const radius = { operator: 9, join: 5, control: 10, register: 2, block: 2, instance: 2 }[kind];
  return svg('rect', {
    class: className,
    x: left,
    y: top,
    width: 2 * halfWidth,
    height: 2 * halfHeight,
    rx: radius + grown,
  });
}

export function padlock([x, y]: Point): SVGElement {
  return svg(
    'g',
    { class: 'padlock', transform: `translate(${x} ${y})` },
    svg('circle', { r: 7 }),
    svg('path', { class: 'shackle', d: 'M-2 0v-2a2 2 0 0 1 4 0v2' }),
    svg('rect', { x: -3.2, y: -0.8, width: 6.4, height: 4.8, rx: 0.8 }),
  );
}

function roundButton([x, y]: Point, radius: number, glyph: string, action: string, title: string): SVGElement {
  return svg(
    'g',
    { class: `round-button ${action}`, 'data-action': action, transform: `translate(${x} ${y})` },
    svg('title', {}, title),
    svg('circle', { r: radius }),
    svg('path', { d: glyph }),
  );
}

function expanders({ x, y, width, height, hidden }: Item): SVGElement[] {
  return (['inputs', 'outputs'] as const).flatMap((side) => {
    const at: Point = [
      x + (side === 'inputs' ? -1 : 1) * (width / 2 + (width < 20 ? 7 : 2)),
      y + Math.max(9, height / 2 - 4),
    ];
    const title = `${counted(hidden[side], side === 'inputs' ? 'more input' : 'more reader')} not drawn`;
    return hidden[side] > 0 ? roundButton(at, 4.5, 'M-2.4 0h4.8M0-2.4v4.8', 'expand', title) : [];
  });
}

function pushHandles({ x, y, height }: Item): SVGElement[] {
  const top = y - height / 2 - 8;
  return [
    roundButton([x - 10, top], 9, 'M4 0h-8M-1-3l-3 3 3 3', 'backward', 'Move a register backward across this'),
    roundButton([x + 10, top], 9, 'M-4 0h8M1-3l3 3-3 3', 'forward', 'Move a register forward across this'),
  ];
}

/** The text under an item: its value while the clock is stepped, and else its lag. */
export function captionOf({ picture, arrangement, values }: Sight, index: number): string {
  const { kind, range, room } = picture.items[index];
  if (!values) return kind === 'operator' && range ? lagText(arrangement.timing[index].lag, range) : '';
  const text = values[index]?.text ?? '';
  const most = Math.floor(room / textWidth('0', 'small'));
  return text.length > most ? `…${text.slice(1 - most)}` : text;
}

/** The text above an item. A place that other registers have taken is named with those. */
export function nameOf({ picture, arrangement }: Sight, index: number): string {
  const bar = barAt(arrangement, 'register', index);
  return bar?.isNew && arrangement !== picture.written ? '' : picture.items[index].name;
}

/** What a screen reader says, and the tooltip. */
function descriptionOf({ picture, arrangement, values }: Sight, index: number): string {
  const { kind, title, pin, isLimit, range } = picture.items[index];
  const { delay, slack, lag } = arrangement.timing[index];
  return [
    `${title}, ${kind}`,
    kind === 'operator' && `delay ${timeText(delay, picture)}`,
    slack !== null && `slack ${timeText(slack, picture)}`,
    range && lag !== 0 && `lag ${lag}`,
    kind === 'register' && !barAt(arrangement, 'register', index) && 'moved away',
    arrangement.critical.items.includes(index) && 'on the critical path',
    isLimit && 'part of the limit',
    pin !== undefined && `pinned, as ${pin}`,
    values?.[index] && `value ${values[index].text}`,
  ]
    .filter(Boolean)
    .join(', ');
}

export function drawItem(sight: Sight, index: number, canMove: boolean): SVGGElement {
  const { picture, arrangement, values } = sight;
  const item = picture.items[index];
  const { kind, x, y, symbol, range } = item;
  const { delay, slack, lag } = arrangement.timing[index];
  const [name, caption, description] = [nameOf, captionOf, descriptionOf].map((textOf) => textOf(sight, index));
  const captionClass = values
    ? classes('value', values[index]?.hasChanged && 'changed')
    : classes('lag', lag !== 0 && 'moved', range?.[0] === range?.[1] && 'fixed');
  const isPort = kind === 'input' || kind === 'output';
  const hasHandles = canMove && item.node !== undefined;
  return svg(
    'g',
    {
      class: classes(
        'item',
        kind,
        slackClass(slack, picture),
        arrangement.critical.items.includes(index) && 'critical',
        kind === 'register' && !barAt(arrangement, 'register', index) && 'vacated',
        hasHandles && 'pushable',
      ),
      role: 'button',
      tabindex: -1,
      'data-id': item.key,
      'data-item': index,
    },
    svg('title', {}, description),
    outline(item, 'ring', kind === 'register' ? 5 : 4),
    kind === 'instance' && outline({ ...item, x: x + 3, y: y + 3 }, 'shape'),
    outline(item, 'shape'),
    symbol &&
      label(
        symbol,
        [isPort ? x - 2 : x, kind === 'operator' ? y - 6 : y],
        kind === 'join' ? 'small' : 'symbol',
        'symbol',
      ),
    kind === 'operator' && label(digits(delay, picture), [x, y + 8], 'small', 'delay'),
    name &&
      label(
        name,
        nameAt(item),
        'name',
        classes(
          'name',
          name.startsWith('(') && 'condition',
          barAt(arrangement, 'register', index)?.isNew && 'new-name',
        ),
      ),
    caption && label(caption, captionAt(item), 'small', captionClass),
    item.pin !== undefined && kind !== 'register' && padlock([x + item.width / 2 + 2, y - item.height / 2 + 7]),
    ...expanders(item),
    ...(hasHandles ? pushHandles(item) : []),
  );
}
