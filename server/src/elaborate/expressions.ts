import { ones } from '../circuit/bits';
import { concat, constant, createNode, logical, operation, resize, truth } from '../circuit/build';
import type { Node, Op } from '../circuit/circuit';
import { unsupported } from '../support/diagnostics';
import type { Binary, Cast, Conditional, Expression, Inside, Unary } from '../syntax/ast';
import { withoutParentheses } from '../syntax/walk';
import { lowerPattern, lowerStream } from './aggregates';
import { integerOf, unknownBitsOf } from './constants';
import { operatorSite, siteAt, step, type Context } from './context';
import { combine } from './formula';
import { matchesLabel, sizeForLabels } from './matching';
import { symbolOf } from './names';
import { placeOf, readPlace } from './places';
import { REAL_COMPARISONS, realOf, realToBits, roundReal } from './reals';
import { signingCast, typeOf } from './sizing';
import { callFunction } from './subroutines';
import { lowerSystemCall } from './systemCalls';
import { BIT, commonType, isReal, isUnpacked, type Size, type Type } from './types';

const SIZED_OPERATORS: Record<string, Op> = {
  ...{ '+': 'add', '-': 'subtract', '*': 'multiply', '/': 'divide', '%': 'modulo' },
  ...{ '&': 'and', '|': 'or', '^': 'xor', '~^': 'xnor', '^~': 'xnor' },
};
const SHIFTS: Record<string, Op> = { '<<': 'shiftLeft', '<<<': 'shiftLeft', '>>': 'shiftRight', '>>>': 'shiftRight' };
const COMPARISONS: Record<string, Op> = {
  ...{ '==': 'equal', '!=': 'notEqual', '===': 'equal', '!==': 'notEqual' },
  ...{ '<': 'less', '<=': 'lessEqual', '>': 'greater', '>=': 'greaterEqual' },
};
const REDUCTIONS: Record<string, Op> = {
  ...{ '!': 'none', '&': 'all', '|': 'any', '^': 'oddParity' },
  ...{ '~&': 'notAll', '~|': 'none', '~^': 'evenParity', '^~': 'evenParity' },
};

/** The value of an expression that nothing around it sizes. A real is rounded. */
export function lowerSelf(expression: Expression, context: Context, type: Type = typeOf(expression, context)): Node {
  if (isReal(type))
    return constant(roundReal(realOf(expression, context)), type.width, siteAt(context, expression.span));
  return lower(expression, type, context);
}

export function lowerCondition(expression: Expression, context: Context): Node {
  return truth(lowerSelf(expression, context), siteAt(context, expression.span));
}

/** The value that assigning `expression` gives to something of type `target`. */
export function lowerAssigned(expression: Expression, target: Type, context: Context): Node {
  const site = siteAt(context, expression.span);
  const inner = withoutParentheses(expression);
  if (inner.kind === 'pattern') return lowerPattern(inner, target, context);
  if (inner.kind === 'stream') return lowerStream(inner, target.width, context);
  if (inner.kind === 'conditional' && needsTarget(inner))
    return choose(inner, (arm) => lowerAssigned(arm, target, context), context);
  if (inner.kind === 'concatenation' && isUnpacked(target) && typeOf(inner, context).width !== target.width)
    return lowerPattern(
      { kind: 'pattern', span: inner.span, items: inner.parts.map((value) => ({ value })) },
      target,
      context,
    );
  if (isReal(target)) return constant(realToBits(realOf(expression, context)), target.width, site);

  const own = typeOf(expression, context);
  if (isReal(own)) return constant(roundReal(realOf(expression, context)), target.width, site);
  const size = {
    width: Math.max(own.width, target.width),
    signed: own.signed,
    formula: combine('max', target.formula, own.formula),
  };
  return resize(lower(expression, size, context), target.width, own.signed, site);
}

function needsTarget(expression: Expression): boolean {
  const inner = withoutParentheses(expression);
  return (
    inner.kind === 'pattern' ||
    (inner.kind === 'conditional' && (needsTarget(inner.whenTrue) || needsTarget(inner.whenFalse)))
  );
}

