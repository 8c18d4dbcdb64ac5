import { concat, constant, createNode, logical, operation, resize, truth } from '../../circuit/build';
import type { Node, Op } from '../../circuit/circuit';
import { unsupported } from '../../support/diagnostics';
import type { Span } from '../../support/source';
import type { Binary, Cast, Conditional, Expression, Inside, Unary } from '../../syntax/ast';
import { withoutParentheses } from '../../syntax/walk';
import { lowerPattern, lowerStream } from './aggregates';
import { boundOf } from './constants';
import { operatorSite, siteAt, SizeFault, step, type Context } from '../context';
import { combine } from '../formula';
import { matchesLabel, sizeForLabels } from './matching';
import { methodCalledBy } from './methods';
import { symbolOf } from '../names';
import { placeOf, readPlace } from './places';
import { REAL_COMPARISONS, realOf, realToBits, roundReal } from './reals';
import { signingCast, typeOf } from './sizing';
import { callFunction } from '../statements/subroutines';
import { lowerSystemCall } from './systemCalls';
import { arrayShapeOf, BIT, commonType, describeType, isReal, isUnpacked, type Size, type Type } from '../types';
import { literalNode, unknownBitsOf } from './unknowns';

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
  const type = typeOf(expression, context);
  const site = siteAt(context, expression.span);
  if (isReal(type)) return constant(BigInt(realOf(expression, context) !== 0), 1, site);
  return truth(lower(expression, type, context), site);
}

