import { logical } from '../circuit/build';
import type { Node } from '../circuit/circuit';
import { SourceError, unsupported } from '../support/diagnostics';
import type { Span } from '../support/source';
import type { Block, CaseStatement, Expression, Foreach, Identifier, Loop, Statement } from '../syntax/ast';
import { assign } from './assignments';
import { integerOf } from './constants';
import { operatorSite, siteAt, step, type Context, type Exit, type Process } from './context';
import { branch, leave, sequence } from './control';
import { withLocals } from './declarations';
import { lower, lowerAssigned, lowerCondition } from './expressions';
import { matchesLabel, sizeForLabels, type Wildcards } from './matching';
import { loadMemory } from './memoryFiles';
import { Scope } from './scope';
import { typeOf } from './sizing';
import { callSubroutine } from './subroutines';
import { arrayShapeOf, INTEGER, lengthOf, type Type } from './types';

export const MAX_ITERATIONS = 300_000;
/** Iterations that depend on a signal, as in `i < N && !found`. */
const MAX_CONDITIONAL_ITERATIONS = 256;

const keywordAt = (span: Span, keyword: string): Span => ({
  ...span,
  end: Math.min(span.end, span.start + keyword.length),
});

export function execute(statement: Statement, process: Process, context: Context): void {
  const { span } = statement;
  step(context, span);
  context.bindings?.elaborated.add(span);
  switch (statement.kind) {
    case 'assignment':
      return assign(statement, process, context);
    case 'block':
      return executeBlock(statement, process, context);
    case 'if': {
      const arm = {
        condition: () => lowerCondition(statement.condition, context),
        run: () => execute(statement.then, process, context),
      };
      const otherwise = (): void => statement.else && execute(statement.else, process, context);
      return branch([arm], otherwise, operatorSite(context, span, 'if', keywordAt(span, 'if')), process);
    }
    case 'case':
      return executeCase(statement, process, context);
    case 'loop':
      return executeLoop(statement, process, context);
    case 'foreach':
      return executeForeach(
        statement,
        statement.indices,
        typeOf(statement.array, context),
        process,
        withExit(context, { kind: 'loop' }),
      );
    case 'repeat': {
      let left = integerOf(statement.count, context);
      const inner = withExit(context, { kind: 'loop' });
      return sequence(() => left-- > 0 && iterate(statement.body, process, inner), span, process, inner);
    }
    case 'timed':
      if (statement.events) throw unsupported(span, 'Waiting for an event inside a process');
      return execute(statement.body, process, context);
    case 'callStatement':
      return executeCall(statement.call, process, context);
    case 'jump':
      return executeJump(statement, process, context);
    case 'simulation':
      throw unsupported(span, statement.construct);
    case 'empty':
      return;
  }
}

export function withExit(context: Context, exit: Exit): Context {
  return { ...context, exits: [...context.exits, exit] };
}

export function executeAll({ statements, span }: Block, process: Process, context: Context): void {
  let next = 0;
  const runNext = (): boolean => {
    if (next < statements.length) execute(statements[next], process, context);
    return ++next < statements.length;
  };
  sequence(runNext, span, process, context);
}

function executeBlock(block: Block, process: Process, context: Context): void {
  const inner = block.label === undefined ? context : withExit(context, { kind: 'block', label: block.label });
  executeAll(block, process, withLocals(block.declarations, block.label, context.callDepth > 0, process, inner));
}

function executeCase(statement: CaseStatement, process: Process, context: Context): void {
  const { items, keyword, span } = statement;
  const wildcards: Wildcards = statement.inside || keyword === 'casex' ? 'xz' : keyword === 'casez' ? 'z' : 'none';
  const size = sizeForLabels(
    statement.selector,
    items.flatMap((item) => item.labels),
    context,
  );
  const selector = lower(statement.selector, size, context);
  const matches = (label: Expression): Node => matchesLabel(selector, label, size, wildcards, context);
  const arms = items
    .filter((item) => item.labels.length > 0)
    .map(({ labels, body }) => ({ matches: labels.map(matches), body }));
  let fallback = items.find((item) => item.labels.length === 0)?.body;

  // With every value covered there is no case in which nothing is assigned, and so no latch.
  const promisedFull = statement.full && process.kind === 'combinational' && selector.value === undefined;
  if (
    !fallback &&
    (promisedFull ||
      coversAll(
        selector,
        arms.flatMap((arm) => arm.matches),
      ))
  )
    fallback = arms.pop()?.body;
  branch(
    arms.map((arm) => ({
      condition: () => logical('or', arm.matches, siteAt(context, span)),
      run: () => execute(arm.body, process, context),
    })),
    () => fallback && execute(fallback, process, context),
    operatorSite(context, span, keyword, keywordAt(span, keyword)),
    process,
  );
}

