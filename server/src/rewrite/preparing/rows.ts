import { typeOf } from '../../elaborate/expressions/sizing';
import { contains, textOf } from '../../support/source';
import type { Assignment, Dimension, Expression, Name } from '../../syntax/ast';
import { rootOf } from '../../syntax/walk';
import type { TypeSpelling } from '../text/declarationText';
import { asNumber, constantTerm, minus, plus, quotient, type Polynomial } from '../reading/polynomial';
import type { Variable } from '../text/scopes';
import { isZeroText } from '../values/terms';
import { spellingOf } from './accesses';
import type { Workbench } from './workbench';

const ONE = constantTerm(1);

/** Registers that are declared as one: an array, or a vector that a concatenation shifts. They count from zero. */
export interface Row {
  variable: Variable;
  dimension: Dimension;
  /** The bound of `dimension` that is not zero. */
  farBound: Expression;
  length: Polynomial;
  /** How far apart two elements are in `dimension`. */
  stride: Polynomial;
  element: TypeSpelling;
  isPacked: boolean;
  /** `row <= {row[…], entry}`, or the same the other way. */
  shift?: { statement: Assignment; rest: Expression; entry: Expression; goesUp: boolean };
}

/** The elements that one mention takes. */
export interface Access {
  syntax: Expression;
  low: Polynomial;
  count: Polynomial;
}

/** Zero for every element of a row: a plain zero, or `'{default: 0}`. */
export const isAllZero = ({ span }: Expression): boolean =>
  isZeroText(/^'\{\s*default\s*:\s*(.*?)\s*\}$/s.exec(textOf(span))?.[1] ?? textOf(span));

/** Zero for one element, in the manner of such a value. */
export const zeroLike = ({ span }: Expression): string => (/'0\s*\}?$/.test(textOf(span)) ? "'0" : '0');

/** Whether the logic that fills a delay line takes longer than the logic that reads it. */
export function isSlowerAtHead(entries: Expression[], taps: Expression[], { module }: Workbench): boolean {
  const longestPs = (places: Expression[], side: 'arrivalPs' | 'remainingPs'): number => {
    const nodes = [...module.elaboration.bindings.expressions].flatMap(([node, { syntax }]) =>
      node.id >= 0 && places.some(({ span }) => contains(span, syntax.span)) ? [node] : [],
    );
    return Math.max(0, ...module.timing.clocks.flatMap((clock) => nodes.map(({ id }) => clock[side][id])));
  };
  return longestPs(entries, 'arrivalPs') >= longestPs(taps, 'remainingPs');
}

/** The rows that hold registers near a slow path. */
export function rowsOf(bench: Workbench): Row[] {
  const { text, variables, focus } = bench;
  const targets = text
    .all('assignment')
    .flatMap(({ operator, target }) => (operator === '<=' ? (variables.of(rootOf(target)) ?? []) : []));
  return [...new Set(targets)]
    .filter(
      (variable) =>
        !variable.isPort && !variable.isLocal && bench.registersOf(variable).some((node) => focus.isNear(node)),
    )
    .flatMap((variable) =>
      bench.isFree(variable) && bench.isWorkable(variable.declaration) ? (rowOf(variable, bench) ?? []) : [],
    );
}

function shiftOf(variable: Variable, { variables }: Workbench): Row['shift'] {
  for (const statement of variables.writesOf(variable)) {
    const { target, value } = statement;
    if (target.kind !== 'name' || value.kind !== 'concatenation' || value.parts.length !== 2) continue;
    const place = value.parts.findIndex((part) => variables.of(rootOf(part)) === variable);
    if (place >= 0) return { statement, rest: value.parts[place], entry: value.parts[1 - place], goesUp: place === 0 };
  }
  return undefined;
}

function rowOf(variable: Variable, bench: Workbench): Row | undefined {
  const { widths, elaboration } = bench.module;
  const { declaration, declarator } = variable;
  const { packed } = declaration.type;
  const isPacked = declarator.unpacked.length === 0;
  const dimension = isPacked ? packed.at(0) : declarator.unpacked[0];
  const whole = spellingOf({ declaration, declarator: { ...declarator, unpacked: [] } });
  if (!dimension?.left || declarator.unpacked.length > 1 || !whole || (isPacked && (whole.named || whole.signed)))
    return undefined;

  const [left, right] = [dimension.left, dimension.right].map((bound) => bound && widths.valueOf(bound));
  const isZero = (bound: Polynomial | undefined): boolean => bound !== undefined && asNumber(bound) === 0;
  const [farBound, far] =
    !dimension.right || isZero(right)
      ? [dimension.left, left]
      : !isPacked && isZero(left)
        ? [dimension.right, right]
        : [];
  if (!farBound || !far) return undefined;
  const extent = dimension.right ? plus(far, ONE) : far;
  const shift = isPacked ? shiftOf(variable, bench) : undefined;
  const common = { variable, dimension, farBound, isPacked, shift };
  if (!isPacked) return { ...common, length: extent, stride: ONE, element: whole };
  if (packed.length > 1) {
    const range = packed
      .slice(1)
      .map(({ span }) => textOf(span))
      .join('');
    return { ...common, length: extent, stride: ONE, element: { signed: false, range } };
  }
  const scope = bench.signalsOf(variable)[0].scope;
  const stride = shift && widths.of(typeOf(shift.entry, { ...elaboration.context, scope }).formula);
  const length = stride && quotient(extent, stride);
  return stride && length && { ...common, length, stride, element: { signed: false, range: widths.rangeText(stride) } };
}

/** Undefined where a mention takes part of an element. */
export function accessOf(
  mention: Name,
  { stride, length }: Row,
  { text, module: { widths } }: Workbench,
): Access | undefined {
  const syntax = text.parentOf(mention);
  if ((syntax?.kind !== 'index' && syntax?.kind !== 'partSelect') || syntax.base !== mention)
    return { syntax: mention, low: constantTerm(0), count: length };
  const [a, b] = (syntax.kind === 'index' ? [syntax.index, syntax.index] : [syntax.left, syntax.right]).map((each) =>
    widths.valueOf(each),
  );
  if (!a || !b) return undefined;
  const mode = syntax.kind === 'index' ? ':' : syntax.mode;
  const extent = mode === ':' ? [b, plus(minus(a, b), ONE)] : [mode === '+:' ? a : plus(minus(a, b), ONE), b];
  const [low, count] = extent.map((each) => quotient(each, stride));
  return low && count && { syntax, low, count };
}
