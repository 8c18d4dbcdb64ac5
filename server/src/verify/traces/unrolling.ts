import { afterWrites, nextValue, type StateBit, type System, type Write } from '../product/system';
import { GateSolver } from '../sat/gateSolver';
import { writeUnder } from '../sequential/step';
import { inGates } from '../terms/cells';
import { FALSE, Kind, nodeOf, TRUE, type Literal, type Store, type Word } from '../terms/graph';
import { Substitution } from '../terms/substitution';
import { resized } from '../terms/words';
import type { Frame } from './replay';
import { keepsValue, stepsPerFrame } from './stimulus';

/** A system's run from power-up, as gates over the inputs of every frame. Black boxes and x give zeros. */
class Unrolling {
  readonly frames: { inputs: Map<string, Word>; tick: Literal }[] = [];
  private values: Map<number, Literal>;
  private readonly states: StateBit[];
  private readonly written = new Map<Store, Write[]>();

  constructor(private readonly system: System) {
    this.states = system.allStates();
    this.values = new Map(this.states.map(({ literal, initial }) => [nodeOf(literal), initial]));
  }

  /** Returns, for each output bit, whether it differs in the new frame. */
  addFrame(): Literal[] {
    const { system } = this;
    const { graph, clocking } = system;
    const earlier = this.frames.at(-1)?.inputs;
    const inputs = new Map<string, Word>();
    for (const [name, bits] of system.ports) {
      const kept = keepsValue(system, name, this.frames.length) ? earlier?.get(name) : undefined;
      inputs.set(name, kept ?? bits.map(() => graph.input()));
    }
    const tickInput = clocking.kind === 'single' ? clocking.tick : TRUE;
    const tick = tickInput === TRUE ? TRUE : graph.input();
    this.frames.push({ inputs, tick });

    const outputs = system.goals.filter(({ isOutput }) => isOutput).flatMap(({ pairs }) => pairs);
    for (let left = stepsPerFrame(system) - 1; ; left--) {
      for (const [name, bits] of system.ports)
        inputs.get(name)?.forEach((value, bit) => this.values.set(nodeOf(bits[bit]), value));
      if (tickInput !== TRUE) this.values.set(nodeOf(tickInput), left === 0 ? tick : FALSE);
      const now = this.present();
      const differences = left === 0 && now.ofPairs(outputs).map(([a, b]) => graph.xor(a, b));
      this.advance(now);
      if (differences) return differences;
    }
  }

  private present(): Substitution {
    const { system, values } = this;
    const { graph } = system;
    const written = new Map(this.written);
    return new Substitution(graph, {
      replace: (node) => (graph.kindOf(node) <= Kind.State ? (values.get(node) ?? FALSE) : undefined),
      cell: ({ operator, outputs }, operands) => {
        const zeros = resized([], outputs.length);
        if (operator.op !== 'read') return inGates(graph, { operator, operands }, zeros);
        const initial = inGates(
          graph,
          { operator: { op: 'read', store: system.initialStore(operator.store) }, operands },
          zeros,
        );
        return afterWrites(graph, initial, operands[0], written.get(operator.store) ?? []);
      },
    });
  }

  private advance(now: Substitution): void {
    const { graph, writes } = this.system;
    this.values = new Map(
      this.states.map((state) => [nodeOf(state.literal), nextValue(graph, state, (each) => now.of(each))]),
    );
    for (const [store, ports] of writes)
      this.written.set(store, [
        ...(this.written.get(store) ?? []),
        ...ports.map((write) => writeUnder(now, write)).filter(({ enable }) => enable !== FALSE),
      ]);
  }
}

/** Bounded model checking. Yields inputs that seem to make the outputs differ, shortest first. */
export function* searchByUnrolling(system: System, mostFrames: number, mostConflicts: number): Generator<Frame[]> {
  const unrolling = new Unrolling(system);
  const solver = new GateSolver(system.graph);
  const valueOf = (bits: Word): bigint => bits.reduceRight((high, bit) => 2n * high + BigInt(solver.holds(bit)), 0n);
  while (unrolling.frames.length < mostFrames) {
    const differs = unrolling.addFrame().reduce((any, bit) => system.graph.or(any, bit), FALSE);
    const answer = solver.solve([differs], mostConflicts);
    if (answer === 'unsatisfiable') solver.requireAny([differs ^ 1]);
    if (answer !== 'satisfiable') continue;
    yield unrolling.frames.map(({ inputs, tick }) => ({
      inputs: Object.fromEntries([...inputs].map(([name, bits]) => [name, valueOf(bits)])),
      ticks: solver.holds(tick),
    }));
  }
}
