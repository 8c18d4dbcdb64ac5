import { truncate } from '../../support/bits';
import { constant, createNode } from '../../circuit/build';
import { dataOf, registerOf, throughWires, type Circuit, type Guard, type Node } from '../../circuit/circuit';
import { copyOf } from '../../circuit/copy';
import { Unproved } from '../budget';
import type { Control, Late } from '../verdict';
import { circuitOf, implied, onlyClockOf, requireCount, underGuards } from './copy';

/** What a stage holds at power-up, and after a reset if it obeys one. */
interface Start {
  initial: bigint;
  reset?: bigint;
}

const startingAt = (value: bigint): Start => ({ initial: value, reset: value });

/** Up to `most` registers in a row that end at an output, from the output back. */
function registersBefore(output: Node | undefined, most: number): Node[] {
  const row: Node[] = [];
  for (let node = output && throughWires(output.inputs[0]); node?.register && row.length < most;) {
    row.push(node);
    node = throughWires(dataOf(node));
  }
  return row;
}

function startOf(register: Node): Start {
  const { initial = 0n, guards } = registerOf(register);
  return { initial, reset: guards.find(({ value }) => value !== undefined)?.value };
}

/** A copy of a circuit, to which stages can be added. */
class Staged {
  readonly outputs: Node[];
  private readonly nodes: Node[];
  private readonly inputs: Node[];

  constructor(
    private readonly original: Circuit,
    private readonly rule: Late,
    private readonly clock: { name: string; risingEdge: boolean },
    gained: Node[],
  ) {
    this.nodes = copyOf(original);
    this.inputs = [...original.inputs.map(({ id }) => this.nodes[id]), ...gained.map((port) => ({ ...port }))];
    this.outputs = original.outputs.map(({ id }) => this.nodes[id]);
  }

  circuit(): Circuit {
    return circuitOf(this.original, this.inputs, this.outputs, this.nodes);
  }

  delayed(source: Node, startAt: (stage: number) => Start): Node {
    const { cycles, advance } = this.rule;
    let last = source;
    for (let stage = 0; stage < cycles; stage++) {
      const start = startAt(stage);
      const [initial, value] = [start.initial, start.reset ?? 0n].map((each) => truncate(each, source.width));
      const reset = start.reset === undefined ? undefined : this.rule.reset;
      const guards: Guard[] = [
        ...(reset ? [{ activeHigh: reset.activeHigh, async: reset.async, value }] : []),
        ...(advance ? [{ activeHigh: !advance.activeHigh, async: false }] : []),
      ];
      const controls = [reset, advance].flatMap((control) => (control ? this.portOf(control) : []));
      last = createNode(
        'register',
        source.width,
        [last, this.portOf({ port: this.clock.name }), ...controls],
        implied(source),
        {
          register: { risingEdge: this.clock.risingEdge, guards, initial },
        },
      );
    }
    return last;
  }

  /** Makes outputs zero where the rule does not say what they are; the `exempt` ones only during a reset. */
  hideWhileFilling(exempt: readonly string[]): void {
    const { reset } = this.rule;
    const filled =
      this.outputs.length > 0 && this.delayed(constant(1n, 1, implied(this.outputs[0])), () => startingAt(0n));
    for (const output of this.outputs) {
      const zeroWhile = (condition: Node, activeHigh: boolean): void => {
        output.inputs = [
          underGuards([{ condition, guard: { activeHigh, async: false, value: 0n } }], output.inputs[0], output),
        ];
      };
      if (filled && !exempt.includes(output.name ?? '')) zeroWhile(filled, false);
      if (reset) zeroWhile(this.portOf(reset), reset.activeHigh);
    }
  }

  private portOf({ port }: Pick<Control, 'port'>): Node {
    const node = this.inputs.find(({ name, width }) => name === port && width === 1);
    if (!node) throw new Unproved(`'${port}' is no one-bit input`);
    return node;
  }
}

/** The two circuits that have to be the same if `after` is `before`, late. */
export function late(before: Circuit, after: Circuit, rule: Late): [Circuit, Circuit] {
  requireCount(rule.cycles, 0, 'cycles');
  const { values = {}, refill } = rule;
  const stray = [...Object.keys(values), ...(refill?.quiet ?? [])].find(
    (name) => !before.outputs.some((port) => port.name === name),
  );
  if (stray !== undefined) throw new Unproved(`'${stray}' is no output`);
  if (rule.cycles === 0 && !refill) return [before, after];
  const added = after.inputs.filter(({ name }) => !before.inputs.some((port) => port.name === name));
  const clock =
    onlyClockOf(after) ??
    onlyClockOf(before) ??
    (added.length === 1 ? { name: added[0].name ?? '', risingEdge: true } : undefined);
  if (!clock) throw new Unproved('the new circuit has no register, and so no clock to count cycles by');

  const expected = new Staged(
    before,
    rule,
    clock,
    added.filter(({ name }) => name === clock.name),
  );
  for (const output of expected.outputs) {
    const name = output.name ?? '';
    const value = !refill && Object.hasOwn(values, name) ? values[name] : 0n;
    const row = registersBefore(
      after.outputs.find((port) => port.name === name),
      rule.cycles + 1,
    );
    // The last stage takes the name of an `output reg`, and the proof pairs registers by their names.
    const source = throughWires(output.inputs[0]);
    if (source.register && source.name === row.at(0)?.name) source.name = row.at(rule.cycles)?.name;
    // What is hidden while the stages fill may start anyhow, and is easiest to prove if it starts as in `after`.
    const isCopied = refill !== undefined && !refill.quiet.includes(name) && row.length >= rule.cycles;
    const startAt = (stage: number): Start =>
      isCopied
        ? startOf(row[rule.cycles - 1 - stage])
        : startingAt(Array.isArray(value) ? (value.at(stage) ?? 0n) : value);
    output.inputs = [expected.delayed(output.inputs[0], startAt)];
    output.value = undefined;
  }
  if (!refill) return [expected.circuit(), after];
  const actual = new Staged(after, rule, clock, []);
  for (const each of [expected, actual]) each.hideWhileFilling(refill.quiet);
  for (const output of actual.outputs) output.value = undefined;
  return [expected.circuit(), actual.circuit()];
}
