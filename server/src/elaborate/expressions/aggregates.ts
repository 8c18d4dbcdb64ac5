import { concat, slice } from '../../circuit/build';
import type { Node, Site } from '../../circuit/circuit';
import { SourceError } from '../../support/diagnostics';
import type { Expression, Pattern, Stream } from '../../syntax/ast';
import { integerOf } from './constants';
import { checkWidth, siteAt, SizeFault, step, type Context } from '../context';
import { lowerAssigned, lowerSelf } from './expressions';
import { typeNamedBy, typeOf } from './sizing';
import { arrayShapeOf, isUnpacked, lengthOf, type Type } from '../types';

/** An array's elements or a structure's fields, most significant first. */
function membersOf(type: Type): { key: string | number; type: Type }[] {
  if (type.shape.kind === 'struct') return type.shape.fields.map((field) => ({ key: field.name, type: field.type }));
  const { left, right, element } = arrayShapeOf(type);
  return Array.from({ length: lengthOf({ left, right }) }, (_, index) => ({
    key: left + index * Math.sign(right - left),
    type: element,
  }));
}

const isAggregate = (type: Type): boolean => isUnpacked(type) || type.shape.kind === 'struct';

/** `'{a, b}`, `'{name: a, default: b}` or `'{4{a}}`. */
export function lowerPattern(pattern: Pattern, target: Type, context: Context): Node {
  const site = siteAt(context, pattern.span);
  checkWidth(target.width, pattern.span);
  const members = membersOf(target);
  step(context, pattern.span, members.length);
  const given = new Map<string | number, Expression>();
  const byType: { type: Type; value: Expression }[] = [];
  const fallback = pattern.items.find((item) => item.key === 'default')?.value;

  if (pattern.items.every((item) => item.key === undefined)) {
    const count = pattern.items.length * (pattern.repeat ? integerOf(pattern.repeat, context) : 1);
    if (count !== members.length)
      throw new SizeFault('invalid', pattern.span, `This pattern has ${count} values for ${members.length} places.`);
    members.forEach(({ key }, index) => given.set(key, pattern.items[index % pattern.items.length].value));
  }
  for (const { key, value } of pattern.items) {
    if (key === undefined || key === 'default') continue;
    const isField = key.kind === 'name' && members.some((member) => member.key === key.name);
    if (!isField && key.kind === 'name' && key.package === undefined && !context.scope.ownerOf(key.name))
      throw context.scope.gapAround() ?? new SizeFault('undeclared', key.span, `There is no field '${key.name}'.`);
    const type = isField ? undefined : typeNamedBy(key, context);
    if (type) byType.push({ type, value });
    else given.set(isField ? key.name : integerOf(key, context), value);
  }

  const parts = members.map(({ key, type }) => {
    const value =
      given.get(key) ??
      byType.findLast((each) => each.type.width === type.width && each.type.signed === type.signed)?.value;
    if (value) return lowerAssigned(value, type, context);
    if (!fallback) throw new SourceError('invalid', pattern.span, `This pattern has no value for '${key}'.`);
    // A default reaches into nested arrays and structures, unless it is one of them itself.
    const nested = isAggregate(type) && fallback.kind !== 'pattern' && !isAggregate(typeOf(fallback, context));
    return lowerAssigned(
      nested ? { ...pattern, items: [{ key: 'default', value: fallback }] } : fallback,
      type,
      context,
    );
  });
  return concat(parts.reverse(), site);
}

export function sliceSizeOf({ sliceSize }: Stream, context: Context): number {
  const size = sliceSize ? (typeNamedBy(sliceSize, context)?.width ?? integerOf(sliceSize, context)) : 1;
  if (sliceSize && size < 1)
    throw new SourceError('invalid', sliceSize.span, 'A stream needs slices of at least one bit.');
  return size;
}

/** Reverses the order of `size`-bit blocks, counted from the least significant end or, to undo that, the most. */
export function reverseBlocks(value: Node, size: number, from: 'low' | 'high', site: Site): Node {
  const blocks: Node[] = [];
  for (let done = 0; done < value.width; done += size) {
    const width = Math.min(size, value.width - done);
    blocks.push(slice(value, from === 'low' ? done : value.width - done - width, width, site));
  }
  return concat(from === 'low' ? blocks.reverse() : blocks, site);
}

/** A stream fills its target from the most significant end. */
export function lowerStream(stream: Stream, width: number, context: Context): Node {
  const site = siteAt(context, stream.span);
  const joined = concat(stream.parts.map((part) => lowerSelf(part, context)).reverse(), site);
  const ordered = stream.reversed ? reverseBlocks(joined, sliceSizeOf(stream, context), 'low', site) : joined;
  return slice(ordered, ordered.width - width, width, site);
}
