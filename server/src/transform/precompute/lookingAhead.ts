import { bitsOf, ones } from '../../support/bits';
import { coneOf, isSource, type Node } from '../../circuit/circuit';
import { evaluate } from '../../circuit/evaluate';
import { constantFor } from '../../elaborate/expressions/constants';
import type { Elaboration } from '../../elaborate/elaborate';
import type { Signal } from '../../elaborate/scope';
import { typeOf } from '../../elaborate/expressions/sizing';
import type { ModuleText } from '../../rewrite/text/moduleText';
import { asNumber, spell } from '../../rewrite/reading/polynomial';
import type { Widths } from '../../rewrite/reading/widths';
import { applyEdits, textOf, type Span, type TextEdit } from '../../support/source';
import type { Expression, Name } from '../../syntax/ast';
import { findAll, withoutParentheses } from '../../syntax/walk';
import { parametersBehind } from '../writing/fixedParameters';
import { literalOf } from '../writing/layout';
import { comparisonsIn, OPPOSITE, type Candidate, type Comparison, type Relation } from './candidates';

/** A register's next value, along one way through its process. */
export interface Operand {
  /** Text that has the register's own type. It may have to declare a wire, so it is asked for only if it is needed. */
  text(): string;
  /** Known where it is a signal of the register's own type. */
  name?: string;
  /** Known where it is a plain number. */
  literal?: bigint;
  /** It is the register plus this. */
  step?: 1 | -1;
  /** It is the register less the signal of this name. */
  less?: string;
}

export type Operands = ReadonlyMap<Signal, Operand>;

export const [FALSE, TRUE] = ["1'b0", "1'b1"];

