import type { IToken } from 'chevrotain';
import type { SourceFile, Span } from '../support/source';
import type { Item } from './ast';
import type { Token } from './tokens';

/** Shorter items are parsed as quickly as they are moved. */
const LEAST_TOKENS = 24;
/** The grammar may look this far past an item, as for `else`, to know that it ends. */
const LOOKAHEAD = 2;

interface Parsed {
  item: Item;
  /** Its own, and those that the grammar may have looked at after them. */
  tokens: Token[];
}

/** The long items of one version of a file, by where they start. The next version need not parse them again. */
export class ParsedItems {
  private readonly byStart = new Map<number, Parsed>();

  constructor(readonly file: SourceFile) {}

  /** `item` was parsed from `tokens[from]` up to `tokens[to]`. */
  add(item: Item, tokens: Token[], from: number, to: number): void {
    if (to - from < LEAST_TOKENS || to + LOOKAHEAD > tokens.length) return;
    this.byStart.set(tokens[from].start, { item, tokens: tokens.slice(from, to + LOOKAHEAD) });
  }

  forgetAll(): void {
    this.byStart.clear();
  }

  /** Forgets those that syntax errors at these tokens may have left incomplete. */
  forgetAround(faulty: ReadonlySet<IToken>): void {
    for (const [start, { tokens }] of this.byStart)
      if (tokens.some((each) => faulty.has(each))) this.byStart.delete(start);
  }

  /** The item that a later version has at `tokens[from]`, if it stands unchanged before or after what has changed. */
  find(later: SourceFile, tokens: Token[], from: number): { item: Item; length: number } | undefined {
    for (const shift of [0, later.text.length - this.file.text.length]) {
      const parsed = this.byStart.get(tokens[from].start - shift);
      if (!parsed) continue;
      const { start } = parsed.tokens[0];
      const { end } = parsed.tokens[parsed.tokens.length - 1];
      // A comment can be a directive, and a macro can have changed its meaning, so both text and tokens count.
      const isUnchanged =
        later.text.startsWith(this.file.text.slice(start, end), start + shift) &&
        parsed.tokens.every((old, index) => {
          const now = tokens.at(from + index);
          return old.file === this.file && now?.file === later && isMoved(old, now, shift);
        });
      if (isUnchanged) return { item: moved(parsed.item, later, shift), length: parsed.tokens.length - LOOKAHEAD };
    }
    return undefined;
  }
}

function isMoved(old: Token, now: Token, shift: number): boolean {
  const isAlike = old.image === now.image && old.tokenType === now.tokenType && old.attributes === now.attributes;
  if (!isAlike || old.start + shift !== now.start || old.end + shift !== now.end) return false;
  const [was, is] = [old.expansion, now.expansion];
  if (!was || !is) return was === is;
  return (
    (was.first === old) === (is.first === now) &&
    (was.last === old) === (is.last === now) &&
    was.span.start + shift === is.span.start &&
    was.span.end + shift === is.span.end
  );
}

const isSpan = (value: object): value is Span => 'file' in value;

/** A copy whose spans lie in `file`. Spans tell pieces of syntax apart, so those that were one stay one. */
function moved(item: Item, file: SourceFile, shift: number): Item {
  const spans = new Map<Span, Span>();
  const copy = { ...item };
  // Chains of operators are longer than the call stack is deep.
  const pending: object[] = [copy];
  const copyOf = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (!Array.isArray(value) && isSpan(value)) {
      let span = spans.get(value);
      if (!span)
        spans.set(value, (span = { file, start: value.start + shift, end: value.end + shift, origin: value.origin }));
      return span;
    }
    const shallow = Array.isArray(value) ? value.slice() : { ...value };
    pending.push(shallow);
    return shallow;
  };
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (Array.isArray(next)) for (let index = 0; index < next.length; index++) next[index] = copyOf(next[index]);
    else
      for (const key in next) (next as Record<string, unknown>)[key] = copyOf((next as Record<string, unknown>)[key]);
  }
  return copy;
}
