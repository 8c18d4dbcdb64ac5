import { unsupported } from '../../support/diagnostics';
import type { Block, Expression, Statement, SystemCall } from '../../syntax/ast';
import { assign } from './assignments';
import { executeCase, executeIf } from './choices';
import { step, type Context, type Exit, type Process } from '../context';
import { leave, sequence } from './control';
import { withLocals } from '../declarations';
import { lowerAssigned } from '../expressions/expressions';
import { executeForeach, executeLoop, executeRepeat } from './loops';
import { loadMemory } from '../memoryFiles';
import { hasEffect, isSimulationObject, TimePasses } from '../simulation';
import { typeOf } from '../expressions/sizing';
import { callSubroutine } from './subroutines';

export function execute(statement: Statement, process: Process, context: Context): void {
  const { span } = statement;
  step(context, span);
  context.bindings?.elaborated.add(span);
  // Checks and messages make no hardware, so what they test need not be synthesisable.
  if (statement.kind !== 'block' && !hasEffect(statement)) return;
  switch (statement.kind) {
    case 'assignment':
      return assign(statement, process, context);
    case 'block':
      return executeBlock(statement, process, context);
    case 'if':
      return executeIf(statement, process, context);
    case 'case':
      return executeCase(statement, process, context);
    case 'loop':
      return executeLoop(statement, process, context);
    case 'foreach': {
      const type = typeOf(statement.array, context);
      return executeForeach(statement, statement.indices, type, process, withExit(context, { kind: 'loop' }));
    }
    case 'repeat':
      return executeRepeat(statement, process, context);
    case 'timed':
      if (process.kind === 'initial') throw new TimePasses(span);
      if (statement.events) throw unsupported(span, 'Waiting for an event inside a process');
      return execute(statement.body, process, context);
    case 'callStatement':
      return executeCall(statement.call, process, context);
    case 'jump':
      return executeJump(statement, process, context);
    case 'simulation':
      throw process.kind === 'initial' ? new TimePasses(span) : unsupported(span, statement.construct);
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

function executeCall(call: Expression, process: Process, context: Context): void {
  if (call.kind === 'systemCall') return executeSystemTask(call, process, context);
  if (call.kind === 'cast') return executeCall(call.operand, process, context);
  const [callee, values] = call.kind === 'call' ? [call.callee, call.arguments] : [call, []];
  if (!isSimulationObject(callee, context)) callSubroutine(callee, values, call.span, process, context);
}

function executeSystemTask(call: SystemCall, process: Process, context: Context): void {
  const { name, span } = call;
  const [target, value] = call.arguments;
  if (name === '$readmemh' || name === '$readmemb') loadMemory(call, process, context);
  else if (name === '$cast' && value) {
    const at = { ...span, origin: 'inexact' } as const;
    assign({ kind: 'assignment', span: at, at, operator: '=', target, value }, process, context);
  }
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
