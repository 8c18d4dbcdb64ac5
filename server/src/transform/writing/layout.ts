import type { ModuleText } from '../../rewrite/text/moduleText';
import type { TextEdit } from '../../support/source';
import type { Item } from '../../syntax/ast';

const LINE_WIDTH = 100;

export const linesOf = (text: string): string[] => text.split(/\r\n?|\n/);

export const indented = (lines: string[], indent: string): string[] =>
  lines.flatMap(linesOf).map((line) => (line.trim() === '' ? '' : indent + line));

export const rangeOf = (width: number): string => (width === 1 ? '' : `[${width - 1}:0] `);

export function literalOf(value: bigint, width: number): string {
  return width === 1 ? `1'b${value}` : `${width}'h${value.toString(16)}`;
}

/** `head`, then `parts` with commas between them, then `tail`, on as few lines as will hold them. */
export function filled(head: string, parts: string[], tail: string, step: string): string[] {
  const lines = [head];
  parts.forEach((part, index) => {
    const piece = part + (index === parts.length - 1 ? tail : ',');
    if (index > 0 && lines[lines.length - 1].length + piece.length >= LINE_WIDTH) lines.push(step + piece);
    else lines[lines.length - 1] += (index > 0 ? ' ' : '') + piece;
  });
  return lines;
}

/** `head` over its statements, with `begin` and `end` where it needs them. Each statement is a list of lines. */
export function governed(head: string, statements: string[][], step: string): string[] {
  const [only] = statements;
  if (statements.length !== 1) return [`${head} begin`, ...indented(statements.flat(), step), 'end'];
  return only.length === 1 && head.length + only[0].length < LINE_WIDTH
    ? [`${head} ${only[0]}`]
    : [head, ...indented(only, step)];
}

/** An `if` and its `else`s, from the heads of its arms. */
export function chained(arms: [head: string, statements: string[][]][], step: string): string[] {
  const lines: string[] = [];
  for (const [head, statements] of arms) {
    const [first, ...rest] = governed(head, statements, step);
    lines.push(lines.at(-1) === 'end' ? `${lines.pop()} ${first}` : first, ...rest);
  }
  return lines;
}

/** Where the comment lines that stand right above `offset` start; otherwise where its own line does. */
export function startOfHeading(text: ModuleText, offset: number): number {
  const { file } = text;
  const code = text.tokens.findLast(({ end, image }) => end <= offset && !image.startsWith('(*'))?.end ?? 0;
  let start = file.lineStart(offset);
  while (start > 0) {
    const above = file.lineStart(start - 1);
    if (above < code || !/^\s*(\/\/|\(\*.*\*\)\s*$|\/\*.*\*\/\s*$)/.test(file.text.slice(above, start))) break;
    start = above;
  }
  return start;
}

/** Puts lines above an item and its comments; as a paragraph of their own if the last of them is empty. */
export function insertedAbove(item: Item, lines: string[], text: ModuleText): TextEdit {
  const { lineEnding } = text;
  const indent = text.indentAt(item.span.start);
  const block = indented(lines, indent).join(lineEnding) + lineEnding;
  const isAlone = text.startsLine(item.span.start);
  const start = isAlone ? startOfHeading(text, item.span.start) : item.span.start;
  return { start, end: start, text: isAlone ? block : lineEnding + block + indent };
}

/** Puts lines below an item and the comment that ends its line. */
export function insertedBelow(item: Item, lines: string[], text: ModuleText): TextEdit {
  const { end } = item.span;
  const start = /^\s*(\/\/.*)?$/.test(text.restOfLine(end)) ? text.file.lineEnd(end) : end;
  const block = indented(lines, text.indentAt(item.span.start));
  return { start, end: start, text: block.map((line) => text.lineEnding + line).join('') };
}
