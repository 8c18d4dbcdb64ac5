import { SourceError, unsupported } from '../../support/diagnostics';
import { textOf } from '../../support/source';
import type { Binary, Cast, Dimension, Expression, Index, Member, PartSelect } from '../../syntax/ast';
import { boundOf, integerOf } from './constants';
import { checkWidth, SizeFault, type Context } from '../context';
import { countOf, rangeOf, resolveType } from '../dataTypes';
import { combine, type Formula } from '../formula';
import { methodCalledBy } from './methods';
import { symbolOf } from '../names';
import { subroutineOf } from '../statements/subroutines';
import { systemCallType } from './systemCalls';
import { arrayShapeOf, BIT, commonType, isReal, lengthOf, REAL, vector, type Field, type Type } from '../types';

const SIZED_BY_BOTH = new Set(['+', '-', '*', '/', '%', '&', '|', '^', '~^', '^~']);
const SIZED_BY_LEFT = new Set(['<<', '>>', '<<<', '>>>', '**']);

/** The self-determined type (IEEE 1364-2005, 5.4 and 5.5). */
export function typeOf(expression: Expression, context: Context): Type {
  switch (expression.kind) {
    case 'number':
      return vector(checkWidth(expression.width, expression.span), expression.signed, literalWidth(expression));
    case 'real':
      return REAL;
    case 'string':
      return vector(checkWidth(8 * Math.max(1, expression.value.length), expression.span));
    case 'name':
    case 'member':
    case 'index':
    case 'partSelect':
      return referenceType(expression, context);
    case 'parentheses':
      return typeOf(expression.inner, context);
    case 'unary':
      return '+-~'.includes(expression.operator) && expression.operator.length === 1
        ? typeOf(expression.operand, context)
        : BIT;
    case 'binary':
      return binaryType(expression, context);
    case 'conditional':
      return conditionalType(expression, context);
    case 'concatenation':
    case 'stream': {
      const parts = expression.parts.map((part) => typeOf(part, context));
      const formula = parts.map((part) => part.formula).reduce((a, b) => combine('sum', a, b));
      return vector(
        checkWidth(
          parts.reduce((sum, part) => sum + part.width, 0),
          expression.span,
        ),
        false,
        formula,
      );
    }
    case 'replication': {
      // A negative count is a fault only if the value is used: a constant `?:` may rule it out.
      const count = Math.max(0, boundOf(expression.count, context));
      const operand = typeOf(expression.operand, context);
      const formula = combine('product', countOf(expression.count, count), operand.formula);
      return vector(checkWidth(count * operand.width, expression.span), false, formula);
    }
    case 'call':
      return methodCalledBy(expression, context)?.type ?? returnType(expression.callee, context);
    case 'systemCall':
      return systemCallType(expression, context);
    case 'cast':
      return castType(expression, context);
    case 'inside':
      return BIT;
    case 'type':
      return resolveType(expression.type, context);
    case 'pattern':
    case 'valueRange':
      throw unsupported(expression.span, `A ${expression.kind === 'pattern' ? 'pattern' : 'range'} in this place`);
    case 'simulationValue':
      throw unsupported(expression.span, expression.construct);
  }
}

/** A size that a macro gives, as in `` `W'd0 ``, has no number that is always right. */
function literalWidth({ span, width, sizing }: Expression & { kind: 'number' }): Formula {
  return sizing === 'sized' && span.file.text[span.start] === '`' && span.origin === 'typed'
    ? { kind: 'unknown' }
    : width;
}

/** Chains are followed in a loop, since they can be longer than the stack is deep. */
function conditionalType(chain: Expression, context: Context): Type {
  const arms: Expression[] = [];
  for (; chain.kind === 'conditional'; chain = chain.whenFalse) arms.push(chain.whenTrue);
  const types = [...arms, chain].filter((arm) => arm.kind !== 'pattern').map((arm) => typeOf(arm, context));
  return types.length === 0 ? BIT : types.reduceRight((rest, arm) => commonType(arm, rest));
}

