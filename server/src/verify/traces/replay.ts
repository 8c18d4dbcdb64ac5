import { bitLength } from '../../support/bits';
import type { Circuit, Node } from '../../circuit/circuit';
import { Simulation } from '../../circuit/simulate';
import { checkCancelled } from '../../support/cancellation';
import type { Clocking } from '../product/system';
import type { Port, Trace, TraceStep } from '../verdict';

export type Frame = Pick<TraceStep, 'inputs' | 'ticks'>;

export const portsOf = (nodes: readonly Node[]): Port[] => nodes.map(({ name = '', width }) => ({ name, width }));

export const differingIn = ({ expected, actual }: TraceStep): string[] =>
  Object.keys(expected).filter((name) => expected[name] !== actual[name]);

/** Runs inputs on the circuits themselves, so that a reported difference does not rest on the checker's model of them. */
export class Replay {
  private readonly clock: Trace['clock'];
  private readonly freeClocks: ReadonlySet<string>;
  private work = 0;

  constructor(
    private readonly expected: Circuit,
    private readonly actual: Circuit,
    clocking: Clocking,
  ) {
    this.clock = clocking.kind === 'single' ? clocking.clock : undefined;
    this.freeClocks = clocking.kind === 'free' ? clocking.ports : new Set();
  }

  /** Undefined unless the outputs really differ. `mostWork` is for making the trace short and plain, in nodes evaluated. */
  traceOf(frames: readonly Frame[], mostWork: number): Trace | undefined {
    const steps = this.run(frames);
    if (!steps) return undefined;
    this.work = 0;
    const inputs = portsOf(this.actual.inputs).filter(({ name }) => name !== this.clock?.name);
    return {
      clock: this.clock,
      inputs,
      outputs: portsOf(this.actual.outputs),
      steps: this.simplified(steps, inputs, mostWork),
    };
  }

  private simplified(first: TraceStep[], ports: Port[], mostWork: number): TraceStep[] {
    let steps = first;
    const goesOnAt = (at: number): boolean => at < steps.length && this.work < mostWork;
    const tries = (frames: Frame[]): boolean => {
      const shown = this.work < mostWork && frames.length > 0 && !this.races(frames) ? this.run(frames) : undefined;
      steps = shown ?? steps;
      return shown !== undefined;
    };
    const triesValue = (name: string, value: bigint, from: number, to = from + 1): boolean =>
      steps.slice(from, to).every(({ inputs }) => inputs[name] === value) ||
      tries(
        steps.map((step, at) =>
          at < from || at >= to ? step : { ...step, inputs: { ...step.inputs, [name]: value } },
        ),
      );
    const shorten = (): void => {
      for (let size = 2 ** Math.floor(Math.log2(steps.length)); size >= 1; size /= 2)
        for (let at = 0; goesOnAt(at);) if (!tries(steps.toSpliced(at, size))) at += size;
    };
    const data = ports.filter(({ name }) => !this.freeClocks.has(name));
    // Steady inputs come first: a long wait cannot be shortened, and trying would use up the work.
    const steady = (): void => {
      for (const { name } of data)
        if (goesOnAt(0) && !triesValue(name, 0n, 0, Infinity)) triesValue(name, 1n, 0, Infinity);
    };

    steady();
    shorten();
    if (steps.slice(0, -1).some(({ ticks }) => !ticks)) tries(steps.map((step) => ({ ...step, ticks: true })));
    steady();
    shorten();
    for (const { name } of data)
      for (let at = 0; goesOnAt(at); at++) {
        if (triesValue(name, 0n, at) || triesValue(name, 1n, at)) continue;
        for (let bit = BigInt(bitLength(steps[at].inputs[name]) - 1); bit >= 0n && goesOnAt(at); bit--)
          triesValue(name, steps[at].inputs[name] & ~(1n << bit), at);
      }
    return steps;
  }

  /** Whether data changes together with a clock, which simulators may order as they like. */
  private races(frames: readonly Frame[]): boolean {
    return frames.slice(1).some(({ inputs }, before) => {
      const changed = Object.keys(inputs).filter((name) => inputs[name] !== frames[before].inputs[name]);
      return new Set(changed.map((name) => this.freeClocks.has(name))).size > 1;
    });
  }

  /** The steps up to the first difference, if there is one. */
  private run(frames: readonly Frame[]): TraceStep[] | undefined {
    const { clock } = this;
    const clockAt = (active: boolean): Frame['inputs'] =>
      clock ? { [clock.name]: BigInt(active === clock.risingEdge) } : {};
    const steps: TraceStep[] = [];
    try {
      const simulations = [this.expected, this.actual].map(
        (each) => new Simulation(each, { ...frames[0].inputs, ...clockAt(false) }),
      );
      for (const frame of frames) {
        checkCancelled();
        this.work += this.expected.nodes.length + this.actual.nodes.length;
        const inputs = Object.fromEntries(Object.entries(frame.inputs).filter(([name]) => name !== clock?.name));
        for (const simulation of simulations) simulation.set({ ...inputs, ...clockAt(false) });
        const [expected, actual] = simulations.map((simulation) => simulation.outputs());
        const step = { inputs, expected, actual, ticks: frame.ticks && clock !== undefined };
        if (differingIn(step).length > 0) return [...steps, { ...step, ticks: false }];
        steps.push(step);
        if (step.ticks) for (const simulation of simulations) simulation.set(clockAt(true));
      }
    } catch (error) {
      // Inputs under which a circuit never comes to rest show nothing.
      if (!(error instanceof Error && /oscillates/.test(error.message))) throw error;
    }
    return undefined;
  }
}
