import { asSigned } from '../../support/bits';
import { unsupported } from '../../support/diagnostics';
import type { Expression } from '../../syntax/ast';
import { isTrue } from './constants';
import type { Context } from '../context';
import { lowerSelf } from './expressions';
import { readPlace, placeOf } from './places';
import { typeOf } from './sizing';
import { callFunction } from '../statements/subroutines';
import { isReal } from '../types';

const OPERATORS: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '**': (a, b) => a ** b,
};

export const REAL_COMPARISONS: Record<string, (a: number, b: number) => boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
};

export const REAL_FUNCTIONS: Record<string, (...operands: number[]) => number> = {
  ...{ $itor: Number, $ln: Math.log, $log10: Math.log10, $exp: Math.exp, $sqrt: Math.sqrt, $pow: Math.pow },
  ...{ $floor: Math.floor, $ceil: Math.ceil, $sin: Math.sin, $cos: Math.cos, $tan: Math.tan, $asin: Math.asin },
  ...{ $acos: Math.acos, $atan: Math.atan, $atan2: Math.atan2, $hypot: Math.hypot, $sinh: Math.sinh, $cosh: Math.cosh },
  ...{ $tanh: Math.tanh, $asinh: Math.asinh, $acosh: Math.acosh, $atanh: Math.atanh },
};

/** A real is held as its IEEE 754 bits, so that parameters and variables can carry it like any other value. */
export const realToBits = (value: number): bigint => new BigUint64Array(Float64Array.of(value).buffer)[0];
export const bitsToReal = (bits: bigint): number => new Float64Array(BigUint64Array.of(bits).buffer)[0];

/** Halves round away from zero. */
export function roundReal(value: number): bigint {
  return Number.isFinite(value) ? BigInt(Math.sign(value) * Math.round(Math.abs(value))) : 0n;
}

/** Reals exist only at elaboration: there is no hardware for them. */
export function realOf(expression: Expression, context: Context): number {
  const known = ({ value }: { value: bigint | undefined }): bigint => {
    if (value === undefined) throw unsupported(expression.span, 'Real arithmetic on a signal');
    return value;
  };
  const type = typeOf(expression, context);
  if (!isReal(type)) {
    const value = known(lowerSelf(expression, context, type));
    return Number(type.signed ? asSigned(value, type.width) : value);
  }
  const operand = (inner: Expression): number => realOf(inner, context);
  switch (expression.kind) {
    case 'real':
      return expression.value;
    case 'parentheses':
      return operand(expression.inner);
    case 'unary':
      return operand(expression.operand) * (expression.operator === '-' ? -1 : 1);
    case 'binary':
      if (!OPERATORS[expression.operator]) throw unsupported(expression.at, `'${expression.operator}' on a real`);
      return OPERATORS[expression.operator](operand(expression.left), operand(expression.right));
    case 'conditional':
      return operand(isTrue(expression.condition, context) ? expression.whenTrue : expression.whenFalse);
    case 'cast':
      return operand(expression.operand);
    case 'systemCall':
      if (expression.name in REAL_FUNCTIONS)
        return REAL_FUNCTIONS[expression.name](...expression.arguments.map(operand));
      if (expression.name === '$bitstoreal' && expression.arguments.length === 1)
        return bitsToReal(known(lowerSelf(expression.arguments[0], context)));
      throw unsupported(expression.span, `${expression.name} of a real`);
    case 'call':
      return bitsToReal(known(callFunction(expression.callee, expression.arguments, expression.span, context)));
    default:
      return bitsToReal(known(readPlace(placeOf(expression, context), context)));
  }
}
