import type { Span, TextEdit } from '../../support/source';
import { spelledWith } from './excerpts';

type Range = Pick<Span, 'start' | 'end'>;

interface Replacement extends TextEdit {
  /** The expression that it takes the place of, whose own text lives on in a register's load. */
  piece: object | undefined;
}

const outerFirst = (a: Range, b: Range): number => a.start - b.start || b.end - a.end;

/** Keeps the first of each nest, of ranges that are sorted outer first. */
function outermost<T extends Range>(sorted: T[]): T[] {
  let covered = -1;
  return sorted.filter(({ end }) => end > covered && (covered = end) >= 0);
}

/** Names and expressions that give way to the name of a register. They nest, as expressions do. */
export class Replacements {
  private readonly bySpan = new Map<string, Replacement>();
  private sorted: Replacement[] | undefined;

  add({ start, end }: Span, text: string, piece?: object): void {
    const key = `${start} ${end} ${piece !== undefined}`;
    if (!this.bySpan.has(key)) this.bySpan.set(key, { start, end, text, piece });
    this.sorted = undefined;
  }

  within({ start, end }: Range): Replacement[] {
    const sorted = (this.sorted ??= [...this.bySpan.values()].sort(outerFirst));
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sorted[middle].start < start) low = middle + 1;
      else high = middle;
    }
    const found: Replacement[] = [];
    for (; low < sorted.length && sorted[low].start < end; low++) if (sorted[low].end <= end) found.push(sorted[low]);
    return found;
  }

  /** The text of a span with its replacements, but for the one that stands for `own` itself. */
  render(span: Span, own?: object): string {
    return spelledWith(span, outermost(this.within(span).filter(({ piece }) => !own || piece !== own)));
  }

  /** The edits that are left where `gone` is removed or written anew. */
  outside(gone: Range[]): TextEdit[] {
    const covered = new Set(gone.flatMap((range) => this.within(range)));
    return outermost(this.within({ start: 0, end: Infinity }))
      .filter((each) => !covered.has(each))
      .map(({ start, end, text }) => ({ start, end, text }));
  }
}
