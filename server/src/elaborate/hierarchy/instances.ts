import type { Instance } from '../../circuit/circuit';
import { entryOf } from '../../support/collections';
import { unsupported } from '../../support/diagnostics';
import { LIMITS, pastLimit } from '../../support/limits';
import { textOf } from '../../support/source';
import type { Direction, Instance as InstanceSyntax, Instantiation, Unit } from '../../syntax/ast';
import { Repetition } from '../budget';
import { elaborateCell, isVendorCell } from '../cells/cells';
import { applyDefaults, connectionsOf, connectPort, portNamed } from './connections';
import { constantFor } from '../expressions/constants';
import { attempt, step, type Context, type Library } from '../context';
import { boundsOf } from '../dataTypes';
import type { Override } from '../declarations';
import { takeDefparams, type Setting } from './defparams';
import { bindInterfaces } from './interfaces';
import type { Body } from '../items';
import { openModule, toleratedParameters, type OpenedModule } from './modules';
import { blackBox, standIn, type Terminal } from '../opaque';
import type { Scope } from '../scope';
import { openOrCopy } from './sharing';
import { typeNamedBy } from '../expressions/sizing';
import { indicesOf, lengthOf } from '../types';

/** Declares the instances of one scope. Gives the work of building each, and of connecting its ports. */
export function declareInstances(items: Instantiation[], context: Context): Map<Instantiation, Body[]> {
  const alike = new Map<string, Repetition>();
  const declare = (item: Instantiation): Body[] => {
    const kind = [item.module.name, ...item.parameters.map(({ span }) => textOf(span))].join(' ');
    const repetition = entryOf(alike, kind, () => new Repetition(0));
    repetition.total += item.instances.length;
    return item.instances.map((syntax) => {
      const body = declareInstance(item, syntax, context);
      return () => context.design.budget.round(repetition, body);
    });
  };
  return new Map(items.map((item) => [item, declare(item)]));
}

/** A module with ports and nothing else only stands for a vendor's cell or a netlist. */
function isStub({ items, portDeclarations, ports, kind }: Unit, syntax: InstanceSyntax): boolean {
  const declarations = items.every((item) => item.kind === 'declaration') ? [...portDeclarations, ...items] : undefined;
  if (!declarations || kind !== 'module') return false;
  const signals = declarations.filter(({ role }) => role === 'signal');
  if (signals.some(({ declarators, netType }) => declarators.some(({ value }) => value) || /[01]$/.test(netType ?? '')))
    return false;
  return ports.length === 0 ? syntax.connections.length > 0 : signals.some(({ direction }) => direction === 'output');
}

/** Of several definitions, the nearest that has the ports which the instance connects. */
export function unitFor(item: Instantiation, { connections }: InstanceSyntax, library: Library): Unit | undefined {
  const fits = (candidate: Unit): boolean =>
    connections.length <= candidate.ports.length &&
    connections.every((each) => !each.name || portNamed(candidate, each.name.name));
  return library.findUnit(item.module.name, item.span.file, fits);
}

