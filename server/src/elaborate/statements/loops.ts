import { ones } from '../../support/bits';
import type { Node } from '../../circuit/circuit';
import { SourceError, unsupported } from '../../support/diagnostics';
import { LIMITS, pastLimit } from '../../support/limits';
import type { Span } from '../../support/source';
import type { Expression, Foreach, Identifier, Loop, LoopHeader, Statement } from '../../syntax/ast';
import { findAll, rootOf, targetsOf, withoutParentheses } from '../../syntax/walk';
import { assign } from './assignments';
import { Repetition } from '../budget';
import { integerOf } from '../expressions/constants';
import { siteAt, type Context, type Exit, type Process } from '../context';
import { fork, leave, sequence } from './control';
import { withLocals } from '../declarations';
import { lowerCondition } from '../expressions/expressions';
import { Scope } from '../scope';
import { typeOf } from '../expressions/sizing';
import { execute, withExit } from './statements';
import { arrayShapeOf, INTEGER, lengthOf, type Type } from '../types';

/** Iterations that depend on a signal, as in `i < N && !found`. */
const MAX_CONDITIONAL_ITERATIONS = 1024;
const COSTLY_STEPS = 5000;

const tooManyIterations = (span: Span): SourceError =>
  pastLimit('iterations', span, 'This loop runs more than # times.');

/** How often a loop of the usual form is going to run, from its counter's value in `context`; otherwise undefined. */
export function foreseenCount({ condition, steps }: LoopHeader, context: Context): number | undefined {
  const test = condition && withoutParentheses(condition);
  if (test?.kind !== 'binary' || test.left.kind !== 'name' || steps.length !== 1) return undefined;
  const { name } = test.left;
  const isCounter = (each: Expression): boolean => each.kind === 'name' && each.name === name;
  const [{ target, operator, value }] = steps;
  const change =
    operator === '=' && value.kind === 'binary' && isCounter(value.left)
      ? { sign: value.operator, by: value.right }
      : { sign: operator.slice(0, -1), by: value };
  const direction = { '<': '+', '<=': '+', '>': '-', '>=': '-' }[test.operator];
  const isSteady = [test.right, change.by].every((each) => !findAll(each, 'name').some(isCounter));
  const isLiteral = (change.by.kind === 'unary' ? change.by.operand : change.by).kind === 'number';
  if (!isCounter(target) || !direction || !['+', '-'].includes(change.sign) || !isLiteral || !isSteady)
    return undefined;
  try {
    // Only a look ahead: it must leave no trace in the bindings.
    const quiet = { ...context, bindings: undefined };
    const distance = (integerOf(test.right, quiet) - integerOf(test.left, quiet)) * (direction === '+' ? 1 : -1);
    const stride = integerOf(change.by, quiet) * (change.sign === direction ? 1 : -1);
    if (stride > 0) return Math.max(0, Math.floor(distance / stride));
    // A counter that runs the wrong way ends the loop by wrapping round, which a narrow or unsigned one soon does.
    const counter = typeOf(test.left, quiet);
    const isEndless = counter.width >= INTEGER.width && counter.signed && typeOf(test.right, quiet).signed;
    return isEndless && distance > 0 && stride > -1000 ? Infinity : undefined;
  } catch (error) {
    if (error instanceof SourceError && error.diagnostic.code !== 'limit') return undefined;
    throw error;
  }
}

/** Whether the step leaves the counter as it is, as `i = i + i` does at zero, and nothing else can end the loop. */
function standsStill({ condition, steps, body }: Loop, context: Context): boolean {
  const [step, other] = steps;
  if (!step || other || step.operator !== '=' || step.target.kind !== 'name') return false;
  const deciding = new Set(findAll([condition, step], 'name').map(({ name }) => name));
  const written = findAll(
    findAll(body, 'assignment').map(({ target }) => targetsOf(target).map(rootOf)),
    'name',
  );
  if (written.some(({ name }) => deciding.has(name)) || findAll([condition, step, body], 'call').length > 0)
    return false;
  try {
    const quiet = { ...context, bindings: undefined };
    return integerOf(step.value, quiet) === integerOf(step.target, quiet);
  } catch (error) {
    if (error instanceof SourceError && error.diagnostic.code !== 'limit') return false;
    throw error;
  }
}

function iterate(body: Statement, repetition: Repetition, process: Process, context: Context): true {
  context.design.budget.round(repetition, () => execute(body, process, withExit(context, { kind: 'iteration' })));
  return true;
}

