import type { ModuleText } from '../../rewrite/text/moduleText';
import { applyEdits, type TextEdit } from '../../support/source';
import { linesOf } from '../writing/layout';

export interface Range {
  start: number;
  end: number;
}

/** A module's text with changes noted on it, from which any stretch can be copied out. */
export class Copy {
  constructor(
    private readonly text: ModuleText,
    private readonly edits: TextEdit[] = [],
  ) {}

  /** Further changes to it leave this one as it is. */
  branch(): Copy {
    return new Copy(this.text, [...this.edits]);
  }

  /** It overrides earlier changes to the same stretch, and all to parts of it. */
  replace({ start, end }: Range, text: string): void {
    this.edits.push({ start, end, text });
  }

  insert(offset: number, text: string): void {
    this.replace({ start: offset, end: offset }, text);
  }

  /** With its lines, if it has them to itself. */
  remove({ start, end }: Range): void {
    const { file } = this.text;
    const isAlone = this.text.startsLine(start) && this.text.restOfLine(end).trim() === '';
    const spaces = /^[ \t]*/.exec(this.text.restOfLine(end))?.[0].length ?? 0;
    this.replace(
      isAlone ? { start: file.lineStart(start), end: file.nextLineStart(end) } : { start, end: end + spaces },
      '',
    );
  }

  render({ start, end }: Range): string {
    const isInsertion = (edit: Range): number => Number(edit.start === edit.end);
    const inside = this.edits
      .map((edit, order) => ({ ...edit, order: isInsertion(edit) ? order : -order }))
      .filter((edit) => edit.end >= start && edit.start <= end)
      .filter((edit) => (edit.start >= start && edit.end <= end) || (edit.text === '' && !isInsertion(edit)))
      .map((edit) => ({ ...edit, start: Math.max(edit.start, start) - start, end: Math.min(edit.end, end) - start }))
      .sort((a, b) => a.start - b.start || isInsertion(b) - isInsertion(a) || b.end - a.end || a.order - b.order);
    const outermost: TextEdit[] = [];
    for (const edit of inside) if (edit.start >= (outermost.at(-1)?.end ?? 0)) outermost.push(edit);
    return applyEdits(this.text.file.text.slice(start, end), outermost);
  }

  /** Without the indentation of the line that it starts on. */
  lines(range: Range): string[] {
    const indent = this.text.indentAt(range.start);
    return linesOf(this.render(range)).map((line, at) =>
      at > 0 && line.startsWith(indent) ? line.slice(indent.length) : line,
    );
  }
}
