import { isSource, isWiring, type Node } from '../circuit/circuit';
import { largest } from '../support/collections';
import { longestPathsOf, type Setting } from './clocking';
import type { Domain } from './domains';
import { UNTIMED, type End, type LongestPaths } from './longestPaths';
import type { ClockTiming, Endpoint } from './timer';
import { Tracer, type Stretch } from './tracing';

/** An endpoint, with the last stretch of its path: from its driver to the pin. */
type TracedEnd = End & { driver: Node; last: Stretch };

/** Times one clock's paths bit by bit, and tells the result in words. */
export function timeClock(setting: Setting, domain: Domain): ClockTiming {
  return new Projection(setting, longestPathsOf(setting, domain), domain).timing;
}

class Projection {
  readonly timing: ClockTiming;
  private readonly nodes: Node[];
  private readonly tracer: Tracer;
  /** By node id: the period that the worst path through it needs. */
  private readonly throughPs: Float64Array;

  constructor(
    private readonly setting: Setting,
    private readonly paths: LongestPaths,
    domain: Domain,
  ) {
    const { circuit, target, graph } = setting;
    this.nodes = circuit.nodes;
    const count = this.nodes.length;
    this.tracer = new Tracer(graph, paths);
    this.throughPs = new Float64Array(count).fill(UNTIMED);
    const ends = this.tracedEnds();
    this.timing = {
      domain,
      periodPs: ends.at(0)?.periodPs ?? target.clockToOutPs + target.setupPs,
      delayPs: new Float64Array(count),
      alonePs: new Float64Array(count),
      finishPs: new Float64Array(count),
      arrivalPs: new Float64Array(count).fill(UNTIMED),
      remainingPs: new Float64Array(count).fill(UNTIMED),
      next: new Array<Node | undefined>(count).fill(undefined),
      previous: new Array<Node | undefined>(count).fill(undefined),
      wirePs: new Float64Array(count),
      levels: new Float32Array(count),
      endpoints: ends.map(({ sink, driver, periodPs, cycles }): Endpoint => ({ sink, driver, periodPs, cycles })),
    };
    for (const node of this.nodes) this.project(node);
    const critical = ends.length > 0 ? this.followCriticalPath(ends[0]) : [];
    for (const end of ends) this.chargeLastStretch(end, end === ends[0]);
    this.shareOutDelays(critical, ends);
    this.linkForward(critical, ends);
  }

  private tracedEnds(): TracedEnd[] {
    const ends = [...this.paths.ends.values()].map((end): TracedEnd => {
      const { sink } = end;
      const inputs = sink.op === 'register' ? sink.inputs.toSpliced(1, 1) : sink.inputs;
      const last = this.tracer.back(inputs, end.state);
      // A register that holds by a multiplexer has a path from itself that no input shows.
      return { ...end, last, driver: last.input ?? sink };
    });
    return ends.sort((a, b) => b.periodPs - a.periodPs);
  }

  /** A word arrives with the latest of its bits. */
  private project(node: Node): void {
    const { paths, timing } = this;
    const { starts, ends, items } = this.setting.graph.points;
    const { id, inputs } = node;
    if (node.op === 'wire' && starts[id] === starts[inputs[0].id] && ends[id] === ends[inputs[0].id]) {
      this.throughPs[id] = this.throughPs[inputs[0].id];
      timing.arrivalPs[id] = timing.arrivalPs[inputs[0].id];
      if (timing.arrivalPs[id] !== UNTIMED) timing.previous[id] = inputs[0];
      return;
    }
    let worst = UNTIMED;
    let latest = -1;
    let latestPs = UNTIMED;
    for (let at = starts[id]; at < ends[id]; at++) {
      const point = items[at];
      if (paths.worstState[point] < 0) continue;
      worst = Math.max(worst, paths.throughPs[point]);
      const atPs = paths.reachedPs[paths.worstState[point]] / paths.cycles[point];
      if (atPs <= latestPs) continue;
      latest = point;
      latestPs = atPs;
    }
    if (latest < 0) {
      // It leads to no end of this clock, but may still be reached.
      for (let at = starts[id]; at < ends[id]; at++) latestPs = Math.max(latestPs, paths.latestPs(items[at]));
      timing.arrivalPs[id] = latestPs;
      if (latestPs !== UNTIMED) timing.previous[id] = this.latestOf(node);
      return;
    }
    this.throughPs[id] = worst;
    timing.arrivalPs[id] = Math.round(latestPs);
    this.record(node, this.tracer.within(node, paths.worstState[latest]), paths.cycles[latest]);
  }

  private latestOf(node: Node): Node | undefined {
    return isSource(node) ? undefined : largest(node.inputs, ({ id }) => this.timing.arrivalPs[id]);
  }

  private record(node: Node, { input, wirePs, levels }: Stretch, cycles: number): void {
    const { timing } = this;
    timing.previous[node.id] = input ?? this.latestOf(node);
    timing.wirePs[node.id] = Math.round(wirePs / cycles);
    timing.levels[node.id] = levels;
  }

  /** The critical path need not take the latest bit of each word. Gives its nodes, in order. */
  private followCriticalPath({ driver, last, cycles }: TracedEnd): Node[] {
    const path: Node[] = [];
    let { state } = last;
    for (let node: Node | undefined = driver; node; node = this.timing.previous[node.id]) {
      const stretch = this.tracer.within(node, state);
      this.record(node, stretch, cycles);
      if (stretch.input) ({ state } = stretch);
      path.push(node);
    }
    return path.reverse();
  }

