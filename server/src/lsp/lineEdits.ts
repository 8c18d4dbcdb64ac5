import { diffArrays } from 'diff';
import type { LineEdit } from '../protocol/messages';

/** Past this many changed lines, the search for the fewest gives way to one edit of the whole text. */
const MAX_DIFFERENCES = 2000;

const linesOf = (text: string): string[] => text.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g) ?? [];

/** The fewest whole lines that turn one text into the other, so that cursors, folds and marks elsewhere stay put. */
export function lineEdits(oldText: string, newText: string): LineEdit[] {
  const [before, after] = [linesOf(oldText), linesOf(newText)];
  const last = before.at(-1) ?? '\n';
  const startOf = (line: number): LineEdit['range']['start'] =>
    line < before.length || /[\r\n]$/.test(last) ? { line, character: 0 } : { line: line - 1, character: last.length };
  const parts = diffArrays(before, after, { maxEditLength: MAX_DIFFERENCES }) ?? [
    { value: before, removed: true, added: false },
    { value: after, removed: false, added: true },
  ];
  const edits: LineEdit[] = [];
  let open: LineEdit | undefined;
  let line = 0;
  for (const { value, added, removed } of parts) {
    if (!added && !removed) open = undefined;
    else if (!open) edits.push((open = { range: { start: startOf(line), end: startOf(line) }, newText: '' }));
    if (!added) line += value.length;
    if (open && added) open.newText += value.join('');
    else if (open) open.range.end = startOf(line);
  }
  return edits;
}
