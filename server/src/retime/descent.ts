import { checkCancelled } from '../support/cancellation';
import type { Arc } from './graph';

const NONE = -1;

/**
 * Minimises a weighted sum of whole numbers under difference constraints, a step at a time, from a legal start.
 * This is the primal-dual method for the min-cost flow that is its dual: flow runs along the constraints that are
 * tight, and what the unrouted supply can still reach is the best set to raise.
 */
export class Descent {
  /** Arcs come in pairs: an even one is a constraint, and the next is its way back. */
  private readonly head: number[] = [];
  private readonly nextArc: number[] = [];
  private readonly weight: number[] = [];
  private readonly flow: number[] = [];
  private readonly firstArc: Int32Array;
  private readonly supply: Float64Array;
  private readonly level: Int32Array;

  /** `costs` are whole numbers that sum to zero. The caller changes `values`, by the steps that it is given. */
  constructor(
    costs: Float64Array,
    private readonly values: Int32Array,
  ) {
    this.supply = costs.map((cost) => -cost);
    this.firstArc = new Int32Array(costs.length).fill(NONE);
    this.level = new Int32Array(costs.length);
  }

  constrain([from, to, weight]: Arc): void {
    this.nextArc.push(this.firstArc[from], this.firstArc[to]);
    this.firstArc[from] = this.head.push(to) - 1;
    this.firstArc[to] = this.head.push(from) - 1;
    this.weight.push(weight);
    this.flow.push(0);
  }

  /** The variables to raise by one for the steepest gain; none at the minimum. */
  nextStep(): number[] {
    for (;;) {
      checkCancelled();
      const reached = this.findLevels();
      if (!reached.some((vertex) => this.supply[vertex] < 0)) return reached;
      const cursor = this.firstArc.slice();
      for (const vertex of reached) if (this.level[vertex] === 0) this.route(vertex, cursor);
    }
  }

  private room(from: number, arc: number): number {
    if (arc & 1) return this.flow[arc >> 1];
    return this.values[from] - this.values[this.head[arc]] === this.weight[arc >> 1] ? Infinity : 0;
  }

  private findLevels(): number[] {
    const { level, head, nextArc, supply } = this;
    const reached: number[] = [];
    for (let vertex = 0; vertex < level.length; vertex++) {
      level[vertex] = supply[vertex] > 0 ? 0 : NONE;
      if (supply[vertex] > 0) reached.push(vertex);
    }
    for (const from of reached)
      for (let arc = this.firstArc[from]; arc !== NONE; arc = nextArc[arc])
        if (level[head[arc]] === NONE && this.room(from, arc) > 0) {
          level[head[arc]] = level[from] + 1;
          reached.push(head[arc]);
        }
    return reached;
  }

  /** Dinic's blocking flow from one source. */
  private route(source: number, cursor: Int32Array): void {
    const { level, head, nextArc, supply, flow } = this;
    const path: number[] = [];
    for (let vertex = source; supply[source] > 0;) {
      if (supply[vertex] < 0) {
        let amount = Math.min(supply[source], -supply[vertex]);
        for (const arc of path) if (arc & 1) amount = Math.min(amount, flow[arc >> 1]);
        for (const arc of path) flow[arc >> 1] += arc & 1 ? -amount : amount;
        supply[source] -= amount;
        supply[vertex] += amount;
        [vertex, path.length] = [source, 0];
        continue;
      }
      let arc = cursor[vertex];
      while (arc !== NONE && (level[head[arc]] !== level[vertex] + 1 || this.room(vertex, arc) === 0))
        arc = nextArc[arc];
      cursor[vertex] = arc;
      if (arc !== NONE) {
        path.push(arc);
        vertex = head[arc];
        continue;
      }
      level[vertex] = NONE;
      const last = path.pop();
      if (last === undefined) return;
      vertex = head[last ^ 1];
    }
  }
}
