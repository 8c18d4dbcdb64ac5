import { applyEdits, type Span, type TextEdit } from '../../support/source';
import type { Assignment, Statement } from '../../syntax/ast';
import { findAll } from '../../syntax/walk';
import type { ModuleText } from './moduleText';

/** The text of a span, with those of `edits` that lie within it. */
export function spelledWith(span: Span, edits: readonly TextEdit[]): string {
  const inside = edits.filter(({ start, end }) => span.start <= start && end <= span.end);
  const shifted = inside.map(({ start, end, text }) => ({ start: start - span.start, end: end - span.start, text }));
  return applyEdits(span.file.text.slice(span.start, span.end), shifted);
}

/** A span as lines without the indentation of its first, ready to be put anywhere. */
export function linesOf(span: Span, text: ModuleText, edits: readonly TextEdit[] = []): string[] {
  const indent = text.indentAt(span.start);
  return spelledWith(span, edits)
    .split(/\r\n?|\n/)
    .map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line.trimStart()).trimEnd());
}

export const indented = (lines: string[], text: ModuleText): string[] =>
  lines.map((line) => line && text.indentStep() + line);

/** `head begin … end`, or the head and its one simple statement. */
export function governed(head: string, body: string[], text: ModuleText, isBlock = false): string[] {
  const isSimple = !isBlock && body.length === 1 && !/^(if|for|case)/.test(body[0]);
  return isSimple ? [head, ...indented(body, text)] : [`${head} begin`, ...indented(body, text), 'end'];
}

export const negated = (condition: string): string =>
  /^[\w$.]+$/.test(condition) ? `!${condition}` : (/^!([\w$.]+)$/.exec(condition)?.[1] ?? `!(${condition})`);

export interface Excerpt {
  /** What takes the place of an assignment; nothing leaves it out. */
  linesFor(assignment: Assignment): string[];
  /** Statements that are copied as they are typed, comments and all. */
  isWhole?(statement: Statement): boolean;
  /** Applied to all that is copied. */
  edits?: readonly TextEdit[];
  /** Whether what a loop holds is written once, without the loop. */
  dropsLoops?: boolean;
}

/** The conditions of a statement, around only some of its assignments. Empty where none is left. */
export function excerptOf(statement: Statement, text: ModuleText, excerpt: Excerpt): string[] {
  const { edits = [] } = excerpt;
  const inner = (each: Statement): string[] => excerptOf(each, text, excerpt);
  const spell = (span: Span): string => spelledWith(span, edits);
  const headBefore = (body: Statement): string =>
    spell({ ...statement.span, end: text.tokenBefore(body.span.start)?.end ?? body.span.start }).replace(/\s+/g, ' ');
  if (statement.kind !== 'block' && statement.kind !== 'assignment' && excerpt.isWhole?.(statement))
    return linesOf(statement.span, text, edits);
  switch (statement.kind) {
    case 'assignment':
      return excerpt.linesFor(statement);
    case 'block':
      return statement.statements.flatMap(inner);
    case 'if': {
      const [then, otherwise] = [inner(statement.then), statement.else ? inner(statement.else) : []];
      const condition = spell(statement.condition.span);
      const isBlock = statement.then.kind === 'block';
      if (then.length === 0)
        return otherwise.length === 0 ? [] : governed(`if (${negated(condition)})`, otherwise, text, isBlock);
      const first = governed(`if (${condition})`, then, text, isBlock);
      if (otherwise.length === 0) return first;
      const chains = statement.else?.kind === 'if';
      const [head, ...rest] = chains
        ? [`else ${otherwise[0]}`, ...otherwise.slice(1)]
        : governed('else', otherwise, text, isBlock);
      return first.at(-1) === 'end' ? [...first.slice(0, -1), `end ${head}`, ...rest] : [...first, head, ...rest];
    }
    case 'case':
      return caseExcerpt(statement, text, inner, spell);
    case 'loop':
    case 'foreach':
    case 'repeat':
    case 'timed': {
      const body = inner(statement.body);
      if (body.length === 0 || (excerpt.dropsLoops && statement.kind !== 'timed')) return body;
      return governed(headBefore(statement.body), body, text, statement.body.kind === 'block');
    }
    default:
      return [];
  }
}

function caseExcerpt(
  { keyword, inside, selector, items }: Statement & { kind: 'case' },
  text: ModuleText,
  inner: (statement: Statement) => string[],
  spell: (span: Span) => string,
): string[] {
  const arms = items.map(({ labels, body }) => ({ labels, lines: inner(body) }));
  if (arms.every(({ lines }) => lines.length === 0)) return [];
  const fallback = arms.find(({ labels }) => labels.length === 0)?.lines ?? [];
  // An empty arm matters only where it keeps a later one from matching.
  const mayOverlap = keyword !== 'case' || inside || selector.kind === 'number' || fallback.length > 0;
  const shown = arms.filter(({ labels, lines }) => labels.length > 0 && (lines.length > 0 || mayOverlap));
  const arm = (label: string, lines: string[]): string[] =>
    lines.length > 1 ? governed(`${label}:`, lines, text) : [`${label}: ${lines.at(0) ?? ';'}`];
  const body = [
    ...shown.flatMap(({ labels, lines }) => arm(labels.map(({ span }) => spell(span)).join(', '), lines)),
    ...arm('default', fallback),
  ];
  return [`${keyword} (${spell(selector.span)})${inside ? ' inside' : ''}`, ...indented(body, text), 'endcase'];
}

/** A new process with the clock and the conditions of `around`'s, in which each of those gives way to its lines. */
export function processLike(around: Map<Assignment, string[]>, text: ModuleText): string[] | undefined {
  const [first] = around.keys();
  const process = text.processOf(first);
  if (!process || !text.isCopyable(process.span) || process.span.origin !== 'typed') return undefined;
  const [head, ...rest] = excerptOf(process.body, text, {
    linesFor: (each) => around.get(each) ?? [],
    dropsLoops: true,
  });
  const isAll = findAll(process, 'assignment').filter((each) => around.has(each)).length === around.size;
  return isAll ? [`${process.keyword} ${head}`, ...rest] : undefined;
}
