import { bitsOf } from '../../support/bits';
import {
  coneOf,
  dataOf,
  guardConditionsOf,
  isSource,
  registerOf,
  registersOf,
  writePortsOf,
} from '../../circuit/circuit';
import type { Circuit, Node } from '../../circuit/circuit';
import { evaluate } from '../../circuit/evaluate';
import { textOf, type TextEdit } from '../../support/source';
import { portDeclarationsOf } from '../../syntax/walk';
import { Variables } from '../writing/variables';
import { asyncConditionsOf, clockPortOf, sourcesBehind } from '../unfold/sharedPorts';
import { chained, governed, insertedAbove, literalOf, rangeOf } from '../writing/layout';
import { Unwritable } from '../writing/refusals';
import { variableForm, variablesOf, type Form } from './bitAlgebra';
import type { Flattened, Flattener } from './flatten';
import { NetworkText } from './networkText';
import type { XorLogic } from './xorLogic';
import { figuresOf, type XorFigures } from './xorNetwork';

/** One-bit inputs whose levels are searched for a cycle in which nothing happens. */
const MAX_CONTROLS = 6;

export interface Pipelined extends Flattened {
  /** The logic that now stands before the new register. */
  share: XorFigures;
  reset?: { port: string; activeHigh: boolean };
  registers: { name: string; meaning: string }[];
}

/** What the new registers hold so that the old ones do not move. */
interface Idle {
  controls: Map<Node, bigint>;
  /** For each bit of the sites. */
  share: bigint[];
}

const inputMaskOf = ({ variables }: XorLogic): Form =>
  variables.reduce((mask, { signal }, index) => (signal.direction === 'input' ? mask | variableForm(index) : mask), 0n);

/** Whether the logic is on a loop, and sums several input bits into it. */
export function hasInputShare(logic: XorLogic): boolean {
  const mask = inputMaskOf(logic);
  const ends = logic.sites.map(({ node }) => node);
  const reached = new Set(sourcesBehind(ends));
  for (const node of reached) for (const input of node.inputs) reached.add(input);
  return (
    ends.some((node) => reached.has(node)) &&
    logic.sites.some(({ bits }) => bits.some(({ form }) => variablesOf(form & mask).length > 1))
  );
}

/** Each node's value, where `given` has the sources' and any others that are forced. Sources not given are zero. */
function valuesIn(circuit: Circuit, given: Map<Node, bigint>): bigint[] {
  const values: bigint[] = [];
  for (const node of circuit.nodes) {
    const inputs = (): bigint[] => node.inputs.map(({ id }) => values[id]);
    const word = (): bigint => node.inputs[0].memory?.initial.get(Number(inputs()[1])) ?? 0n;
    values[node.id] =
      given.get(node) ??
      node.value ??
      (isSource(node) ? 0n : node.op === 'memoryRead' ? word() : evaluate(node, inputs()));
  }
  return values;
}

function staysPut(circuit: Circuit, values: bigint[]): boolean {
  const holds = (register: Node): boolean => {
    const conditions = guardConditionsOf(register);
    const guard = registerOf(register).guards.find(
      ({ activeHigh }, at) => values[conditions[at].id] === BigInt(activeHigh),
    );
    return (guard ? (guard.value ?? values[register.id]) : values[dataOf(register).id]) === values[register.id];
  };
  return (
    registersOf(circuit).every(holds) &&
    circuit.nodes.flatMap(writePortsOf).every(({ enable }) => values[enable.id] === 0n)
  );
}

/** Puts a register between the inputs and the loop, after the XORs that involve the inputs alone. */
class InputShare {
  private readonly circuit: Circuit;
  private readonly mask: Form;
  private readonly clock: { port: Node; risingEdge: boolean };
  private readonly reset?: { port: Node; activeHigh: boolean };
  private readonly delayed = new Map<Node, string>();

  constructor(private readonly flattener: Flattener) {
    this.circuit = flattener.elaboration.circuit;
    this.mask = inputMaskOf(flattener.logic[0]);
    const clock = clockPortOf(this.circuit);
    if (!clock) throw new Unwritable('it has no clock');
    if (this.circuit.nodes.some(({ op }) => op === 'latch' || op === 'opaque'))
      throw new Unwritable('it holds a latch or a black box');
    this.clock = clock;
    this.reset = this.asyncReset();
    for (const port of this.circuit.inputs)
      if (port !== clock.port && port !== this.reset?.port)
        this.delayed.set(port, flattener.names.take(`${port.name}_q`));
  }

