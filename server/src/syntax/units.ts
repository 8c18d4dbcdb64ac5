import { tokenMatcher } from 'chevrotain';
import path from 'node:path';
import type { Unit } from './ast';
import * as T from './tokens';
import type { Token } from './tokens';

/** A module, an interface or a package, or what stands between two of them. */
export interface Chunk {
  /** Its place among the file's tokens. */
  from: number;
  to: number;
  isUnit: boolean;
  /** Without the units that are nested in it. */
  tokens: Token[];
}

const BEFORE_A_TYPE = new Set(['(', ',', 'virtual', 'typedef', 'extern']);

/** Each unit is parsed alone, so that recovery can never run into the next. */
export function splitAtUnits(tokens: Token[]): Chunk[] {
  const marks: { at: number; opens: boolean }[] = [];
  tokens.forEach((each, index) => {
    if (tokenMatcher(each, T.UnitEnd))
      marks.push({ at: Math.min(tokens.length, index + (tokens[index + 1]?.image === ':' ? 3 : 1)), opens: false });
    else if (tokenMatcher(each, T.UnitKeyword) && !(each.image === 'interface' && isType(index)))
      if (tokens[index - 1]?.image !== 'extern') marks.push({ at: index, opens: true });
  });
  function isType(index: number): boolean {
    return BEFORE_A_TYPE.has(tokens[index - 1]?.image);
  }

  // A unit that starts inside another is nested only if every end is there; otherwise one has been left out.
  let depth = 0;
  const isBalanced = marks.every(({ opens }) => (depth += opens ? 1 : -1) >= 0) && depth === 0;
  const chunks: Chunk[] = [];
  const around: Chunk[] = [];
  let taken = 0;
  let open: Chunk = { from: 0, to: 0, isUnit: false, tokens: [] };
  for (const { at, opens } of [...marks, { at: tokens.length, opens: false }]) {
    open.tokens = open.tokens.concat(tokens.slice(taken, at));
    open.to = taken = Math.max(taken, at);
    if (opens && open.isUnit && isBalanced) around.push(open);
    else if (open.tokens.length > 0) chunks.push(open);
    open = (opens ? undefined : around.pop()) ?? { from: taken, to: taken, isUnit: opens, tokens: [] };
  }
  return chunks;
}

const BENCH_NAME = /(^|_)(tb|tst|test|testbench|bench|testharness|tracer|properties|fpv)(_|\d|$)/i;

export function isNamedAsBench({ name, span }: Pick<Unit, 'name' | 'span'>): boolean {
  return [name.name, path.parse(span.file.path).name].some((each) => BENCH_NAME.test(each));
}
