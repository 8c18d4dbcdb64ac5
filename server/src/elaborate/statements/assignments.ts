import { constant, createNode, operation, resize, slice } from '../../circuit/build';
import type { Node, Site } from '../../circuit/circuit';
import { append } from '../../support/collections';
import { SourceError, unsupported } from '../../support/diagnostics';
import { textOf } from '../../support/source';
import type { Assignment, Expression } from '../../syntax/ast';
import { reverseBlocks, sliceSizeOf } from '../expressions/aggregates';
import { checkWidth, siteAt, step, type Context, type Process } from '../context';
import { lowerAssigned, lowerSelf } from '../expressions/expressions';
import { fillMemory, writeMemory } from '../memories';
import type { Driven } from '../nets';
import { fixedPartOf, isSignal, placeOf, takeStep, valueBefore, type Place, type Step } from '../expressions/places';
import type { Signal } from '../scope';
import { isSimulationObject, simulationOnlyValue } from '../simulation';
import { typeOf } from '../expressions/sizing';
import { isReal, type Type } from '../types';
import { buildAll, type Timing } from './variables';

export interface Write {
  place: Place;
  signal: Signal;
  node: Node;
  /** The expression that `node` is the value of, when this target has one to itself. */
  value?: Expression;
}

/** Shares `node` out among the parts of `target`. */
export function distribute(target: Expression, node: Node, context: Context): Write[] {
  const site = siteAt(context, target.span);
  if (target.kind === 'parentheses') return distribute(target.inner, node, context);
  if (target.kind === 'concatenation' || target.kind === 'stream') {
    const ordered =
      target.kind === 'stream' && target.reversed
        ? reverseBlocks(node, sliceSizeOf(target, context), 'high', site)
        : node;
    let high = ordered.width;
    return target.parts.flatMap((part) => {
      const { width } = typeOf(part, context);
      return distribute(part, slice(ordered, (high -= width), width, site), context);
    });
  }
  const place = placeOf(target, context);
  if (!isSignal(place.root))
    throw new SourceError('invalid', target.span, `'${textOf(target.span)}' cannot be assigned to.`);
  return [{ place, signal: place.root, node }];
}

/** What assigning `value` to `target` writes. `{a, b} <= {c, d}` counts as two assignments where the widths agree. */
export function writesOf(target: Expression, value: Expression, context: Context): Write[] {
  if (isSimulationObject(target, context)) return [];
  const type = typeOf(target, context);
  const widthOf = (part: Expression): number => typeOf(part, context).width;
  if (target.kind === 'concatenation' && value.kind === 'concatenation' && target.parts.length === value.parts.length)
    if (target.parts.every((part, index) => widthOf(part) === widthOf(value.parts[index])))
      return target.parts.flatMap((part, index) => writesOf(part, value.parts[index], context));
  if (target.kind === 'stream') {
    const source = lowerSelf(value, context);
    return distribute(
      target,
      slice(source, source.width - type.width, type.width, siteAt(context, value.span)),
      context,
    );
  }
  checkWidth(type.width, target.span);
  const node = isReal(type) ? lowerToReal(value, type, context) : lowerAssigned(value, type, context);
  const writes = distribute(target, node, context);
  return target.kind === 'concatenation' ? writes : writes.map((write) => ({ ...write, value }));
}

/** A real that follows a signal is there to be looked at in a simulator. It is a fault only where logic reads it. */
function lowerToReal(value: Expression, type: Type, context: Context): Node {
  try {
    return lowerAssigned(value, type, context);
  } catch (error) {
    if (!(error instanceof SourceError) || error.diagnostic.code !== 'unsupported' || context.callDepth > 0)
      throw error;
    return simulationOnlyValue(type.width, error, context);
  }
}

/** The part of a write to constant bits that lands inside the signal; undefined where an index is not constant. */
export function landingOf(
  steps: Step[],
  node: Node,
  width: number,
  site: Site,
): { low: number; node: Node } | undefined {
  if (steps.some((each) => each.dynamic)) return undefined;
  let [low, from, to] = [0, 0, width];
  for (const each of steps) {
    low += each.offset;
    [from, to] = [Math.max(from, low), Math.min(to, low + each.width)];
  }
  return { low: from, node: slice(node, from - low, Math.max(0, to - from), site) };
}

/** `whole`, with the bits that `steps` select replaced. */
export function replaced(whole: Node, [first, ...rest]: Step[], node: Node, site: Site): Node {
  if (!first) return node;
  const inner = rest.length > 0 ? replaced(takeStep(whole, first, site), rest, node, site) : node;
  const {
    index,
    signed,
    stride,
    site: at,
  } = first.dynamic ?? { index: constant(0n, 1, site), signed: false, stride: 0, site };
  return operation('insert', whole.width, [whole, index, inner], at, { offset: first.offset, stride, signed });
}

