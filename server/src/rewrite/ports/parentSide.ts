import { textOf } from '../../support/source';
import type { Expression } from '../../syntax/ast';
import { connectedTo, isSpelledOut, type Placed } from '../reading/flipFlops';
import { spellingOf } from '../preparing/accesses';
import type { Workbench } from '../preparing/workbench';
import type { Variable } from '../text/scopes';
import {
  asLeaving,
  dissolve,
  haveOneType,
  onlyCopyOf,
  readsOf,
  removeWrites,
  type Deed,
  type Leaving,
} from './dissolving';
import { processFor, type PortRegister } from './portRegister';

export interface Port {
  name: string;
  isOutput: boolean;
}

function connectionAt(
  placed: Placed,
  { name }: Port,
  bench: Workbench,
): { syntax: Expression; net: Variable } | undefined {
  const syntax = connectedTo(placed, name);
  const net = isSpelledOut(syntax, bench.text) ? bench.variables.of(syntax) : undefined;
  return syntax && net && bench.isWorkable(placed.item) ? { syntax, net } : undefined;
}

/** Puts a register just outside an instance's port. The deed returns its name. */
export function addOutside(
  placed: Placed,
  port: Port,
  register: PortRegister,
  bench: Workbench,
): (() => string | undefined) | undefined {
  const { names, items, text } = bench;
  const { item } = placed;
  if (port.isOutput && !connectedTo(placed, port.name) && !item.instances[0].wildcard) return () => undefined;
  const { syntax, net } = connectionAt(placed, port, bench) ?? {};
  const type = net && spellingOf(net);
  if (!syntax || !type) return undefined;
  return () => {
    const keepsName =
      port.isOutput && !net.isPort && text.homeAt(net.declarator.span.start) === text.homeAt(item.span.start);
    const name = keepsName ? net.name : names.delayed(net.name);
    const inner = port.isOutput ? names.next(net.name) : name;
    bench.replace(syntax.span, inner);
    if (keepsName) items.remove(net.declaration, net.declarator);
    for (const { span } of keepsName ? net.mentions : []) items.noteUses(name, span.start);
    if (port.isOutput) bench.declare('net', inner, type, net, item);
    bench.declare('register', name, type, net, item, register.initial);
    const process = processFor(register, name, port.isOutput ? inner : net.name, text);
    if (!port.isOutput) items.insert(item, 'before', [...process, '']);
    else items.insert(item, 'after', ['', ...process, ...(keepsName ? [] : [`assign ${net.name} = ${name};`])]);
    return name;
  };
}

/** Takes away the register that stands just outside an instance's port. */
export function removeOutside(placed: Placed, port: Port, bench: Workbench): (Leaving & { deed: Deed }) | undefined {
  const { syntax, net } = connectionAt(placed, port, bench) ?? {};
  if (!syntax || !net) return undefined;
  if (port.isOutput) {
    const isConnectedOnce =
      net.mentions.filter((each) => bench.text.parentOf(each)?.kind === 'instantiation').length === 1;
    const copy = isConnectedOnce && !net.isPort ? onlyCopyOf(net, bench) : undefined;
    return copy && { ...copy, deed: () => dissolve(copy, net.name, bench) };
  }
  const leaving = asLeaving(net, bench);
  const type = spellingOf(net);
  if (!leaving || !type) return undefined;
  const { value, form } = leaving.register;
  const source = bench.variables.of(value);
  const isShared = net.isPort || readsOf(net, bench).length > 1;
  if (source && haveOneType(source, net))
    return {
      ...leaving,
      deed: () => (isShared ? bench.replace(syntax.span, source.name) : dissolve(leaving, source.name, bench)),
    };
  const deed = (): void => {
    const name = bench.names.wire(net.name);
    removeWrites(leaving, bench);
    bench.items.remove(net.declaration, net.declarator);
    bench.replace(syntax.span, name);
    bench.items.insert(form.process, 'before', [
      ...bench.define(name, type, net, form.process, textOf(value.span)),
      '',
    ]);
  };
  return isShared ? undefined : { ...leaving, deed };
}

/** Connects ports that the instance's module has gained, at the head of its list. */
export function connectFirst({ item }: Placed, connections: [port: string, value: string][], bench: Workbench): void {
  const [first] = item.instances[0].connections;
  const { text } = bench;
  const gap = text.startsLine(first.span.start) ? text.lineEnding + text.indentAt(first.span.start) : ' ';
  const spelled = connections.map(([port, value]) => `${first.name ? `.${port}(${value})` : value},${gap}`);
  bench.replace({ start: first.span.start, end: first.span.start }, spelled.join(''));
}