  write(): Pipelined {
    const { flattener, mask, reset } = this;
    const { names, text, base, forms } = flattener;
    const atPowerUp = this.idleAt((register) => registerOf(register).initial ?? 0n);
    const atReset = reset && this.idleAt((register) => registerOf(register).guards[0].value ?? 0n);
    // Bits with the same sum and the same idle values are one bit of the register.
    const keys = forms.map((form, at) => [form & mask, atPowerUp.share[at], atReset?.share[at] ?? 0n].join());
    const kept = forms.flatMap((_, at) => (keys[at] !== '0,0,0' && keys.indexOf(keys[at]) === at ? [at] : []));
    const sums = kept.map((at) => forms[at] & mask);
    const [wire, register] = [names.take(`${base}_input`), names.take(`${base}_input_q`)];
    const network = new NetworkText(
      sums,
      (variable) => flattener.variableName(variable),
      wire,
      names,
      text.indentStep(),
    );
    const shareOf = ({ share }: Idle): bigint => kept.reduceRight((high, at) => (high << 1n) | share[at], 0n);
    const initial =
      shareOf(atPowerUp) === 0n && !this.hasInitialValues() ? '' : ` = ${literalOf(shareOf(atPowerUp), sums.length)}`;
    const count = flattener.logic[0].variables.length;
    const flattened = flattener.write({
      forms: forms.map((form, at) => {
        const bit = kept.indexOf(keys.indexOf(keys[at]));
        return (form & ~mask) | (bit < 0 ? 0n : variableForm(count + bit));
      }),
      nameOf: (variable) =>
        variable < count
          ? flattener.variableName(variable)
          : register + (sums.length > 1 ? `[${variable - count}]` : ''),
      lines: [
        "// The inputs' share of the sums, worked out a cycle ahead of the loop.",
        ...network.sharedLines,
        `wire ${rangeOf(sums.length)}${wire};`,
        ...network.equations(wire, sums),
        '',
        `reg ${rangeOf(sums.length)}${register}${initial};`,
        ...this.process([[register, wire, atReset && literalOf(shareOf(atReset), sums.length)]]),
        '',
      ],
    });
    const delays = this.delayInputs(atPowerUp, atReset);
    const isOverridden = (edit: TextEdit): boolean =>
      edit.end > edit.start && flattened.edits.some(({ start, end }) => start <= edit.start && edit.end <= end);
    return {
      ...flattened,
      edits: [...delays.filter((edit) => !isOverridden(edit)), ...flattened.edits],
      share: figuresOf(network.network),
      reset: reset && { port: reset.port.name ?? '', activeHigh: reset.activeHigh },
      registers: [
        { name: register, meaning: "the inputs' share of the sums, one cycle late" },
        ...[...this.delayed].map(([port, name]) => ({ name, meaning: `\`${port.name}\`, one cycle late` })),
      ],
    };
  }

  /** An asynchronous reset cannot be delayed, so it has to clear everything. */
  private asyncReset(): InputShare['reset'] {
    const registers = registersOf(this.circuit);
    const [port, second] = sourcesBehind(registers.flatMap(asyncConditionsOf));
    if (!port) return undefined;
    const isWhole =
      registers.every((register) => asyncConditionsOf(register).length === 1) &&
      !this.circuit.nodes.some((node) => writePortsOf(node).length > 0);
    if (second || port.op !== 'input' || port.width > 1 || !isWhole)
      throw new Unwritable('its asynchronous reset is not one input that resets all of its state');
    const whenHigh = valuesIn(this.circuit, new Map([[port, 1n]]))[asyncConditionsOf(registers[0])[0].id];
    return { port, activeHigh: whenHigh === BigInt(registerOf(registers[0]).guards[0].activeHigh) };
  }

