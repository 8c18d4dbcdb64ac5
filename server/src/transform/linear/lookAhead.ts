import { registerOf, type Node } from '../../circuit/circuit';
import type { Elaboration } from '../../elaborate/elaborate';
import type { Signal } from '../../elaborate/scope';
import { entryOf, sumOf } from '../../support/collections';
import {
  countGates,
  isLinear,
  substituted,
  variableForm,
  variablesOf,
  type Bit,
  type Form,
  type Gate,
} from './bitAlgebra';
import { LinearView, type Variable } from './linearView';
import type { XorFigures } from './xorNetwork';

/** The state is looked at under every combination of these. */
const MAX_CONTROLS = 3;

/** An input at a level that keeps the loop from stepping, and what each register gets then. */
export interface Override {
  control: Node;
  level: bigint;
  /** Undefined for a register that holds. */
  values: (bigint | undefined)[];
}

/** Registers whose next value is a sum over GF(2) of their own bits and of signals that do not depend on them. */
export interface LinearLoop {
  registers: Signal[];
  /** The first that is active decides. */
  overrides: Override[];
  /** The state's bits, in the order of `registers`, and then the other signals' bits. */
  variables: Variable[];
  /** For each bit of the state. */
  next: Form[];
  /** The same, as the author's gates compute it. */
  written: Bit[];
  /** What those gates call each bit of the state. */
  writtenState: (Form | undefined)[];
}

interface Case {
  levels: Map<Node, bigint>;
  view: LinearView;
}

export const stateBitsOf = ({ registers }: Pick<LinearLoop, 'registers'>): number =>
  sumOf(registers, ({ type }) => type.width);

function wholeRegistersOf({ bindings, context }: Elaboration): Signal[] {
  return bindings.signals.filter(
    ({ scope, drivers, type, declarations }) =>
      scope === context.scope &&
      declarations.every(({ declarator }) => declarator.unpacked.length === 0) &&
      drivers.every(({ node }) => node.op === 'register' && node.id >= 0) &&
      sumOf(drivers, ({ node }) => node.width) === type.width,
  );
}

const inOrder = ({ drivers }: Signal): Node[] => drivers.toSorted((a, b) => a.low - b.low).map(({ node }) => node);

function nextBitsOf(signal: Signal, view: LinearView): Bit[] | undefined {
  const bits = inOrder(signal).flatMap((node) => view.nextBitsOf(node));
  return bits.every(isLinear) ? bits : undefined;
}

/** Whether any of `registers` has a say in `signal`, in this cycle or a later one. */
function follows(signal: Signal, registers: Signal[]): boolean {
  const cone = new Set(signal.drivers.map(({ node }) => node));
  for (const node of cone) for (const input of node.inputs) cone.add(input);
  return registers.some(({ drivers }) => drivers.some(({ node }) => cone.has(node)));
}

/** The linear registers that feed back through XORs, with the linear ones that they feed and read again. */
function loopRegistersOf(candidates: Signal[], cases: Case[]): Signal[] {
  const needs = new Map<Signal, Set<Signal>>();
  const mixing = new Set<Signal>();
  for (const signal of candidates) {
    const nexts = cases.map(({ view }) => nextBitsOf(signal, view));
    if (nexts.includes(undefined)) continue;
    const read = cases.flatMap(({ view }, at) =>
      (nexts[at] ?? []).flatMap(({ form }, bit) =>
        variablesOf(form)
          .map((index) => view.variables[index])
          .filter((variable, _, all) => all.length > 1 || variable.signal !== signal || variable.bit !== bit),
      ),
    );
    needs.set(signal, new Set(read.map((variable) => variable.signal)));
    if (nexts.some((bits) => bits?.some(({ gate }) => gate))) mixing.add(signal);
  }
  const reachOf = (signal: Signal): Set<Signal> => {
    const reached = new Set(needs.get(signal));
    for (const each of reached) for (const next of needs.get(each) ?? []) reached.add(next);
    return reached;
  };
  let loop: Signal[] = [];
  for (const signal of mixing) {
    const reached = reachOf(signal);
    if (!reached.has(signal)) continue;
    const members = [...new Set([...loop, ...[...reached].filter((each) => reachOf(each).has(signal))])];
    const read = new Set(members.flatMap((each) => [...(needs.get(each) ?? [])]));
    if ([...read].every((each) => members.includes(each) || !follows(each, members))) loop = members;
  }
  return candidates.filter((signal) => loop.includes(signal));
}

/** What each register gets in a case where none of them steps. */
function restingValues(registers: Signal[], { view }: Case): Override['values'] | undefined {
  const values: Override['values'] = [];
  for (const signal of registers) {
    const forms = (nextBitsOf(signal, view) ?? []).map(({ form }) => form);
    const holds = forms.every((form, bit) => {
      const [first, second] = variablesOf(form).map((index) => view.variables[index]);
      return !second && (form & 1n) === 0n && first?.signal === signal && first.bit === bit;
    });
    if (!holds && forms.some((form) => form > 1n)) return undefined;
    values.push(holds ? undefined : forms.reduceRight((high, form) => (high << 1n) | form, 0n));
  }
  return values;
}

