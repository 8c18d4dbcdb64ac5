import { createNode, resize, slice } from '../circuit/build';
import type { Instance, Node } from '../circuit/circuit';
import { append } from '../support/collections';
import { SourceError, unsupported } from '../support/diagnostics';
import type {
  Connection,
  Expression,
  Identifier,
  Instance as InstanceSyntax,
  Instantiation,
  Item,
  Unit,
} from '../syntax/ast';
import { distribute, drive } from './assignments';
import { constantFor } from './constants';
import { attempt, siteAt, step, type Context } from './context';
import { boundsOf } from './dataTypes';
import type { Override } from './declarations';
import { lowerAssigned, lowerSelf } from './expressions';
import { bindInterfaces } from './interfaces';
import type { Body } from './items';
import { openModule, overridableParameters } from './modules';
import { drivenValue } from './nets';
import { standIn } from './opaque';
import { readSettled } from './places';
import type { Scope, Signal } from './scope';
import { typeNamedBy, typeOf } from './sizing';
import { lengthOf } from './types';

export const MAX_HIERARCHY_DEPTH = 100;

/** By the name of the instance that they are for. */
export type Defparams = Map<string, Connection[]>;

export function defparamsIn(items: Item[], context: Context): Defparams {
  const defparams: Defparams = new Map();
  const instances = new Set(
    items.flatMap((item) => (item.kind === 'instantiation' ? item.instances.map(({ name }) => name?.name) : [])),
  );
  for (const { target, value, span } of items.flatMap((item) => (item.kind === 'defparam' ? item.assignments : []))) {
    if (target.kind === 'member' && target.base.kind === 'name' && instances.has(target.base.name))
      append(defparams, target.base.name, { span, name: target.member, value });
    else
      context.design.diagnostics.push(
        unsupported(span, "A 'defparam' for anything but an instance beside it").diagnostic,
      );
  }
  return defparams;
}

/** One instance, or one element of an array of them. */
interface Child {
  context: Context;
  body: Body;
  /** Its place in the array, counted from the least significant end of a shared connection. */
  position: number;
}

/** Declares each instance, and returns the work of building it and connecting its ports. */
export function declareInstances(item: Instantiation, defparams: Defparams, context: Context): Body[] {
  const { design, scope } = context;
  return item.instances.map((syntax) => {
    const name = syntax.name?.name ?? item.module.name;
    const unit = design.library.findUnit(item.module.name, item.span.file);
    const blackBox = (): void =>
      standIn(
        scope.prefix + name,
        syntax.span,
        syntax.connections,
        syntax.connections.flatMap(({ value }) => value ?? []),
        context,
        item.module.name,
      );
    if (!unit || unit.broken || unit.kind === 'package') {
      const why = unit ? 'has a syntax error' : 'cannot be found';
      const message = `The module '${item.module.name}' ${why}, so it is a black box: paths end at its inputs and start at its outputs.`;
      design.missingModules.set(
        item.module.name,
        design.missingModules.get(item.module.name) ?? { code: 'black-box', span: item.module.span, message },
      );
      return blackBox;
    }

    const children: Child[] = [];
    const key = syntax.name ?? { name: `${name} ${syntax.span.start}`, span: syntax.span };
    scope.defineLazily(key.name, () => {
      const overrides = overridesOf(unit, [...item.parameters, ...(defparams.get(name) ?? [])], context);
      const open = (suffix: string, position: number): Scope => {
        const instance = childOf(
          unit,
          scope.prefix + name + suffix,
          { ...item.span, end: Math.max(item.span.start, syntax.span.end) },
          context,
        );
        const child = openModule(unit, instance, overrides, design, undefined, (inner) =>
          bindInterfaces(unit, connectionsOf(unit, syntax, context), context, inner),
        );
        children.push({ ...child, position });
        return child.context.scope;
      };
      if (syntax.dimensions.length === 0) return { kind: 'scope', scope: open('', 0) };
      if (syntax.dimensions.length > 1) throw unsupported(syntax.span, 'An array of instances with several dimensions');
      const { left, right } = boundsOf(syntax.dimensions[0], context);
      step(context, syntax.span, lengthOf({ left, right }));
      const indices = Array.from(
        { length: lengthOf({ left, right }) },
        (_, position) => right + position * Math.sign(left - right),
      );
      return {
        kind: 'scopes',
        scopes: new Map(indices.map((index, position) => [index, open(`[${index}]`, position)])),
      };
    });

    return () => {
      if (!attempt(context, syntax.span, () => scope.own(key))) return blackBox();
      for (const child of children) child.body();
      for (const [port, value] of connectionsOf(unit, syntax, context, true))
        if (!attempt(context, value.span, () => connectPort(port, value, children, context)))
          standIn(scope.prefix + name, value.span, value, [value], context);
    };
  });
}

