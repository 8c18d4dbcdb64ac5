import { ones } from '../support/bits';
import { unsupported } from '../support/diagnostics';
import type { Assignment, Declaration, Expression, Item } from '../syntax/ast';
import { findAll, targetsOf } from '../syntax/walk';
import { drive, writesOf } from './statements/assignments';
import { Repetition } from './budget';
import { attempt, step, type Context } from './context';
import { declareAll, withoutRegions, type Override } from './declarations';
import { noteDefparams } from './hierarchy/defparams';
import { lowerAssigned } from './expressions/expressions';
import { elaborateGate } from './gates';
import { generatedBlocks, isGenerateConstruct, type GenerateConstruct } from './hierarchy/generate';
import { declareInstances } from './hierarchy/instances';
import { fillMemory } from './memories';
import { standIn } from './opaque';
import { elaborateProcess } from './statements/processes';
import { createSignal } from './signals';
import { simulationOnlyValue } from './simulation';
import { newProcess } from './statements/subroutines';
import { BIT } from './types';
import { releasedBitsOf } from './expressions/unknowns';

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
  const instances = declareInstances(
    items.filter((item) => item.kind === 'instantiation'),
    context,
  );
  const generated = new Map<Item, Body>();
  for (const item of items) {
    context.bindings?.elaborated.add(item.span);
    if (!isGenerateConstruct(item)) continue;
    const unnamed = `genblk${generated.size + 1}`;
    generated.set(item, () => standInFor(item, context));
    attempt(context, item.span, () => generated.set(item, declareGenerated(item, unnamed, context)));
  }
  noteDefparams(items, context);
  return () => {
    for (const item of items) {
      if (context.design.budget.exhausted) return;
      if (item.kind === 'instantiation') for (const body of instances.get(item) ?? []) body();
      else if (isGenerateConstruct(item)) generated.get(item)?.();
      else if (!context.design.declaresOnly) elaborateItem(item, context);
    }
  };
}

function declareGenerated(construct: GenerateConstruct, unnamed: string, context: Context): Body {
  const { budget } = context.design;
  const blocks = generatedBlocks(construct, unnamed, context);
  const [declaring, building] = [new Repetition(blocks.length), new Repetition(blocks.length)];
  const bodies = blocks.map(({ block, scope }) =>
    budget.round(declaring, () => {
      step(context, block.span, 1 + block.items.length);
      return declareBody(block.items, { ...context, scope, itemScope: scope });
    }),
  );
  return () => bodies.forEach((body) => budget.round(building, body));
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

function initialise({ netType }: Declaration, assignment: Assignment, context: Context): void {
  if (netType) return assignContinuously(assignment, context);
  const signal = assignment.target.kind === 'name' ? context.scope.own(assignment.target) : undefined;
  if (signal?.kind !== 'signal') return;
  if (signal.memory) return fillMemory(signal, signal.memory, assignment.value, context);
  const { width } = signal.type;
  const { value } = lowerAssigned(assignment.value, signal.type, { ...context, process: newProcess('initial') });
  if (value !== undefined) return void (signal.initial = { value, known: ones(width) });
  // `logic unused = ^spare;` only quietens a linter.
  const fault = unsupported(assignment.span, `An initial value of '${signal.name}' that is not constant`);
  const node = simulationOnlyValue(width, fault, context);
  signal.drivers.push({ low: 0, node, span: assignment.span, tristate: true });
}

function assignContinuously(statement: Assignment, context: Context): void {
  const { zUses } = context.design;
  for (const write of writesOf(statement.target, statement.value, context)) {
    const released = context.design.zUses === zUses ? undefined : releasedBitsOf(write.node);
    drive(write, context, { tristate: released !== undefined, released, statement });
  }
}
