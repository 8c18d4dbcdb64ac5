import { editLines, removeFromList, unchanged } from '../../rewrite/text/lineEdits';
import { spelled, type ModuleText } from '../../rewrite/text/moduleText';
import type { Variable } from '../../rewrite/text/scopes';
import { contains, lineOf, textOf, type Span, type TextEdit } from '../../support/source';
import type { Assignment, Item, Name, Statement } from '../../syntax/ast';
import { onLine, Refused } from './refusals';

export interface Edit extends TextEdit {
  /** Orders the insertions at one offset. */
  rank: number;
  /** It is whole statements or items, which an `ifdef can be put around. */
  isLines?: boolean;
}

export interface Replacement {
  span: Span;
  text: string;
}

const ONLY_COMMENTS = /^\s*(?:\/\*.*?\*\/\s*)*(?:\/\/.*)?$/;

export const inOrder = (edits: Edit[]): TextEdit[] => edits.toSorted((a, b) => a.rank - b.rank);

/** Collects edits of one module's text that keep the layout around them. A line given to it may not hold a break. */
export class Editor {
  readonly edits: Edit[] = [];
  readonly step: string;
  private readonly wrapped = new Map<Statement | Item, { indent: string; close: number }>();
  private hasOpened = false;

  constructor(readonly text: ModuleText) {
    this.step = text.indentStep();
  }

  indented(lines: string[]): string[] {
    return lines.map((line) => (line === '' ? line : this.step + line));
  }

  /** `head` with `lines` as its body, in `begin` and `end` if they are several statements. */
  compound(head: string, lines: string[], isOneStatement = lines.length === 1): string[] {
    return isOneStatement ? [head, ...this.indented(lines)] : [`${head} begin`, ...this.indented(lines), 'end'];
  }

  replace(span: Span, text: string): void {
    this.requireOwn(span);
    this.edits.push({ start: span.start, end: span.end, text, rank: 0 });
  }

  insert(offset: number, text: string, rank = 0): void {
    this.edits.push({ start: offset, end: offset, text, rank });
  }

  /** Makes one use of a name mean another signal. `.x` becomes `.x(y)`. */
  rename(use: Name, text: string): void {
    const parent = this.text.parentOf(use);
    const connections = parent?.kind === 'instantiation' ? parent.instances.flatMap((each) => each.connections) : [];
    const port = connections.find(({ name, value }) => value === use && name?.span.start === use.span.start)?.name;
    this.replace(port?.span ?? use.span, port ? `${textOf(port.span)}(${text})` : text);
  }

  /** After a member of a list: an item, a declaration, or a statement in a block. */
  linesAfter(span: Span, lines: string[]): void {
    this.requireOwn(span, true);
    const { text } = this;
    const endsLine = ONLY_COMMENTS.test(text.restOfLine(span.end));
    const offset = endsLine ? text.file.lineEnd(span.end) : span.end;
    this.addLines(offset, endsLine ? text.indentAt(span.start) : undefined, lines, -2 * span.start);
  }

  /** Before an item, and above the comments that belong to it. */
  linesBefore(span: Span, lines: string[]): void {
    this.requireOwn(span, true);
    const { text } = this;
    const previous = text.tokens.findLast(({ end, image }) => end <= span.start && !image.startsWith('(*'))?.end ?? 0;
    if (text.file.lineEnd(previous) > span.start) return this.addLines(previous, undefined, lines, 1);
    const gap = text.file.text.slice(previous, span.start);
    const blank = gap.includes('/*') ? undefined : [...gap.matchAll(/\n[ \t]*(?=\r?\n)/g)].at(-1);
    const offset = blank ? previous + blank.index + blank[0].length : this.endOfCode(previous);
    this.addLines(offset, text.indentAt(span.start), lines, 1);
  }

  /** Declares names where they are seen by all that sees `variable`. */
  declareBeside({ declaration }: Variable, lines: string[]): void {
    if (!this.text.unit.portDeclarations.includes(declaration)) return this.linesAfter(declaration.span, lines);
    const last = this.lastOpeningDeclaration();
    if (last) return this.linesAfter(last.span, lines);
    if (lines.length > 0 && !this.hasOpened && !this.startsWithBlankLine()) this.atStart([''], 0.5);
    this.hasOpened ||= lines.length > 0;
    this.atStart(lines);
  }

  /** Of the declarations that the module opens with, as long as none of them reads a signal. */
  private lastOpeningDeclaration(): Item | undefined {
    const { items } = this.text.unit;
    const isPlain = (item: Item): boolean =>
      item.kind === 'declaration' &&
      this.text.isEditable(item.span) &&
      (item.role !== 'signal' || !item.netType || item.declarators.every(({ value }) => !value));
    const count = items.findIndex((item) => !isPlain(item));
    const opening = items.slice(0, count < 0 ? undefined : count);
    const isRegister = (item: Item): boolean => item.kind === 'declaration' && item.role === 'signal' && !item.netType;
    return opening.findLast(isRegister) ?? opening.at(-1);
  }

