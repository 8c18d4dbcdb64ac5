import { asSigned, ones } from '../circuit/bits';
import type { Node } from '../circuit/circuit';
import { SourceError, unsupported } from '../support/diagnostics';
import { textOf } from '../support/source';
import type { Expression } from '../syntax/ast';
import { findAll } from '../syntax/walk';
import type { Context } from './context';
import { lowerAssigned, lowerSelf } from './expressions';
import { lookup } from './names';
import type { Constant } from './scope';
import { typeOf } from './sizing';
import type { Type } from './types';

function required({ value }: Node, expression: Expression): bigint {
  if (value !== undefined) return value;
  throw new SourceError('invalid', expression.span, `'${textOf(expression.span)}' must be a constant here.`);
}

export function integerOf(expression: Expression, context: Context): number {
  if (expression.kind === 'number' && !expression.signed) return Number(expression.value);
  const type = typeOf(expression, context);
  const value = required(lowerSelf(expression, context, type), expression);
  return Number(type.signed ? asSigned(value, type.width) : value);
}

export function isTrue(expression: Expression, context: Context): boolean {
  return required(lowerSelf(expression, context), expression) !== 0n;
}

/** The value of `expression` when assigned to `type`, or at its own type. */
export function constantFor(expression: Expression, wanted: Type | undefined, context: Context): Constant {
  const type = wanted ?? typeOf(expression, context);
  const value = required(lowerAssigned(expression, type, context), expression);
  const unknown = unknownBitsOf(expression, type.width, context, false);
  return { kind: 'constant', type, value, unknown, isString: isString(expression, context) };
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

export interface UnknownBits {
  xBits: bigint;
  zBits: bigint;
}

const NONE: UnknownBits = { xBits: 0n, zBits: 0n };

export function hasUnknownLiteral(syntax: object, bits: 'z' | 'xz'): boolean {
  return findAll(syntax, 'number').some(({ xBits, zBits }) => zBits !== 0n || (bits === 'xz' && xBits !== 0n));
}

/** The x and z bits of `expression` at `width`. Values hold them as zeros, but `casez` and `===` must tell. */
export function unknownBitsOf(expression: Expression, width: number, context: Context, exact = true): UnknownBits {
  const inner = (operand: Expression, operandWidth: number): UnknownBits =>
    unknownBitsOf(operand, operandWidth, context, exact);
  const joined = (parts: Expression[]): UnknownBits =>
    parts.reduce((high, part) => {
      const partWidth = typeOf(part, context).width;
      const low = inner(part, partWidth);
      return {
        xBits: (high.xBits << BigInt(partWidth)) | low.xBits,
        zBits: (high.zBits << BigInt(partWidth)) | low.zBits,
      };
    }, NONE);

  switch (expression.kind) {
    case 'number': {
      const extend = (bits: bigint): bigint =>
        bits === 0n || expression.sizing === 'sized' ? bits : asSigned(bits, expression.width) & ones(width);
      return { xBits: extend(expression.xBits), zBits: extend(expression.zBits) };
    }
    case 'name': {
      const symbol = lookup(expression, context);
      return (symbol.kind === 'constant' && symbol.unknown) || NONE;
    }
    case 'parentheses':
      return inner(expression.inner, width);
    case 'concatenation':
      return joined(expression.parts);
    case 'replication': {
      const once = inner(expression.operand, width);
      if (once.xBits === 0n && once.zBits === 0n) return NONE;
      return joined(new Array<Expression>(integerOf(expression.count, context)).fill(expression.operand));
    }
    default:
      if (exact && hasUnknownLiteral(expression, 'xz'))
        throw unsupported(expression.span, 'Computing with x or z bits in a pattern');
      return NONE;
  }
}
