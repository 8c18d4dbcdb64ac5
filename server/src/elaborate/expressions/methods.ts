import { constant, operation, slice } from '../../circuit/build';
import type { Node, Op } from '../../circuit/circuit';
import { unsupported } from '../../support/diagnostics';
import type { Expression } from '../../syntax/ast';
import { integerOf } from './constants';
import { operatorSite, siteAt, step, type Context } from '../context';
import { lowerSelf } from './expressions';
import { symbolOf } from '../names';
import { typeOf } from './sizing';
import { arrayShapeOf, INTEGER, isUnpacked, lengthOf, type Type } from '../types';

interface MethodCall {
  type: Type;
  lower: () => Node;
}

const REDUCTIONS = new Map<string, Op>([
  ['sum', 'add'],
  ['product', 'multiply'],
  ['and', 'and'],
  ['or', 'or'],
  ['xor', 'xor'],
]);

/** What `expression` gives, if it calls a method of an enumeration or of an array. */
export function methodCalledBy(expression: Expression, context: Context): MethodCall | undefined {
  const callee = expression.kind === 'call' ? expression.callee : expression;
  if (callee.kind !== 'member' || symbolOf(callee, context)) return undefined;
  const { base, member } = callee;
  const type = typeOf(base, context);
  const site = siteAt(context, expression.span);
  const written = operatorSite(context, expression.span, member.name, member.span);
  const number = (value: number | bigint, of: Type): MethodCall => ({
    type: of,
    lower: () => constant(BigInt(value), of.width, site),
  });

  if (isUnpacked(type)) {
    const shape = arrayShapeOf(type);
    const { element } = shape;
    const op = REDUCTIONS.get(member.name);
    if (member.name === 'size') return number(lengthOf(shape), INTEGER);
    if (!op) throw unsupported(member.span, `The method '${member.name}'`);
    const lower = (): Node => {
      const all = lowerSelf(base, context);
      step(context, site.span, lengthOf(shape));
      return Array.from({ length: lengthOf(shape) }, (_, at) =>
        slice(all, at * element.width, element.width, site),
      ).reduce((sum, each) => operation(op, element.width, [sum, each], written));
    };
    return { type: element, lower };
  }

  const values = type.enumerators?.();
  if (!values) return undefined;
  if (member.name === 'num') return number(values.length, INTEGER);
  if (member.name === 'first' || member.name === 'last')
    return number(values[member.name === 'first' ? 0 : values.length - 1], type);
  if (member.name !== 'next' && member.name !== 'prev') throw unsupported(member.span, `The method '${member.name}'`);
  const lower = (): Node => {
    const count = expression.kind === 'call' ? expression.arguments[0]?.value : undefined;
    const distance = ((count ? integerOf(count, context) : 1) % values.length) * (member.name === 'next' ? 1 : -1);
    const current = lowerSelf(base, context);
    const literal = (value: bigint): Node => constant(value, type.width, site);
    step(context, site.span, values.length);
    const arms = values.flatMap((value, index) => [
      operation('equal', 1, [current, literal(value)], site),
      literal(values[(index + distance + values.length) % values.length]),
    ]);
    return operation('mux', type.width, [...arms, literal(0n)], written);
  };
  return { type, lower };
}