/** The value of `expression` in a context that has `size`. */
export function lower(expression: Expression, size: Size, context: Context): Node {
  const { design, bindings } = context;
  step(context, expression.span);
  const syntax = withoutParentheses(expression);
  const usesBefore = design.localUses;
  let own = size;
  let node = lowerSized(syntax, size, context);
  if (!node) {
    const type = typeOf(syntax, context);
    node = isReal(type) ? lowerSelf(syntax, context, type) : lowerSelfSized(syntax, type, context);
    own = type;
  }
  if (bindings && context.callDepth === 0) {
    // `+a`, `{a}` and `$signed(a)` make no logic, but each expression needs a node of its own.
    if (bindings.expressions.has(node) || (bindings.reads.get(node)?.syntax ?? syntax) !== syntax)
      node = operation('wire', node.width, [node], siteAt(context, syntax.span));
    bindings.expressions.set(node, {
      syntax,
      outer: expression.span,
      size: own,
      portable: design.localUses === usesBefore,
      scope: context.scope,
    });
  }
  return resize(node, size.width, size.signed, siteAt(context, syntax.span));
}

/** Forms that work at the size of their context; undefined for those that have a size of their own. */
function lowerSized(syntax: Expression, size: Size, context: Context): Node | undefined {
  const operand = (inner: Expression): Node => lower(inner, size, context);
  if (syntax.kind === 'number' && syntax.sizing === 'fill')
    return constant(syntax.value ? ones(size.width) : 0n, size.width, siteAt(context, syntax.span));
  if (syntax.kind === 'conditional') return choose(syntax, operand, context);
  if (syntax.kind !== 'unary' && syntax.kind !== 'binary') return undefined;

  const { operator } = syntax;
  const apply = (op: Op, inputs: Node[]): Node =>
    operation(op, size.width, inputs, operatorSite(context, syntax.span, operator, syntax.at), { signed: size.signed });
  if (syntax.kind === 'unary') {
    if (operator === '+') return operand(syntax.operand);
    return operator in REDUCTIONS ? undefined : apply(operator === '-' ? 'negate' : 'not', [operand(syntax.operand)]);
  }
  if (operator in SIZED_OPERATORS)
    return apply(SIZED_OPERATORS[operator], [operand(syntax.left), operand(syntax.right)]);
  if (operator in SHIFTS)
    return apply(operator === '>>>' && size.signed ? 'shiftRightSigned' : SHIFTS[operator], [
      operand(syntax.left),
      lowerSelf(syntax.right, context),
    ]);
  if (operator !== '**') return undefined;
  const type = typeOf(syntax.right, context);
  const exponent = resize(
    lowerSelf(syntax.right, context, type),
    type.width + 1,
    type.signed,
    siteAt(context, syntax.span),
  );
  return apply('power', [operand(syntax.left), exponent]);
}

function choose(syntax: Conditional, lowerArm: (arm: Expression) => Node, context: Context): Node {
  const condition = lowerCondition(syntax.condition, context);
  // The other arm may not even be legal at these parameters.
  if (condition.value !== undefined) return lowerArm(condition.value ? syntax.whenTrue : syntax.whenFalse);
  const arms = [lowerArm(syntax.whenTrue), lowerArm(syntax.whenFalse)];
  return createNode('mux', arms[0].width, [condition, ...arms], operatorSite(context, syntax.span, '?:', syntax.at));
}

