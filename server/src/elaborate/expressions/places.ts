import { asSigned, bitsOf, ceilLog2, ones } from '../../support/bits';
import { constant, createNode, logical, operation, resize, slice } from '../../circuit/build';
import type { Node, Site } from '../../circuit/circuit';
import { SourceError, unsupported } from '../../support/diagnostics';
import { textOf } from '../../support/source';
import type { Expression, Index, PartSelect } from '../../syntax/ast';
import { boundOf } from './constants';
import { checkWidth, operatorSite, siteAt, step, type Context } from '../context';
import { lowerSelf } from './expressions';
import { readMemory } from '../memories';
import { symbolOf } from '../names';
import type { Signal } from '../scope';
import { fieldOf, selectedType, typeOf } from './sizing';
import { arrayShapeOf, isUnpacked, lengthOf, wordTypeOf, type ArrayShape, type Type } from '../types';
import { buildAll, type Before } from '../statements/variables';

/** Takes `width` bits from bit `offset + stride * index` of what came before. */
export interface Step {
  offset: number;
  width: number;
  dynamic?: { index: Node; signed: boolean; stride: number; site: Site };
}

/** A name with its selects, ready to be read or written. */
export interface Place {
  syntax: Expression;
  type: Type;
  /** A signal, or a value such as a parameter's. */
  root: Signal | Node;
  rootSyntax: Expression;
  /** For a memory: each index so far, with its dimension. */
  address: { index: Node; signed: boolean; shape: ArrayShape }[];
  steps: Step[];
}

export const isSignal = (root: Signal | Node): root is Signal => 'kind' in root;

export function placeOf(syntax: Expression, context: Context): Place {
  const symbol = symbolOf(syntax, context);
  const whole = (root: Signal | Node, type: Type): Place => ({
    syntax,
    type,
    root,
    rootSyntax: syntax,
    address: [],
    steps: [],
  });
  if (symbol?.kind === 'signal') return whole(symbol, symbol.type);
  if (symbol?.kind === 'constant')
    return whole(constant(symbol.value, symbol.type.width, siteAt(context, syntax.span), symbol.unknown), symbol.type);
  if (symbol) throw new SourceError('invalid', syntax.span, `'${textOf(syntax.span)}' has no value.`);
  if (syntax.kind !== 'member' && syntax.kind !== 'index' && syntax.kind !== 'partSelect')
    return whole(lowerSelf(syntax, context), typeOf(syntax, context));

  const base = placeOf(syntax.base, context);
  const type = selectedType(base.type, syntax, context);
  if (isSignal(base.root) && base.root.memory && isUnpacked(base.type) && base.steps.length === 0) {
    if (syntax.kind !== 'index') throw unsupported(syntax.span, 'A slice of a memory');
    return {
      ...base,
      syntax,
      type,
      address: [...base.address, { ...indexOf(syntax.index, context), shape: arrayShapeOf(base.type) }],
    };
  }
  const next =
    syntax.kind === 'member'
      ? { offset: fieldOf(base.type, syntax).low, width: type.width }
      : stepOf(base.type, syntax, type.width, context);
  return { ...base, syntax, type, steps: withStep(base.steps, next) };
}

function indexOf(syntax: Expression, context: Context): { index: Node; signed: boolean } {
  const type = typeOf(syntax, context);
  return { index: lowerSelf(syntax, context, type), signed: type.signed };
}

function numberOf(value: bigint, { index, signed }: { index: Node; signed: boolean }): number {
  return Number(signed ? asSigned(value, index.width) : value);
}

function stepOf(base: Type, select: Index | PartSelect, width: number, context: Context): Step {
  const { left, right, element } = arrayShapeOf(base);
  const stride = left >= right ? element.width : -element.width;
  if (select.kind === 'partSelect' && select.mode === ':') {
    const ends = [select.left, select.right].map((end) => (boundOf(end, context) - right) * stride);
    return { offset: Math.min(...ends), width };
  }
  // The index names one end of the part; the other end may be the less significant.
  const towardsLow = select.kind === 'partSelect' && (select.mode === '-:') === stride > 0;
  const offset = -right * stride - (towardsLow ? width - element.width : 0);
  const index = indexOf(select.kind === 'index' ? select.index : select.left, context);
  if (index.index.value !== undefined) return { offset: offset + stride * numberOf(index.index.value, index), width };
  const at = {
    ...select.span,
    start: Math.min(select.base.span.end, select.span.end - 1),
    end: Math.min(select.base.span.end + 1, select.span.end),
  };
  return { offset, width, dynamic: { ...index, stride, site: operatorSite(context, select.span, '[]', at) } };
}

function withStep(steps: Step[], next: Step): Step[] {
  const last = steps.at(-1);
  const joins = last && !last.dynamic && !next.dynamic && next.offset >= 0 && next.offset + next.width <= last.width;
  return joins ? [...steps.slice(0, -1), { offset: last.offset + next.offset, width: next.width }] : [...steps, next];
}

