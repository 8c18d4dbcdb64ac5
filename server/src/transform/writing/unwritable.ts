import { lineOf, type Span } from '../../support/source';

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
