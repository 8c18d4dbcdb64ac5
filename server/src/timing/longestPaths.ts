import type { Node } from '../circuit/circuit';
import { checkCancelled } from '../support/cancellation';
import { doubled } from '../support/typedArrays';
import type { Capture, DelayGraph } from './delayGraph';
import type { Lanes } from './lanes';

export const UNTIMED = -Infinity;

/** How one clock meets a circuit. */
export interface Clocking {
  /** Undefined where it starts no path of this clock. */
  launchOf(source: Node): { atPs: number; risingEdge: boolean } | undefined;
  /** Undefined where it ends none. */
  captureOf(capture: Capture): { setupPs: number; risingEdge: boolean } | undefined;
}

/** The worst path to a sink. */
export interface End {
  sink: Node;
  state: number;
  setupPs: number;
  cycles: number;
  /** The least period that it meets. */
  periodPs: number;
}

/**
 * The longest paths of one clock. A state is a point as the paths of one lane reach it; without exceptions, and with
 * one clock edge, each point has one.
 */
export class LongestPaths {
  /** By state: its point, when it is reached, and the state and arc before it, or -1. */
  pointOf: Int32Array;
  reachedPs: Float64Array;
  cameFrom: Int32Array;
  cameBy: Int32Array;
  /** By point, for the path through it that needs the longest period: that period, its state, and its cycles. */
  readonly throughPs: Float64Array;
  readonly worstState: Int32Array;
  readonly cycles: Float32Array;
  readonly ends = new Map<Node, End>();

  private states = 0;
  private laneOf: Int32Array;
  private readonly firstState: Int32Array;
  /** By lane, its state at the point in hand. */
  private readonly stateOfLane: number[] = [];

  constructor(
    private readonly graph: DelayGraph,
    nodes: readonly Node[],
    clocking: Clocking,
    private readonly lanes: Lanes,
  ) {
    const size = graph.launchers.length;
    [this.pointOf, this.cameFrom, this.cameBy, this.laneOf] = Array.from({ length: 4 }, () => new Int32Array(size));
    this.reachedPs = new Float64Array(size);
    this.firstState = new Int32Array(size + 1);
    this.throughPs = new Float64Array(size).fill(UNTIMED);
    this.worstState = new Int32Array(size).fill(-1);
    this.cycles = new Float32Array(size).fill(1);
    this.goForward(nodes, clocking);
    for (const [cycles, remainingPs] of this.findEnds(clocking)) this.goBackward(cycles, remainingPs);
  }

  private tapAt(point: number): Node | undefined {
    return this.graph.taps.size > 0 ? this.graph.taps.get(point) : undefined;
  }

  private goForward(nodes: readonly Node[], clocking: Clocking): void {
    checkCancelled();
    const { arcs, delayPs, launchers } = this.graph;
    const { firstState, lanes } = this;
    let [launcher, launchLane, launchPs]: [number, number | undefined, number] = [-1, undefined, 0];
    for (let point = 0; point < launchers.length; point++) {
      const tap = this.tapAt(point);
      if (launchers[point] >= 0) {
        if (launchers[point] !== launcher) {
          launcher = launchers[point];
          const launch = clocking.launchOf(nodes[launcher]);
          [launchLane, launchPs] = [launch && lanes.startingAt(nodes[launcher], launch.risingEdge), launch?.atPs ?? 0];
        }
        if (launchLane !== undefined)
          this.reach(point, tap ? lanes.after(launchLane, tap) : launchLane, launchPs, -1, -1);
      }
      for (let arc = arcs.first[point]; arc < arcs.first[point + 1]; arc++) {
        const from = arcs.items[arc];
        for (let state = firstState[from]; state < firstState[from + 1]; state++)
          this.reach(
            point,
            tap ? lanes.after(this.laneOf[state], tap) : this.laneOf[state],
            this.reachedPs[state] + delayPs[arc],
            state,
            arc,
          );
      }
      firstState[point + 1] = this.states;
    }
  }

  private reach(point: number, lane: number, atPs: number, from: number, arc: number): void {
    while (this.stateOfLane.length <= lane) this.stateOfLane.push(-1);
    let state = this.stateOfLane[lane];
    if (state < this.firstState[point]) {
      if (this.states === this.laneOf.length) this.grow();
      state = this.stateOfLane[lane] = this.states++;
      this.laneOf[state] = lane;
      this.pointOf[state] = point;
    } else if (atPs <= this.reachedPs[state]) return;
    this.reachedPs[state] = atPs;
    this.cameFrom[state] = from;
    this.cameBy[state] = arc;
  }

  private grow(): void {
    for (const key of ['pointOf', 'cameFrom', 'cameBy', 'laneOf'] as const) this[key] = doubled(this[key]);
    this.reachedPs = doubled(this.reachedPs);
  }

  /** Gives, for each number of cycles that a path may take, the time that remains at the states where such paths end. */
  private findEnds(clocking: Clocking): Map<number, Float64Array> {
    const { firstState, reachedPs, laneOf, ends } = this;
    const remaining = new Map<number, Float64Array>();
    for (const capture of this.graph.captures) {
      const edge = clocking.captureOf(capture);
      if (!edge) continue;
      const { sink } = capture;
      const { setupPs, risingEdge } = edge;
      let [lane, cycles] = [-1, 1];
      for (const point of capture.points)
        for (let state = firstState[point]; state < firstState[point + 1]; state++) {
          if (laneOf[state] !== lane) cycles = this.lanes.cyclesTo((lane = laneOf[state]), sink, risingEdge);
          if (cycles === Infinity) continue;
          let remainingPs = remaining.get(cycles);
          if (!remainingPs) remaining.set(cycles, (remainingPs = new Float64Array(this.states).fill(UNTIMED)));
          remainingPs[state] = setupPs;
          const periodPs = Math.round((reachedPs[state] + setupPs) / cycles);
          if (periodPs > (ends.get(sink)?.periodPs ?? UNTIMED))
            ends.set(sink, { sink, state, setupPs, cycles, periodPs });
        }
    }
    return remaining;
  }

  private goBackward(cycles: number, remainingPs: Float64Array): void {
    checkCancelled();
    const { arcs, delayPs } = this.graph;
    const { firstState, reachedPs, laneOf, stateOfLane, throughPs } = this;
    for (let point = throughPs.length - 1; point >= 0; point--) {
      for (let state = firstState[point]; state < firstState[point + 1]; state++) {
        stateOfLane[laneOf[state]] = state;
        const periodPs = Math.round((reachedPs[state] + remainingPs[state]) / cycles);
        if (periodPs <= throughPs[point]) continue;
        throughPs[point] = periodPs;
        this.worstState[point] = state;
        this.cycles[point] = cycles;
      }
      const tap = this.tapAt(point);
      for (let arc = arcs.first[point]; arc < arcs.first[point + 1]; arc++) {
        const from = arcs.items[arc];
        for (let state = firstState[from]; state < firstState[from + 1]; state++) {
          const next = stateOfLane[tap ? this.lanes.after(laneOf[state], tap) : laneOf[state]];
          remainingPs[state] = Math.max(remainingPs[state], remainingPs[next] + delayPs[arc]);
        }
      }
    }
  }

  /** The latest that any path reaches a point, whether or not it goes on to an end. */
  latestPs(point: number): number {
    let latestPs = UNTIMED;
    for (let state = this.firstState[point]; state < this.firstState[point + 1]; state++)
      latestPs = Math.max(latestPs, this.reachedPs[state]);
    return latestPs;
  }
}