const isPrimary = (code: string): boolean => /^([!~&|]?[\w$'`]+(\[[^\]]*\])*|\{[^{}]*\}|\([^()]*\))$/.test(code);
export const enclosed = (code: string): string => (isPrimary(code) ? code : `(${code})`);

export function negated(code: string): string {
  if (code === TRUE || code === FALSE) return code === TRUE ? FALSE : TRUE;
  return code.startsWith('!') && isPrimary(code)
    ? code.slice(1)
    : `!${/^[\w$({]/.test(code) ? enclosed(code) : `(${code})`}`;
}

/** `condition ? whenTrue : whenFalse`, or the plainer form that a constant arm allows. */
export function chosen(condition: string, whenTrue: string, whenFalse: string): string {
  const side = (code: string): string => (/\?|\|\||&&/.test(code) ? `(${code})` : code);
  if (whenTrue === whenFalse || condition === TRUE) return whenTrue;
  if (condition === FALSE) return whenFalse;
  if (whenTrue === TRUE) return whenFalse === FALSE ? condition : `${side(condition)} || ${side(whenFalse)}`;
  if (whenTrue === FALSE)
    return whenFalse === TRUE ? negated(condition) : `${negated(condition)} && ${side(whenFalse)}`;
  if (whenFalse === FALSE) return `${side(condition)} && ${side(whenTrue)}`;
  return `${enclosed(condition)} ? ${side(whenTrue)} : ${whenFalse}`;
}

/** The text of `syntax` with those of `edits` that lie in it. */
export function rendered({ span }: { span: Span }, edits: TextEdit[]): string {
  const inside = edits.filter(({ start, end }) => start >= span.start && end <= span.end);
  const moved = inside.map((edit) => ({ ...edit, start: edit.start - span.start, end: edit.end - span.start }));
  return applyEdits(textOf(span), moved).replace(/\s*(\/\/.*)?[\r\n]\s*/g, ' ');
}

function operandNamed(syntax: Expression, operands: Operands): Operand | undefined {
  const inner = withoutParentheses(syntax);
  return [...operands].find(([{ name }]) => inner.kind === 'name' && inner.name === name)?.[1];
}

/** Writes a function of the registers as it will be in the next cycle, with as little logic as is exact. */
export class LookingAhead {
  private readonly comparisons: Comparison[];

  constructor(
    private readonly candidate: Candidate,
    private readonly elaboration: Elaboration,
    private readonly text: ModuleText,
    private readonly widths: Widths,
  ) {
    this.comparisons = comparisonsIn(candidate);
  }

  /** `now` is the function's present value, where the way through the process tells it. */
  at(operands: Operands, now?: boolean): string {
    const { syntax, isImplicit, registers, node } = this.candidate;
    const hasFixedWidth = ({ type }: Signal): boolean => {
      const width = this.widths.of(type.formula);
      return width !== undefined && asNumber(width) !== undefined;
    };
    const isPlain = this.isLiteral(syntax, registers) && (node.width === 1 || registers.every(hasFixedWidth));
    if (isPlain && registers.every((register) => operands.get(register)?.literal !== undefined))
      return literalOf(this.valueAt(operands), node.width);
    for (const comparison of this.comparisons) {
      const simpler =
        (now !== undefined && this.knowing(now, comparison, operands)) || this.simplified(comparison, operands);
      if (simpler) return simpler;
    }
    return (isImplicit ? '|' : '') + this.substituted(syntax, operands);
  }

  /** At the present parameters, for operands that are all literal. */
  valueAt(operands: Operands): bigint {
    const given = new Map([...operands].map(([{ drivers }, { literal }]) => [drivers[0].node, literal]));
    const values = new Map<Node, bigint>();
    for (const node of [...coneOf([this.candidate.node])].sort((a, b) => a.id - b.id)) {
      const inputs = node.inputs.map((input) => values.get(input) ?? 0n);
      values.set(node, node.value ?? (isSource(node) ? (given.get(node) ?? 0n) : evaluate(node, inputs)));
    }
    return values.get(this.candidate.node) ?? 0n;
  }

  /** Whether it names nothing but `registers`. A named constant stays by its name, as the author may change it. */
  isLiteral(syntax: Expression, registers: Signal[] = []): boolean {
    return (
      !textOf(syntax.span).includes('`') &&
      findAll(syntax, 'name').every(({ name }) => registers.some((each) => each.name === name))
    );
  }

  isConstant(syntax: Expression): boolean {
    const { scope } = this.elaboration.context;
    return findAll(syntax, 'name').every(
      (name) => name.package !== undefined || (scope.ownerOf(name.name) && scope.lookup(name)?.kind !== 'signal'),
    );
  }

  /** The value of a constant that no parameter or macro can change, and nor can they the register's width. */
  settledValue(syntax: Expression, register: Signal): bigint | undefined {
    const code = textOf(syntax.span);
    const width = this.widths.of(register.type.formula);
    if (!width || !this.isConstant(syntax) || `${code}${spell(width)}`.includes('`')) return undefined;
    if (parametersBehind([code, register.name], this.elaboration, this.text).size > 0) return undefined;
    return constantFor(syntax, undefined, this.elaboration.context).value;
  }

  hasWidthOf(syntax: Expression, { type }: Signal): boolean {
    return this.widths.areEqual(typeOf(syntax, this.elaboration.context).formula, type.formula);
  }

  private substituted(syntax: Expression, operands: Operands): string {
    const edits = findAll(syntax, 'name').flatMap(({ name, span }) => {
      const operand = [...operands].find(([register]) => register.name === name)?.[1];
      return operand ? { ...span, text: operand.text() } : [];
    });
    return rendered(syntax, edits);
  }

  /** What is known of the present state can rule out a wrap, and so take an adder off the way. */
  private knowing(now: boolean, comparison: Comparison, operands: Operands): string | undefined {
    const { register, relation, other } = comparison;
    const { name } = register;
    const { step, less } = operands.get(register) ?? {};
    const isSteady = (each: Name): boolean => (operandNamed(each, operands) ?? each).name === each.name;
    if (typeof other === 'string' || !findAll(other, 'name').every(isSteady)) return undefined;
    const present = now ? relation : OPPOSITE[relation];
    // From a ≥ b: a − b > b just when a > 2b.
    if (present.startsWith('>') && less === textOf(withoutParentheses(other).span) && this.hasWidthOf(other, register))
      return `{1'b0, ${name}} ${relation} {${less}, 1'b0}`;
    if (step !== 1 || present !== '<') return undefined;
    // From a < b: a + 1 ≥ b just when a is b − 1, unless b is out of its reach.
    const target = this.targetBefore(comparison, step, operands);
    const reaches = target ? `${name} == ${target}` : `${name} == ${this.offset(other, -1, operands)} && !(&${name})`;
    return relation === '>=' ? reaches : target ? `${name} != ${target}` : negated(reaches);
  }

  private simplified(comparison: Comparison, operands: Operands): string | undefined {
    const { register, relation, other } = comparison;
    const { literal, step } = operands.get(register) ?? {};
    if (literal === 0n) return this.atZero(comparison, operands);
    if (!step) return this.againstItself(comparison, operands);
    const { name } = register;
    if (relation === '==' || relation === '!=') {
      const target = this.targetBefore(comparison, step, operands);
      if (target) return `${name} ${relation} ${target}`;
    }
    if (typeof other === 'string') return undefined;
    if (step < 0) return this.afterStepDown({ ...comparison, other }, operands);
    // The count wraps to zero from all ones; from any other value the step can move to the other side.
    const [limit, less] = [this.substituted(other, operands), this.offset(other, -1, operands)];
    const isZero = this.atZero({ ...comparison, relation: '==' }, operands);
    const unwrapped: Record<Relation, string> = {
      '==': `${name} == ${less}`,
      '!=': `${name} != ${less}`,
      '>': `${name} >= ${limit}`,
      '<=': `${name} < ${limit}`,
      '>=': `${name} >= ${less}`,
      '<': `${name} < ${less}`,
    };
    if (relation === '>=') return chosen(isZero, TRUE, chosen(`&${name}`, FALSE, unwrapped[relation]));
    if (relation === '<') return chosen(isZero, FALSE, chosen(`&${name}`, TRUE, unwrapped[relation]));
    return chosen(`&${name}`, this.atZero(comparison, operands), unwrapped[relation]);
  }

  /** `count <= limit` makes `count == limit` true, whatever the limit is. */
  private againstItself({ register, relation, other }: Comparison, operands: Operands): string | undefined {
    const named = typeof other === 'string' ? undefined : operandNamed(other, operands);
    const own = operands.get(register);
    if (!own?.name || own.name !== named?.name) return undefined;
    return ['==', '<=', '>='].includes(relation) ? TRUE : FALSE;
  }

  /** From zero the count wraps to all ones, which is above any limit that is in range. */
  private afterStepDown(
    { register, relation, other }: Comparison & { other: Expression },
    operands: Operands,
  ): string | undefined {
    const value = this.settledValue(other, register);
    if (value === undefined || value < 0n || value >= ones(register.type.width)) return undefined;
    const { name } = register;
    const moved = `${name} ${relation} ${this.offset(other, 1, operands)}`;
    if (relation === '==' || relation === '!=') return moved;
    return relation.startsWith('>') ? `${name} == 0 || ${moved}` : `${name} != 0 && ${moved}`;
  }

  private atZero({ relation, other, register }: Comparison, operands: Operands): string {
    if (relation === '>' || relation === '<=') return relation === '>' ? FALSE : TRUE;
    const wantsZero = relation === '==' || relation === '>=';
    if (typeof other === 'string') return (other === 'zero') === wantsZero ? TRUE : FALSE;
    const inner = withoutParentheses(other);
    const value =
      operandNamed(inner, operands)?.literal ??
      (inner.kind === 'number' && this.isLiteral(inner) ? inner.value : this.settledValue(other, register));
    if (value !== undefined) return (value === 0n) === wantsZero ? TRUE : FALSE;
    return `${this.substituted(other, operands)} ${wantsZero ? '==' : '!='} 0`;
  }

  /** What the register equals one step before it equals `other`, where that holds across the wrap as well. */
  private targetBefore({ register, other }: Comparison, step: 1 | -1, operands: Operands): string | undefined {
    const width = this.widths.of(register.type.formula);
    const bits = width && asNumber(width);
    const all = bits === undefined ? width && `{${enclosed(spell(width))}{1'b1}}` : literalOf(ones(bits), bits);
    if (other === 'zero') return step < 0 ? '1' : all;
    if (other === 'ones')
      return step < 0 ? '0' : bits === undefined ? `${all} - 1'b1` : literalOf(ones(bits) - 1n, bits);
    const value = this.settledValue(other, register);
    const staysInRange =
      value !== undefined &&
      [value, value - BigInt(step)].every((each) => each === bitsOf(each, 0, register.type.width));
    return staysInRange || this.hasWidthOf(other, register) ? this.offset(other, -step, operands) : undefined;
  }

  /** `other + by`, at the width that `other` has. */
  private offset(other: Expression, by: number, operands: Operands): string {
    const respelled = (number: Expression, change: number): string | undefined => {
      const [, prefix, base = 'd'] = /^((?:\d*\s*'[sS]?([bodh]))?)\s*[\da-f_]+$/i.exec(textOf(number.span)) ?? [];
      if (number.kind !== 'number' || prefix === undefined) return undefined;
      const value = number.value + BigInt(change);
      const radix = { b: 2, o: 8, h: 16 }[base.toLowerCase()] ?? 10;
      return value === bitsOf(value, 0, number.width) ? prefix + value.toString(radix) : undefined;
    };
    const inner = withoutParentheses(other);
    const folded = respelled(inner, by);
    if (folded) return folded;
    const subtrahend = inner.kind === 'binary' && inner.operator === '-' && respelled(inner.right, -by);
    if (subtrahend) return `${this.substituted(inner.left, operands)} - ${subtrahend}`;
    const isTight = inner.kind !== 'conditional' && (inner.kind !== 'binary' || /^[-+*/%]$/.test(inner.operator));
    const one = typeOf(other, this.elaboration.context).width >= 32 ? '1' : TRUE;
    return `${isTight ? this.substituted(inner, operands) : `(${this.substituted(inner, operands)})`} ${by < 0 ? '-' : '+'} ${one}`;
  }
}
