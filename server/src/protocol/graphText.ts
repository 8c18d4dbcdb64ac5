// The server keeps room for the texts that the view draws, so both have to agree on them.
import type { Item } from './graph';

export const FONT_PX = { symbol: 13, name: 11.5, small: 10 };

/** Of a letter in a monospaced font, as a share of the font's size. */
const ADVANCE = 0.61;

/** East Asian letters and emoji take two cells. */
export function textWidth(text: string, font: keyof typeof FONT_PX): number {
  const wide = text.match(/[\u1100-\u115f\u2e80-\ud7a3\uf900-\uffe6\u{1f000}-\u{3ffff}]/gu)?.length ?? 0;
  return ([...text].length + wide) * ADVANCE * FONT_PX[font];
}

export const signed = (count: number): string => (count > 0 ? `+${count}` : count < 0 ? `−${-count}` : '0');

/** `+1 [−1,2]` */
export function lagText(lag: number, [earliest, latest]: NonNullable<Item['range']>): string {
  return `${signed(lag)} [${earliest === null ? '−∞' : signed(earliest)},${latest ?? '∞'}]`;
}
