import { lineOf, type Span, type TextEdit } from '../../support/source';

/** An edit that cannot be written. Its message is a clause for the user. */
export class Unwritable extends Error {
  constructor(why: string, at?: Span) {
    super(at ? `${why} (line ${lineOf(at)})` : why);
  }
}

/** What `write` gives, or why it could not. */
export function attempted<T>(write: () => T): T | Unwritable {
  try {
    return write();
  } catch (error) {
    if (error instanceof Unwritable) return error;
    throw error;
  }
}

/** Edits that were worked out apart, once it is sure that they can all be made. */
export function disjoint(edits: TextEdit[]): TextEdit[] {
  const sorted = edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
  if (sorted.some(({ start }, at) => at > 0 && start < sorted[at - 1].end))
    throw new Unwritable('one piece of its text would have to change in two ways');
  return edits;
}
