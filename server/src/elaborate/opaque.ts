import { createNode, slice } from '../circuit/build';
import type { Node } from '../circuit/circuit';
import { SourceError } from '../support/diagnostics';
import type { Span } from '../support/source';
import type { Expression } from '../syntax/ast';
import { findAll, rootOf, targetsOf } from '../syntax/walk';
import { siteAt, type Context } from './context';
import { fixedPartOf, isSignal, placeOf, readSettled } from './places';
import type { Signal } from './scope';

interface Bits {
  signal: Signal;
  low: number;
  width: number;
}

/** The bits that a name or a select certainly stays within; undefined if it is no signal, or cannot be read. */
function bitsNamedBy(expression: Expression, context: Context): Bits | undefined {
  for (const candidate of new Set([expression, rootOf(expression)])) {
    try {
      if (rootOf(candidate).kind !== 'name') return undefined;
      const { root, steps } = placeOf(candidate, context);
      return isSignal(root) && !root.memory ? { signal: root, ...fixedPartOf(steps, root.type.width) } : undefined;
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
    }
  }
  return undefined;
}

function isDriven({ signal, low, width }: Bits): boolean {
  return (
    signal.direction === 'input' ||
    signal.drivers.some(
      (driver) => !driver.tristate && driver.low < low + width && low < driver.low + driver.node.width,
    )
  );
}

/**
 * Stands in for logic that is not known: a missing module, or a construct that is not supported. Paths end at what it
 * reads, and start at what it drives. It drives those of `mayDrive` that nothing else does.
 */
export function standIn(
  name: string,
  span: Span,
  syntax: object,
  mayDrive: Expression[],
  context: Context,
  cell?: string,
): void {
  const { design } = context;
  const site = siteAt(context, span);
  const box: Node = createNode('opaque', 1, [], site, { name, cell });
  design.kept.push(box);
  design.beforeConnecting.push(() => {
    const driven = mayDrive
      .flatMap(targetsOf)
      .flatMap((target) => bitsNamedBy(target, context) ?? [])
      .filter((bits) => !isDriven(bits));
    for (const { signal, low, width } of driven) {
      const node = createNode('opaque', signal.type.width, [], site, { name: signal.name, cell });
      signal.drivers.push({ low, node: slice(node, low, width, site), span, tristate: true });
    }
    const mentioned = new Set(findAll(syntax, 'name').map((each) => bitsNamedBy(each, context)?.signal));
    for (const signal of mentioned)
      if (signal && !driven.some((bits) => bits.signal === signal && bits.width === signal.type.width))
        box.inputs.push(readSettled(signal, 0, signal.type.width, site, context));
  });
}