  /** The first cycle has no sample to work on. An enable, a reset, or a share that cancels the step must see to that. */
  private idleAt(stateOf: (register: Node) => bigint): Idle {
    const { circuit, flattener, reset } = this;
    const sites = flattener.allSites();
    const state = new Map(registersOf(circuit).map((register) => [register, stateOf(register)]));
    if (reset) state.set(reset.port, BigInt(!reset.activeHigh));
    const flags = [...this.delayed.keys()].filter(({ width }) => width === 1).slice(0, MAX_CONTROLS);
    const loads = sites.map(({ node }) =>
      registersOf(circuit).find(
        (register) => register.width === node.width && coneOf([dataOf(register)], (each) => each === node).has(node),
      ),
    );
    for (let levels = 0; levels < 1 << flags.length; levels++) {
      const controls = new Map(flags.map((flag, at) => [flag, BigInt((levels >> at) & 1)]));
      const plain = valuesIn(circuit, new Map([...state, ...controls]));
      const natural = sites.map(({ node }) => plain[node.id]);
      const cancelling = loads.map((register, at) => (register ? stateOf(register) : natural[at]));
      const wanted = [natural, cancelling].find((values) =>
        staysPut(
          circuit,
          valuesIn(
            circuit,
            new Map([...state, ...controls, ...sites.map(({ node }, at): [Node, bigint] => [node, values[at]])]),
          ),
        ),
      );
      if (!wanted) continue;
      const withoutInputs = valuesIn(circuit, state);
      const share = sites.flatMap(({ node, bits }, at) =>
        bits.map((_, bit) => bitsOf(wanted[at] ^ withoutInputs[node.id], bit, 1)),
      );
      return { controls, share };
    }
    throw new Unwritable('no value of the inputs keeps its registers still while the new stage fills');
  }

  private hasInitialValues(): boolean {
    return registersOf(this.circuit).some((register) => registerOf(register).initial !== undefined);
  }

  private process(loads: [name: string, value: string, resetValue: string | undefined][]): string[] {
    const { clock, reset } = this;
    const step = this.flattener.text.indentStep();
    const edge = `${clock.risingEdge ? 'pos' : 'neg'}edge ${clock.port.name}`;
    const loading = loads.map(([name, value]) => [`${name} <= ${value};`]);
    if (!reset) return governed(`always @(${edge})`, loading, step);
    const resetting = loads.map(([name, , value]) => [`${name} <= ${value};`]);
    const test = `if (${reset.activeHigh ? '' : '!'}${reset.port.name})`;
    return governed(
      `always @(${edge} or ${reset.activeHigh ? 'pos' : 'neg'}edge ${reset.port.name})`,
      [
        chained(
          [
            [test, resetting],
            ['else', loading],
          ],
          step,
        ),
      ],
      step,
    );
  }

  /** Those that only the XORs read are left unread, and go as dead code. */
  private delayInputs(atPowerUp: Idle, atReset: Idle | undefined): TextEdit[] {
    const { text } = this.flattener;
    const declarations = new Variables(text);
    const byName = new Map([...this.delayed].map(([{ name }, delayed]) => [name, delayed]));
    if (text.tokens.some(({ image }) => image === '.*')) throw new Unwritable('an instance takes its inputs by `.*`');
    const reads = text
      .all('name')
      .filter((name) => byName.has(name.name) && declarations.of(name)?.scope === text.unit);
    const hidden = reads.find(({ span }) => !text.isEditable(span));
    if (hidden) throw new Unwritable(`'${hidden.name}' is read through a macro or under an \`ifdef`, hidden.span);
    const first = reads.length > 0 ? text.itemAt(Math.min(...reads.map(({ span }) => span.start))) : undefined;
    if (!first) return [];
    const lines = portDeclarationsOf(text.unit).flatMap(({ type, declarators }) =>
      declarators.flatMap(({ name }) => {
        const port = this.circuit.inputs.find((each) => each.name === name);
        if (!port || !byName.has(name)) return [];
        const level = atPowerUp.controls.get(port) ?? 0n;
        const range = type.packed.map(({ span }) => `${textOf(span)} `).join('');
        const kind =
          type.kind === 'builtinType' ? `reg ${type.signed ? 'signed ' : ''}${range}` : `${textOf(type.span)} `;
        return `${kind}${byName.get(name)}${level === 0n && !this.hasInitialValues() ? '' : ` = ${range ? 0 : literalOf(level, 1)}`};`;
      }),
    );
    const loads = [...this.delayed].map(([port, name]): [string, string, string] => [
      name,
      port.name ?? '',
      port.width > 1 ? '0' : literalOf(atReset?.controls.get(port) ?? 0n, 1),
    ]);
    const renames = reads.map(({ name, span }): TextEdit => {
      const isImplicit = text.tokenBefore(span.start)?.image === '.';
      return { ...span, text: isImplicit ? `${name}(${byName.get(name)})` : `${byName.get(name)}` };
    });
    return [insertedAbove(first, [...lines, ...this.process(loads), ''], text), ...renames];
  }
}

/** Flattens the logic with the inputs' share a cycle ahead. All outputs come one cycle later. */
export const pipelineInputShare = (flattener: Flattener): Pipelined => new InputShare(flattener).write();