export function takeStep(value: Node, { offset, width, dynamic }: Step, site: Site): Node {
  if (!dynamic) return slice(value, offset, width, site);
  return operation('index', width, [value, dynamic.index], dynamic.site, {
    offset,
    stride: dynamic.stride,
    signed: dynamic.signed,
  });
}

/** The bits that a place's first step selects, when they are constant and all exist; otherwise the whole. */
export function fixedPartOf(steps: Step[], width: number): { low: number; width: number; rest: Step[] } {
  const [first] = steps;
  const isFixed =
    first && !first.dynamic && first.width > 0 && first.offset >= 0 && first.offset + first.width <= width;
  return isFixed ? { low: first.offset, width: first.width, rest: steps.slice(1) } : { low: 0, width, rest: steps };
}

export function readPlace(place: Place, context: Context): Node {
  const { root } = place;
  const site = siteAt(context, place.syntax.span);
  const take = (value: Node, steps: Step[]): Node => steps.reduce((outer, step) => takeStep(outer, step, site), value);
  if (!isSignal(root)) return take(root, place.steps);
  if (root.memory) return take(readMemory(place, root, root.memory, context), place.steps);
  const { low, width, rest } = fixedPartOf(place.steps, root.type.width);
  checkWidth(width, place.syntax.span);
  const { process } = context;
  const segments = process?.variables.segmentsOf(root, 'blocking', low, width) ?? [];
  step(context, site.span, segments.length >> 2);
  const isInitialised = process?.kind === 'initial' && root.initial.known !== 0n;
  if (!root.temporary && !isInitialised && segments.every(({ choice }) => choice.kind === 'hold'))
    return take(readSettled(root, low, width, site, context, place.rootSyntax), rest);

  context.design.localUses++;
  context.bindings?.understood.add(place.rootSyntax.span);
  const value = buildAll(segments, valueBefore(root, site, context), site);
  const named =
    value.value === undefined
      ? createNode('wire', width, [value], siteAt(context, place.rootSyntax.span), { name: root.name })
      : constant(value.value, width, site, value.unknown);
  return take(named, rest);
}

export function valueBefore(signal: Signal, site: Site, context: Context): Before {
  const { temporary, initial } = signal;
  return (low, width) =>
    temporary || (context.process?.kind === 'initial' && bitsOf(initial.known, low, width) === ones(width))
      ? constant(bitsOf(initial.value, low, width), width, site)
      : readSettled(signal, low, width, site, context);
}

/** Reads what all of a signal's drivers give it. `syntax` is the name, where the text has one. */
export function readSettled(
  signal: Signal,
  low: number,
  width: number,
  site: Site,
  context: Context,
  syntax?: Expression,
): Node {
  const read = createNode('wire', signal.type.width, [signal.net], syntax ? siteAt(context, syntax.span) : site, {
    name: signal.name,
  });
  signal.reads.push(read);
  if (syntax) context.bindings?.reads.set(read, { signal, syntax, inSubroutine: context.callDepth > 0 });
  const part = slice(read, low, width, site);
  if (part !== read) signal.partReads.push({ read, part });
  return part;
}

/** The number of the word that a memory's place names. It is past the end whenever an index is out of range. */
export function addressOf({ address, type, steps, syntax, root }: Place, context: Context): Node {
  if (isUnpacked(type) && steps.length === 0) throw unsupported(syntax.span, 'Using a whole memory as one value');
  const site = siteAt(context, syntax.span);
  const [only] = address;
  if (address.length === 1 && !only.signed && Math.min(only.shape.left, only.shape.right) === 0) return only.index;

  const words = isSignal(root) ? root.type.width / wordTypeOf(root.type).width : 0;
  // Wide enough that no index, however wild, wraps round to a word that exists.
  const inner = ceilLog2(BigInt(words / lengthOf(only.shape)));
  const width = Math.max(ceilLog2(BigInt(words)), ...address.map(({ index }) => index.width + inner)) + 2;
  const number = (value: number): Node => constant(BigInt(value), width, site);
  const fits: Node[] = [];
  const word =
    address.reduce((outer: Node | undefined, { index, signed, shape }): Node => {
      const first = Math.min(shape.left, shape.right);
      const wide = resize(index, width, signed, site);
      const position = first === 0 ? wide : operation('subtract', width, [wide, number(first)], site);
      const alwaysFits = first === 0 && !signed && 2 ** index.width <= lengthOf(shape);
      if (outer && !alwaysFits) fits.push(operation('less', 1, [position, number(lengthOf(shape))], site));
      if (!outer) return position;
      return operation(
        'add',
        width,
        [operation('multiply', width, [outer, number(lengthOf(shape))], site), position],
        site,
      );
    }, undefined) ?? number(0);
  const inRange = logical('and', fits, site);
  return inRange.value === 1n ? word : operation('mux', width, [inRange, word, number(words)], site);
}
