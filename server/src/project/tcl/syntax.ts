import type { SourceFile, Span } from '../../support/source';

export const MAX_TCL_NESTING = 100;

/** A command that cannot be carried out. The next one may be. */
export class TclError extends Error {
  /** The innermost statement that failed. */
  span?: Span;
}

/** Text that is no Tcl, so that nothing after it can be read. */
export class TclSyntaxError extends TclError {
  constructor(
    message: string,
    override readonly span: Span,
  ) {
    super(message);
  }
}

export type Part = string | { variable: string; index?: Part[] } | { script: Command[] };

export interface Word {
  parts: Part[];
  /** For a word in braces, what stands between them. */
  body?: Span;
  /** `{*}` */
  isSpread: boolean;
}

export interface Command {
  words: Word[];
  span: Span;
}

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r' };
/** People leave spaces after the backslash, and some tools let them. */
const CONTINUATION = /\\[ \t]*(?:\r\n?|\n)[ \t]*/y;
const SPACE = /(?:[^\S\r\n]|\\[ \t]*(?:\r\n?|\n))+/y;
const COMMENT = /#(?:\\(?:\r\n|[^])|[^\r\n])*/y;
const VARIABLE = /\$(?:\{([^}]*)\}|((?:::|\w)+))/y;
/** Timing tools let `d[3]` and `d[*]` stand without braces. */
const BUS_INDEX = /\[(?:[\d*?]+|\d+:\d+)\]/y;

export class Parser {
  offset: number;
  private readonly text: string;
  private depth = 0;

  constructor(
    private readonly file: SourceFile,
    start = 0,
    end = file.text.length,
  ) {
    this.text = file.text.slice(0, end);
    this.offset = start;
  }

  get next(): string {
    return this.text.charAt(this.offset);
  }

  /** Takes what a sticky pattern matches here. */
  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.text);
    if (match) this.offset = pattern.lastIndex;
    return match;
  }

  private spanFrom(start: number, end = this.offset): Span {
    return { file: this.file, start, end, origin: 'typed' };
  }

  private unclosed(start: number): TclSyntaxError {
    return new TclSyntaxError(`This ${this.text[start]} is never closed.`, this.spanFrom(start, start + 1));
  }

  /** The next command; undefined at the end of the text or, within brackets, at the closing one. */
  command(isNested = false): Command | undefined {
    while (this.take(/[\s;]+/y) ?? this.take(CONTINUATION) ?? this.take(COMMENT));
    const start = this.offset;
    const words: Word[] = [];
    let end = start;
    while (!/^[\r\n;]?$/.test(this.next) && !(isNested && this.next === ']')) {
      words.push(this.word(isNested));
      end = this.offset;
      this.take(SPACE);
      // Not Tcl, but often written, and no constraint has an argument that starts so.
      this.take(/#[ \t#][^\r\n]*/y);
    }
    return words.length > 0 ? { words, span: this.spanFrom(start, end) } : undefined;
  }

  private word(isNested: boolean): Word {
    const isSpread = this.take(/\{\*\}(?=[^\s;\]])/y) !== null;
    if (this.next === '{') {
      const body = this.braced();
      return { parts: [this.text.slice(body.start, body.end)], body, isSpread };
    }
    return { parts: this.next === '"' ? this.quoted() : this.parts(isNested ? /[\s;\]]/ : /[\s;]/), isSpread };
  }

  braced(): Span {
    const start = this.offset++;
    for (let depth = 1; depth > 0; this.offset++) {
      if (this.next === '') throw this.unclosed(start);
      if (this.next === '\\') this.offset++;
      else depth += Number(this.next === '{') - Number(this.next === '}');
    }
    return this.spanFrom(start + 1, this.offset - 1);
  }

  quoted(): Part[] {
    const start = this.offset++;
    const parts = this.parts(/"/);
    if (!this.take(/"/y)) throw this.unclosed(start);
    return parts;
  }

  private parts(ends: RegExp): Part[] {
    const parts: Part[] = [];
    while (this.next !== '' && !ends.test(this.next)) {
      const start = this.offset;
      if (!this.take(CONTINUATION)) parts.push(this.part());
      else if (!ends.test(' ')) parts.push(' ');
      else {
        this.offset = start;
        break;
      }
    }
    return parts;
  }

  /** A variable, a command in brackets, or some plain text. */
  part(): Part {
    const start = this.offset;
    const plain = this.take(/[\w*/.-]+/y) ?? this.take(BUS_INDEX);
    if (plain) return plain[0];
    const escaped = this.take(/\\([^])/y)?.[1];
    if (escaped) return ESCAPES[escaped] ?? escaped;
    const variable = this.take(VARIABLE);
    if (variable?.[2] && this.next === '(')
      return { variable: variable[2], index: this.enclosed(/\)/y, () => this.parts(/\)/)) };
    if (variable) return { variable: variable[1] ?? variable[2] };
    if (this.next !== '[') return this.text[(this.offset = start + 1) - 1];
    const script: Command[] = [];
    return this.enclosed(/\]/y, () => {
      for (let command; (command = this.command(true));) script.push(command);
      return { script };
    });
  }

  private enclosed<T>(closer: RegExp, read: () => T): T {
    const start = this.offset++;
    if (++this.depth > MAX_TCL_NESTING)
      throw new TclSyntaxError(`Brackets nest more than ${MAX_TCL_NESTING} deep.`, this.spanFrom(start));
    const inner = read();
    this.depth--;
    if (!this.take(closer)) throw this.unclosed(start);
    return inner;
  }
}

/** The elements of a list. Backslashes stay, as they mark brackets in names. */
export function elementsOf(list: string): string[] {
  const elements: string[] = [];
  const text = list.replace(/\\[ \t]*(?:\r\n?|\n)/g, ' ');
  const element = /\s*(?:(\{)|"([^"]*)"|((?:\\[^]|\S)+))/y;
  for (let match; (match = element.exec(text));) {
    const start = element.lastIndex;
    let end = start;
    for (let depth = Number(!!match[1]); depth > 0 && end < text.length; end++)
      depth += Number(text[end] === '{') - Number(text[end] === '}');
    elements.push(match[1] ? text.slice(start, end - 1) : (match[2] ?? match[3]));
    element.lastIndex = end;
  }
  return elements;
}

export const listOf = (elements: string[]): string =>
  elements.map((each) => (/^$|[\s"{]/.test(each) ? `{${each}}` : each)).join(' ');