const MAX_ENUMERATED_BITS = 12;

function coversAll(selector: Node, matches: Node[]): boolean {
  const own = selector.op === 'zeroExtend' ? selector.inputs[0] : selector;
  if (own.width > MAX_ENUMERATED_BITS || own.value !== undefined) return false;
  const patterns = matches.flatMap(({ op, inputs: [masked, label] }) => {
    const mask = op !== 'equal' ? undefined : masked === selector ? -1n : masked.inputs[1]?.value;
    return mask === undefined || label.value === undefined ? [] : [{ mask, value: label.value }];
  });
  const exact = new Set(patterns.filter(({ mask }) => mask === -1n).map(({ value }) => value));
  for (let value = 0n; value < 1n << BigInt(own.width); value++)
    if (!exact.has(value) && !patterns.some((pattern) => (value & pattern.mask) === pattern.value)) return false;
  return true;
}

function iterate(body: Statement, process: Process, context: Context): true {
  execute(body, process, withExit(context, { kind: 'iteration' }));
  return true;
}

function executeLoop(loop: Loop, process: Process, outer: Context): void {
  const { span, condition } = loop;
  const exit: Exit = { kind: 'loop' };
  const context = withExit(withLocals(loop.declarations, undefined, true, process, outer), exit);
  const site = siteAt(context, span);
  let [iterations, conditional] = [0, 0];
  let bodyIsNext = loop.testsLast ?? false;
  for (const start of loop.start) assign(start, process, context);

  // The test is a step of its own, so that one that depends on a signal can leave the loop like a `break`.
  const runNext = (): boolean => {
    if (bodyIsNext) {
      bodyIsNext = false;
      if (++iterations > MAX_ITERATIONS)
        throw new SourceError('limit', span, `This loop runs more than ${MAX_ITERATIONS} times.`);
      return iterate(loop.body, process, context);
    }
    bodyIsNext = true;
    if (iterations > 0) for (const each of loop.steps) assign(each, process, context);
    const goesOn = condition && lowerCondition(condition, context);
    if (!goesOn || goesOn.value !== undefined) return goesOn?.value !== 0n;
    if (++conditional > MAX_CONDITIONAL_ITERATIONS)
      throw unsupported(condition.span, 'A loop without a constant bound');
    branch(
      [{ condition: () => goesOn, run: () => undefined }],
      () => leave(exit, span, process, context),
      site,
      process,
    );
    return true;
  };
  sequence(runNext, span, process, context);
}

function executeForeach(
  loop: Foreach,
  [index, ...inner]: (Identifier | undefined)[],
  type: Type,
  process: Process,
  context: Context,
): void {
  const { left, right, element } = arrayShapeOf(type);
  let done = 0;
  const runNext = (): boolean => {
    if (done === (index ? lengthOf({ left, right }) : 1)) return false;
    const scope = new Scope(context.scope);
    const value = BigInt.asUintN(INTEGER.width, BigInt(left + done++ * Math.sign(right - left)));
    if (index) scope.define(index.name, { kind: 'constant', type: INTEGER, value });
    if (inner.length > 0) executeForeach(loop, inner, element, process, { ...context, scope });
    else iterate(loop.body, process, { ...context, scope });
    return true;
  };
  sequence(runNext, loop.span, process, context);
}

function executeCall(call: Expression, process: Process, context: Context): void {
  if (call.kind === 'systemCall') {
    if (call.name === '$readmemh' || call.name === '$readmemb') loadMemory(call, process, context);
  } else if (call.kind === 'cast') executeCall(call.operand, process, context);
  else if (call.kind === 'call') callSubroutine(call.callee, call.arguments, call.span, process, context);
  else callSubroutine(call, [], call.span, process, context);
}

function executeJump(
  { keyword, label, value, span }: Statement & { kind: 'jump' },
  process: Process,
  context: Context,
): void {
  const kind = { return: 'subroutine', break: 'loop', continue: 'iteration' }[keyword];
  const exit = context.exits.findLast((each) => (kind ? each.kind === kind : each.label === label));
  if (!exit) throw unsupported(span, `A '${keyword}' that leaves nothing around it`);
  if (value && exit.result)
    process.variables.write(exit.result, 'blocking', 0, lowerAssigned(value, exit.result.type, context));
  leave(exit, span, process, context);
}
