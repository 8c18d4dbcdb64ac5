import { bitsOf } from '../circuit/bits';
import { concat, constant, createNode, slice } from '../circuit/build';
import type { Node, Op } from '../circuit/circuit';
import { joinRuns, redirect, runsBehind } from '../circuit/wiring';
import type { Design } from './context';
import type { Driver, Signal } from './scope';

const WIRED_LOGIC: Record<string, Op> = { wand: 'and', triand: 'and', wor: 'or', trior: 'or' };
const PULLED: Record<string, bigint> = { supply0: 0n, supply1: -1n, tri0: 0n, tri1: -1n };

const netTypeOf = (signal: Signal): string =>
  signal.declarations.map(({ declaration }) => declaration.netType).find(Boolean) ?? '';

/** What all of a signal's drivers together give it. */
export function drivenValue(signal: Signal, design: Design): Node {
  const { width, site } = signal.net;
  const drivers = signal.drivers.toSorted((a, b) => a.low - b.low);
  const cuts = [...new Set([0, width, ...drivers.flatMap(({ low, node }) => [low, low + node.width])])].sort(
    (a, b) => a - b,
  );
  let active: Driver[] = [];
  let next = 0;
  const parts = cuts.slice(0, -1).map((low, index) => {
    active = active.filter((driver) => driver.low + driver.node.width > low);
    while (drivers[next]?.low === low) active.push(drivers[next++]);
    return resolve(signal, active, low, cuts[index + 1] - low, design);
  });
  for (const { low, node } of drivers)
    if (node.register && bitsOf(signal.initial.known, low, node.width) !== 0n)
      node.register.initial = bitsOf(signal.initial.value, low, node.width);
  return concat(parts, site);
}

function resolve(signal: Signal, drivers: Driver[], low: number, width: number, design: Design): Node {
  const { site } = signal.net;
  const netType = netTypeOf(signal);
  const values = drivers.map((driver) => slice(driver.node, low - driver.low, width, site));
  if (values.length === 1) return values[0];
  if (values.length === 0) {
    if (netType in PULLED) return constant(PULLED[netType], width, site);
    if (bitsOf(signal.initial.known, low, width) !== 0n)
      return constant(bitsOf(signal.initial.value, low, width), width, site);
    return createNode('opaque', width, [], site, { name: signal.name });
  }
  // A driver that lets go gives zeros here, so a shared net is the OR of its drivers.
  const firm = drivers.filter((driver) => !driver.tristate);
  if (firm.length <= 1 || netType in WIRED_LOGIC) return createNode(WIRED_LOGIC[netType] ?? 'or', width, values, site);

  const conflict = createNode('opaque', width, values, site, { name: signal.name });
  // A loop counter that several blocks share is never read from outside them.
  if (signal.direction || signal.reads.some((read) => read.site.span !== signal.span))
    design.diagnostics.push({
      code: 'conflicting-drivers',
      span: headOf(firm[1]),
      message: `'${signal.name}' is driven from ${firm.length} places.`,
      related: firm.map((driver) => ({ span: headOf(driver), message: 'Driven here' })),
    });
  return conflict;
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