  private startsWithBlankLine(): boolean {
    return /^\r?\n[ \t]*\r?\n/.test(this.text.file.text.slice(this.endOfHeader()));
  }

  /** Before the module's first item. */
  atStart(lines: string[], rank = 0): void {
    this.addLines(this.endOfHeader(), this.itemIndent(), lines, rank);
  }

  private endOfHeader(): number {
    const { text } = this;
    const { header, portDeclarations, name } = text.unit;
    const last = Math.max(name.span.end, ...[...header, ...portDeclarations].map(({ span }) => span.end));
    const semicolon = text.tokens.find(({ start, image }) => start >= last && image === ';');
    if (!semicolon) throw new Refused(`The header of '${name.name}' is written by a macro.`);
    return this.endOfCode(semicolon.end);
  }

  /** After the module's last item, as a paragraph of its own. */
  atEnd(lines: string[]): void {
    const closer = this.text.tokens.findLast(({ image }) => image === 'endmodule');
    const last = closer && this.text.tokenBefore(closer.start);
    if (!last) throw new Refused(`The end of '${this.text.unit.name.name}' is written by a macro.`);
    if (lines.length > 0) this.addLines(this.endOfCode(last.end), this.itemIndent(), ['', ...lines], 2);
    if (lines.length > 0 && !this.text.startsLine(closer.start))
      this.insert(this.endOfCode(last.end), this.text.lineEnding, 3);
  }

  /** Makes `lines` the first that `body` runs. */
  prepend(body: Statement, lines: string[]): void {
    if (lines.length === 0) return;
    const { text } = this;
    if (body.kind !== 'block') {
      const { indent } = this.wrap(body);
      return this.addLines(this.endOfCode(this.openerOf(body)), indent, lines, 2 * body.span.start + 1);
    }
    this.requireOwn(body.span, true);
    const [, colon, label] = text.tokens.slice(text.tokens.findIndex(({ start }) => start >= body.span.start));
    const opener =
      body.declarations.at(-1)?.span.end ?? (colon.image === ':' ? label.end : body.span.start + 'begin'.length);
    const indent = ONLY_COMMENTS.test(text.restOfLine(opener)) ? this.indentWithin(body) : undefined;
    this.addLines(this.endOfCode(opener), indent, lines, 2 * body.span.start + 1);
  }

  /** Makes `lines` the last that `body` runs. */
  append(body: Statement, lines: string[]): void {
    if (lines.length === 0) return;
    const { text } = this;
    const rank = -2 * body.span.start;
    if (body.kind !== 'block') {
      const { indent, close } = this.wrap(body);
      return this.addLines(close, indent, lines, rank);
    }
    this.requireOwn(body.span, true);
    const closer = text.tokens.findLast(({ end, image }) => end <= body.span.end && image === 'end');
    const last = closer && text.tokenBefore(closer.start);
    if (!last) throw new Refused(`The block ${onLine(body.span)} has no 'end' of its own.`);
    const indent = text.startsLine(closer.start) ? this.indentWithin(body) : undefined;
    this.addLines(this.endOfCode(last.end), indent, lines, rank);
  }

  /** Runs `lines` right after a statement, under the same conditions. */
  follow(statement: Statement, lines: string[]): void {
    if (this.text.parentOf(statement)?.kind === 'block') this.linesAfter(statement.span, lines);
    else this.append(statement, lines);
  }

  /** Takes whole statements or items out of a list. */
  removeLines(list: Span[], removed: Span[]): void {
    for (const span of removed) this.requireOwn(span);
    const own = list.filter(({ file }) => file === this.text.file);
    const changes = own.map((span) => ({ ...unchanged(span), removed: removed.includes(span) }));
    this.edits.push(...editLines(changes, this.text).map((edit) => ({ ...edit, rank: 0 })));
  }

  /** Takes members out of a list with commas, of which at least one stays. */
  removeMembers(list: Span[], isRemoved: (index: number) => boolean): void {
    this.edits.push(...removeFromList(list, isRemoved).map((edit) => ({ ...edit, rank: 0 })));
  }

  /** `target <= value;` for each pair, lined up with `beside` where the module lines up its own. */
  assignments(pairs: [target: string, value: string][], operator = '<=', beside?: Assignment): string[] {
    const isAligned = /\w {2,}<=/.test(textOf(this.text.unit.span));
    const least = beside ? beside.at.start - beside.span.start - 1 : 0;
    const column = isAligned ? Math.max(least, ...pairs.map(([target]) => target.length)) : 0;
    return pairs.map(([target, value]) => `${target.padEnd(column)} ${operator} ${value};`);
  }

