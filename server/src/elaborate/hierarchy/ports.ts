import { createNode } from '../../circuit/build';
import type { Node } from '../../circuit/circuit';
import { SourceError, unsupported } from '../../support/diagnostics';
import type { Identifier, Unit } from '../../syntax/ast';
import { attempt, checkWidth, type Context } from '../context';
import type { OuterInterface } from './interfaces';
import { drivenValue } from '../nets';
import type { Signal } from '../scope';

export function badPort({ name, span }: Identifier): SourceError {
  return /^[\w$]+$/.test(name)
    ? new SourceError('invalid', span, `The port '${name}' has no direction.`)
    : unsupported(span, `The port '${name}', which is not a plain name,`);
}

/** The top module's ports. A signal of an interface is an output if the module drives it, and otherwise an input. */
export function createPorts(
  unit: Unit,
  interfaces: OuterInterface[],
  context: Context,
): { inputs: Node[]; outputs: Node[] } {
  const inputs: Node[] = [];
  const outputs: Node[] = [];
  const add = (signal: Signal, direction: Signal['direction'], name: string): void => {
    const { net } = signal;
    const site = net.site.instance === context.instance ? net.site : { span: signal.span, instance: context.instance };
    checkWidth(net.width, signal.span);
    const output = (value: Node): void => void outputs.push(createNode('output', net.width, [value], site, { name }));
    if (direction === 'output') return output(net);
    const input = createNode('input', net.width, [], site, { name });
    inputs.push(input);
    if (direction === 'input') return void signal.drivers.unshift({ low: 0, node: input, span: signal.span });
    // An inout reads the pad, where its own drivers meet those outside.
    if (signal.drivers.length > 0) output(drivenValue(signal, context.design));
    net.inputs = [input];
  };

  for (const port of unit.ports.filter((each) => each !== undefined))
    attempt(context, port.span, () => {
      const symbol = context.scope.own(port);
      if (symbol?.kind === 'scope' || symbol?.kind === 'scopes') return;
      if (symbol?.kind === 'simulation') throw unsupported(port.span, symbol.construct);
      if (symbol?.kind !== 'signal' || !symbol.direction) throw badPort(port);
      add(symbol, symbol.direction, symbol.name);
    });
  for (const { context: inner, modport } of interfaces)
    for (const signal of context.design.signals.filter(({ scope, memory }) => scope === inner.scope && !memory)) {
      const declared = modport?.ports.find(({ name }) => name.name === signal.name)?.direction;
      const direction = declared === 'inout' ? declared : signal.drivers.length > 0 ? 'output' : 'input';
      attempt(context, signal.span, () => add(signal, direction, inner.instance.path + signal.name));
    }
  return { inputs, outputs };
}
