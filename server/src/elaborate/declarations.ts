import { asSigned, ones, truncate } from '../support/bits';
import { entryOf, groupBy } from '../support/collections';
import { SourceError } from '../support/diagnostics';
import type { Declaration, Declarator, Item, Local } from '../syntax/ast';
import { constantFor } from './expressions/constants';
import { attempt, checkWidth, type Context, type ParameterValue, type Process } from './context';
import { declareEnumMembers, resolveType, withDimensions } from './dataTypes';
import { lowerAssigned } from './expressions/expressions';
import { UNKNOWN_WIDTH } from './formula';
import { importNames } from './hierarchy/packages';
import { bitsToReal, realToBits, roundReal } from './expressions/reals';
import { Scope, type Constant, type Signal, type Symbol } from './scope';
import { createSignal, temporarySignal } from './signals';
import { simulationTypeOf } from './simulation';
import { typeNamedBy } from './expressions/sizing';
import { isReal, isUnpacked, type Type } from './types';

/** Gives a parameter's value from outside, at the type that the module declares for it, if any. */
export type Override = (type: Type | undefined) => ParameterValue;

interface Options {
  overrides?: ReadonlyMap<string, Override>;
  /** Variables are temporaries, and no hardware. */
  temporary?: boolean;
  /** Variables that are already there from an earlier round of a loop. */
  statics?: Process['statics'];
}

/** `generate … endgenerate` makes no scope. */
export function withoutRegions(items: readonly Item[]): Item[] {
  // On a netlist's many items, `flatMap` would make an array for each.
  const flat: Item[] = [];
  for (const item of items)
    if (item.kind === 'generateRegion') for (const inner of withoutRegions(item.items)) flat.push(inner);
    else flat.push(item);
  return flat;
}

/** Puts what `items` declare into the context's scope. Nothing is evaluated until it is used. */
export function declareAll(
  items: readonly Item[],
  context: Context,
  { overrides, temporary = false, statics }: Options = {},
): void {
  const { scope } = context;
  const signals: Signal['declarations'] = [];
  for (const item of items) {
    if (item.kind === 'subroutine') scope.define(item.name.name, { kind: 'subroutine', syntax: item, context });
    if ((item.kind === 'import' || item.kind === 'skipped') && item.declares && !scope.has(item.declares))
      scope.define(item.declares, {
        kind: 'simulation',
        construct: `'${item.declares}', which is for simulation only,`,
      });
    if (item.kind === 'import') attempt(context, item.span, () => importNames(item, context));
    if (item.kind !== 'declaration' || item.role === 'genvar') continue;
    attempt(context, item.span, () => declareEnumMembers(item.type, context));
    for (const declarator of item.declarators) {
      const { name } = declarator;
      if (item.role === 'signal') signals.push({ declaration: item, declarator });
      else if (item.role === 'typedef')
        scope.defineLazily(
          name,
          () =>
            forSimulation(item, declarator, context) ?? { kind: 'type', type: declaredType(item, declarator, context) },
        );
      else scope.defineLazily(name, () => parameterValue(item, declarator, overrides?.get(name), context));
    }
  }
  for (const [name, declarations] of groupBy(signals, ({ declarator }) => declarator.name))
    scope.defineLazily(name, () => {
      const { declaration, declarator } = declarations[declarations.length - 1];
      const isTemporary = temporary || declaration.automatic === true;
      const declare = (): Signal => declareSignal(declarations, isTemporary, context);
      const unreal = forSimulation(declaration, declarator, context);
      return unreal ?? (statics && !isTemporary ? entryOf(statics, declarator, declare) : declare());
    });
}

function forSimulation(declaration: Declaration, declarator: Declarator, context: Context): Symbol | undefined {
  const construct = simulationTypeOf(declaration, declarator, context);
  return construct === undefined ? undefined : { kind: 'simulation', construct };
}

function declaredType(declaration: Declaration, declarator: Declarator, context: Context): Type {
  return withDimensions(resolveType(declaration.type, context), declarator.unpacked, true, context);
}

