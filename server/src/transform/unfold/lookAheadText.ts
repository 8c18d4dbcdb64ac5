import { coneOf, type Node } from '../../circuit/circuit';
import type { Signal } from '../../elaborate/scope';
import { itemsHolding, textsOf } from '../linear/coneText';
import { selectOf } from '../linear/linearView';
import {
  chainFigures,
  findLinearLoop,
  initialValueOf,
  inputMatrixOf,
  stateBitsOf,
  statesAhead,
} from '../linear/lookAhead';
import type { LinearLoop, Override } from '../linear/lookAhead';
import { NetworkText } from '../linear/networkText';
import { figuresOf, type XorFigures } from '../linear/xorNetwork';
import { parameterCheck, parametersBehind, type FixedParameters } from '../writing/fixedParameters';
import { stemOf } from '../writing/freshNames';
import { chained, filled, governed, literalOf, rangeOf } from '../writing/layout';
import { asyncConditionsOf, clockPortOf, sourcesBehind } from './sharedPorts';
import type { Plan, Unfolding } from './unfolding';

/** State bits times samples. Beyond this the equations are too many to be of use as source text. */
const MAX_EQUATIONS = 16_384;

/** What looking ahead did for a module's linear loop. Both figures are of the next-state logic. */
export interface LookAheadSummary {
  module: string;
  registers: string[];
  chain: XorFigures;
  flat: XorFigures;
  inputMatrix: ReturnType<typeof inputMatrixOf>;
  fixed: FixedParameters;
}

const flipFlopsOf = (registers: Signal[]): Node[] =>
  registers.flatMap(({ drivers }) => drivers.map(({ node }) => node));

const asyncPortsOf = (flipFlops: Node[]): Node[] => sourcesBehind(flipFlops.flatMap(asyncConditionsOf));

/** The linear loop of a module, if its flip-flops can be written as one process. */
export function loopToLookAhead({
  elaboration,
  shared,
  factor,
}: Pick<Plan, 'elaboration' | 'shared' | 'factor'>): LinearLoop | undefined {
  const { circuit } = elaboration;
  const asynchronous = asyncPortsOf(circuit.nodes.filter(({ register }) => register));
  const clock = clockPortOf(circuit)?.port;
  const others = circuit.inputs.filter((port) => shared.has(port.name ?? '') && port !== clock);
  const loop = findLinearLoop(elaboration, [...new Set([...asynchronous, ...others])]);
  if (!loop || stateBitsOf(loop) * factor > MAX_EQUATIONS) return undefined;
  const flipFlops = flipFlopsOf(loop.registers);
  const own = asyncPortsOf(flipFlops);
  const isUniform = flipFlops.every((node) => asyncPortsOf([node]).length === own.length);
  const resetsFirst = own.every((_, at) => own.includes(loop.overrides[at]?.control));
  return isUniform && resetsFirst ? loop : undefined;
}

/** Writes a linear loop's flip-flops, and its state at every sample, as XOR trees outside the loop over the samples. */
export class LookAheadText {
  /** What has to stand before the loop over the samples, and what comes after it. */
  readonly before: string[] = [];
  readonly after: string[] = [];
  /** For each register, the vector of its values at all samples. */
  readonly supplies = new Map<Signal, string>();
  readonly summary: LookAheadSummary;
  private readonly held = new Map<Signal, string>();

