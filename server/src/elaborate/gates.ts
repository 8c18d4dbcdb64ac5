import { ones, withBits } from '../support/bits';
import { constant, createNode, resize } from '../circuit/build';
import type { Node, Op } from '../circuit/circuit';
import { SourceError, unsupported } from '../support/diagnostics';
import type { Expression, Gates, Instance } from '../syntax/ast';
import { distribute, driveFromPort, landingOf } from './statements/assignments';
import { checkWidth, operatorSite, siteAt, type Context } from './context';
import { boundsOf } from './dataTypes';
import { lowerSelf } from './expressions/expressions';
import { typeOf } from './expressions/sizing';
import { lengthOf } from './types';

/** A buffer is an `and` of one input: it costs a gate's delay, and changes nothing. */
const LOGIC_GATES: Record<string, Op> = {
  and: 'and',
  nand: 'nand',
  or: 'or',
  nor: 'nor',
  xor: 'xor',
  xnor: 'xnor',
  buf: 'and',
  not: 'not',
};

export function elaborateGate({ gate }: Gates, instance: Instance, context: Context): void {
  const { name } = gate;
  const terminals = instance.connections.flatMap(({ value }) => value ?? []);
  const implied = siteAt(context, instance.span);
  const site = operatorSite(context, instance.span, name, gate.span);
  const count = instance.dimensions.reduce((all, dimension) => all * lengthOf(boundsOf(dimension, context)), 1);
  const width = checkWidth(count, instance.span);
  const read = (terminal: Expression): Node => {
    const value = lowerSelf(terminal, context);
    // One bit is shared by every gate of an array.
    return resize(value, width, value.width === 1, implied);
  };
  const output = (terminal: Expression, value: Node, released?: Node): void =>
    driveFromPort(terminal, { node: value, released }, false, implied, context);

  if (name === 'pullup' || name === 'pulldown')
    return terminals.forEach((each) => pull(each, name === 'pullup', context));
  const switches = /^(buf|not)if([01])$/.exec(name);
  if (!switches && !(name in LOGIC_GATES)) throw unsupported(gate.span, `The switch-level primitive '${name}'`);
  if (switches ? terminals.length !== 3 : terminals.length < 2)
    throw new SourceError(
      'invalid',
      instance.span,
      `A '${name}' gate needs ${switches ? 'three' : 'at least two'} terminals.`,
    );

  if (switches) {
    const [data, control] = terminals.slice(1).map(read);
    const level = (node: Node, inverted: boolean): Node =>
      inverted ? createNode('xor', width, [node, constant(-1n, width, implied)], implied) : node;
    const value = createNode(
      'and',
      width,
      [level(data, switches[1] === 'not'), level(control, switches[2] === '0')],
      site,
    );
    return output(terminals[0], value, level(control, switches[2] === '1'));
  }
  const outputs = name === 'buf' || name === 'not' ? terminals.length - 1 : 1;
  const value = createNode(LOGIC_GATES[name], width, terminals.slice(outputs).map(read), site);
  for (const terminal of terminals.slice(0, outputs)) output(terminal, value);
}

/** A pull gives the value that a net has while nothing drives it, just as a variable's initial value does. */
function pull(terminal: Expression, up: boolean, context: Context): void {
  const site = siteAt(context, terminal.span);
  const level = constant(up ? -1n : 0n, typeOf(terminal, context).width, site);
  for (const { signal, place, node } of distribute(terminal, level, context)) {
    const landing = landingOf(place.steps, node, signal.type.width, site);
    if (!landing) throw unsupported(terminal.span, 'A pull on a computed index');
    const { initial } = signal;
    initial.value = withBits(initial.value, landing.low, landing.node.width, landing.node.value ?? 0n);
    initial.known = withBits(initial.known, landing.low, landing.node.width, ones(landing.node.width));
  }
}