function binaryType(expression: Binary, context: Context): Type {
  const { operator, left, right } = expression;
  if (SIZED_BY_BOTH.has(operator)) {
    const rights: Expression[] = [];
    let first: Expression = expression;
    for (; first.kind === 'binary' && SIZED_BY_BOTH.has(first.operator); first = first.left) rights.push(first.right);
    return rights.reduceRight((type, each) => commonType(type, typeOf(each, context)), typeOf(first, context));
  }
  if (operator === '**' && isReal(typeOf(right, context))) return REAL;
  return SIZED_BY_LEFT.has(operator) ? typeOf(left, context) : BIT;
}

function returnType(callee: Expression, context: Context): Type {
  const { syntax, context: home } = subroutineOf(callee, context);
  if (!syntax.returns) throw new SourceError('invalid', callee.span, `'${syntax.name.name}' returns no value.`);
  return resolveType(syntax.returns, home);
}

function referenceType(
  expression: Member | Index | PartSelect | (Expression & { kind: 'name' }),
  context: Context,
): Type {
  const symbol = symbolOf(expression, context);
  if (symbol?.kind === 'subroutine') return returnType(expression, context);
  if (symbol && 'type' in symbol) return symbol.type;
  if (symbol || expression.kind === 'name')
    throw new SourceError('invalid', expression.span, `'${textOf(expression.span)}' has no value.`);
  const base = typeOf(expression.base, context);
  const method = expression.kind === 'member' && base.shape.kind !== 'struct' && methodCalledBy(expression, context);
  return method ? method.type : selectedType(base, expression, context);
}

export function fieldOf(base: Type, { member }: Member): Field {
  const field = base.shape.kind === 'struct' ? base.shape.fields.find(({ name }) => name === member.name) : undefined;
  if (field) return field;
  if (base.shape.kind === 'struct')
    throw new SizeFault('undeclared', member.span, `There is no field '${member.name}'.`);
  throw new SizeFault('invalid', member.span, `This is no structure, so it has no '${member.name}'.`);
}

export function selectedType(base: Type, select: Member | Index | PartSelect, context: Context): Type {
  if (select.kind === 'member') return fieldOf(base, select).type;
  const shape = arrayShapeOf(base);
  if (select.kind === 'index') return shape.element;
  const right = boundOf(select.right, context);
  const left = select.mode === ':' ? boundOf(select.left, context) : undefined;
  const length = left === undefined ? right : lengthOf({ left, right });
  if (length < 0) throw new SizeFault('invalid', select.span, `A part select cannot be ${length} wide.`);
  const count = left === undefined ? countOf(select.right, right) : rangeOf(select.left, left, select.right, right);
  return {
    width: checkWidth(length * shape.element.width, select.span),
    signed: false,
    formula: combine('product', count, shape.element.formula),
    shape: { ...shape, left: length - 1, right: 0 },
  };
}

/** The type that `expression` names, if it names one. */
export function typeNamedBy(expression: Expression, context: Context): Type | undefined {
  if (expression.kind === 'type') return resolveType(expression.type, context);
  if (expression.kind === 'parentheses') return typeNamedBy(expression.inner, context);
  if (expression.kind === 'partSelect') {
    // In `word_t [3:0][1:0]` the selects are dimensions.
    const packed: Dimension[] = [];
    let name: Expression = expression;
    for (; name.kind === 'partSelect'; name = name.base)
      packed.unshift({ span: name.span, left: name.left, right: name.right });
    if (name.kind !== 'name' || !typeNamedBy(name, context)) return undefined;
    return resolveType({ kind: 'namedType', span: expression.span, name, packed }, context);
  }
  const symbol = expression.kind === 'name' || expression.kind === 'member' ? symbolOf(expression, context) : undefined;
  return symbol?.kind === 'type' ? symbol.type : undefined;
}

/** `signed'(x)` and `unsigned'(x)` keep the operand's width. */
export function signingCast({ target }: Cast): boolean | undefined {
  return target.kind === 'type' && target.type.kind === 'builtinType' && !target.type.keyword
    ? target.type.signed
    : undefined;
}

function castType(cast: Cast, context: Context): Type {
  const signed = signingCast(cast);
  if (signed !== undefined) return { ...typeOf(cast.operand, context), signed };
  const named = typeNamedBy(cast.target, context);
  if (named) return named;
  const width = checkWidth(integerOf(cast.target, context), cast.span);
  if (width < 1) throw new SizeFault('invalid', cast.target.span, `A value cannot be ${width} bits wide.`);
  return vector(width, typeOf(cast.operand, context).signed, countOf(cast.target, width));
}
