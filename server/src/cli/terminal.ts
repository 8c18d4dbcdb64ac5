import { styleText } from 'node:util';

/** The exit statuses. */
export const EXIT = { done: 0, failed: 1, usage: 2, undecided: 3 } as const;

type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';

/** Colours text for `stream` if that is a terminal. */
export function styled(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return stream.isTTY && stream.hasColors() ? styleText(style, text, { validateStream: false }) : text;
}

/** Users' text must not steer the terminal. */
export const harmless = (text: string): string => text.replace(/(?![\n\t])\p{Cc}/gu, '\ufffd');

export function print(lines: string[], stream: NodeJS.WriteStream = process.stdout): void {
  if (lines.length > 0) stream.write(`${lines.join('\n')}\n`);
}

export const printJson = (value: unknown): void => print([JSON.stringify(value, undefined, 2)]);

/** Lines up rows in columns; those in `right` hold numbers. */
export function table(rows: string[][], right: number[] = []): string[] {
  const widths = rows[0]?.map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0)) ?? [];
  const pad = (cell: string, column: number): string =>
    right.includes(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => harmless(row.map(pad).join('  ').trimEnd()));
}

export function wrapped(text: string, indent: string, width = 100): string[] {
  const lines = [indent];
  for (const word of harmless(text).split(' ')) {
    const last = lines.length - 1;
    if (lines[last] !== indent && lines[last].length + word.length >= width) lines.push(indent + word);
    else lines[last] += (lines[last] === indent ? '' : ' ') + word;
  }
  return lines;
}
