import { operation, resize } from '../circuit/build';
import type { Node } from '../circuit/circuit';
import { SourceError } from '../support/diagnostics';
import { textOf, type Span } from '../support/source';
import type { Connection, Expression, Subroutine } from '../syntax/ast';
import { commit, distribute } from './assignments';
import { siteAt, type Context, type Exit, type Process } from './context';
import { resolveType } from './dataTypes';
import { withLocals } from './declarations';
import { lowerAssigned } from './expressions';
import { symbolOf } from './names';
import { valueBefore } from './places';
import { Scope, type Signal } from './scope';
import { temporarySignal } from './signals';
import { typeOf } from './sizing';
import { executeAll } from './statements';
import { buildAll, Variables } from './variables';

export const MAX_CALL_DEPTH = 128;

export function newProcess(kind: Process['kind']): Process {
  return { kind, variables: new Variables(), path: [], memoryWrites: [] };
}

export function subroutineOf(callee: Expression, context: Context): { syntax: Subroutine; context: Context } {
  let symbol = symbolOf(callee, context);
  // Inside a function its own name is the result, yet a call of it is recursion.
  if (symbol?.kind === 'signal' && callee.kind === 'name') symbol = symbol.scope.parent?.lookup(callee);
  if (symbol?.kind !== 'subroutine')
    throw new SourceError('invalid', callee.span, `'${textOf(callee.span)}' is not a function or a task.`);
  return symbol;
}

export function callFunction(callee: Expression, values: Connection[], span: Span, context: Context): Node {
  const process = context.process ?? newProcess('combinational');
  const result = callSubroutine(callee, values, span, process, context);
  if (!result) throw new SourceError('invalid', callee.span, `'${textOf(callee.span)}' returns no value.`);
  return operation('wire', result.width, [result], siteAt(context, span));
}

/** Inlines a call. Returns the result, if there is one. */
export function callSubroutine(
  callee: Expression,
  values: Connection[],
  span: Span,
  process: Process,
  caller: Context,
): Node | undefined {
  const { syntax, context: home } = subroutineOf(callee, caller);
  if (caller.callDepth >= MAX_CALL_DEPTH)
    throw new SourceError('limit', span, `Calls nest more than ${MAX_CALL_DEPTH} deep.`);
  const { design } = caller;
  const site = siteAt(caller, span);
  const exit: Exit = { kind: 'subroutine', label: syntax.name.name };
  const { instance, bindings } = caller;
  const outer: Context = {
    ...home,
    instance,
    bindings,
    scope: new Scope(home.scope),
    process,
    exits: [exit],
    callDepth: caller.callDepth + 1,
  };
  if (syntax.returns) {
    exit.result = temporarySignal(syntax.name.name, resolveType(syntax.returns, home), syntax.name.span, outer);
    outer.scope.define(syntax.name.name, exit.result);
  }

  // What the body mentions does not tie the call to its place in the text; what the arguments mention does.
  const inBody = <T>(work: () => T): T => {
    const uses = design.localUses;
    const result = work();
    design.localUses = uses;
    return result;
  };
  const context = inBody(() => withLocals(syntax.body.declarations, undefined, true, process, outer));
  const ports = syntax.body.declarations.flatMap((local) =>
    local.kind === 'declaration' && local.direction ? local.declarators : [],
  );
  if (values.length > ports.length)
    throw new SourceError('invalid', span, `'${syntax.name.name}' takes ${ports.length} arguments.`);
  const bound = ports.flatMap((port, index) => {
    const signal = context.scope.own(port);
    const actual = values.find((each, position) =>
      each.name ? each.name.name === port.name : position === index,
    )?.value;
    if (!actual && !port.value && signal?.kind === 'signal' && signal.direction === 'input')
      throw new SourceError('invalid', span, `This call gives no value for '${port.name}'.`);
    return actual && signal?.kind === 'signal' ? [{ signal, actual }] : [];
  });
  for (const { signal, actual } of bound)
    if (signal.direction !== 'output')
      process.variables.write(signal, 'blocking', 0, lowerAssigned(actual, signal.type, { ...caller, process }));

  inBody(() => executeAll(syntax.body, process, context));

  const finalValue = (signal: Signal): Node => {
    const value = buildAll(process.variables.segmentsOf(signal, 'blocking'), valueBefore(signal, site, context), site);
    process.variables.forget(signal);
    return value;
  };
  for (const { signal, actual } of bound) {
    if (signal.direction === 'input') {
      process.variables.forget(signal);
      continue;
    }
    const value = resize(finalValue(signal), typeOf(actual, caller).width, signal.type.signed, site);
    for (const write of distribute(actual, value, caller)) commit(write, 'blocking', process, caller);
  }
  return exit.result && finalValue(exit.result);
}
