import { SourceError } from '../../support/diagnostics';
import { LIMITS, pastLimit } from '../../support/limits';
import type { Assignment, Expression, GenerateBlock, GenerateFor, Item } from '../../syntax/ast';
import { constantFor, isTrue } from '../expressions/constants';
import { step, type Context } from '../context';
import { lower } from '../expressions/expressions';
import { foreseenCount } from '../statements/loops';
import { matchesLabel, sizeForLabels } from '../expressions/matching';
import { Scope } from '../scope';
import { INTEGER } from '../types';

export type GenerateConstruct = Item & { kind: 'generateBlock' | 'generateIf' | 'generateCase' | 'generateFor' };

export function isGenerateConstruct(item: Item): item is GenerateConstruct {
  return (
    item.kind === 'generateBlock' ||
    item.kind === 'generateIf' ||
    item.kind === 'generateCase' ||
    item.kind === 'generateFor'
  );
}

/** The blocks that a construct makes at these parameters, each with its scope. `unnamed` is for one with no label. */
export function generatedBlocks(
  construct: GenerateConstruct,
  unnamed: string,
  context: Context,
): { block: GenerateBlock; scope: Scope }[] {
  step(context, construct.span);
  if (construct.kind === 'generateFor') return unroll(construct, construct.body.label ?? unnamed, context);
  const block = chosenBlock(construct, context);
  if (!block) return [];
  // `else if` makes no scope of its own.
  const [only] = block.items;
  if (block.bare && (only?.kind === 'generateIf' || only?.kind === 'generateCase'))
    return generatedBlocks(only, unnamed, context);
  const name = block.label ?? unnamed;
  const scope = new Scope(context.scope, `${context.scope.prefix}${name}.`);
  context.scope.define(name, { kind: 'scope', scope });
  if (block.label === undefined) (context.scope.unnamedBlocks ??= []).push(scope);
  return [{ block, scope }];
}

function chosenBlock(construct: Exclude<GenerateConstruct, GenerateFor>, context: Context): GenerateBlock | undefined {
  if (construct.kind === 'generateBlock') return construct;
  if (construct.kind === 'generateIf') return isTrue(construct.condition, context) ? construct.then : construct.else;
  const { selector, items } = construct;
  const size = sizeForLabels(
    selector,
    items.flatMap((item) => item.labels),
    context,
  );
  constantFor(selector, undefined, context);
  const matches = (label: Expression): boolean =>
    matchesLabel(lower(selector, size, context), label, size, 'none', context).value === 1n;
  return (items.find((item) => item.labels.some(matches)) ?? items.find((item) => item.labels.length === 0))?.body;
}

function nextValue({ operator, target, value, span, at }: Assignment): Expression {
  return operator === '='
    ? value
    : { kind: 'binary', span, at, operator: operator.slice(0, -1), left: target, right: value };
}

function unroll(loop: GenerateFor, name: string, context: Context): { block: GenerateBlock; scope: Scope }[] {
  const declared = loop.declarations[0]?.declarators[0];
  const [start] = loop.start;
  const genvar = declared?.name ?? (start?.target.kind === 'name' ? start.target.name : undefined);
  const first = declared?.value ?? start?.value;
  if (genvar === undefined || !first || !loop.condition || loop.steps.length !== 1)
    throw new SourceError(
      'invalid',
      loop.span,
      'A generate loop needs one genvar, with a start, a condition and a step.',
    );

  const scopes = new Map<number, Scope>();
  for (let index = constantFor(first, INTEGER, context); ;) {
    const number = Number(BigInt.asIntN(INTEGER.width, index.value));
    const scope = new Scope(context.scope, `${context.scope.prefix}${name}[${number}].`);
    scope.define(genvar, index);
    if (!isTrue(loop.condition, { ...context, scope })) break;
    const foreseen = scopes.size === 16 ? foreseenCount(loop, { ...context, scope }) : undefined;
    if (scopes.has(number) || scopes.size + (foreseen ?? 1) > LIMITS.generatedBlocks)
      throw pastLimit('generatedBlocks', loop.condition.span, 'This loop makes more than # blocks.');
    step(context, loop.span);
    scopes.set(number, scope);
    index = constantFor(nextValue(loop.steps[0]), INTEGER, { ...context, scope });
  }
  context.scope.define(name, { kind: 'scopes', scopes });
  return [...scopes.values()].map((scope) => ({ block: loop.body, scope }));
}
