import { concat, slice } from '../../circuit/build';
import type { Expression, Identifier, Instance, Unit } from '../../syntax/ast';
import { driveFromPort } from '../statements/assignments';
import { siteAt, type Context } from '../context';
import { lowerAssigned, lowerSelf } from '../expressions/expressions';
import { drivenThroughPort, type Driven } from '../nets';
import { readSettled } from '../expressions/places';
import { lowerInput } from './inputValues';
import { badPort } from './ports';
import type { Signal } from '../scope';
import { typeOf } from '../expressions/sizing';

const portsByName = new WeakMap<Unit, Map<string, Identifier>>();

export function portNamed(unit: Unit, name: string): Identifier | undefined {
  let ports = portsByName.get(unit);
  if (!ports) portsByName.set(unit, (ports = new Map(unit.ports.flatMap((port) => (port ? [[port.name, port]] : [])))));
  return ports.get(name);
}

/** What each port is connected to. Connections that fit no port are reported. */
export function connectionsOf(unit: Unit, syntax: Instance, context: Context): Map<Identifier, Expression> {
  const connected = new Map<Identifier, Expression>();
  const mentioned = new Set<Identifier | undefined>();
  syntax.connections.forEach(({ name, value, span }, position) => {
    const port = name ? portNamed(unit, name.name) : unit.ports.at(position);
    mentioned.add(port);
    if (port && value) connected.set(port, value);
    else if (!port && (name || (value && position >= unit.ports.length))) {
      const message = `'${unit.name.name}' has no port ${name ? `'${name.name}'` : position + 1}.`;
      context.design.diagnostics.push({ code: 'mismatch', span, message });
    }
  });
  for (const port of syntax.wildcard ? unit.ports : [])
    if (port && !mentioned.has(port) && context.scope.ownerOf(port.name))
      connected.set(port, { kind: 'name', name: port.name, span: { ...syntax.span, origin: 'inexact' } });
  return connected;
}

/** An input that is left out of the connections takes the value that its declaration gives. */
export function applyDefaults(unit: Unit, connected: Map<Identifier, Expression>, child: Context): void {
  for (const { direction, declarators } of unit.portDeclarations)
    for (const port of direction === 'input' ? declarators : []) {
      const signal = port.value && !connected.has(port) ? child.scope.own(port) : undefined;
      if (port.value && signal?.kind === 'signal')
        signal.drivers.push({ low: 0, node: lowerAssigned(port.value, signal.type, child), span: port.whole });
    }
}

/** `children` are the elements of an array of instances, from right to left, or the one instance. */
export function connectPort(port: Identifier, value: Expression, children: Context[], context: Context): void {
  const symbols = children.map((child) => child.scope.own(port));
  if (['scope', 'scopes', 'simulation'].includes(symbols[0]?.kind ?? '')) return;
  const signals = symbols.filter(
    (symbol): symbol is Signal => symbol?.kind === 'signal' && symbol.direction !== undefined,
  );
  if (signals.length === 0) throw badPort(port);
  const [{ direction, type }] = signals;
  const site = siteAt(context, value.span);
  const isShared = children.length === 1 || typeOf(value, context).width !== type.width * children.length;

  if (direction !== 'output') {
    const outer = isShared ? lowerInput(value, type, context) : lowerSelf(value, context);
    signals.forEach((signal, index) => {
      const node = isShared ? outer : slice(outer, index * type.width, type.width, site);
      if (direction === 'input') signal.drivers.push({ low: 0, node, span: value.span });
      else signal.net.inputs = [node];
    });
  }
  // An inout reads the outer net, and its drivers join that net's.
  if (direction === 'input' || (direction !== 'output' && signals[0].drivers.length === 0)) return;
  const shares = direction !== 'output' || signals.every(({ drivers }) => drivers.some(({ released }) => released));
  const parts = signals.map((signal, index): Driven =>
    shares
      ? drivenThroughPort(signal, context.design)
      : { node: readSettled(signal, 0, type.width, signal.net.site, children[index]) },
  );
  const tristate = shares || signals[0].drivers.some((driver) => driver.tristate);
  for (const group of isShared ? parts.map((part) => [part]) : [parts]) {
    const node = concat(
      group.map((part) => part.node),
      site,
    );
    const released = shares
      ? concat(
          group.flatMap((part) => part.released ?? []),
          site,
        )
      : undefined;
    driveFromPort(value, { node, released, tristate }, type.signed, site, context);
  }
}