function lowerSelfSized(syntax: Expression, type: Type, context: Context): Node {
  const site = siteAt(context, syntax.span);
  switch (syntax.kind) {
    case 'number':
      return constant(syntax.value, type.width, site);
    case 'string':
      return constant(
        [...syntax.value].reduce((high, character) => (high << 8n) | BigInt(character.charCodeAt(0) & 255), 0n),
        type.width,
        site,
      );
    case 'name':
    case 'member':
    case 'index':
    case 'partSelect':
      if (symbolOf(syntax, context)?.kind === 'subroutine') return callFunction(syntax, [], syntax.span, context);
      return readPlace(placeOf(syntax, context), context);
    case 'unary':
      return lowerReduction(syntax, context);
    case 'binary':
      return syntax.operator in COMPARISONS ? lowerComparison(syntax, context) : lowerLogical(syntax, context);
    case 'concatenation':
      return concat(syntax.parts.map((part) => lowerSelf(part, context)).reverse(), site);
    case 'replication': {
      const count = integerOf(syntax.count, context);
      step(context, syntax.span, count >> 4);
      return concat(count === 0 ? [] : new Array<Node>(count).fill(lowerSelf(syntax.operand, context)), site);
    }
    case 'call':
      return callFunction(syntax.callee, syntax.arguments, syntax.span, context);
    case 'systemCall':
      return lowerSystemCall(syntax, type, context);
    case 'cast':
      return lowerCast(syntax, type, context);
    case 'inside':
      return lowerInside(syntax, context);
    case 'stream':
      return lowerStream(syntax, type.width, context);
    default:
      throw unsupported(syntax.span, 'A type used as a value');
  }
}

function lowerReduction({ operator, operand, span, at }: Unary, context: Context): Node {
  return operation(REDUCTIONS[operator], 1, [lowerSelf(operand, context)], operatorSite(context, span, operator, at));
}

function lowerComparison({ operator, left, right, span, at }: Binary, context: Context): Node {
  const site = operatorSite(context, span, operator, at);
  const known = (result: boolean): Node => constant(BigInt(result), 1, siteAt(context, span));
  const pattern = [left, right].find(needsTarget);
  if (pattern) {
    const type = typeOf(pattern === left ? right : left, context);
    return operation(
      COMPARISONS[operator],
      1,
      [left, right].map((side) => lowerAssigned(side, type, context)),
      site,
    );
  }
  const size = commonType(typeOf(left, context), typeOf(right, context));
  if (isReal(size)) return known(REAL_COMPARISONS[operator.slice(0, 2)](realOf(left, context), realOf(right, context)));
  if (operator === '===' || operator === '!==') {
    // Hardware has no x or z, so only the same literal bits can match them.
    const [a, b] = [left, right].map((side) => unknownBitsOf(side, size.width, context, false));
    if (a.xBits !== b.xBits || a.zBits !== b.zBits) return known(operator === '!==');
  }
  return operation(COMPARISONS[operator], 1, [lower(left, size, context), lower(right, size, context)], site, {
    signed: size.signed,
  });
}

function lowerLogical({ operator, left, right, span, at }: Binary, context: Context): Node {
  const site = operatorSite(context, span, operator, at);
  if (operator === '==?' || operator === '!=?') {
    const size = sizeForLabels(left, [right], context);
    const matches = matchesLabel(lower(left, size, context), right, size, 'xz', context);
    return operation(operator === '==?' ? 'any' : 'none', 1, [matches], site);
  }
  const first = lowerCondition(left, context);
  if (operator === '<->') return operation('xnor', 1, [first, lowerCondition(right, context)], site);
  const op = operator === '&&' ? 'and' : 'or';
  const term = operator === '->' ? operation('not', 1, [first], siteAt(context, span)) : first;
  // As with `?:`, a constant may guard an operand that is not legal at these parameters.
  if (term.value === (op === 'or' ? 1n : 0n)) return constant(term.value, 1, siteAt(context, span));
  return logical(op, [term, lowerCondition(right, context)], site);
}

function lowerCast(cast: Cast, type: Type, context: Context): Node {
  return signingCast(cast) === undefined
    ? lowerAssigned(cast.operand, type, context)
    : lowerSelf(cast.operand, context);
}

function lowerInside({ operand, set, span, at }: Inside, context: Context): Node {
  const size = sizeForLabels(operand, set, context);
  const value = lower(operand, size, context);
  const matches = set.map((label) => matchesLabel(value, label, size, 'xz', context));
  return operation('or', BIT.width, matches, operatorSite(context, span, 'inside', at));
}