  constructor(
    private readonly unfolding: Unfolding,
    private readonly loop: LinearLoop,
  ) {
    const { names, plan, text, step } = unfolding;
    const { factor } = plan;
    const { registers } = loop;
    const ends = flipFlopsOf(registers).flatMap((node) => [node, ...node.inputs]);
    const leaves = new Set(loop.variables.flatMap(({ signal }) => signal.drivers.map(({ node }) => node)));
    const items = itemsHolding(
      coneOf(ends, (node) => leaves.has(node)),
      text,
    );
    const initials = text.all('process').filter(({ keyword }) => keyword === 'initial');
    const signals = [...new Set(loop.variables.map(({ signal }) => signal.name))];
    const fixed = parametersBehind([...textsOf([...items, ...initials]), ...signals], plan.elaboration, text);
    this.before.push(...parameterCheck(fixed, text, names));
    for (const signal of registers) {
      const { width } = signal.type;
      const [held, all] = ['q', 'all'].map((suffix) =>
        names.take(`${stemOf(signal.name)}_${suffix}`, `${signal.name}_${suffix}`, `${signal.name}_held`),
      );
      const initial = initialValueOf(signal);
      this.held.set(signal, held);
      this.supplies.set(signal, all);
      this.before.push(
        `reg ${rangeOf(width)}${held}${initial === undefined ? '' : ` = ${literalOf(initial, width)}`};`,
        `wire ${rangeOf(factor * width)}${all};`,
      );
    }

    const states = statesAhead(loop, factor);
    const base = stemOf(registers[0].name);
    const nameOf = (variable: number): string => this.variableName(variable);
    const last = new NetworkText(states[factor - 1], nameOf, base, names, step);
    this.after.push(
      `// The state after all ${factor} samples, as balanced XOR trees that share pairs.`,
      ...last.sharedLines,
    );
    const nexts = registers.map((signal) => {
      const name = names.take(`${stemOf(signal.name)}_ahead`);
      this.after.push(
        `wire ${rangeOf(signal.type.width)}${name};`,
        ...last.equations(name, this.partOf(signal, states[factor - 1])),
        '',
      );
      return name;
    });
    this.after.push(...this.flipFlops(nexts), '');

    const earlier = states.slice(0, -1);
    const between = new NetworkText(earlier.flat(), nameOf, `${base}_mid`, names, step);
    this.after.push('// The state between the samples, which only the outputs need.', ...between.sharedLines);
    registers.forEach((signal, at) => {
      const parts = earlier.map((state, sample) => {
        const name = names.take(`${stemOf(signal.name)}_after_${sample + 1}`);
        this.after.push(
          `wire ${rangeOf(signal.type.width)}${name};`,
          ...between.equations(name, this.partOf(signal, state)),
          '',
        );
        return name;
      });
      const choices = loop.overrides.map(
        (each) => `${this.testOf(each)} ? {${factor - 1}{${this.valueOf(each, at)}}} : `,
      );
      const head = `assign ${this.supplies.get(signal)} = {${choices.join('')}{`;
      this.after.push(...filled(head, parts.reverse(), `}, ${this.held.get(signal)}};`, step), '');
    });
    this.summary = {
      module: plan.name,
      registers: registers.map(({ name }) => name),
      chain: chainFigures(loop, factor),
      flat: figuresOf(last.network),
      inputMatrix: inputMatrixOf(states[factor - 1]),
      fixed,
    };
  }

  private partOf<T>(signal: Signal, state: T[]): T[] {
    return state.filter((_, at) => this.loop.variables[at].signal === signal);
  }

  private variableName(index: number): string {
    const { variables } = this.loop;
    const bits = stateBitsOf(this.loop);
    const sample = Math.floor((index - bits) / (variables.length - bits));
    const { signal, bit } = variables[index < bits ? index : bits + ((index - bits) % (variables.length - bits))];
    const { name, type, direction } = signal;
    if (index < bits) return `${this.held.get(signal)}${type.width > 1 ? `[${bit}]` : ''}`;
    if (direction === 'input') return `${name}[${sample * type.width + bit}]`;
    return `${this.unfolding.loop}[${sample}].${this.unfolding.locals.get(name) ?? name}${selectOf(type, bit)}`;
  }

  private testOf({ control, level }: Override, isActive = true): string {
    return `${(level === 1n) === isActive ? '' : '!'}${control.name}`;
  }

  private valueOf({ values }: Override, at: number): string {
    const [signal, value] = [this.loop.registers[at], values[at]];
    return value === undefined ? `${this.held.get(signal)}` : literalOf(value, signal.type.width);
  }

  private flipFlops(nexts: string[]): string[] {
    const { step, plan } = this.unfolding;
    const { registers, overrides } = this.loop;
    const loads = (valueAt: (at: number) => string): string[][] =>
      registers.map((signal, at) => [`${this.held.get(signal)} <= ${valueAt(at)};`]);
    const last = overrides.at(-1);
    const enable = last?.values.every((value) => value === undefined) ? last : undefined;
    const tests = overrides.map((each) => `if (${this.testOf(each, each !== enable)})`);
    const arms = (enable ? tests : [...tests, '']).map((test, at, all): [string, string[][]] => [
      (at > 0 ? `else ${test}` : test).trim(),
      loads((register) => (at === all.length - 1 ? nexts[register] : this.valueOf(overrides[at], register))),
    ]);
    const clock = clockPortOf(plan.elaboration.circuit);
    const asynchronous = asyncPortsOf(flipFlopsOf(registers));
    const edges = [
      `${clock?.risingEdge ? 'pos' : 'neg'}edge ${clock?.port.name}`,
      ...overrides
        .filter(({ control }) => asynchronous.includes(control))
        .map(({ control, level }) => `${level ? 'pos' : 'neg'}edge ${control.name}`),
    ];
    return governed(`always @(${edges.join(' or ')})`, overrides.length > 0 ? [chained(arms, step)] : arms[0][1], step);
  }
}
