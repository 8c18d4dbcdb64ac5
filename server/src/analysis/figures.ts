import type { Place } from '../protocol/places';
import type { Span } from '../support/source';
import { counted } from '../support/wording';
import { PS_PER_NS, type Target } from '../timing/target';

/** For JSON: ns, or operators under `unit`. */
export const toNs = (ps: number): number => Math.round(ps / 10) / (PS_PER_NS / 10);

/** For people: an estimate has no more digits than it deserves. */
export function timeDigits(ps: number, { textbook }: Target): string {
  const ns = ps / PS_PER_NS;
  return textbook ? String(toNs(ps)) : ns.toFixed(Math.abs(ns) >= 100 ? 0 : Math.abs(ns) >= 1 || ps === 0 ? 1 : 2);
}

export const timeText = (ps: number, target: Target): string =>
  target.textbook ? counted(toNs(ps), 'level') : `${timeDigits(ps, target)} ns`;

/** `13.4 → 7.9 ns` */
export const changeText = (beforePs: number, afterPs: number, target: Target): string =>
  `${timeDigits(beforePs, target)} → ${timeText(afterPs, target)}`;

export const frequencyText = (periodPs: number): string => `${Number((1e6 / periodPs).toPrecision(3)).toFixed()} MHz`;

/** `+12 register bits` */
export const bitsChangeText = (change: number): string =>
  change === 0 ? 'same register bits' : `${change > 0 ? '+' : '−'}${counted(Math.abs(change), 'register bit')}`;

export function placeOf({ file, start, end }: Span): Place {
  return { file: file.path, range: { start: file.positionAt(start), end: file.positionAt(end) } };
}
