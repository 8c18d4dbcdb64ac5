import { withBits } from '../../support/bits';
import { entryOf } from '../../support/collections';
import { nextValue, type StateBit, type System } from '../product/system';
import { nodeOf, TRUE, type Literal, type Store, type Word } from '../terms/graph';
import { LANE_GATES, LANES, Signatures, valueInLane } from '../terms/signatures';
import type { Frame } from './replay';
import { stepsPerFrame, Stimulus } from './stimulus';

/** A word of a memory from a step on. */
interface Version {
  step: number;
  value: bigint;
}

/** A random run of a system from power-up, in 32 lanes. Its signatures hold the last `columns` steps. */
export class Samples {
  readonly signatures: Signatures;
  private readonly stimulus: Stimulus;
  private readonly states: { state: StateBit; lanes: Int32Array }[];
  private readonly nodes: number[];
  /** By node, the lanes of a state bit in each column. */
  private readonly held = new Map<number, Int32Array>();
  /** By memory, then by address and lane. */
  private readonly versions = new Map<Store, Map<number, Version[]>>();
  private steps = 0;

  constructor(
    private readonly system: System,
    private readonly columns: number,
    seed: number,
  ) {
    this.stimulus = new Stimulus(system, seed);
    this.signatures = new Signatures(system.graph, columns, {
      leaf: (node, column) => this.held.get(node)?.[column] ?? this.inputAt(node, this.stepIn(column)),
      read: (store, address, column, lane) => this.wordAt(store, address, lane, this.stepIn(column)),
    });
    this.states = system.allStates().map((state) => ({ state, lanes: this.powerUp(state) }));
    this.nodes = this.signatures.reserve([
      ...this.states.flatMap(({ state }) => [state.literal, state.data]),
      ...system.words.flatMap(({ guards }) => guards.map(({ active }) => active)),
      ...system.goals.flatMap(({ pairs }) => pairs.flat()),
      ...[...system.writes.values()].flat().flatMap(({ enable, address, data }) => [enable, ...address, ...data]),
    ]);
  }

  /** Goes on for `count` steps. Yields the inputs so far whenever they seem to make the outputs differ. */
  *run(count: number): Generator<Frame[]> {
    const { system, signatures, columns } = this;
    const pairs = system.goals.filter(({ isOutput }) => isOutput).flatMap((goal) => goal.pairs);
    const perFrame = stepsPerFrame(system);
    for (let left = count; left > 0; left--) {
      system.graph.budget.spend((this.nodes.length + 2 * this.states.length) >> 3);
      if (this.steps > 0) this.advance(this.steps - 1);
      const column = this.steps++ % columns;
      signatures.evaluate(this.nodes, column, column + 1);
      if (this.steps % perFrame !== 0) continue;
      const differing = pairs.reduce(
        (lanes, [a, b]) => lanes | (signatures.at(a, column) ^ signatures.at(b, column)),
        0,
      );
      if (differing !== 0) yield this.framesIn(31 - Math.clz32(differing), this.steps / perFrame);
    }
  }

  /** Works out a state bit that was added after a run which filled the columns once. */
  follow(literal: Literal): void {
    const state = this.system.stateAt(nodeOf(literal));
    if (!state) return;
    this.signatures.ensure([state.data, ...state.word.guards.map(({ active }) => active)]);
    const lanes = this.powerUp(state);
    for (let column = 1; column < this.columns; column++)
      lanes[column] = nextValue(LANE_GATES, state, (each) =>
        each === literal ? lanes[column - 1] : this.signatures.at(each, column - 1),
      );
  }

  private powerUp({ literal, initial }: StateBit): Int32Array {
    const lanes = new Int32Array(this.columns).fill(-initial);
    this.held.set(nodeOf(literal), lanes);
    return lanes;
  }

  private advance(step: number): void {
    const [column, next] = [step % this.columns, (step + 1) % this.columns];
    const valueOf = (literal: Literal): number => this.signatures.at(literal, column);
    for (const { state, lanes } of this.states) lanes[next] = nextValue(LANE_GATES, state, valueOf);
    for (const [store, writes] of this.system.writes)
      for (const { enable, address, data, low } of writes) {
        const enabled = valueOf(enable);
        if (enabled === 0) continue;
        const [addresses, values] = [address.map(valueOf), data.map(valueOf)];
        const words = entryOf(this.versions, store, () => new Map<number, Version[]>());
        this.system.graph.budget.spend(10 * LANES);
        for (let lane = 0; lane < LANES; lane++) {
          if (((enabled >>> lane) & 1) === 0) continue;
          const place = Number(valueInLane(addresses, lane));
          const value = withBits(
            this.wordAt(store, place, lane, step + 1),
            low,
            data.length,
            valueInLane(values, lane),
          );
          entryOf(words, LANES * place + lane, () => []).push({ step: step + 1, value });
        }
      }
  }

  private wordAt(store: Store, address: number, lane: number, step: number): bigint {
    const written = this.versions.get(store)?.get(LANES * address + lane);
    return written?.findLast((version) => version.step <= step)?.value ?? store.contents?.get(address) ?? 0n;
  }

  private stepIn(column: number): number {
    return column + this.columns * Math.floor((this.steps - 1 - column) / this.columns);
  }

  private inputAt(node: number, step: number): number {
    const { clocking } = this.system;
    const perFrame = stepsPerFrame(this.system);
    if (clocking.kind === 'single' && node === nodeOf(clocking.tick) && (step + 1) % perFrame !== 0) return 0;
    return this.stimulus.at(node, Math.floor(step / perFrame));
  }

  private framesIn(lane: number, count: number): Frame[] {
    const { ports, clocking } = this.system;
    const tick = clocking.kind === 'single' ? clocking.tick : TRUE;
    return Array.from({ length: count }, (_, frame) => {
      const valueOf = (bits: Word): bigint =>
        valueInLane(
          bits.map((bit) => this.stimulus.at(nodeOf(bit), frame)),
          lane,
        );
      const inputs = Object.fromEntries([...ports].map(([name, bits]) => [name, valueOf(bits)]));
      return { inputs, ticks: tick === TRUE || valueOf([tick]) === 1n };
    });
  }
}