  /** The `#1` that the module's first `<=` has, with the operator before it. */
  delayedOperator(root: Span = this.text.unit.span): string {
    const first = this.text.all('assignment').find(({ operator, span }) => operator === '<=' && contains(root, span));
    const isTyped = first?.at.origin === 'typed' && first.value.span.origin !== 'inexact';
    const delay = isTyped ? textOf({ ...first.at, start: first.at.end, end: first.value.span.start }).trim() : '';
    return /^[#`][^/\r\n]*$/.test(delay) ? `<= ${delay}` : '<=';
  }

  private requireOwn(span: Span, mayBeMacro = false): void {
    const { unit, file } = this.text;
    if (span.file !== file)
      throw new Refused(`Line ${lineOf(span)} of a file that '${unit.name.name}' includes would have to change.`);
    if (span.origin === 'inexact' || (span.origin === 'macro' && !mayBeMacro))
      throw new Refused(`What a macro writes ${onLine(span)} would have to change.`);
  }

  /** Without an indent, the lines join the one that they are put in. */
  private addLines(offset: number, indent: string | undefined, lines: string[], rank: number): void {
    const { lineEnding } = this.text;
    const spell = (line: string): string =>
      indent === undefined ? ` ${line.trim().replace(/^\/\/ (.*)/, '/* $1 */')}` : lineEnding + (line && indent + line);
    if (lines.length > 0)
      this.edits.push({ start: offset, end: offset, text: lines.map(spell).join(''), rank, isLines: true });
  }

  /** Past the comments that end the line, if no more code follows on it. */
  private endOfCode(offset: number): number {
    return ONLY_COMMENTS.test(this.text.restOfLine(offset)) ? this.text.file.lineEnd(offset) : offset;
  }

  private itemIndent(): string {
    const { text } = this;
    const first = text.unit.items.find(({ span }) => span.file === text.file && text.startsLine(span.start));
    return first ? text.indentAt(first.span.start) : this.step;
  }

  private indentWithin({ statements, span }: Statement & { kind: 'block' }): string {
    const first = statements.find((each) => each.span.file === span.file && this.text.startsLine(each.span.start));
    return first ? this.text.indentAt(first.span.start) : this.text.indentAt(span.start) + this.step;
  }

  private openerOf({ span }: Statement): number {
    return (
      this.text.tokens.findLast(({ end, image }) => end <= span.start && !image.startsWith('(*'))?.end ?? span.start
    );
  }

  /** Puts `begin` and `end` around a statement that stands alone. */
  private wrap(statement: Statement): { indent: string; close: number } {
    const known = this.wrapped.get(statement);
    if (known) return known;
    this.requireOwn(statement.span, true);
    const { text } = this;
    const { start, end, file } = statement.span;
    const opener = this.openerOf(statement);
    const outer = text.indentAt(opener);
    const isOnOwnLine = file.lineEnd(opener) < start;
    const indent = isOnOwnLine ? text.indentAt(start) : outer + this.step;
    this.insert(opener, ' begin', 2 * start);
    if (!isOnOwnLine) {
      const gap = /^[ \t]*/.exec(text.restOfLine(opener))?.[0] ?? '';
      this.edits.push({ start: opener, end: opener + gap.length, text: text.lineEnding + indent, rank: 2 * start + 2 });
      for (let line = file.nextLineStart(start); line < end; line = file.nextLineStart(line))
        if (/^\s*[^\s`]/.test(text.restOfLine(line))) this.insert(line, this.step, -Infinity);
    }
    const close = this.endOfCode(end);
    this.insert(close, `${text.lineEnding}${outer}end`, 1 - 2 * start);
    const toElse = /^\s*[\r\n]\s*(?=else\b)/.exec(file.text.slice(close))?.[0];
    if (toElse && !/\bend\s*[\r\n]\s*else\b/.test(textOf(text.unit.span)))
      this.edits.push({ start: close, end: close + toElse.length, text: ' ', rank: 0 });
    this.wrapped.set(statement, { indent, close });
    return { indent, close };
  }
}

/** The text of a span on one line, with some of the names in it replaced. */
export function respelled(span: Span, replacements: Replacement[] = []): string {
  let [result, copied] = ['', span.start];
  for (const each of replacements.filter((it) => contains(span, it.span)).sort((a, b) => a.span.start - b.span.start)) {
    result += span.file.text.slice(copied, each.span.start) + each.text;
    copied = each.span.end;
  }
  return (result + span.file.text.slice(copied, span.end)).replace(/\/\/.*/g, '').replace(/\s*[\r\n]\s*/g, ' ');
}

export const nameOf = ({ name }: Variable): string => spelled(name);
