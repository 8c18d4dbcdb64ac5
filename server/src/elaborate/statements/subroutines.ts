import { operation, resize } from '../../circuit/build';
import type { Node } from '../../circuit/circuit';
import { SourceError, unsupported } from '../../support/diagnostics';
import { LIMITS, pastLimit } from '../../support/limits';
import { textOf, type Span } from '../../support/source';
import type { Connection, Expression, Subroutine } from '../../syntax/ast';
import { commit, distribute } from './assignments';
import { siteAt, step, type Context, type Exit, type Process } from '../context';
import { resolveType } from '../dataTypes';
import { declareLocals, startLocals } from '../declarations';
import { lowerAssigned } from '../expressions/expressions';
import { symbolOf } from '../names';
import { valueBefore } from '../expressions/places';
import { Scope, type Signal } from '../scope';
import { temporarySignal } from '../signals';
import { typeOf } from '../expressions/sizing';
import { executeAll } from './statements';
import { buildAll, Variables } from './variables';

export function newProcess(kind: Process['kind']): Process {
  return {
    kind,
    variables: new Variables(),
    path: undefined,
    memoryWrites: { blocking: [], deferred: [] },
    statics: new Map(),
  };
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
  const { sideEffects } = context.design;
  const result = callSubroutine(callee, values, span, process, context);
  if (!context.process && context.design.sideEffects !== sideEffects)
    throw unsupported(span, 'A function with side effects, called from outside a process,');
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
  if (caller.callDepth >= LIMITS.callDepth) throw pastLimit('callDepth', span, 'Calls nest more than # deep.');
  step(caller, span, 8);
  const { design } = caller;
  const site = siteAt(caller, span);
  const exit: Exit = { kind: 'subroutine', label: syntax.name.name };
  const { instance, bindings } = caller;
  const locals: Signal[] = [];
  const outer: Context = {
    ...home,
    locals,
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
    const { localUses, sideEffects, lastingEffects } = design;
    const result = work();
    design.localUses = localUses;
    // What calls within the body do to its own variables is not seen outside.
    if (design.lastingEffects === lastingEffects) design.sideEffects = sideEffects;
    else design.sideEffects++;
    return result;
  };
  const context = inBody(() => declareLocals(syntax.body.declarations, undefined, true, process, outer));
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

  inBody(() => {
    const given = bound.map(({ signal }) => signal);
    startLocals(syntax.body.declarations, process, context, given);
    executeAll(syntax.body, process, context);
  });

  const finalValue = (signal: Signal): Node =>
    buildAll(process.variables.segmentsOf(signal, 'blocking'), valueBefore(signal, site, context), site);
  for (const { signal, actual } of bound) {
    if (signal.direction === 'input') continue;
    design.sideEffects++;
    const value = resize(finalValue(signal), typeOf(actual, caller).width, signal.type.signed, site);
    for (const write of distribute(actual, value, caller)) commit(write, 'blocking', process, caller);
  }
  const result = exit.result && finalValue(exit.result);
  for (const signal of [...locals, exit.result, exit.taken]) if (signal) process.variables.forget(signal);
  return result;
}
