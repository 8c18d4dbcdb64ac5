import { lineOf, type Span } from '../../support/source';

/** A transformation that cannot be written. Its message is a sentence for the user. */
export class Refused extends Error {}

export const onLine = (span: Span): string => `on line ${lineOf(span)}`;