export function assign(statement: Assignment, process: Process, context: Context): void {
  const { target, operator, at, span } = statement;
  const isCompound = operator !== '=' && operator !== '<=';
  const value: Expression = isCompound
    ? {
        kind: 'binary',
        span: { ...span, origin: 'inexact' },
        at,
        operator: operator.slice(0, -1),
        left: target,
        right: statement.value,
      }
    : statement.value;
  const whole = process.kind === 'initial' && target.kind === 'name' ? context.scope.lookup(target) : undefined;
  if (whole?.kind === 'signal' && whole.memory) return fillMemory(whole, whole.memory, value, context);
  const { sideEffects } = context.design;
  const timing = operator === '<=' && process.kind !== 'initial' ? 'deferred' : 'blocking';
  const writes = writesOf(target, value, context);
  if (isCompound && context.design.sideEffects !== sideEffects)
    throw unsupported(span, `A function with side effects beside '${operator}'`);
  for (const write of writes) commit(write, timing, process, context, statement);
}

export function commit(write: Write, timing: Timing, process: Process, context: Context, statement?: Assignment): void {
  const { place, signal } = write;
  const { bindings } = context;
  const site = siteAt(context, place.syntax.span);
  const binding = statement && { statement, target: place.syntax, value: write.value, signal };
  if (timing === 'blocking') bindings?.understood.add(place.rootSyntax.span);
  if (binding && bindings && process.kind === 'initial') append(bindings.initialWrites, signal, binding);
  if (!signal.temporary) context.design.lastingEffects++;
  if (signal.temporary && timing === 'deferred')
    throw unsupported(place.syntax.span, "Assigning an argument or an automatic variable by '<='");
  if (signal.memory) return writeMemory(write, signal.memory, timing, process, context);

  // A constant must stay one for loops to unroll.
  const stays = timing === 'blocking' && write.node.value !== undefined;
  const node = stays ? write.node : createNode('wire', write.node.width, [write.node], site, { name: signal.name });
  if (binding && !stays) bindings?.writes.set(node, binding);

  const landing = landingOf(place.steps, node, signal.type.width, site);
  if (landing)
    return landing.node.width > 0 ? process.variables.write(signal, timing, landing.low, landing.node) : undefined;
  const { low, width, rest } = fixedPartOf(place.steps, signal.type.width);
  const segments = process.variables.segmentsOf(signal, timing, low, checkWidth(width, place.syntax.span));
  step(context, site.span, (segments.length >> 2) + (width >> 9));
  const whole = buildAll(segments, valueBefore(signal, site, context), site);
  process.variables.write(
    signal,
    timing,
    low,
    replaced(whole, rest, node, site),
    segments.every(({ choice }) => choice.complete),
  );
}

/** Adds a continuous driver. */
export function drive(
  { place, signal, node, value }: Write,
  context: Context,
  { tristate = false, released, statement }: { tristate?: boolean; released?: Node; statement?: Assignment } = {},
): void {
  const site = siteAt(context, place.syntax.span);
  if (signal.memory) throw unsupported(site.span, 'A continuous assignment to a memory');
  const named = createNode('wire', node.width, [node], site, {
    name: signal.name,
    pin: tristate ? 'it drives a tristate net' : undefined,
  });
  const landing = landingOf(place.steps, named, signal.type.width, site);
  if (!landing) throw unsupported(site.span, 'A continuous assignment to a computed index');
  context.bindings?.understood.add(place.rootSyntax.span);
  if (statement) context.bindings?.writes.set(named, { statement, target: place.syntax, value, signal });
  if (landing.node.width === 0) return;
  const mask = released && landingOf(place.steps, released, signal.type.width, site)?.node;
  signal.drivers.push({ low: landing.low, node: landing.node, span: site.span, tristate, released: mask });
}

/** Drives `target` from the output of a gate, a cell or an instance, which is cut or extended to fit. */
export function driveFromPort(
  target: Expression,
  { node, released, tristate }: Driven & { tristate?: boolean },
  signed: boolean,
  site: Site,
  context: Context,
): void {
  const { width } = typeOf(target, context);
  const spread = (bits: Node): Write[] => distribute(target, resize(bits, width, signed, site), context);
  const masks = released ? spread(released) : [];
  spread(node).forEach((write, index) =>
    drive(write, context, { tristate: tristate ?? released !== undefined, released: masks.at(index)?.node }),
  );
}
