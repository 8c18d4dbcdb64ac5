import { bitsOf, ones } from '../support/bits';
import { concat, constant, createNode, operation, slice } from '../circuit/build';
import type { Node, Op, Site } from '../circuit/circuit';
import { joinRuns, redirect, runsBehind } from '../circuit/wiring';
import type { Design } from './context';
import type { Driver, Signal } from './scope';
import { isBehavioural } from './simulation';

const WIRED_LOGIC: Record<string, Op> = { wand: 'and', triand: 'and', wor: 'or', trior: 'or' };
const PULLED: Record<string, bigint> = { supply0: 0n, supply1: -1n, tri0: 0n, tri1: -1n };

const netTypeOf = (signal: Signal): string =>
  signal.declarations.find(({ declaration }) => declaration.netType)?.declaration.netType ?? '';

/** Some bits of a net. Where `released` has ones nothing drives them, and `node` has zeros. */
export interface Driven {
  node: Node;
  released?: Node;
}

/** Calls `each` for every stretch of a signal's bits that has one set of drivers, least significant first. */
function stretchesOf<T>(signal: Signal, each: (drivers: Driver[], low: number, width: number) => T): T[] {
  const { width } = signal.net;
  const [only] = signal.drivers;
  if (signal.drivers.length === 1 && only.node.width === width) return [each(signal.drivers, 0, width)];
  const drivers = signal.drivers.toSorted((a, b) => a.low - b.low);
  const cuts = [...new Set([0, width, ...drivers.flatMap(({ low, node }) => [low, low + node.width])])].sort(
    (a, b) => a - b,
  );
  let active: Driver[] = [];
  let next = 0;
  return cuts.slice(0, -1).map((low, index) => {
    active = active.filter((driver) => driver.low + driver.node.width > low);
    while (drivers[next]?.low === low) active.push(drivers[next++]);
    return each(active, low, cuts[index + 1] - low);
  });
}

/** What all of a signal's drivers together give it. */
export function drivenValue(signal: Signal, design: Design): Node {
  const { site } = signal.net;
  if (signal.initial.known !== 0n) for (const driver of signal.drivers) powerUp(driver, signal);
  const parts = stretchesOf(signal, (drivers, low, width) => {
    if (drivers.length === 0) return resting(signal, low, width);
    const { node, released } = resolve(signal, drivers, low, width, design);
    if (!released) return node;
    const floating = operation('and', width, [released, resting(signal, low, width)], site);
    return floating.value === 0n ? node : operation('or', width, [node, floating], site);
  });
  return concat(parts, site);
}

/** What a port's drivers give to the net outside it, which may have other drivers. */
export function drivenThroughPort(signal: Signal, design: Design): Driven {
  const { site } = signal.net;
  const parts = stretchesOf(signal, (drivers, low, width): Required<Driven> => {
    const [zeros, all] = [0n, ones(width)].map((bits) => constant(bits, width, site));
    if (drivers.length === 0) return { node: zeros, released: all };
    const { node, released = zeros } = resolve(signal, drivers, low, width, design);
    return { node, released };
  });
  const joined = (key: keyof Driven): Node =>
    concat(
      parts.map((part) => part[key]),
      site,
    );
  return { node: joined('node'), released: joined('released') };
}

function powerUp(driver: Driver, { initial }: Signal): void {
  const { low, node } = driver;
  if ((!node.register && node.op !== 'latch') || bitsOf(initial.known, low, node.width) === 0n) return;
  const value = bitsOf(initial.value, low, node.width);
  if (node.register) node.register.initial = value;
  else if (value !== 0n) {
    // A latch powers up as zero, so it holds these bits inverted.
    const flip = (bits: Node): Node =>
      createNode('xor', node.width, [bits, constant(value, node.width, node.site)], node.site);
    node.inputs = node.inputs.map(flip);
    driver.node = flip(node);
  }
}

