import type { Expression, Identifier } from '../syntax/ast';

/** A width in the parameters' terms, so that an edit can declare a register that is right at every parameter value. */
export type Formula =
  | number
  | { kind: 'expression'; expression: Expression }
  /** The bits from `high` down to `low`. */
  | { kind: 'range'; high: Expression; low: Expression }
  | { kind: 'max' | 'sum' | 'product'; operands: [Formula, Formula] }
  /** That of a type parameter. */
  | { kind: 'type'; parameter: Identifier }
  /** It depends on something that has no spelling. */
  | { kind: 'unknown' };

export const UNKNOWN_WIDTH: Formula = { kind: 'unknown' };

export function combine(kind: 'max' | 'sum' | 'product', a: Formula, b: Formula): Formula {
  if (typeof a === 'number' && typeof b === 'number')
    return kind === 'max' ? Math.max(a, b) : kind === 'sum' ? a + b : a * b;
  if (kind === 'max' && (a === b || b === 1)) return a;
  if (kind === 'product' && b === 1) return a;
  return { kind, operands: [a, b] };
}