function loopIn(registers: Signal[], { view }: Case): Omit<LinearLoop, 'overrides'> {
  const written = registers.flatMap((signal) => nextBitsOf(signal, view) ?? []);
  const variables = registers.flatMap((signal) =>
    Array.from({ length: signal.type.width }, (_, bit) => ({ signal, bit })),
  );
  const renumbered = new Map<number, Form>();
  for (const index of variablesOf(written.reduce((all, { form }) => all | form, 0n))) {
    const { signal, bit } = view.variables[index];
    const known = variables.findIndex((each) => each.signal === signal && each.bit === bit);
    renumbered.set(index, variableForm(known >= 0 ? known : variables.push({ signal, bit }) - 1));
  }
  const next = written.map(({ form }) => substituted(form, (index) => renumbered.get(index) ?? 0n));
  const writtenState = registers.flatMap((signal) => inOrder(signal).flatMap((node) => view.bitsOf(node)));
  return { registers, variables, next, written, writtenState: writtenState.map((bit) => bit?.form) };
}

/** The module's linear loops, given the inputs that are the same for all samples; `asynchronous` ones first. */
export function findLinearLoop(elaboration: Elaboration, controls: Node[]): LinearLoop | undefined {
  const candidates = wholeRegistersOf(elaboration);
  if (candidates.length === 0 || controls.length > MAX_CONTROLS) return undefined;
  let cases = Array.from({ length: 1 << controls.length }, (_, combination): Case => {
    const levels = new Map(controls.map((control, at) => [control, BigInt((combination >> at) & 1)]));
    return { levels, view: new LinearView(elaboration, levels) };
  });
  const registers = loopRegistersOf(candidates, cases);
  if (registers.length === 0) return undefined;

  const overrides: Override[] = [];
  const resting = new Map(cases.map((each) => [each, restingValues(registers, each)]));
  const overrideBy = (control: Node, level: bigint): Override[] => {
    const found = cases.filter(({ levels }) => levels.get(control) === level).map((each) => resting.get(each));
    const [values] = found;
    return values && found.every((each) => each?.join() === values.join()) ? [{ control, level, values }] : [];
  };
  while (cases.some((each) => resting.get(each))) {
    const [override] = controls.flatMap((control) => [...overrideBy(control, 1n), ...overrideBy(control, 0n)]);
    if (!override) return undefined;
    overrides.push(override);
    cases = cases.filter(({ levels }) => levels.get(override.control) !== override.level);
  }
  const loops = cases.map((each) => loopIn(registers, each));
  const shapes = loops.map(({ next, variables }) =>
    [...next, ...variables.map(({ signal, bit }) => `${signal.name} ${bit}`)].join(),
  );
  return new Set(shapes).size === 1 ? { ...loops[0], overrides } : undefined;
}

/**
 * The state after each of `count` steps: x' = Fᵏx ⊕ Gu. The state's bits keep their numbers, and each sample's other
 * variables follow in turn.
 */
export function statesAhead(loop: LinearLoop, count: number): Form[][] {
  const bits = stateBitsOf(loop);
  const perSample = loop.variables.length - bits;
  const states: Form[][] = [];
  for (let sample = 0; sample < count; sample++) {
    const before = states.at(-1);
    const valueOf = (index: number): Form =>
      index < bits ? (before?.[index] ?? variableForm(index)) : variableForm(index + sample * perSample);
    states.push(loop.next.map((form) => substituted(form, valueOf)));
  }
  return states;
}

/** The ones in G, where `state` is Fᵏx ⊕ Gu: in all, and in the fullest row. */
export function inputMatrixOf(state: Form[]): { ones: number; mostInRow: number } {
  const rows = state.map((form) => variablesOf(form).filter((variable) => variable >= state.length).length);
  return { ones: sumOf(rows, (ones) => ones), mostInRow: Math.max(...rows) };
}

/** What `count` copies of the author's logic come to in a chain. */
export function chainFigures({ written, writtenState }: LinearLoop, count: number): XorFigures {
  let depths = written.map(() => 0);
  for (let sample = 0; sample < count; sample++) {
    const atStart = new Map(writtenState.map((form, at) => [form, depths[at]]));
    const known = new Map<Gate, number>();
    const depthAt = ({ gate, form }: Bit): number =>
      gate ? entryOf(known, gate, () => 1 + Math.max(...gate.inputs.map(depthAt))) : (atStart.get(form & ~1n) ?? 0);
    depths = written.map(depthAt);
  }
  return { depth: Math.max(...depths), xors: count * countGates(written) };
}

export const initialValueOf = ({ drivers }: Signal): bigint | undefined =>
  drivers.every(({ node }) => registerOf(node).initial === undefined)
    ? undefined
    : drivers.reduce((value, { node, low }) => value | ((registerOf(node).initial ?? 0n) << BigInt(low)), 0n);
