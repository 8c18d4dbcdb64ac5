import { styleText } from 'node:util';
import { cancellable } from '../support/cancellation';

/** The exit statuses. 70 is what sysexits.h has for a fault in the program itself. */
export const EXIT = { done: 0, failed: 1, usage: 2, undecided: 3, internal: 70 } as const;

type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';

/** Colours text for `stream` if that is a terminal. */
export function styled(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return stream.isTTY && stream.hasColors() ? styleText(style, text, { validateStream: false }) : text;
}

/** Users' text must not steer the terminal. */
export const harmless = (text: string): string => text.replace(/(?![\n\t])\p{Cc}/gu, '\ufffd');

/** Work that ends sooner than this shows no progress. */
const PATIENCE_MS = 700;
const REDRAW_MS = 100;
const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';

let progress: { label: string; startMs: number; drawnMs: number | undefined } | undefined;

function drawProgress(): void {
  if (!progress) return;
  const ms = performance.now() - progress.startMs;
  if (ms < PATIENCE_MS || ms - (progress.drawnMs ?? 0) < REDRAW_MS) return;
  progress.drawnMs = ms;
  const line = `${SPINNER[Math.floor(ms / REDRAW_MS) % SPINNER.length]} ${progress.label}… ${Math.floor(ms / 1000)} s`;
  process.stderr.write(`\r${styled('dim', line.slice(0, (process.stderr.columns || 80) - 1), process.stderr)}\x1b[K`);
}

export function clearProgress(): void {
  if (progress?.drawnMs === undefined) return;
  process.stderr.write('\r\x1b[K');
  progress.drawnMs = undefined;
}

export function showProgress(label: string): void {
  if (progress) progress.label = harmless(label);
  drawProgress();
}

/** Keeps a line of progress on a terminal. No timer can fire during analysis, so its checks for cancellation draw it. */
export function withProgress<T>(label: string, work: () => T): T {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return work();
  progress = { label, startMs: performance.now(), drawnMs: undefined };
  const draw = (): boolean => {
    drawProgress();
    return false;
  };
  try {
    return cancellable(draw, work);
  } finally {
    clearProgress();
    progress = undefined;
  }
}

export function print(lines: string[], stream: NodeJS.WriteStream = process.stdout): void {
  clearProgress();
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

/** Short code in backquotes is not broken. */
export function wrapped(text: string, indent: string, width = 100): string[] {
  const lines = [indent];
  for (const word of harmless(text).match(/(?:`[^`]{1,70}`(?!\w)|[^ ])+/g) ?? []) {
    const last = lines.length - 1;
    if (lines[last] !== indent && lines[last].length + word.length >= width) lines.push(indent + word);
    else lines[last] += (lines[last] === indent ? '' : ' ') + word;
  }
  return lines;
}
