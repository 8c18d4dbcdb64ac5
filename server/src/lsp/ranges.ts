import type { Position, Range } from 'vscode-languageserver';
import { SourceFile } from '../support/source';

export const compare = (a: Position, b: Position): number => a.line - b.line || a.character - b.character;

export const holds = ({ start, end }: Range, at: Position): boolean => compare(start, at) <= 0 && compare(at, end) <= 0;

export const sharesLine = (a: Range, b: Range): boolean => a.start.line <= b.end.line && b.start.line <= a.end.line;

/** Where a position behind a change lands, when the change's end moves from `from` to `to`. */
const moved = ({ line, character }: Position, from: Position, to: Position): Position => ({
  line: line + to.line - from.line,
  character: line === from.line ? character + to.character - from.character : character,
});

/** Carries positions between the text that was analysed and the text as it is now. All between the first and the last difference counts as changed. */
export class Shift {
  private readonly change?: { start: Position; oldEnd: Position; newEnd: Position };

  constructor(
    oldText: string,
    readonly newText: string,
  ) {
    if (oldText === newText) return;
    const shorter = Math.min(oldText.length, newText.length);
    let [head, tail] = [0, 0];
    while (head < shorter && oldText.charCodeAt(head) === newText.charCodeAt(head)) head++;
    while (
      tail < shorter - head &&
      oldText.charCodeAt(oldText.length - 1 - tail) === newText.charCodeAt(newText.length - 1 - tail)
    )
      tail++;
    const [before, after] = [oldText, newText].map((text) => new SourceFile('', text));
    this.change = {
      start: before.positionAt(head),
      oldEnd: before.positionAt(oldText.length - tail),
      newEnd: after.positionAt(newText.length - tail),
    };
  }

  /** Undefined within new text. */
  toOld(at: Position): Position | undefined {
    const { change } = this;
    if (!change || compare(at, change.start) < 0) return at;
    return compare(at, change.newEnd) >= 0 ? moved(at, change.newEnd, change.oldEnd) : undefined;
  }

  /** Undefined where an end of it has been typed over. */
  toNew(range: Range): Range | undefined {
    const { change } = this;
    if (!change || compare(range.end, change.start) <= 0) return range;
    if (compare(range.end, change.oldEnd) < 0) return undefined;
    const end = moved(range.end, change.oldEnd, change.newEnd);
    if (compare(range.start, change.oldEnd) >= 0)
      return { start: moved(range.start, change.oldEnd, change.newEnd), end };
    return compare(range.start, change.start) <= 0 ? { start: range.start, end } : undefined;
  }
}