function childOf(unit: Unit, name: string, span: Instantiation['span'], context: Context): Instance {
  let depth = 0;
  for (let outer = context.instance.parent; outer; outer = outer.instance.parent) depth++;
  if (depth >= MAX_HIERARCHY_DEPTH)
    throw new SourceError(
      'limit',
      span,
      `Modules nest more than ${MAX_HIERARCHY_DEPTH} deep; does '${unit.name.name}' contain itself?`,
    );
  step(context, span, 10);
  return {
    module: unit.name.name,
    path: `${context.instance.path}${name}.`,
    parent: { instance: context.instance, span },
  };
}

function overridesOf(unit: Unit, given: Connection[], context: Context): Map<string, Override> {
  const parameters = overridableParameters(unit);
  const overrides = new Map<string, Override>();
  given.forEach(({ name, value, span }, position) => {
    const parameter = name ? parameters.find((each) => each.name === name.name) : parameters.at(position);
    if (!parameter)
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

/** What each port is connected to. */
function connectionsOf(
  unit: Unit,
  { connections, wildcard, span }: InstanceSyntax,
  context: Context,
  report = false,
): Map<Identifier, Expression> {
  const byName = new Map(unit.ports.flatMap((port) => (port ? [[port.name, port] as const] : [])));
  const connected = new Map<Identifier, Expression>();
  connections.forEach((connection, position) => {
    const { name, value } = connection;
    const port = name ? byName.get(name.name) : unit.ports.at(position);
    if (port) byName.delete(port.name);
    if (port && value) connected.set(port, value);
    else if (!port && report && (name || position >= unit.ports.length))
      context.design.diagnostics.push({
        code: 'mismatch',
        span: connection.span,
        message: `'${unit.name.name}' has no port ${name ? `'${name.name}'` : position + 1}.`,
      });
  });
  for (const port of wildcard ? byName.values() : [])
    if (context.scope.ownerOf(port.name))
      connected.set(port, { kind: 'name', name: port.name, span: { ...span, origin: 'inexact' } });
  return connected;
}

function connectPort(port: Identifier, value: Expression, children: Child[], context: Context): void {
  const symbols = children.map((child) => child.context.scope.own(port));
  if (symbols[0]?.kind === 'scope' || symbols[0]?.kind === 'scopes') return;
  const signals = symbols.filter(
    (symbol): symbol is Signal => symbol?.kind === 'signal' && symbol.direction !== undefined,
  );
  if (signals.length === 0)
    throw unsupported(port.span, `The port '${port.name}', which is not a plain name with a direction,`);
  const [{ direction, type }] = signals;
  const site = siteAt(context, value.span);

  if (direction !== 'output') {
    const isShared = children.length === 1 || typeOf(value, context).width !== type.width * children.length;
    const outer = isShared ? lowerAssigned(value, type, context) : lowerSelf(value, context);
    signals.forEach((signal, index) => {
      const node = isShared ? outer : slice(outer, children[index].position * type.width, type.width, site);
      if (direction === 'input') signal.drivers.push({ low: 0, node, span: value.span });
      else signal.net.inputs = [node];
    });
  }
  // An inout reads the outer net, and its drivers join that net's.
  const shares = direction !== 'output';
  if (direction === 'input' || (shares && signals[0].drivers.length === 0)) return;
  const parts = signals.map((signal, index): Node =>
    shares
      ? drivenValue(signal, context.design)
      : readSettled(signal, 0, type.width, signal.net.site, children[index].context),
  );
  const joined = parts.length === 1 ? parts[0] : createNode('concat', type.width * parts.length, parts, site);
  const tristate = shares || signals[0].drivers.some((driver) => driver.tristate);
  for (const write of distribute(value, resize(joined, typeOf(value, context).width, type.signed, site), context))
    drive(write, context, tristate);
}
