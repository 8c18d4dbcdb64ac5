import { truncate, withBits } from '../support/bits';
import {
  clockOf,
  dataOf,
  guardConditionsOf,
  isSource,
  registerOf,
  registersOf,
  writePortsOf,
  type Circuit,
  type Node,
} from './circuit';
import { evaluate } from './evaluate';

const MAX_SETTLING_ROUNDS = 1000;

/** Two-state simulation. Clocks are inputs like any other: state changes on their edges. */
export class Simulation {
  private readonly values: bigint[];
  private readonly memories = new Map<Node, Map<number, bigint>>();
  private readonly registers: Node[];
  private readonly latches: Node[];
  private readonly logic: Node[];
  private previous: bigint[];

  /** `inputs` are the levels at power-up, which count as no edge. */
  constructor(
    private readonly circuit: Circuit,
    inputs: Record<string, bigint> = {},
  ) {
    const { nodes } = circuit;
    this.values = nodes.map((node) => node.value ?? node.register?.initial ?? 0n);
    this.registers = registersOf(circuit);
    this.latches = nodes.filter((node) => node.op === 'latch');
    this.logic = nodes.filter((node) => !isSource(node) && node.value === undefined);
    for (const node of nodes) if (node.memory) this.memories.set(node, new Map(node.memory.initial));
    this.apply(inputs);
    this.propagate();
    this.previous = [...this.values];
    this.settle();
  }

  /** Changes inputs, and lets the circuit come to rest. */
  set(inputs: Record<string, bigint>): void {
    this.apply(inputs);
    this.settle();
  }

  valueOf(node: Node): bigint {
    return this.values[node.id];
  }

  outputs(): Record<string, bigint> {
    return Object.fromEntries(this.circuit.outputs.map((port) => [port.name ?? '', this.valueOf(port)]));
  }

  private apply(inputs: Record<string, bigint>): void {
    for (const port of this.circuit.inputs)
      if (port.name !== undefined && Object.hasOwn(inputs, port.name))
        this.values[port.id] = truncate(inputs[port.name], port.width);
  }

  private settle(): void {
    for (let round = 0; round < MAX_SETTLING_ROUNDS; round++) {
      this.propagate();
      if (!this.updateState()) return;
    }
    throw new Error('The circuit oscillates.');
  }

  private propagate(): void {
    const { values } = this;
    for (const node of this.logic) {
      const [first, second] = node.inputs;
      if (node.op === 'wire') values[node.id] = values[first.id];
      else if (node.op === 'memoryRead')
        values[node.id] = this.memories.get(first)?.get(Number(values[second.id])) ?? 0n;
      else
        values[node.id] = evaluate(
          node,
          node.inputs.map((input) => values[input.id]),
        );
    }
  }

  /** All state takes its next value at once. Returns whether any changed. */
  private updateState(): boolean {
    const now = [...this.values];
    const before = this.previous;
    const ticks = (clock: Node, rising: boolean): boolean =>
      now[clock.id] !== before[clock.id] && now[clock.id] === BigInt(rising);
    this.previous = now;
    let changed = false;
    const update = (node: Node, value: bigint): void => {
      changed ||= value !== now[node.id];
      this.values[node.id] = value;
    };

    for (const node of this.registers) {
      const { risingEdge, guards } = registerOf(node);
      const conditions = guardConditionsOf(node);
      const active = guards.find((guard, index) => now[conditions[index].id] === BigInt(guard.activeHigh));
      if (active?.async || ticks(clockOf(node), risingEdge))
        update(node, active ? (active.value ?? now[node.id]) : now[dataOf(node).id]);
    }
    for (const node of this.latches) update(node, now[dataOf(node).id]);
    for (const [node, words] of this.memories)
      for (const { clock, risingEdge, enable, address, data, low } of writePortsOf(node)) {
        const word = Number(now[address.id]);
        if (!ticks(clock, risingEdge) || now[enable.id] === 0n || word >= (node.memory?.words ?? 0)) continue;
        words.set(word, withBits(words.get(word) ?? 0n, low, data.width, now[data.id]));
        changed = true;
      }
    return changed;
  }
}
