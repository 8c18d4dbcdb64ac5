import type { Picture } from '../../server/src/protocol/graph';
import type { Place } from '../../server/src/protocol/places';

type Scale = Pick<Picture, 'unit'>;

export const counted = (count: number, noun: string): string => `${count} ${noun}${Math.abs(count) === 1 ? '' : 's'}`;

/** An estimate has no more digits than it deserves. */
export function digits(time: number, { unit }: Scale): string {
  const size = Math.abs(time);
  const text = unit === 'levels' || size === 0 ? String(size) : size.toFixed(size >= 100 ? 0 : size >= 0.1 ? 1 : 2);
  return time < 0 ? `−${text}` : text;
}

export const timeText = (time: number, scale: Scale): string =>
  `${digits(time, scale)} ${scale.unit === 'ns' ? 'ns' : Math.abs(time) === 1 ? 'level' : 'levels'}`;

export const frequencyText = (periodNs: number): string => `${Number((1000 / periodNs).toPrecision(3))} MHz`;

export const placeText = ({ file, range }: Place): string => `${file.split(/[\\/]/).at(-1)}:${range.start.line + 1}`;

/** Below this share of the period, slack is little. */
export const LITTLE_SLACK = 0.25;

export type SlackClass = 'slack-none' | 'slack-little' | 'slack-ample' | 'untimed';

export function slackClass(slack: number | null, { required, deadline }: Picture): SlackClass {
  if (slack === null) return 'untimed';
  if (required === undefined ? slack <= 0.01 : slack < 0) return 'slack-none';
  return slack < LITTLE_SLACK * deadline ? 'slack-little' : 'slack-ample';
}

export type Radix = 'decimal' | 'hex';

export const valueText = (value: string, bits: number, radix: Radix): string =>
  radix === 'hex' && bits > 1 ? BigInt.asUintN(bits, BigInt(value)).toString(16) : value;
