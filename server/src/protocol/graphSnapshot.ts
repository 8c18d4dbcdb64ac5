import type { GraphAnswer, GraphQuery } from './graph';
import type { Report } from './report';

/** The cycles that the view asks for at a time. */
export const CYCLES_AT_ONCE = 32;

/** The id of the element that holds a report's `Snapshot`. */
export const SNAPSHOT_ID = 'snapshot';

/** What an HTML report has in place of a server. */
export interface Snapshot {
  report: Report;
  /** By `keyOfQuery`. */
  answers: [key: string, answer: GraphAnswer][];
}

/** The same for queries that differ only in the order of their fields. */
export function keyOfQuery(query: GraphQuery): string {
  return JSON.stringify(query, (_, value: unknown) =>
    value && typeof value === 'object' && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );
}