  /** What it takes to reach a pin, past the usual set-up, goes to the operator before it. */
  private chargeLastStretch(end: TracedEnd, isCritical: boolean): void {
    const { arrivalPs, previous, wirePs, levels } = this.timing;
    const way = [end.driver];
    for (let node = previous[end.driver.id]; node && isWiring(way[way.length - 1]); node = previous[node.id])
      way.push(node);
    const operator = way[way.length - 1];
    if (isSource(operator) && !isCritical) return;
    for (const { id } of way) arrivalPs[id] = Math.max(arrivalPs[id], end.periodPs - this.setupAt(end));
    if (!isCritical) return;
    wirePs[operator.id] += Math.round(end.last.wirePs / end.cycles);
    levels[operator.id] += end.last.levels;
  }

  /** An output port has a delay of its own in the retiming graph, for what lies outside. */
  private setupAt({ sink, setupPs, cycles }: TracedEnd): number {
    const usualPs = this.setting.target.setupPs;
    return sink.op === 'output' ? Math.max(usualPs, Math.round(setupPs / cycles)) : usualPs;
  }

  /**
   * Words cannot show that one bit is late and another early. So each word gets a time no earlier than its inputs',
   * and its delay is the difference. Logic that joins the critical path from the side is shrunk to arrive with it.
   */
  private shareOutDelays(critical: Node[], ends: TracedEnd[]): void {
    const { nodes, throughPs, timing } = this;
    const { graph, target } = this.setting;
    const { arrivalPs, delayPs } = timing;
    const startPs = target.clockToOutPs;
    const timesPs = new Float64Array(nodes.length).fill(startPs);
    const limitsPs = new Float64Array(nodes.length).fill(ends.length > 0 ? timing.periodPs - target.setupPs : Infinity);
    const settle = (): void => {
      for (const node of nodes) {
        const { id } = node;
        let inputsPs = startPs;
        if (!isSource(node)) for (const input of node.inputs) inputsPs = Math.max(inputsPs, timesPs[input.id]);
        const takesTime = throughPs[id] !== UNTIMED && !isWiring(node);
        timesPs[id] = takesTime ? Math.max(inputsPs, Math.min(arrivalPs[id], limitsPs[id])) : inputsPs;
        delayPs[id] = timesPs[id] - inputsPs;
      }
    };
    settle();

    const isCritical = new Uint8Array(nodes.length);
    let [isSideLate, onPathPs] = [false, startPs];
    for (const node of critical) {
      isCritical[node.id] = 1;
      for (const { id } of isSource(node) ? [] : node.inputs) {
        if (isCritical[id] || timesPs[id] <= onPathPs) continue;
        limitsPs[id] = Math.min(limitsPs[id], onPathPs);
        isSideLate = true;
      }
      if (!isWiring(node)) onPathPs = Math.max(onPathPs, Math.min(arrivalPs[node.id], limitsPs[node.id]));
    }
    if (isSideLate) {
      for (const node of nodes.toReversed()) {
        if (isCritical[node.id] || isSource(node) || limitsPs[node.id] >= timesPs[node.id]) continue;
        const share = (limitsPs[node.id] - startPs) / (timesPs[node.id] - startPs);
        for (const { id } of node.inputs)
          if (!isCritical[id])
            limitsPs[id] = Math.min(limitsPs[id], startPs + Math.floor((timesPs[id] - startPs) * share));
      }
      settle();
    }

    for (const end of ends) if (end.sink.op === 'output') delayPs[end.sink.id] = this.setupAt(end) - target.setupPs;
    for (const node of critical) if (!isSource(node)) arrivalPs[node.id] = timesPs[node.id];
    for (const { id } of nodes) {
      if (throughPs[id] === UNTIMED) continue;
      timing.alonePs[id] = Math.max(delayPs[id], graph.alonePs[id]);
      timing.finishPs[id] = graph.finishPs[id];
    }
  }

  private linkForward(critical: Node[], ends: TracedEnd[]): void {
    const { nodes, throughPs } = this;
    const { arrivalPs, remainingPs, next, previous } = this.timing;
    const bestPs = new Float64Array(nodes.length).fill(UNTIMED);
    /** The way through `reader` is `lengthPs` long for its latest input, and shorter for one that is earlier. */
    const offer = (reader: Node, inputs: readonly Node[], latest: Node | undefined, lengthPs: number): void => {
      for (const { id } of inputs) {
        const viaPs = lengthPs - Math.max(0, (latest ? arrivalPs[latest.id] : 0) - arrivalPs[id]);
        if (throughPs[id] === UNTIMED || viaPs <= bestPs[id]) continue;
        bestPs[id] = viaPs;
        next[id] = reader;
      }
    };
    for (const { sink, driver, periodPs } of ends)
      offer(sink, sink.op === 'register' ? [driver, ...sink.inputs.toSpliced(1, 1)] : sink.inputs, driver, periodPs);
    for (const node of nodes.toReversed()) {
      const { id } = node;
      // A word may share its bits with another, and lead nowhere itself.
      if (!next[id]) continue;
      remainingPs[id] = Math.max(0, throughPs[id] - arrivalPs[id]);
      if (!isSource(node)) offer(node, node.inputs, previous[id], throughPs[id]);
    }
    critical.forEach(({ id }, index) => (next[id] = critical.at(index + 1) ?? ends[0].sink));
  }
}
