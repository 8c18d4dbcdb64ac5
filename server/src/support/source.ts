/** Zero-based, in UTF-16 code units, as LSP counts. */
export interface Position {
  line: number;
  character: number;
}

export class SourceFile {
  private lineStarts: number[] | undefined;

  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  positionAt(offset: number): Position {
    const starts = (this.lineStarts ??= [
      0,
      ...Array.from(this.text.matchAll(/\r\n?|\n/g), (match) => match.index + match[0].length),
    ]);
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low, character: offset - starts[low] };
  }

  lineStart(offset: number): number {
    return offset - this.positionAt(offset).character;
  }

  /** Where the line's terminator starts. */
  lineEnd(offset: number): number {
    const terminator = /[\r\n]/g;
    terminator.lastIndex = offset;
    return terminator.exec(this.text)?.index ?? this.text.length;
  }

  /** The start of the line after the one that holds `offset`. */
  nextLineStart(offset: number): number {
    const end = this.lineEnd(offset);
    return Math.min(this.text.length, end + (this.text.startsWith('\r\n', end) ? 2 : 1));
  }
}

/**
 * How a span's text relates to the syntax that it stands for: `typed` as it is, one whole `macro` use, or
 * `inexact` (part of an expansion), which can be pointed at but never copied or replaced.
 */
export type Origin = 'typed' | 'macro' | 'inexact';

export interface Span {
  file: SourceFile;
  start: number;
  end: number;
  origin: Origin;
}

export function textOf(span: Span): string {
  return span.file.text.slice(span.start, span.end);
}

export function contains(outer: Span, inner: Span): boolean {
  return outer.file === inner.file && outer.start <= inner.start && inner.end <= outer.end;
}

/** One-based, as people count. */
export function lineOf(span: Span): number {
  return span.file.positionAt(span.start).line + 1;
}

export interface TextEdit {
  start: number;
  end: number;
  text: string;
}

/** Insertions at one offset keep their order, and come before a replacement that starts there. */
export function applyEdits(text: string, edits: readonly TextEdit[]): string {
  let result = '';
  let copied = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (edit.start < copied) throw new Error('Two edits overlap.');
    result += text.slice(copied, edit.start) + edit.text;
    copied = edit.end;
  }
  return result + text.slice(copied);
}