function declareInstance(item: Instantiation, syntax: InstanceSyntax, context: Context): Body {
  const { design, scope } = context;
  const name = syntax.name?.name ?? item.module.name;
  const key = syntax.name ?? { name: `${name} ${syntax.span.start}`, span: syntax.span };
  const settings = (suffix = ''): Setting[] => [
    ...item.parameters.map((connection) => ({ connection, context })),
    ...takeDefparams(context.instance.path + scope.prefix + name + suffix, design),
  ];
  const unit = unitFor(item, syntax, design.library);
  const box = (given: Setting[]): void =>
    blackBox(scope.prefix + name, syntax, item.module.name, terminalsOf(unit, syntax), given, context);
  const guarded = (work: () => void): boolean => attempt(context, syntax.span, work);

  if (!unit || unit.broken || unit.kind === 'package' || isStub(unit, syntax)) {
    scope.defineLazily(key.name, () => {
      throw unsupported(key.span, `A name inside the black box '${name}'`);
    });
    const isCell = !unit?.broken && isVendorCell(item.module.name, syntax);
    if (!isCell) noteBlackBox(item, !unit ? 'cannot be found' : unit.broken ? 'cannot be read' : 'is empty', context);
    return () => {
      const given = settings();
      if (!isCell || !guarded(() => elaborateCell(item.module, scope.prefix + name, syntax, given, context)))
        guarded(() => box(given));
    };
  }

  const children: OpenedModule[] = [];
  // A hierarchical name may open an instance before its turn.
  let isDue = false;
  let connections: ReturnType<typeof connectionsOf> | undefined;
  const connected = (): ReturnType<typeof connectionsOf> => (connections ??= connectionsOf(unit, syntax, context));
  scope.defineLazily(key.name, () => {
    const open = (suffix: string): Scope => {
      const span = { ...item.span, end: Math.max(item.span.start, syntax.span.end) };
      const instance = childOf(unit, scope.prefix + name + suffix, span, context);
      const overrides = overridesOf(unit, settings(suffix));
      const declare = (given: ReadonlyMap<string, Override>): OpenedModule =>
        openModule(unit, instance, given, design, undefined, (ports, inner) =>
          bindInterfaces(ports, connected(), context, inner),
        );
      const isBuiltAtOnce = isDue && syntax.dimensions.length === 0;
      const child = isBuiltAtOnce ? openOrCopy(unit, instance, overrides, design, declare) : declare(overrides);
      children.push(child);
      return child.context.scope;
    };
    if (syntax.dimensions.length === 0) return { kind: 'scope', scope: open('') };
    if (syntax.dimensions.length > 1) throw unsupported(syntax.span, 'An array of instances with several dimensions');
    const bounds = boundsOf(syntax.dimensions[0], context);
    step(context, syntax.span, 10 * lengthOf(bounds));
    return { kind: 'scopes', scopes: new Map(indicesOf(bounds).map((index) => [index, open(`[${index}]`)])) };
  });

  return () => {
    isDue = true;
    if (!guarded(() => scope.own(key))) return void guarded(() => box(settings()));
    const repetition = new Repetition(children.length);
    for (const child of children) design.budget.round(repetition, child.body);
    if (design.declaresOnly) return;
    const inner = children.map((child) => child.context);
    for (const child of inner) guarded(() => applyDefaults(unit, connected(), child));
    for (const [port, value] of connected())
      if (!attempt(context, value.span, () => connectPort(port, value, inner, context)))
        standIn(scope.prefix + name, value.span, value, [value], context);
  };
}

function noteBlackBox({ module }: Instantiation, why: string, { design }: Context): void {
  const message = `The module '${module.name}' ${why}, so it is a black box: paths end at its inputs and start at its outputs.`;
  entryOf(design.missingModules, module.name, () => ({ code: 'black-box' as const, span: module.span, message }));
}

/** With the directions that `unit` declares, as far as there is one. */
function terminalsOf(unit: Unit | undefined, syntax: InstanceSyntax): Terminal[] {
  const directions = new Map<string | undefined, Direction | undefined>();
  for (const item of unit ? [...unit.portDeclarations, ...unit.items] : [])
    if (item.kind === 'declaration' && item.direction)
      for (const { name } of item.declarators) directions.set(name, item.direction);
  return syntax.connections.flatMap(({ name, value }, position) => {
    const direction = directions.get((name ?? unit?.ports.at(position))?.name);
    const port = name?.name ?? position;
    return value
      ? [{ port, value, direction: direction === 'input' || direction === 'output' ? direction : undefined }]
      : [];
  });
}

function childOf(unit: Unit, name: string, span: Instantiation['span'], context: Context): Instance {
  let depth = 0;
  for (let outer = context.instance.parent; outer; outer = outer.instance.parent) depth++;
  if (depth >= LIMITS.hierarchyDepth) {
    // Each of a module's instances of itself would go as deep again.
    context.design.budget.exhausted = true;
    throw pastLimit('hierarchyDepth', span, `Modules nest more than # deep; does '${unit.name.name}' contain itself?`);
  }
  step(context, span, 10 + unit.items.length + unit.ports.length);
  return {
    module: unit.name.name,
    path: `${context.instance.path}${name}.`,
    parent: { instance: context.instance, span },
  };
}

function overridesOf(unit: Unit, settings: Setting[]): Map<string, Override> {
  const overrides = new Map<string, Override>();
  const parameters = settings.length > 0 ? toleratedParameters(unit) : [];
  settings.forEach(({ connection: { name, value, span }, context }, position) => {
    const parameter = name ? parameters.find((each) => each.name === name.name) : parameters.at(position);
    if (!parameter && (name || value))
      context.design.diagnostics.push({
        code: 'mismatch',
        span,
        message: `'${unit.name.name}' has no parameter ${name ? `'${name.name}'` : position + 1}.`,
      });
    if (!parameter || !value) return;
    overrides.set(parameter.name, (type) => {
      const named = typeNamedBy(value, context);
      return named ? { kind: 'type', type: named } : constantFor(value, type, context);
    });
  });
  return overrides;
}
