import { ones } from '../../support/bits';
import { isMuxCondition, type Node } from '../../circuit/circuit';
import { evaluate } from '../../circuit/evaluate';
import type { Bindings } from '../../elaborate/bindings';
import type { RegisterType } from '../reading/registerTypes';

/**
 * A reset or power-up value: what it is at the present parameters, and what is known of it at all others.
 * `number` is the same everywhere; `ones` fills any width; `text` is an author's constant in a register of `type`.
 */
export type Term = { value: bigint } & (
  { kind: 'number' | 'ones' | 'open' } | { kind: 'text'; text: string; type: RegisterType }
);

export const ZERO: Term = { kind: 'number', value: 0n };
export const isZero = (term: Term): boolean => term.kind === 'number' && term.value === 0n;

const ZERO_TEXT = /^(?:(?:`?\w+\s*)?'s?[bodh]\s*0[0_]*|'?0|\{[^{}]+\{\s*1'[bdh]0\s*\}\s*\})$/i;
const NUMBER_TEXT = /^(?:\d[\d_]*|\d*\s*'[bodh]\s*[\da-f_]+)$/i;

export const isZeroText = (text: string): boolean => ZERO_TEXT.test(text);
export const isNumberText = (text: string): boolean => NUMBER_TEXT.test(text) || isZeroText(text);

export function isSameTerm(a: Term, b: Term): boolean {
  if (a.kind === 'open' || a.kind !== b.kind || a.value !== b.value) return false;
  return a.kind !== 'text' || b.kind !== 'text' || a.text === b.text;
}

const ABSORBS_ZERO = new Set(['and', 'multiply']);
const ZERO_IF_FIRST_IS = new Set(['shiftLeft', 'shiftRight', 'shiftRightSigned', 'index', 'slice']);
const IGNORES_ZERO = new Set(['add', 'or', 'xor']);
const IGNORES_SECOND_ZERO = new Set(['subtract', 'shiftLeft', 'shiftRight', 'shiftRightSigned']);
const COMPARES = new Set([
  'equal',
  'notEqual',
  'less',
  'lessEqual',
  'greater',
  'greaterEqual',
  'any',
  'none',
  'all',
  'notAll',
]);

/** What `node` makes of `terms`, by rules that hold at every width. */
export function applyToTerms(node: Node, terms: Term[], bindings: Bindings): Term {
  const value = evaluate(
    node,
    terms.map((term) => term.value),
  );
  const known = (kind: 'number' | 'ones' | 'open'): Term => ({ kind, value });
  const [first, second] = terms;
  const { op } = node;
  const binding = bindings.expressions.get(node);
  // An operator that a parameter folded away may be back at another value.
  if (!node.site.operator && (binding?.syntax.kind === 'conditional' || binding?.syntax.kind === 'binary'))
    return known('open');

  if (op === 'wire' || (op === 'zeroExtend' && first.kind !== 'ones')) return first;
  if (op === 'slice' && first.kind === 'ones') return known('ones');
  if (op === 'slice' && node.offset === 0 && first.kind === 'text' && node.width >= first.type.bits) return first;
  if (op === 'mux') return chosen(node, terms) ?? known('open');
  if ((ABSORBS_ZERO.has(op) && terms.some(isZero)) || (ZERO_IF_FIRST_IS.has(op) && isZero(first))) return ZERO;
  if (IGNORES_ZERO.has(op) && terms.filter((term) => !isZero(term)).length <= 1)
    return terms.find((term) => !isZero(term)) ?? ZERO;
  if (IGNORES_SECOND_ZERO.has(op) && isZero(second)) return first;

  const isExtreme = terms.every((term) => isZero(term) || term.kind === 'ones');
  if (isExtreme && (value === 0n || COMPARES.has(op)) && !/Parity|concat|shift/.test(op)) return known('number');
  if (terms.every(isZero) && value === 0n) return ZERO;
  const isRigid = typeof binding?.size.formula === 'number' || (!binding && node.width === 1);
  if (isRigid && !node.signed && op !== 'concat' && terms.every(({ kind }) => kind === 'number'))
    return known('number');
  return known(isExtreme && value === ones(node.width) && /^(not|x?n?or|n?and)$/.test(op) ? 'ones' : 'open');
}

function chosen(mux: Node, terms: Term[]): Term | undefined {
  const arms = terms.filter((_, index) => !isMuxCondition(mux, index));
  if (arms.every((arm) => isSameTerm(arm, arms[0]))) return arms[0];
  for (let index = 0; index < terms.length - 1; index += 2) {
    if (terms[index].kind !== 'number') return undefined;
    if (terms[index].value !== 0n) return terms[index + 1];
  }
  return terms[terms.length - 1];
}