/** The value that assigning `expression` gives to something of type `target`. */
export function lowerAssigned(expression: Expression, target: Type, context: Context): Node {
  const site = siteAt(context, expression.span);
  const inner = withoutParentheses(expression);
  if (inner.kind === 'pattern') return lowerPattern(inner, target, context);
  if (inner.kind === 'stream') return lowerStream(inner, target.width, context);
  if (inner.kind === 'conditional' && needsTarget(inner))
    return choose(inner, (arm) => lowerAssigned(arm, target, context), context);
  if (inner.kind === 'concatenation' && isUnpacked(target) && listsElements(inner.parts, target, context))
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

/** In `{a, b}` for an unpacked array, each part that is no array itself is assigned to one element. */
function listsElements(parts: Expression[], target: Type, context: Context): boolean {
  const { element } = arrayShapeOf(target);
  if (parts.length * element.width !== target.width) return false;
  return parts.every((part) => part.kind === 'pattern' || isUnpacked(element) || !isUnpacked(typeOf(part, context)));
}

function needsTarget(expression: Expression): boolean {
  let inner = withoutParentheses(expression);
  for (; inner.kind === 'conditional'; inner = withoutParentheses(inner.whenFalse))
    if (needsTarget(inner.whenTrue)) return true;
  return inner.kind === 'pattern';
}

/** An operator that waits for the operand along which its chain goes on. */
interface Link {
  expression: Expression;
  syntax: Binary | Conditional;
  size: Size;
  localUses: number;
  /** For `?:`, where only the circuit can tell: the condition and the first arm. */
  choice?: { inputs: Node[]; sideEffects: number };
}

const isLogical = ({ operator }: Binary): boolean => operator === '&&' || operator === '||';

/**
 * The value of `expression` in a context that has `size`. Generated code has chains such as `a ^ b ^ …` and
 * `a ? b : c ? …` that are longer than the stack is deep, so these are followed in a loop.
 */
export function lower(expression: Expression, size: Size, context: Context): Node {
  const { design } = context;
  let links: Link[] | undefined;
  let syntax = withoutParentheses(expression);
  for (; ; syntax = withoutParentheses(expression)) {
    step(context, expression.span, 1 + (size.width >> 9));
    const { localUses } = design;
    if (syntax.kind === 'conditional') {
      const link: Link = { expression, syntax, size, localUses, choice: undefined };
      (links ??= []).push(link);
      const condition = lowerCondition(syntax.condition, context);
      const { sideEffects } = design;
      // The arm that a constant rules out may not even be legal at these parameters.
      if (condition.value === undefined)
        link.choice = { inputs: [condition, lower(syntax.whenTrue, size, context)], sideEffects };
      expression = condition.value ? syntax.whenTrue : syntax.whenFalse;
    } else if (syntax.kind === 'binary' && (syntax.operator in SIZED_OPERATORS || continuesLogic(syntax))) {
      (links ??= []).push({ expression, syntax, size, localUses, choice: undefined });
      if (isLogical(syntax)) size = BIT;
      expression = syntax.left;
    } else break;
  }

  const { localUses } = design;
  const sized = lowerSized(syntax, size, context);
  const type = sized ? undefined : typeOf(syntax, context);
  const own =
    sized ?? (type && isReal(type) ? lowerSelf(syntax, context, type) : lowerSelfSized(syntax, type ?? BIT, context));
  if (own.unknown?.zBits) design.zUses++;
  let node = bound(own, { expression, syntax, size, localUses }, type ?? size, context);
  for (let link = links?.pop(); link; link = links?.pop()) {
    const itsSize = link.syntax.kind === 'binary' && isLogical(link.syntax) ? BIT : link.size;
    node = bound(completed(link, node, context), link, itsSize, context);
  }
  return node;
}

const continuesLogic = (syntax: Binary): boolean =>
  isLogical(syntax) && syntax.left.kind === 'binary' && isLogical(syntax.left);

function completed({ syntax, size, choice }: Link, operand: Node, context: Context): Node {
  if (syntax.kind === 'conditional')
    return choice ? multiplex(syntax, [...choice.inputs, operand], choice.sideEffects, context) : operand;
  if (isLogical(syntax)) return lowerLogical(syntax, operand, context);
  return apply(SIZED_OPERATORS[syntax.operator], [operand, lower(syntax.right, size, context)], syntax, size, context);
}

/** Notes that `node` is the value of an expression, and brings it to the size of its context. */
function bound(
  node: Node,
  {
    expression,
    syntax,
    size,
    localUses,
  }: { expression: Expression; syntax: Expression; size: Size; localUses: number },
  own: Size,
  context: Context,
): Node {
  const { bindings, design } = context;
  if (bindings && context.callDepth === 0) {
    // `+a`, `{a}` and `$signed(a)` make no logic, but each expression needs a node of its own.
    if (bindings.expressions.has(node) || (bindings.reads.get(node)?.syntax ?? syntax) !== syntax)
      node = operation('wire', node.width, [node], siteAt(context, syntax.span));
    bindings.expressions.set(node, {
      syntax,
      outer: expression.span,
      size: own,
      portable: design.localUses === localUses,
      scope: context.scope,
    });
  }
  return node.width === size.width ? node : resize(node, size.width, size.signed, siteAt(context, syntax.span));
}

function apply(op: Op, inputs: Node[], { span, operator, at }: Unary | Binary, size: Size, context: Context): Node {
  // Working out a constant of this kind takes time that grows faster than its width.
  const rounds = op === 'power' ? inputs[1].width : Number(op === 'multiply' || op === 'divide' || op === 'modulo');
  step(context, span, rounds * (size.width >> 7));
  return operation(op, size.width, inputs, operatorSite(context, span, operator, at), { signed: size.signed });
}

/** Forms that work at the size of their context; undefined for those that have a size of their own. */
function lowerSized(syntax: Expression, size: Size, context: Context): Node | undefined {
  if (
    syntax.kind === 'number' &&
    (syntax.sizing === 'fill' || (syntax.sizing === 'unsized' && (syntax.xBits || syntax.zBits)))
  )
    return literalNode(syntax, size.width, siteAt(context, syntax.span));
  if (syntax.kind !== 'unary' && syntax.kind !== 'binary') return undefined;

  const { operator } = syntax;
  if (syntax.kind === 'unary') {
    if (operator in REDUCTIONS) return undefined;
    const operand = lower(syntax.operand, size, context);
    return operator === '+' ? operand : apply(operator === '-' ? 'negate' : 'not', [operand], syntax, size, context);
  }
  if (operator in SHIFTS) {
    const op = operator === '>>>' && size.signed ? 'shiftRightSigned' : SHIFTS[operator];
    return apply(op, [lower(syntax.left, size, context), lowerSelf(syntax.right, context)], syntax, size, context);
  }
  if (operator !== '**') return undefined;
  const type = typeOf(syntax.right, context);
  const site = siteAt(context, syntax.span);
  const exponent = resize(lowerSelf(syntax.right, context, type), type.width + 1, type.signed, site);
  return apply('power', [lower(syntax.left, size, context), exponent], syntax, size, context);
}

function choose(syntax: Conditional, lowerArm: (arm: Expression) => Node, context: Context): Node {
  const condition = lowerCondition(syntax.condition, context);
  if (condition.value !== undefined) return lowerArm(condition.value ? syntax.whenTrue : syntax.whenFalse);
  const { sideEffects } = context.design;
  return multiplex(syntax, [condition, lowerArm(syntax.whenTrue), lowerArm(syntax.whenFalse)], sideEffects, context);
}

function multiplex({ span, at }: Conditional, inputs: Node[], sideEffectsBefore: number, context: Context): Node {
  checkPure(span, sideEffectsBefore, context);
  return createNode('mux', inputs[1].width, inputs, operatorSite(context, span, '?:', at));
}

/** Both sides of a choice are built, which is right only if neither changes anything. */
function checkPure(span: Span, sideEffectsBefore: number, context: Context): void {
  if (context.design.sideEffects !== sideEffectsBefore)
    throw unsupported(span, 'A function with side effects, in an operand that may be passed over,');
}

function lowerSelfSized(syntax: Expression, type: Type, context: Context): Node {
  const site = siteAt(context, syntax.span);
  switch (syntax.kind) {
    case 'number':
      return literalNode(syntax, type.width, site);
    case 'string':
      return constant(BigInt(`0x0${Buffer.from(syntax.value, 'latin1').toString('hex')}`), type.width, site);
    case 'name':
    case 'member':
    case 'index':
    case 'partSelect':
      if (symbolOf(syntax, context)?.kind === 'subroutine') return callFunction(syntax, [], syntax.span, context);
      return methodCalledBy(syntax, context)?.lower() ?? readPlace(placeOf(syntax, context), context);
    case 'unary':
      return lowerReduction(syntax, context);
    case 'binary':
      if (syntax.operator in COMPARISONS) return lowerComparison(syntax, context);
      if (syntax.operator.endsWith('=?')) return lowerWildcardEquality(syntax, context);
      return lowerLogical(syntax, lowerCondition(syntax.left, context), context);
    case 'concatenation':
      return concat(syntax.parts.map((part) => lowerSelf(part, context)).reverse(), site);
    case 'replication': {
      const count = boundOf(syntax.count, context);
      if (count < 0) throw new SizeFault('invalid', syntax.count.span, `A value cannot be repeated ${count} times.`);
      step(context, syntax.span, count >> 4);
      return concat(count === 0 ? [] : new Array<Node>(count).fill(lowerSelf(syntax.operand, context)), site);
    }
    case 'call':
      return (
        methodCalledBy(syntax, context)?.lower() ?? callFunction(syntax.callee, syntax.arguments, syntax.span, context)
      );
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
  if (left.kind === 'type' && right.kind === 'type') {
    const [a, b] = [left, right].map((side) => describeType(typeOf(side, context)));
    return known((a === b) === operator.startsWith('='));
  }
  const size = commonType(typeOf(left, context), typeOf(right, context));
  if (isReal(size)) return known(REAL_COMPARISONS[operator.slice(0, 2)](realOf(left, context), realOf(right, context)));
  const sides = [lower(left, size, context), lower(right, size, context)];
  if (operator === '===' || operator === '!==') {
    // Hardware has no x or z, so only the same literal bits can match them.
    const [a, b] = sides.map((side) => ({ xBits: 0n, zBits: 0n, ...unknownBitsOf(side) }));
    if (a.xBits !== b.xBits || a.zBits !== b.zBits) return known(operator === '!==');
  }
  return operation(COMPARISONS[operator], 1, sides, site, { signed: size.signed });
}

function lowerWildcardEquality({ operator, left, right, span, at }: Binary, context: Context): Node {
  const size = sizeForLabels(left, [right], context);
  const matches = matchesLabel(lower(left, size, context), right, size, 'xz', context);
  return operation(operator === '==?' ? 'any' : 'none', 1, [matches], operatorSite(context, span, operator, at));
}

/** `first` is the truth of the left operand. */
function lowerLogical({ operator, right, span, at }: Binary, first: Node, context: Context): Node {
  const site = operatorSite(context, span, operator, at);
  if (operator === '<->') return operation('xnor', 1, [first, lowerCondition(right, context)], site);
  const op = operator === '&&' ? 'and' : 'or';
  const term = operator === '->' ? operation('not', 1, [first], siteAt(context, span)) : first;
  // As with `?:`, a constant may guard an operand that is not legal at these parameters.
  if (term.value === (op === 'or' ? 1n : 0n)) return constant(term.value, 1, siteAt(context, span));
  const { sideEffects } = context.design;
  const second = lowerCondition(right, context);
  if (term.value === undefined) checkPure(span, sideEffects, context);
  return logical(op, [term, second], site);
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
