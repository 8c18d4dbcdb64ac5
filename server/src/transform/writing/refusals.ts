import { lineOf, type Span, type TextEdit } from '../../support/source';

/** A transformation that cannot be written. Its message is a sentence for the user. */
export class Refused extends Error {}

export const onLine = (span: Span): string => `on line ${lineOf(span)}`;

/** A part of an edit that cannot be written. Its message is a clause, for whoever gives up to make a sentence of. */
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
