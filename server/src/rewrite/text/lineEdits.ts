import { textOf, type Span, type TextEdit } from '../../support/source';
import type { ModuleText } from './moduleText';

/** What happens to one statement or declaration of a list. */
export interface Change {
  span: Span;
  removed: boolean;
  /** It is removed to stand elsewhere, so its comments go too. */
  takesComments?: boolean;
  before: string[];
  after: string[];
}

export const unchanged = (span: Span): Change => ({ span, removed: false, before: [], after: [] });
const isChanged = ({ removed, before, after }: Change): boolean => removed || before.length + after.length > 0;

const ONLY_COMMENTS = /^\s*(?:\/\*.*?\*\/\s*)*(?:\/\/.*)?$/;

/** The comment lines right above something that has its lines to itself, and the comment after it. */
function commentsAt(span: Span, text: ModuleText): { above: Span; after: string } | undefined {
  const { file } = text;
  const after = text.restOfLine(span.end);
  if (!text.startsLine(span.start) || !ONLY_COMMENTS.test(after)) return undefined;
  const end = file.lineStart(span.start);
  const earliest = Math.min(end, file.nextLineStart(text.tokenBefore(span.start)?.end ?? 0));
  const lines = /(?:^[ \t]*\/\/.*(?:\r\n?|\n))*(?![^])/m.exec(file.text.slice(earliest, end))?.[0] ?? '';
  return { above: { ...span, start: end - lines.length, end }, after: after.trimEnd() };
}

/** `lines`, which take the place of `span` somewhere else, with its comments. */
export function withComments(span: Span, lines: string[], text: ModuleText): string[] {
  const comments = commentsAt(span, text);
  if (!comments) return lines;
  const above = textOf(comments.above)
    .split(/\r\n?|\n/)
    .map((line) => line.trim());
  return [...above.filter(Boolean), ...lines.with(-1, lines[lines.length - 1] + comments.after)];
}

/** Edits a list whose members stand one or several to a line. Comments stay, and so does every other line. */
export function editLines(list: Change[], text: ModuleText): TextEdit[] {
  const rows: Change[][] = [];
  for (const change of list) {
    const last = rows.at(-1)?.at(-1);
    if (last && text.file.lineEnd(last.span.end) > change.span.start) rows[rows.length - 1].push(change);
    else rows.push([change]);
  }
  return rows.filter((row) => row.some(isChanged)).flatMap((row) => editRow(row, text));
}

function editRow(row: Change[], text: ModuleText): TextEdit[] {
  const { file, lineEnding } = text;
  const [{ start }, { end }] = [row[0].span, row[row.length - 1].span];
  const rest = text.restOfLine(end);
  const hasOwnLines = text.startsLine(start) && ONLY_COMMENTS.test(rest);
  // A line comment among the new lines needs them to be lines.
  const breaksLines =
    hasOwnLines || row.some(({ before, after }) => [...before, ...after].some((line) => line.includes('//')));
  const separator = breaksLines ? lineEnding + text.indentAt(start) : ' ';
  const following = (lines: string[]): string =>
    lines.map((line) => (line === '' && breaksLines ? lineEnding : separator + line)).join('');

  if (row.every(({ removed }) => removed)) {
    const lines = row.flatMap(({ before, after }) => [...before, ...after]);
    const comments = row[0].takesComments ? commentsAt(row[0].span, text) : undefined;
    const taken = comments ? [{ ...comments.above, text: '' }] : [];
    if (lines.length > 0)
      return [
        ...taken,
        { start, end: end + (comments?.after.length ?? 0), text: lines[0] + following(lines.slice(1)) },
      ];
    if (hasOwnLines && (comments || rest.trim() === '')) {
      const [from, to] = [comments?.above.start ?? file.lineStart(start), file.nextLineStart(end)];
      // Two blank lines would meet.
      const isSetApart =
        /(\n|\bbegin\b.*)[ \t]*\r?\n$/.test(file.text.slice(Math.max(0, from - 80), from)) &&
        text.restOfLine(to).trim() === '';
      return [{ start: from, end: isSetApart ? file.nextLineStart(to) : to, text: '' }];
    }
    return [{ start, end: end + rest.length - rest.trimStart().length, text: '' }];
  }
  const insertion = (offset: number, inserted: string): TextEdit[] =>
    inserted === '' ? [] : [{ start: offset, end: offset, text: inserted }];
  const before = row.flatMap((change) => (change.removed ? [] : change.before));
  const after = row.flatMap((change) => (change.removed ? [...change.before, ...change.after] : change.after));
  return [
    ...insertion(start, before.map((line) => line + separator).join('')),
    ...removeFromList(
      row.map(({ span }) => span),
      (index) => row[index].removed,
    ),
    ...insertion(hasOwnLines ? file.lineEnd(end) : end, following(after)),
  ];
}

/** Takes members out of a list, with what separates them, where at least one stays. */
export function removeFromList(spans: Span[], isRemoved: (index: number) => boolean): TextEdit[] {
  const lastKept = spans.findLastIndex((_, index) => !isRemoved(index));
  return spans.flatMap((span, index) => {
    if (!isRemoved(index)) return [];
    const [start, end] = index < lastKept ? [span.start, spans[index + 1].start] : [spans[index - 1].end, span.end];
    const gap = span.file.text.slice(...(index < lastKept ? [span.end, end] : [start, span.start]));
    // A comment in the gap stays, with the line break that ends it.
    const comments = /\/[/*]/.test(gap) ? gap.replace(/^(\s*),/, '$1').replace(/,(\s*)$/, '$1') : '';
    return [{ start, end, text: index < lastKept ? comments.trimStart() : comments }];
  });
}