/** What bits read as while nothing drives them: unknown, unless they are pulled or have an initial value. */
function resting(signal: Signal, low: number, width: number): Node {
  const { site } = signal.net;
  const netType = netTypeOf(signal);
  if (netType in PULLED) return constant(PULLED[netType], width, site);
  const known = bitsOf(signal.initial.known, low, width);
  const value = constant(bitsOf(signal.initial.value, low, width), width, site);
  if (known === ones(width)) return value;
  const unknown = createNode('opaque', width, [], site, { name: signal.name });
  if (known === 0n) return unknown;
  return createNode(
    'or',
    width,
    [value, createNode('and', width, [unknown, constant(~known, width, site)], site)],
    site,
  );
}

function resolve(signal: Signal, drivers: Driver[], low: number, width: number, design: Design): Driven {
  const { site } = signal.net;
  const parts = drivers.map(({ node, released, low: base }): Driven => ({
    node: slice(node, low - base, width, site),
    released: released && slice(released, low - base, width, site),
  }));
  if (parts.length === 1) return parts[0];
  const wired = WIRED_LOGIC[netTypeOf(signal)];
  const firm = drivers.filter((driver, index) => !driver.tristate || parts[index].released?.value === 0n);
  if (firm.length <= 1 || wired) return share(parts, wired ?? 'or', width, site);
  // An assignment that stands twice is no conflict.
  if (parts.every(({ node }) => isSameValue(node, parts[0].node)))
    return {
      node: createNode(
        'and',
        width,
        parts.map(({ node }) => node),
        site,
      ),
    };

  // It does no harm where nothing reads the net, as with a loop counter that several blocks share.
  if ((signal.direction ?? 'input') !== 'input' || signal.reads.some((read) => read.site.span !== signal.span))
    reportConflict(signal, firm, design);
  const inputs = parts.map(({ node }) => node);
  return { node: createNode('opaque', width, inputs, site, { name: signal.name }) };
}

/** Whether two drivers give one constant, or the same bits of one signal. It looks no further than one select. */
function isSameValue(a: Node, b: Node, depth = 4): boolean {
  if (a === b || a.value !== undefined) return a === b || a.value === b.value;
  const isAlike = a.op === b.op && a.offset === b.offset && a.width === b.width;
  const isPlain = (a.op === 'wire' || a.op === 'slice') && a.inputs.length === 1 && b.inputs.length === 1;
  return depth > 0 && isAlike && isPlain && isSameValue(a.inputs[0], b.inputs[0], depth - 1);
}

/** A driver that lets go gives zeros, so a shared net is the OR of its drivers. */
function share(parts: Driven[], op: Op, width: number, site: Site): Driven {
  const masks = parts.flatMap(({ released }) => released ?? []);
  const released = masks.length === parts.length ? createNode('and', width, masks, site) : undefined;
  const inputs = parts.map((part) =>
    op === 'and' && part.released ? createNode('or', width, [part.node, part.released], site) : part.node,
  );
  if (op === 'and' && released) inputs.push(createNode('not', width, [released], site));
  return { node: createNode(op, width, inputs, site), released };
}

function reportConflict(signal: Signal, drivers: Driver[], design: Design): void {
  const { unit } = design.instances.find(({ instance }) => instance === signal.net.site.instance) ?? {};
  const message = `'${signal.name}' is driven from ${drivers.length} places`;
  const isModel = unit !== undefined && isBehavioural(unit);
  design.diagnostics.push({
    code: isModel ? 'unsupported' : 'conflicting-drivers',
    span: headOf(drivers[1]),
    message: isModel ? `${message}, which only a simulator supports.` : `${message}.`,
    related: drivers.slice(0, 20).map((driver) => ({ span: headOf(driver), message: 'Driven here' })),
  });
}

/** A whole process is too much to underline. */
function headOf({ span }: Driver): Driver['span'] {
  return { ...span, end: Math.min(span.end, span.file.lineEnd(span.start)) };
}

/** Connects a signal's readers to its drivers, once all of both are known. */
export function connect(signal: Signal, design: Design): void {
  const { net } = signal;
  if (signal.memory || net.inputs.length > 0) return;
  const value = drivenValue(signal, design);
  net.inputs = [value];
  if (value.op !== 'concat' || value.site !== net.site) return;
  // A select depends only on the drivers of its own bits.
  for (const { read, part } of signal.partReads) {
    read.inputs = [joinRuns(runsBehind(value, part.offset, part.width), read.site)];
    read.width = part.width;
    redirect(part, read);
  }
}
