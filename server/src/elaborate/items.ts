import { ones } from '../circuit/bits';
import { unsupported } from '../support/diagnostics';
import type { Assignment, Declaration, Expression, Item } from '../syntax/ast';
import { findAll, targetsOf } from '../syntax/walk';
import { drive, writesOf } from './assignments';
import { hasUnknownLiteral } from './constants';
import { attempt, step, type Context } from './context';
import { declareAll, withoutRegions, type Override } from './declarations';
import { lowerAssigned } from './expressions';
import { elaborateGate } from './gates';
import { generatedBlocks, isGenerateConstruct } from './generate';
import { declareInstances, defparamsIn } from './instances';
import { standIn } from './opaque';
import { elaborateProcess } from './processes';
import { createSignal } from './signals';
import { BIT } from './types';

/** Builds the logic of a scope whose names are all declared. */
export type Body = () => void;

/**
 * Declares everything in a module or a generate block, and returns the work of building its logic.
 * The two are apart because logic may name a block that is generated after it.
 */
export function declareBody(all: readonly Item[], context: Context, overrides?: ReadonlyMap<string, Override>): Body {
  const items = withoutRegions(all);
  declareAll(items, context, { overrides });
  declareImplicitNets(items, context);
  const defparams = defparamsIn(items, context);
  const work: Body[] = [];
  const instances = new Map(
    items.flatMap((item) =>
      item.kind === 'instantiation' ? [[item, declareInstances(item, defparams, context)] as const] : [],
    ),
  );
  let constructs = 0;
  for (const item of items) {
    context.bindings?.elaborated.add(item.span);
    if (item.kind === 'instantiation') work.push(...(instances.get(item) ?? []));
    else if (!isGenerateConstruct(item)) work.push(() => elaborateItem(item, context));
    else {
      const generate = (): void => {
        for (const { block, scope } of generatedBlocks(item, `genblk${++constructs}`, context))
          work.push(declareBody(block.items, { ...context, scope, itemScope: scope }));
      };
      if (!attempt(context, item.span, generate)) standInFor(item, context);
    }
  }
  return () => work.forEach((each) => each());
}

/** A name that first appears on the left of an `assign`, or as a terminal, is a one-bit wire. */
function declareImplicitNets(items: Item[], context: Context): void {
  if (context.unit?.implicitNets === false) return;
  const candidates = items.flatMap((item): Expression[] => {
    if (item.kind === 'continuous') return item.assignments.map(({ target }) => target);
    return item.kind === 'gates' || item.kind === 'instantiation'
      ? item.instances.flatMap(({ connections }) => connections.flatMap(({ value }) => value ?? []))
      : [];
  });
  for (const name of candidates.flatMap(targetsOf))
    if (name.kind === 'name' && name.package === undefined && !context.scope.ownerOf(name.name))
      context.scope.defineLazily(name.name, () => createSignal(name.name, BIT, name.span, [], context));
}

function standInFor(syntax: Item | Assignment, context: Context): void {
  const targets = findAll(syntax, 'assignment').map(({ target }) => target);
  const terminals = [...findAll(syntax, 'gates'), ...findAll(syntax, 'instantiation')].flatMap(({ instances }) =>
    instances.flatMap(({ connections }) => connections.flatMap(({ value }) => value ?? [])),
  );
  standIn('unsupported logic', syntax.span, syntax, [...targets, ...terminals], context);
}

function elaborateItem(item: Item, context: Context): void {
  const guarded = (syntax: Item | Assignment, work: () => void): void => {
    const counted = (): void => {
      step(context, syntax.span);
      work();
    };
    if (!attempt(context, syntax.span, counted)) standInFor(syntax, context);
  };
  switch (item.kind) {
    case 'declaration':
      for (const assignment of item.role === 'signal' ? initialisersOf(item, context) : [])
        guarded(assignment, () => initialise(item, assignment, context));
      return;
    case 'continuous':
      for (const assignment of item.assignments) guarded(assignment, () => assignContinuously(assignment, context));
      return;
    case 'gates':
      return guarded(item, () => item.instances.forEach((instance) => elaborateGate(item, instance, context)));
    case 'process':
      return guarded(item, () => elaborateProcess(item, context));
    case 'unsupportedItem':
      return void context.design.diagnostics.push(unsupported(item.span, item.construct).diagnostic);
    default:
      return;
  }
}

/** `wire w = a` and `reg r = 0`, as assignments. An input's value is only a default for its port. */
function initialisersOf({ declarators, direction }: Declaration, context: Context): Assignment[] {
  return declarators.flatMap(({ name, span, whole, value }): Assignment[] => {
    if (!value || direction === 'input') return [];
    context.bindings?.elaborated.add(whole);
    return [{ kind: 'assignment', span: whole, at: span, operator: '=', target: { kind: 'name', name, span }, value }];
  });
}

function initialise({ netType, type }: Declaration, assignment: Assignment, context: Context): void {
  if (netType) return assignContinuously(assignment, context);
  if (type.kind === 'builtinType' && ['string', 'event', 'chandle'].includes(type.keyword ?? '')) return;
  const signal = assignment.target.kind === 'name' ? context.scope.own(assignment.target) : undefined;
  if (signal?.kind !== 'signal') return;
  const { value } = lowerAssigned(assignment.value, signal.type, context);
  if (value === undefined)
    throw unsupported(assignment.span, `An initial value of '${signal.name}' that is not constant`);
  signal.initial = { value, known: ones(signal.type.width) };
}

function assignContinuously(assignment: Assignment, context: Context): void {
  const tristate = hasUnknownLiteral(assignment.value, 'z');
  for (const write of writesOf(assignment.target, assignment.value, context))
    drive(write, context, tristate, assignment);
}
