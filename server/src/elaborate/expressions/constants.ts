import { asSigned } from '../../support/bits';
import type { Node } from '../../circuit/circuit';
import { SourceError } from '../../support/diagnostics';
import { LIMITS } from '../../support/limits';
import { textOf } from '../../support/source';
import type { Expression, NumberLiteral } from '../../syntax/ast';
import type { Context } from '../context';
import { lowerAssigned, lowerSelf } from './expressions';
import { lookup } from '../names';
import type { Constant } from '../scope';
import { typeOf } from './sizing';
import type { Type } from '../types';

function required({ value }: Node, expression: Expression): bigint {
  if (value !== undefined) return value;
  throw new SourceError('invalid', expression.span, `'${textOf(expression.span)}' must be a constant here.`);
}

const mayBeNegative = ({ signed, width, value }: NumberLiteral): boolean => signed && (width < 32 || value >= 2 ** 31);

export function integerOf(expression: Expression, context: Context): number {
  if (expression.kind === 'number' && !mayBeNegative(expression)) return Number(expression.value);
  const type = typeOf(expression, context);
  const value = required(lowerSelf(expression, context, type), expression);
  return Number(type.signed ? asSigned(value, type.width) : value);
}

/** A bound of a range. In `[W-1:0]` with an unsigned W of zero, tools read the bound as -1. */
export function boundOf(expression: Expression, context: Context): number {
  const value = integerOf(expression, context);
  return value >= 2 ** 32 - LIMITS.width && value < 2 ** 32 ? value - 2 ** 32 : value;
}

export function isTrue(expression: Expression, context: Context): boolean {
  return required(lowerSelf(expression, context), expression) !== 0n;
}

/** The value of `expression` when assigned to `type`, or at its own type. */
export function constantFor(expression: Expression, wanted: Type | undefined, context: Context): Constant {
  const type = wanted ?? typeOf(expression, context);
  const node = lowerAssigned(expression, type, context);
  const value = required(node, expression);
  return { kind: 'constant', type, value, unknown: node.unknown, isString: isString(expression, context) };
}

function isString(expression: Expression, context: Context): boolean {
  const symbol = expression.kind === 'name' ? lookup(expression, context) : undefined;
  return symbol?.kind === 'constant' ? symbol.isString === true : expression.kind === 'string';
}

/** The characters that a value spells, without padding. */
export function textFrom(value: bigint): string {
  const digits = value.toString(16);
  return Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex')
    .toString('latin1')
    .replaceAll('\0', '');
}
