import type { Node } from '../circuit/circuit';
import { entryOf } from '../support/collections';
import type { PathException } from './constraints';

/** Paths that every constraint treats alike so far. Exceptions go by their place in the list. */
interface Lane {
  risingEdge: boolean;
  /** Those whose `from` names the path's start. */
  started: number[];
  /** Those whose `through` it has passed. */
  passed: number[];
}

/** Sorts paths by the exceptions that may apply to them, so that each kind is timed apart. */
export class Lanes {
  private readonly lanes: Lane[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly naming = { from: new Map<Node, number[]>(), through: new Map<Node, number[]>() };
  private readonly plain: number[];

  constructor(private readonly exceptions: readonly PathException[]) {
    for (const key of ['from', 'through'] as const)
      exceptions.forEach((exception, index) => {
        for (const node of exception[key] ?? []) entryOf(this.naming[key], node, () => []).push(index);
      });
    this.plain = [false, true].map((risingEdge) => this.numberOf({ risingEdge, started: [], passed: [] }));
  }

  private numberOf(lane: Lane): number {
    return entryOf(this.numbers, JSON.stringify(lane), () => this.lanes.push(lane) - 1);
  }

  /** Undefined where every path from there is false. */
  startingAt(source: Node, risingEdge: boolean): number | undefined {
    const started = this.naming.from.get(source);
    if (!started) return this.plain[Number(risingEdge)];
    const isFalse = ({ cycles, to, through }: PathException): boolean => cycles === Infinity && !to && !through;
    if (started.some((index) => isFalse(this.exceptions[index]))) return undefined;
    return this.numberOf({ risingEdge, started, passed: [] });
  }

  after(number: number, node: Node): number {
    const lane = this.lanes[number];
    const relevant = (this.naming.through.get(node) ?? []).filter(
      (index) => !lane.passed.includes(index) && (!this.exceptions[index].from || lane.started.includes(index)),
    );
    if (relevant.length === 0) return number;
    return this.numberOf({ ...lane, passed: [...lane.passed, ...relevant].sort((a, b) => a - b) });
  }

  /** How many periods the lane's paths have to reach a sink. From one edge of a clock to the other is half of one. */
  cyclesTo(number: number, sink: Node, risingEdge: boolean): number {
    const lane = this.lanes[number];
    let [cycles, closest] = [1, -1];
    this.exceptions.forEach(({ from, to, through, cycles: allowed }, index) => {
      if (
        (from && !lane.started.includes(index)) ||
        (through && !lane.passed.includes(index)) ||
        to?.has(sink) === false
      )
        return;
      const closeness = allowed === Infinity ? Infinity : 4 * Number(!!from) + 2 * Number(!!to) + Number(!!through);
      if (closeness >= closest) [cycles, closest] = [allowed, closeness];
    });
    return lane.risingEdge === risingEdge ? cycles : cycles - 0.5;
  }
}
