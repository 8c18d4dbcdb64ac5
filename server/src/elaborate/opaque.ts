import { bitsOf } from '../support/bits';
import { createNode, slice } from '../circuit/build';
import type { Node } from '../circuit/circuit';
import { textOf, type Span } from '../support/source';
import type { Expression, Instance } from '../syntax/ast';
import { findAll, rootOf, targetsOf } from '../syntax/walk';
import { constantFor } from './expressions/constants';
import { quietly, siteAt, step, type Context } from './context';
import type { Setting } from './hierarchy/defparams';
import { lowerSelf } from './expressions/expressions';
import { fixedPartOf, isSignal, placeOf, readSettled } from './expressions/places';
import type { Signal } from './scope';
import { typeNamedBy, typeOf } from './expressions/sizing';

interface Bits {
  signal: Signal;
  low: number;
  width: number;
}

/** The bits that a name or a select certainly stays within; undefined if it is no signal, or cannot be read. */
function bitsNamedBy(expression: Expression, context: Context): Bits | undefined {
  if (rootOf(expression).kind !== 'name') return undefined;
  const place = quietly(() => placeOf(expression, { ...context, bindings: undefined }));
  if (!place) return 'base' in expression ? bitsNamedBy(expression.base, context) : undefined;
  const { root, steps } = place;
  return isSignal(root) ? { signal: root, ...fixedPartOf(steps, root.type.width) } : undefined;
}

function driversOf({ signal, low, width }: Bits, context: Context): Signal['drivers'] {
  step(context, signal.span, signal.drivers.length >> 6);
  return signal.drivers.filter((driver) => driver.low < low + width && low < driver.low + driver.node.width);
}

function driveUnknown(
  { signal, low, width }: Bits,
  span: Span,
  context: Context,
  cell?: string,
  identity?: string,
): void {
  if (signal.memory?.memory) signal.memory.memory.contentsUnknown = true;
  if (signal.memory) return;
  const site = siteAt(context, span);
  const node = createNode('opaque', signal.type.width, [], { ...site, identity }, { name: signal.name, cell });
  signal.drivers.push({ low, node: slice(node, low, width, site), span, tristate: true });
}

function mentionedIn(syntax: object, context: Context): Set<Signal> {
  const names = [...findAll(syntax, 'name'), ...findAll(syntax, 'member')];
  return new Set(names.flatMap((each) => bitsNamedBy(each, context)?.signal ?? []));
}

function readWhole(signal: Signal, box: Node, context: Context): Node {
  return signal.memory ?? readSettled(signal, 0, signal.type.width, box.site, context);
}

function newBox(name: string, span: Span, context: Context, cell?: string): Node {
  const box = createNode('opaque', 1, [], siteAt(context, span), { name, cell });
  context.design.kept.push(box);
  return box;
}

/**
 * Stands in for a construct that could not be built. Paths end at what it mentions, and start at what it drives:
 * those of `mayDrive` that nothing else does.
 */
export function standIn(name: string, span: Span, syntax: object, mayDrive: Expression[], context: Context): void {
  const box = newBox(name, span, context);
  context.design.beforeConnecting.push({
    span,
    work: () => {
      const driven = new Set<Signal>();
      for (const bits of mayDrive.flatMap(targetsOf).flatMap((target) => bitsNamedBy(target, context) ?? [])) {
        const { signal, width } = bits;
        const drivers = driversOf(bits, context);
        if (signal.direction === 'input' || drivers.some((each) => !each.tristate || each.span === span)) continue;
        driveUnknown(bits, span, context);
        if (width === signal.type.width && drivers.length === 0 && !signal.memory) driven.add(signal);
      }
      for (const signal of mentionedIn(syntax, context))
        if (!driven.has(signal)) box.inputs.push(readWhole(signal, box, context));
    },
  });
}

/** One port of a module whose insides are not known. Without a direction, it drives what nothing else does. */
export interface Terminal {
  /** Its name, or its position. */
  port: string | number;
  value: Expression;
  direction?: 'input' | 'output' | 'inout';
}

/** What a constant expression or a type comes to; where that cannot be told, its text. */
function meaningOf(expression: Expression | undefined, context: Context): string {
  if (!expression) return '';
  const quiet = { ...context, bindings: undefined };
  const named = quietly(() => typeNamedBy(expression, quiet));
  const { type, value } = named
    ? { type: named, value: 'type' }
    : (quietly(() => constantFor(expression, undefined, quiet)) ?? {});
  return type ? `${type.width} ${type.signed} ${value}` : textOf(expression.span);
}

/** Stands in for an instance of `cell`. Paths end at its inputs, and start at its outputs. */
export function blackBox(
  name: string,
  { span: written, dimensions }: Instance,
  cell: string,
  terminals: Terminal[],
  settings: Setting[],
  context: Context,
): void {
  // Its nodes share a span of their own, by which the timer tells it from other copies of the same text.
  const span = { ...written };
  const box = newBox(name, span, context, cell);
  const identity = JSON.stringify([
    name,
    dimensions.map(({ left, right }) => [meaningOf(left, context), meaningOf(right, context)]),
    settings.map((each) => [each.connection.name?.name, meaningOf(each.connection.value, each.context)]),
  ]);
  box.site.identity = identity;
  const connect = ({ port, value, direction }: Terminal): void => {
    const parts = direction === 'input' ? [] : targetsOf(value).map((target) => bitsNamedBy(target, context));
    const mayBeOutput = (bits: Bits): boolean =>
      bits.signal.direction !== 'input' &&
      !bits.signal.memory &&
      (bits.signal.declarations.some(({ declaration }) => declaration.netType) ||
        bitsOf(bits.signal.initial.known, bits.low, bits.width) === 0n) &&
      driversOf(bits, context).every((driver) => driver.released);
    const outputs = parts.filter((bits): bits is Bits => bits !== undefined && (!!direction || mayBeOutput(bits)));
    const isShared = (bits: Bits): boolean => driversOf(bits, context).length > 0;
    const isRead = direction ? direction !== 'output' : outputs.length < parts.length || outputs.some(isShared);
    const widths = parts.map((bits) => bits?.width).join();
    for (const bits of outputs)
      driveUnknown(bits, span, context, cell, `${identity} ${port} ${widths} ${parts.indexOf(bits)} ${bits.low}`);
    if (!isRead) return;
    box.site.identity += ` ${port} ${quietly(() => typeOf(value, context))?.signed}`;
    const node = quietly(() => lowerSelf(value, context));
    if (node) box.inputs.push(...(node.width > 0 ? [node] : []));
    else for (const signal of mentionedIn(value, context)) box.inputs.push(readWhole(signal, box, context));
  };
  for (const terminal of terminals)
    if (terminal.direction) connect(terminal);
    else context.design.beforeConnecting.push({ span, work: () => connect(terminal) });
}
