import { ones } from '../../support/bits';

/** A sum over GF(2): bit 0 is the constant, and bit k + 1 stands for variable k. */
export type Form = bigint;

/** A two-input XOR of the logic as it is written. */
export interface Gate {
  depth: number;
  inputs: [Bit, Bit];
}

/** Any function of a few sums. Bit r of `values` is its value where atom k is bit k of r. */
interface Table {
  atoms: Bit[];
  values: bigint;
}

/**
 * One bit's value: a sum, plus a table if it is not linear. Tables let the steps of a look-up table, or of an XOR that
 * is spelled with AND and OR, add up to a sum again.
 */
export interface Bit {
  form: Form;
  table?: Table;
  gate?: Gate;
  /** For a variable that stands for a table: that table. */
  meaning?: Bit;
}

/** Undefined is a bit that is beyond this algebra. */
export type Value = Bit | undefined;

export const MAX_ATOMS = 8;
const ALL_ROWS = ones(1 << MAX_ATOMS);
const ATOM_ROWS = Array.from({ length: MAX_ATOMS }, (_, atom) => {
  const half = 1n << BigInt(1 << atom);
  return (ALL_ROWS / (half + 1n)) * half;
});

export const ZERO: Bit = { form: 0n };
export const ONE: Bit = { form: 1n };

export const variableForm = (index: number): Form => 2n << BigInt(index);
export const isLinear = (bit: Value): bit is Bit => bit !== undefined && !bit.table;
export const isConstant = (bit: Value): bit is Bit & { form: 0n | 1n } => isLinear(bit) && bit.form <= 1n;
export const depthOf = (bit: Bit): number => bit.gate?.depth ?? 0;

export function variablesOf(form: Form): number[] {
  const digits = (form >> 1n).toString(2);
  const found: number[] = [];
  for (let at = digits.lastIndexOf('1'); at >= 0; at = at === 0 ? -1 : digits.lastIndexOf('1', at - 1))
    found.push(digits.length - 1 - at);
  return found;
}

/** `form` with a sum in the place of each variable. */
export function substituted(form: Form, valueOf: (variable: number) => Form): Form {
  return variablesOf(form).reduce((sum, variable) => sum ^ valueOf(variable), form & 1n);
}

export function countGates(bits: Bit[]): number {
  const gates = new Set(bits.flatMap(({ gate }) => gate ?? []));
  for (const { inputs } of gates) for (const { gate } of inputs) if (gate) gates.add(gate);
  return gates.size;
}

function sum(a: Bit, b: Bit): Bit {
  const form = a.form ^ b.form;
  if (form <= 1n) return { form };
  if (a.form <= 1n || b.form <= 1n) return { form, gate: (a.form <= 1n ? b : a).gate };
  return { form, gate: { depth: 1 + Math.max(depthOf(a), depthOf(b)), inputs: [a, b] } };
}

/** The rows at which `atom` is one, once it has been given a place among `atoms`. */
function rowsOfAtom(atom: Bit, atoms: Bit[]): bigint | undefined {
  let place = atoms.findIndex(({ form }) => (form ^ atom.form) <= 1n);
  if (place < 0) place = atoms.push({ form: atom.form, gate: atom.gate }) - 1;
  if (place >= MAX_ATOMS) return undefined;
  return atoms[place].form === atom.form ? ATOM_ROWS[place] : ALL_ROWS ^ ATOM_ROWS[place];
}

/** The rows at which a table is one, in terms of `atoms`, which grows as needed. */
function rowsOfTable(table: Table | undefined, atoms: Bit[]): bigint | undefined {
  if (!table) return 0n;
  const rows = table.atoms.flatMap((atom) => rowsOfAtom(atom, atoms) ?? []);
  if (rows.length < table.atoms.length) return undefined;
  if (rows.every((each, place) => each === ATOM_ROWS[place])) return table.values;
  const expand = (values: bigint, count: number): bigint => {
    if (count === 0) return values & 1n ? ALL_ROWS : 0n;
    const size = 1 << (count - 1);
    const [low, high] = [values, values >> BigInt(size)].map((half) => BigInt.asUintN(size, half));
    if (low === high) return expand(low, count - 1);
    return (rows[count - 1] & expand(high, count - 1)) | (~rows[count - 1] & expand(low, count - 1));
  };
  return expand(table.values, rows.length);
}

function rowsOfBit(bit: Bit, atoms: Bit[]): bigint | undefined {
  const table = rowsOfTable(bit.table, atoms);
  const own = bit.form <= 1n ? ALL_ROWS * bit.form : rowsOfAtom(bit, atoms);
  return table === undefined || own === undefined ? undefined : table ^ own;
}

/** `base` plus a table, which joins the sum if it is linear. */
function withTable(base: Bit, atoms: Bit[], values: bigint): Bit {
  const constant = values & 1n;
  const used = atoms.map((_, place) => ((values >> BigInt(1 << place)) & 1n) !== constant);
  const linear = used.reduce((rows, isUsed, place) => (isUsed ? rows ^ ATOM_ROWS[place] : rows), ALL_ROWS * constant);
  if (linear !== values) return { ...base, table: { atoms, values } };
  return atoms.filter((_, place) => used[place]).reduce(sum, sum(base, { form: constant }));
}

export function not(bit: Value): Value {
  return bit && { ...bit, form: bit.form ^ 1n, meaning: bit.meaning && not(bit.meaning) };
}

export function xor(a: Value, b: Value): Value {
  if (!a || !b) return undefined;
  if (isConstant(a)) return a.form ? not(b) : b;
  if (isConstant(b)) return b.form ? not(a) : a;
  if (!a.table && !b.table) return sum(a, b);
  const atoms: Bit[] = [];
  const [x, y] = [rowsOfTable(a.table, atoms), rowsOfTable(b.table, atoms)];
  return x === undefined || y === undefined ? undefined : withTable(sum(a, b), atoms, x ^ y);
}

export function and(a: Value, b: Value): Value {
  if (isConstant(a)) return a.form ? b : ZERO;
  if (isConstant(b)) return b.form ? a : ZERO;
  if (!a || !b) return undefined;
  const atoms: Bit[] = [];
  const [x, y] = [a, b].map((bit: Bit) => rowsOfBit(bit.meaning ?? bit, atoms));
  return x === undefined || y === undefined ? undefined : withTable(ZERO, atoms, x & y);
}

export const or = (a: Value, b: Value): Value => not(and(not(a), not(b)));

/** The arm of the first condition that is true; `arms` ends with the default. */
export function choose(conditions: Value[], arms: Value[][]): Value[] {
  let noneYet: Value = ONE;
  const taken: { when: Value; arm: Value[] }[] = [];
  for (const [index, arm] of arms.entries()) {
    const condition = index < conditions.length ? conditions[index] : ONE;
    const when = and(noneYet, condition);
    noneYet = and(noneYet, not(condition));
    if (!isConstant(when) || when.form === 1n) taken.push({ when, arm });
  }
  const others = taken.slice(0, -1);
  return taken[taken.length - 1].arm.map((last, bit) =>
    others.reduce((result, { when, arm }) => result && xor(result, and(when, xor(arm[bit], last))), last),
  );
}
