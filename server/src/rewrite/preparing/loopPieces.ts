import { integerOf } from '../../elaborate/expressions/constants';
import type { Scope } from '../../elaborate/scope';
import { greatestCommonDivisor } from '../../support/arithmetic';
import { SourceError } from '../../support/diagnostics';
import type { Expression, LoopHeader } from '../../syntax/ast';
import { withoutParentheses } from '../../syntax/walk';
import type { EditableModule } from '../reading/editableModule';
import { asNumber, atom, constantTerm, minus, plus, times, type Polynomial } from '../reading/polynomial';

/** Twelve parts give halves, thirds, quarters and sixths. */
const MAX_PIECES = 12;

/** A loop that counts by one between constants. */
export interface Count {
  counter: string;
  step: 1 | -1;
  start: Expression;
  condition: Expression & { kind: 'binary' };
  /** The first value, and the one after the last. */
  first: Polynomial;
  end: Polynomial;
  /** At the present parameters. */
  trips: number;
}

/** At the present parameters; undefined for what is no constant. */
export function valueNow(expression: Expression, scope: Scope, { elaboration }: EditableModule): number | undefined {
  try {
    return integerOf(expression, { ...elaboration.context, scope, bindings: undefined });
  } catch (error) {
    if (error instanceof SourceError) return undefined;
    throw error;
  }
}

export function countOf(loop: LoopHeader, scope: Scope, module: EditableModule): Count | undefined {
  const { widths, text } = module;
  const starts = [
    ...loop.start.map(({ target, value }) => ({ name: target.kind === 'name' ? target.name : '', value })),
    ...loop.declarations.flatMap(({ declarators }) => declarators),
  ];
  const condition = loop.condition && withoutParentheses(loop.condition);
  if (starts.length !== 1 || loop.steps.length !== 1 || condition?.kind !== 'binary') return undefined;
  const [[{ name: counter, value: start }], [{ target, operator, value }]] = [starts, loop.steps];
  const isCounter = (each: Expression): boolean => each.kind === 'name' && each.name === counter;
  if (
    !start ||
    !isCounter(target) ||
    !isCounter(condition.left) ||
    ![start, condition].every(({ span }) => text.isCopyable(span))
  )
    return undefined;

  const amount = value.kind === 'number' ? constantTerm(Number(value.value)) : widths.valueOf(value);
  const change =
    amount && { '=': minus(amount, atom(counter)), '+=': amount, '-=': times(amount, constantTerm(-1)) }[operator];
  const step = change && asNumber(change);
  if (
    (step !== 1 && step !== -1) ||
    !condition.operator.startsWith(step === 1 ? '<' : '>') ||
    !/^[<>]=?$/.test(condition.operator)
  )
    return undefined;
  const beyond = condition.operator.endsWith('=') ? step : 0;
  const [first, bound] = [start, condition.right].map((each) => widths.valueOf(each));
  const [from, to] = [start, condition.right].map((each) => valueNow(each, scope, module));
  if (!first || !bound || from === undefined || to === undefined) return undefined;
  return {
    counter,
    step,
    start,
    condition,
    first,
    end: plus(bound, constantTerm(beyond)),
    trips: (to + beyond - from) * step,
  };
}

/** Where a loop can be cut, in its order: the lowest counter value on the upper side of each cut, in the parameters' terms. */
export function cutsOf({ first, end, step, trips }: Count, { widths }: EditableModule): Polynomial[] {
  const low = step === 1 ? first : plus(end, constantTerm(1));
  const length = times(minus(end, first), constantTerm(step));
  const pieces = asNumber(length) !== undefined && trips <= 2 * MAX_PIECES ? trips : Math.min(trips, MAX_PIECES);
  const cuts = Array.from({ length: Math.max(0, pieces - 1) }, (_, index) => {
    if (asNumber(length) !== undefined) return plus(low, constantTerm(Math.floor((trips * (index + 1)) / pieces)));
    const divisor = greatestCommonDivisor(index + 1, pieces);
    const share = times(length, constantTerm((index + 1) / divisor));
    const dividend = share.size > 1 ? `(${widths.spell(share)})` : widths.spell(share);
    return plus(low, atom(`${dividend}/${pieces / divisor}`));
  });
  return step === 1 ? cuts : cuts.reverse();
}

/** The header of the piece between two cuts, as replacements in the loop's own. */
export function boundsBetween(
  count: Count,
  from: Polynomial | undefined,
  to: Polynomial | undefined,
  { widths }: EditableModule,
): { start: number; end: number; text: string }[] {
  const { start, condition, step } = count;
  const first = from && widths.spell(step === 1 ? from : minus(from, constantTerm(1)));
  return [
    ...(first ? [{ ...start.span, text: first }] : []),
    ...(to
      ? [
          { ...condition.at, text: step === 1 ? '<' : '>=' },
          { ...condition.right.span, text: widths.spell(to) },
        ]
      : []),
  ];
}
