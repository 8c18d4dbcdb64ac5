import { constant, logical, operation, resize, slice } from '../../circuit/build';
import type { Node } from '../../circuit/circuit';
import { unsupported } from '../../support/diagnostics';
import type { Expression } from '../../syntax/ast';
import { siteAt, step, type Context } from '../context';
import { lower, lowerSelf } from './expressions';
import { typeOf } from './sizing';
import { commonType, isUnpacked, wordTypeOf, type Size } from '../types';
import { unknownBitsOf } from './unknowns';

/** Which bits of a label match anything. */
export type Wildcards = 'none' | 'z' | 'xz';

/** A selector and all its labels are compared at one width and sign. */
export function sizeForLabels(selector: Expression, labels: Expression[], context: Context): Size {
  const values = labels.flatMap((label) =>
    label.kind === 'valueRange' ? [label.low, label.high].filter(isBound) : [label],
  );
  return values.reduce(
    (size, value) => commonType(size, wordTypeOf(typeOf(value, context))),
    typeOf(selector, context),
  );
}

/** `$` leaves one end of a range open. */
const isBound = (end: Expression): boolean => end.kind !== 'simulationValue';

export function matchesLabel(
  selector: Node,
  label: Expression,
  size: Size,
  wildcards: Wildcards,
  context: Context,
): Node {
  const site = siteAt(context, label.span);
  const compare = (op: 'equal' | 'lessEqual' | 'greaterEqual', a: Node, b: Node): Node =>
    operation(op, 1, [a, b], site, { signed: size.signed });
  if (label.kind === 'valueRange') {
    const bounds = [
      ['greaterEqual', label.low],
      ['lessEqual', label.high],
    ] as const;
    return logical(
      'and',
      bounds.filter(([, end]) => isBound(end)).map(([op, end]) => compare(op, selector, lower(end, size, context))),
      site,
    );
  }
  const type = typeOf(label, context);
  if (isUnpacked(type)) {
    const { width } = wordTypeOf(type);
    const all = lowerSelf(label, context);
    step(context, label.span, (4 * type.width) / width);
    const elements = Array.from({ length: type.width / width }, (_, index) => slice(all, index * width, width, site));
    return logical(
      'or',
      elements.map((each) => compare('equal', selector, resize(each, size.width, size.signed, site))),
      site,
    );
  }

  const { zUses } = context.design;
  const pattern = lower(label, size, context);
  // A z in a label drives nothing.
  context.design.zUses = zUses;
  const { xBits = 0n, zBits = 0n, blurred } = unknownBitsOf(pattern) ?? {};
  if (blurred) throw unsupported(label.span, 'Computing with x or z bits in a pattern');
  const ignored = { none: 0n, z: zBits, xz: xBits | zBits }[wildcards];
  if ((xBits | zBits) !== ignored) return constant(0n, 1, site);
  const cared = (value: Node): Node =>
    value.value !== undefined
      ? constant(value.value & ~ignored, size.width, site)
      : operation('and', size.width, [value, constant(~ignored, size.width, site)], site);
  return ignored === 0n ? compare('equal', selector, pattern) : compare('equal', cared(selector), cared(pattern));
}
