import { isMuxCondition, type Node } from '../circuit/circuit';
import { caseOf, type Case } from './cases';
import type { Lowering } from './lowering';
import { readAsBlockRam } from './memories';
import { FALSE, isConstant, TRUE, type Bits } from './network';
import { oneOf, prioritised, tableOf, type Arm } from './selection';
import { constantBits, sameBits } from './words';

const FEWEST_ARMS_OF_A_TABLE = 8;
/** A `case` with fewer labels than this share of its selector's values stays logic. */
const LEAST_DENSITY = 0.2;

export function lowerMux(lowering: Lowering, mux: Node): Bits {
  const { network, uses, holds, bitsOf } = lowering;
  const conditions = mux.inputs.filter((_, index) => isMuxCondition(mux, index));
  const values = mux.inputs.filter((_, index) => !isMuxCondition(mux, index));
  const asCase = caseOf(conditions, bitsOf);
  const table = asCase && asTable(lowering, mux, asCase, values);
  if (table) return table;

  const choose = asCase ? oneOf : prioritised;
  const chosen = (results: (Bits | undefined)[]): Bits | undefined => {
    const arms = results.flatMap((value, index): Arm[] => {
      const condition = index < conditions.length ? bitsOf(conditions[index])[0] : TRUE;
      return value && condition !== FALSE ? [{ condition, value }] : [];
    });
    const last = arms.pop();
    return last && choose(network, arms, last.value);
  };
  // Arms that give a register its own value back become its enable.
  const register = uses.registerLoadedBy(mux);
  const own = register && bitsOf(register);
  const isHold = values.map((value) => !!own && !own.every(isConstant) && sameBits(bitsOf(value), own));
  const holding = values.map((value, index) => (isHold[index] ? TRUE : (holds.get(value) ?? FALSE)));
  if (holding.some((bit) => bit !== FALSE)) {
    const hold = chosen(holding.map((bit) => [bit])) ?? [FALSE];
    holds.set(mux, hold[0]);
    lowering.pass(mux, hold);
  }
  return chosen(values.map((value, index) => (isHold[index] ? undefined : bitsOf(value)))) ?? bitsOf(values[0]);
}

/** A `case` of constants is a ROM. */
function asTable(lowering: Lowering, mux: Node, { selector, labels, tests }: Case, values: Node[]): Bits | undefined {
  const count = 2 ** selector.length;
  const isDense = labels.length >= FEWEST_ARMS_OF_A_TABLE && labels.flat().length >= LEAST_DENSITY * count;
  if (!isDense || values.some(({ value }) => value === undefined)) return undefined;
  const words = new Array<bigint | undefined>(count).fill(values[labels.length].value);
  labels.forEach((each, arm) => each.forEach((label) => label < count && (words[Number(label)] = values[arm].value)));
  for (const test of tests) lowering.passed.set(test, selector);
  if (selector.every(isConstant))
    return constantBits(words[Number.parseInt(selector.toReversed().join(''), 2)] ?? 0n, mux.width);
  return (
    readAsBlockRam(lowering, mux, selector) ??
    tableOf(lowering.network, selector, count, mux.width, (index) => words[index] ?? 0n)
  );
}
