import type { Circuit } from '../circuit/circuit';
import { findDifference } from './structural';
import type { Effort, Rule, Verdict } from './verdict';

export { findDifference };

export interface CompareOptions {
  rule?: Rule;
  effort?: Effort;
}

/** Whether `after` behaves as the rule demands of it, given `before`. */
export function compareCircuits(before: Circuit, after: Circuit, { rule }: CompareOptions = {}): Verdict {
  if (rule && rule.kind !== 'same') return { kind: 'undecided', why: `there is no proof for the rule '${rule.kind}'` };
  const why = findDifference(before, after);
  return why === undefined ? { kind: 'proved', method: 'structure', lags: [] } : { kind: 'undecided', why };
}
