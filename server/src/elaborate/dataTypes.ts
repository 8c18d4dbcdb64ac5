import { truncate } from '../support/bits';
import { SourceError, unsupported } from '../support/diagnostics';
import type { DataType, Declarator, Dimension, Expression } from '../syntax/ast';
import { boundOf, constantFor } from './expressions/constants';
import { checkWidth, SizeFault, step, type Context } from './context';
import { combine, type Formula } from './formula';
import { lookup } from './names';
import type { Constant } from './scope';
import { typeOf } from './expressions/sizing';
import { BIT, indicesOf, INTEGER, lengthOf, REAL, vector, type Field, type Type } from './types';

const BUILTIN: Record<string, Type> = {
  ...{ reg: BIT, logic: BIT, bit: BIT, byte: vector(8, true), shortint: vector(16, true), int: INTEGER },
  ...{ integer: INTEGER, longint: vector(64, true), time: vector(64), real: REAL, realtime: REAL, shortreal: REAL },
};

export function resolveType(syntax: DataType, context: Context): Type {
  const packed = withDimensions(baseType(syntax, context), syntax.packed, false, context);
  checkWidth(packed.width, syntax.span);
  return syntax.signed === undefined ? packed : { ...packed, signed: syntax.signed };
}

function baseType(syntax: DataType, context: Context): Type {
  switch (syntax.kind) {
    case 'builtinType': {
      const type = BUILTIN[syntax.keyword ?? 'logic'];
      if (!type) throw unsupported(syntax.span, `The type '${syntax.keyword}'`);
      return type;
    }
    case 'namedType': {
      const named = lookup(syntax.name, context);
      // `typedef bus.data_t data_t` takes a type from an interface.
      const symbol =
        named.kind === 'scope' && syntax.member ? named.scope.own({ ...syntax.name, name: syntax.member }) : named;
      if (symbol?.kind !== 'type')
        throw new SourceError('invalid', syntax.name.span, `'${syntax.name.name}' is not a type.`);
      return symbol.type;
    }
    case 'typeOf':
      return typeOf(syntax.operand, context);
    case 'enumType':
      return {
        ...(syntax.base ? resolveType(syntax.base, context) : INTEGER),
        enumerators: () =>
          syntax.members
            .flatMap((member) =>
              namesOf(member, context).map((name) => context.scope.lookup({ name, span: member.span })),
            )
            .flatMap((symbol) => (symbol?.kind === 'constant' ? [symbol.value] : [])),
      };
    case 'structType': {
      if (syntax.tagged) throw unsupported(syntax.span, 'A tagged union');
      const fields: Field[] = [];
      let width = 0;
      for (const declaration of syntax.fields.toReversed())
        for (const { name, unpacked } of declaration.declarators.toReversed()) {
          const type = withDimensions(resolveType(declaration.type, context), unpacked, true, context);
          fields.unshift({ name, type, low: syntax.union ? 0 : width });
          width = syntax.union ? Math.max(width, type.width) : width + type.width;
        }
      const formulas = fields.map(({ type }) => type.formula);
      const formula = formulas.reduce((a, b) => combine(syntax.union ? 'max' : 'sum', a, b), 0);
      return { width, signed: false, formula, shape: { kind: 'struct', fields } };
    }
  }
}

export function withDimensions(element: Type, dimensions: Dimension[], unpacked: boolean, context: Context): Type {
  return dimensions.reduceRight((inner: Type, dimension): Type => {
    const { left, right, count } = boundsOf(dimension, context);
    const width = lengthOf({ left, right }) * inner.width;
    const shape = { kind: 'array', left, right, element: inner, unpacked } as const;
    return { width, signed: false, formula: combine('product', count, inner.formula), shape };
  }, element);
}

export function boundsOf(dimension: Dimension, context: Context): { left: number; right: number; count: Formula } {
  if (!dimension.left) throw unsupported(dimension.span, 'A dynamic array');
  const left = boundOf(dimension.left, context);
  if (!dimension.right) {
    if (left < 1) throw new SizeFault('invalid', dimension.span, `An array cannot have ${left} elements.`);
    return { left: 0, right: left - 1, count: countOf(dimension.left, left) };
  }
  const right = boundOf(dimension.right, context);
  context.design.hasEmptyRange ||= left === -1 && right === 0;
  return { left, right, count: rangeOf(dimension.left, left, dimension.right, right) };
}

const isTypedNumber = (expression: Expression): boolean =>
  expression.kind === 'number' && expression.span.origin === 'typed';

export function countOf(expression: Expression, value: number): Formula {
  return isTypedNumber(expression) ? value : { kind: 'expression', expression };
}

export function rangeOf(leftSyntax: Expression, left: number, rightSyntax: Expression, right: number): Formula {
  if (isTypedNumber(leftSyntax) && isTypedNumber(rightSyntax)) return lengthOf({ left, right });
  // In `[0:W-1]` with W = 1 the values do not tell the direction, but the literal does.
  const ascends = left < right || (left === right && isTypedNumber(leftSyntax));
  return ascends
    ? { kind: 'range', high: rightSyntax, low: leftSyntax }
    : { kind: 'range', high: leftSyntax, low: rightSyntax };
}

/** `IDLE` names one member, and `STAGE[3]` three. */
function namesOf({ name, unpacked: [range] }: Declarator, context: Context): string[] {
  if (!range) return [name];
  const bounds = boundsOf(range, context);
  step(context, range.span, 4 * lengthOf(bounds));
  return indicesOf(bounds)
    .reverse()
    .map((index) => name + index);
}

/** Puts the members of every enumeration within `syntax` into the scope. */
export function declareEnumMembers(syntax: DataType, context: Context): void {
  if (syntax.kind === 'structType') for (const field of syntax.fields) declareEnumMembers(field.type, context);
  if (syntax.kind !== 'enumType') return;
  let previous: { value?: Expression; distance: number } = { distance: -1 };
  for (const member of syntax.members) {
    namesOf(member, context).forEach((name, index) => {
      const own = (previous =
        member.value && index === 0
          ? { value: member.value, distance: 0 }
          : { ...previous, distance: previous.distance + 1 });
      context.scope.defineLazily(name, (): Constant => {
        const type = baseType(syntax, context);
        const { value = 0n, unknown } = own.value ? constantFor(own.value, type, context) : {};
        return { kind: 'constant', type, value: truncate(value + BigInt(own.distance), type.width), unknown };
      });
    });
  }
}
