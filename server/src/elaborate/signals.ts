import { createNode } from '../circuit/build';
import { LIMITS, pastLimit } from '../support/limits';
import type { Span } from '../support/source';
import { memoryNamesIn } from './arrayUse';
import { checkWidth, siteAt, step, type Context } from './context';
import { pinFrom } from './marks';
import type { Signal } from './scope';
import { isUnpacked, wordTypeOf, type Type } from './types';

export function temporarySignal(name: string, type: Type, span: Span, context: Context): Signal {
  const net = createNode('wire', type.width, [], siteAt(context, span), { name });
  const initial = { value: 0n, known: 0n };
  return {
    kind: 'signal',
    name,
    type,
    span,
    declarations: [],
    net,
    drivers: [],
    reads: [],
    partReads: [],
    initial,
    temporary: true,
    scope: context.scope,
  };
}

export function createSignal(
  name: string,
  type: Type,
  span: Span,
  declarations: Signal['declarations'],
  context: Context,
): Signal {
  step(context, span);
  const signal = temporarySignal(context.scope.prefix + name, type, span, context);
  signal.temporary = false;
  signal.declarations = declarations;
  signal.direction = declarations.find(({ declaration }) => declaration.direction)?.declaration.direction;
  signal.net.pin = pinFrom(declarations);
  if (isUnpacked(type) && context.unit && memoryNamesIn(context.unit).has(name)) {
    const { width } = wordTypeOf(type);
    const memory = { words: type.width / width, writePorts: [], initial: new Map<number, bigint>() };
    signal.memory = createNode('memory', width, [], signal.net.site, { name: signal.name, memory });
  } else if (isUnpacked(type) && type.width > LIMITS.arrayBits)
    throw pastLimit('arrayBits', span, `This array is no memory, and has ${type.width} bits; the limit is #.`);
  checkWidth(wordTypeOf(type).width, span);
  context.design.signals.push(signal);
  // Any instance may read or drive a variable that belongs to none, and a copy would not.
  if (!context.unit || context.unit.kind === 'package') context.design.variants = undefined;
  context.bindings?.signals.push(signal);
  return signal;
}