function declareSignal(declarations: Signal['declarations'], temporary: boolean, context: Context): Signal {
  const [first, second] = declarations;
  const { name, span } = first.declarator;
  const directed = declarations.filter(({ declaration }) => declaration.direction);
  if (declarations.length > 2 || (second && directed.length !== 1))
    throw new SourceError(
      'invalid',
      declarations[declarations.length - 1].declarator.span,
      `'${name}' is declared twice.`,
    );
  // A port's direction and its type may be declared apart, and either may have the range or `signed`.
  const types = declarations.map(({ declaration, declarator }) => declaredType(declaration, declarator, context));
  const widest = types.reduce((a, b) => (b.width > a.width ? b : a));
  const type = second && !isUnpacked(widest) ? { ...widest, signed: types.some((each) => each.signed) } : widest;
  if (!temporary) return createSignal(name, type, span, declarations, context);
  checkWidth(type.width, span);
  const signal = temporarySignal(name, type, span, context);
  signal.direction = directed[0]?.declaration.direction;
  context.locals?.push(signal);
  return signal;
}

function parameterValue(
  declaration: Declaration,
  declarator: Declarator,
  override: Override | undefined,
  context: Context,
): ParameterValue {
  const { type: syntax, declaresType } = declaration;
  const isUntyped =
    syntax.kind === 'builtinType' && (syntax.keyword ?? 'string') === 'string' && syntax.packed.length === 0;
  const type =
    declaresType || (isUntyped && declarator.unpacked.length === 0)
      ? undefined
      : declaredType(declaration, declarator, context);
  const given = override?.(type) ?? defaultValue(declaration, declarator, type, context);
  if ((given.kind === 'type') !== (declaresType === true))
    throw new SourceError(
      'invalid',
      declarator.span,
      `'${declarator.name}' needs a ${declaresType ? 'type' : 'value'}.`,
    );
  if (given.kind === 'type')
    return { ...given, type: { ...given.type, formula: { kind: 'type', parameter: declarator } } };
  if (type) return converted(given, type);
  // An untyped parameter is as wide as whatever it is given; an integer is the one width that can be relied on.
  const isSettled =
    given.type.width === 32 || (declaration.role === 'localparam' && typeof given.type.formula === 'number');
  const formula = isSettled ? given.type.width : UNKNOWN_WIDTH;
  return { ...given, type: { ...given.type, signed: syntax.signed ?? given.type.signed, formula } };
}

function defaultValue(
  { declaresType }: Declaration,
  { name, span, value }: Declarator,
  type: Type | undefined,
  context: Context,
): ParameterValue {
  if (!value)
    throw new SourceError('no-value', span, `The parameter '${name}' has no default, and nothing gives it a value.`);
  const named = declaresType ? typeNamedBy(value, context) : undefined;
  return named ? { kind: 'type', type: named } : constantFor(value, type, context);
}

function converted(given: Constant, type: Type): Constant {
  if (isReal(given.type) && isReal(type)) return given;
  const number = isReal(given.type)
    ? roundReal(bitsToReal(given.value))
    : given.type.signed
      ? asSigned(given.value, given.type.width)
      : given.value;
  return { ...given, type, value: isReal(type) ? realToBits(Number(number)) : truncate(number, type.width) };
}

/** The context inside a block, with the block's own variables declared and started. */
export function withLocals(
  locals: Local[],
  label: string | undefined,
  temporary: boolean,
  process: Process,
  outer: Context,
): Context {
  const context = declareLocals(locals, label, temporary, process, outer);
  startLocals(locals, process, context);
  return context;
}

export function declareLocals(
  locals: Local[],
  label: string | undefined,
  temporary: boolean,
  process: Process,
  outer: Context,
): Context {
  if (locals.length === 0) return outer;
  const context = {
    ...outer,
    scope: new Scope(outer.scope, outer.scope.prefix + (label === undefined ? '' : `${label}.`)),
  };
  declareAll(locals, context, { temporary, statics: process.statics });
  return context;
}

/** Gives variables the values that their declarations state, except those in `given`. */
export function startLocals(locals: Local[], process: Process, context: Context, given: Signal[] = []): void {
  for (const local of locals)
    for (const declarator of local.kind === 'declaration' && local.role === 'signal' ? local.declarators : []) {
      const signal = declarator.value && context.scope.own(declarator);
      if (!declarator.value || signal?.kind !== 'signal' || given.includes(signal)) continue;
      const value = lowerAssigned(declarator.value, signal.type, context);
      const startsOnce = !signal.temporary && process.kind === 'clocked' && value.value !== undefined;
      if (startsOnce) signal.initial = { value: value.value ?? 0n, known: ones(signal.type.width) };
      else process.variables.write(signal, 'blocking', 0, value);
    }
}
