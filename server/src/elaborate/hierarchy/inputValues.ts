import { resize } from '../../circuit/build';
import type { Node } from '../../circuit/circuit';
import type { Expression } from '../../syntax/ast';
import { withoutParentheses } from '../../syntax/walk';
import { siteAt, type Context } from '../context';
import { lowerAssigned, lowerSelf } from '../expressions/expressions';
import { typeOf } from '../expressions/sizing';
import { isReal, isUnpacked, type Type } from '../types';

const BITWISE = new Set(['&', '|', '^']);
const SEES_HIGH_BITS = new Set(['+', '-', '*', '/', '%', '**', '~', '~^', '^~', '<<', '>>', '<<<', '>>>']);

/** Whether working an expression out in more bits may give another value than extending its result. */
function dependsOnWidth(expression: Expression): boolean {
  const open = [expression];
  for (const each of open) {
    const part = withoutParentheses(each);
    if (part.kind === 'conditional') open.push(part.whenTrue, part.whenFalse);
    else if (part.kind === 'binary' && BITWISE.has(part.operator)) open.push(part.left, part.right);
    else if (part.kind === 'unary' && part.operator === '+') open.push(part.operand);
    else if (
      part.kind === 'unary' ? /^[-~]$/.test(part.operator) : part.kind === 'binary' && SEES_HIGH_BITS.has(part.operator)
    )
      return true;
  }
  return false;
}

/**
 * What an expression gives an input port. The standard and Verilator work it out at the port's width, but Yosys and
 * Icarus at its own, so `.d(a + b)` keeps its carry in some tools and loses it in others.
 */
export function lowerInput(value: Expression, port: Type, context: Context): Node {
  const own = dependsOnWidth(value) && !isReal(port) && !isUnpacked(port) ? typeOf(value, context) : undefined;
  if (!own || own.width >= port.width) return lowerAssigned(value, port, context);
  const node = context.design.sizesInputsAlone
    ? resize(lowerSelf(value, context), port.width, own.signed, siteAt(context, value.span))
    : lowerAssigned(value, port, context);
  if (node.value === undefined) {
    context.design.hasNarrowInput = true;
    context.bindings?.narrowInputs.push(value.span);
  }
  return node;
}