const mayLeaveEarly = (body: Statement): boolean =>
  findAll(body, 'jump').length > 0 || findAll(body, 'timed').length > 0;

/** Whether a condition that depends on signals is false whatever they are, as `0 & x` and `4 < x[1:0]` are. */
function isAlwaysFalse(node: Node): boolean {
  const { op, inputs, value, signed } = node;
  if (value !== undefined) return value === 0n;
  if (op === 'and' || op === 'any' || op === 'zeroExtend') return inputs.some(isAlwaysFalse);
  if (!['less', 'lessEqual', 'greater', 'greaterEqual'].includes(op)) return false;
  const [small, large] = op.startsWith('less') ? inputs : inputs.toReversed();
  if (large.op !== 'zeroExtend' || small.value === undefined) return false;
  if (signed && small.value >> BigInt(small.width - 1) !== 0n) return false;
  return small.value >= ones(large.inputs[0].width) + BigInt(op.endsWith('Equal'));
}

export function executeLoop(loop: Loop, process: Process, outer: Context): void {
  const { span, condition } = loop;
  const exit: Exit = { kind: 'loop' };
  const context = withExit(withLocals(loop.declarations, undefined, true, process, outer), exit);
  const site = siteAt(context, span);
  const repetition = new Repetition(0);
  let conditional = 0;
  let bodyIsNext = loop.testsLast ?? false;
  for (const start of loop.start) assign(start, process, context);

  // Short loops with small bodies are not worth the look ahead.
  const lookAhead = (): void => {
    const left = mayLeaveEarly(loop.body)
      ? 0
      : condition && !standsStill(loop, context)
        ? (foreseenCount(loop, context) ?? 0)
        : Infinity;
    if ((repetition.total = repetition.done + left) > LIMITS.iterations) throw tooManyIterations(span);
  };
  // The test is a step of its own, so that one that depends on a signal can leave the loop like a `break`.
  const runNext = (): boolean => {
    if (bodyIsNext) {
      bodyIsNext = false;
      if (repetition.total === 0 && (repetition.done === 16 || repetition.spent > COSTLY_STEPS)) lookAhead();
      if (repetition.done >= LIMITS.iterations) throw tooManyIterations(span);
      return iterate(loop.body, repetition, process, context);
    }
    bodyIsNext = true;
    if (repetition.done > 0) for (const each of loop.steps) assign(each, process, context);
    const goesOn = condition && lowerCondition(condition, context);
    if (!goesOn || goesOn.value === 1n) return true;
    if (isAlwaysFalse(goesOn)) return false;
    if (++conditional > MAX_CONDITIONAL_ITERATIONS)
      throw unsupported(condition.span, 'A loop without a constant bound');
    const join = fork([{ condition: goesOn, run: () => undefined }], site, process, context);
    leave(exit, span, process, context);
    join();
    return true;
  };
  sequence(runNext, span, process, context);
}

export function executeRepeat(loop: Statement & { kind: 'repeat' }, process: Process, outer: Context): void {
  const repetition = new Repetition(integerOf(loop.count, outer));
  if (repetition.total > LIMITS.iterations && !mayLeaveEarly(loop.body)) throw tooManyIterations(loop.span);
  const context = withExit(outer, { kind: 'loop' });
  const runNext = (): boolean => repetition.done < repetition.total && iterate(loop.body, repetition, process, context);
  sequence(runNext, loop.span, process, context);
}

export function executeForeach(
  loop: Foreach,
  [index, ...inner]: (Identifier | undefined)[],
  type: Type,
  process: Process,
  context: Context,
): void {
  const { left, right, element } = arrayShapeOf(type);
  const repetition = new Repetition(index ? lengthOf({ left, right }) : 1);
  if (repetition.total > LIMITS.iterations) throw tooManyIterations(loop.span);
  let done = 0;
  const runNext = (): boolean => {
    if (done === repetition.total) return false;
    const scope = new Scope(context.scope);
    const value = BigInt.asUintN(INTEGER.width, BigInt(left + done++ * Math.sign(right - left)));
    if (index) scope.define(index.name, { kind: 'constant', type: INTEGER, value });
    if (inner.length > 0) executeForeach(loop, inner, element, process, { ...context, scope });
    else iterate(loop.body, repetition, process, { ...context, scope });
    return true;
  };
  sequence(runNext, loop.span, process, context);
}
