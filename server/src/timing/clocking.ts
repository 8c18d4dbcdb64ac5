import { registerOf, writePortsOf, type Circuit, type Node } from '../circuit/circuit';
import type { Span } from '../support/source';
import type { Constraints } from './constraints';
import type { Capture, DelayGraph } from './delayGraph';
import type { Domain, Domains } from './domains';
import { Lanes } from './lanes';
import { LongestPaths, type Clocking } from './longestPaths';
import type { BlackBox, Target } from './target';

/** Paths are followed through this many combinational black boxes in a row, which also cuts any loop of them. */
const MOST_BOXES_IN_A_ROW = 8;

export interface Setting {
  circuit: Circuit;
  target: Target;
  constraints: Constraints;
  domains: Domains;
  graph: DelayGraph;
}

/** Where one clock launches and captures. A crossing from or to another clock is not timed. */
class DomainClocking implements Clocking {
  /** When the inputs of each combinational black box are ready. Its nodes share their span. */
  readonly boxInputsPs = new Map<Span, number>();
  /** Ports count as registered outside: on the rising edge, unless the clock's registers all take the other. */
  private readonly portEdge: boolean;

  constructor(
    private readonly setting: Setting,
    private readonly domain: Domain,
  ) {
    const edges = setting.graph.captures.flatMap(({ clock }) =>
      clock && this.isOwn(clock.net) ? clock.risingEdge : [],
    );
    this.portEdge = edges.length === 0 || edges.includes(true);
  }

  private isOwn(clock: Node): boolean {
    return this.setting.domains.ofClock(clock) === this.domain;
  }

  private edge(risingEdge: boolean | undefined): boolean {
    return this.setting.target.textbook || (risingEdge ?? this.portEdge);
  }

  boxOf({ cell }: Node): BlackBox | undefined {
    return cell === undefined ? undefined : this.setting.target.blackBoxes.get(cell);
  }

  launchOf(source: Node): ReturnType<Clocking['launchOf']> {
    const { target, constraints, domains } = this.setting;
    const launching = domains.launching(source);
    if (launching.length > 0 && !launching.includes(this.domain)) return undefined;
    const box = this.boxOf(source);
    const passedPs =
      box?.throughPs === undefined
        ? 0
        : (this.boxInputsPs.get(source.site.span) ?? target.clockToOutPs) + box.throughPs;
    const ownEdge = source.register
      ? registerOf(source).risingEdge
      : writePortsOf(source).find(({ clock }) => this.isOwn(clock))?.risingEdge;
    return {
      atPs: constraints.inputDelayPs?.get(source) ?? Math.max(passedPs, box?.clockToOutPs ?? target.clockToOutPs),
      risingEdge: this.edge(ownEdge),
    };
  }

  captureOf({ sink, input, clock }: Capture): ReturnType<Clocking['captureOf']> {
    const { target, constraints, domains } = this.setting;
    // A port has no clock of its own: it counts for those that launch to it.
    const launching = input ? domains.launching(input) : [];
    const isOwn = clock
      ? this.isOwn(clock.net)
      : launching.length === 0
        ? this.domain === domains.all[0]
        : launching.includes(this.domain);
    if (!isOwn) return undefined;
    const box = this.boxOf(sink);
    const setupPs = Math.max(
      box?.setupPs ?? 0,
      (box?.throughPs ?? 0) + (box?.setupPs === undefined ? target.setupPs : 0),
    );
    return { setupPs: constraints.outputDelayPs?.get(sink) ?? setupPs, risingEdge: this.edge(clock?.risingEdge) };
  }
}

export function longestPathsOf(setting: Setting, domain: Domain): LongestPaths {
  const { circuit, constraints, graph } = setting;
  const clocking = new DomainClocking(setting, domain);
  const lanes = new Lanes(constraints.exceptions ?? []);
  const boxInputs = graph.captures.filter(({ sink }) => clocking.boxOf(sink)?.throughPs !== undefined);
  const boxes = new Set(boxInputs.map(({ sink }) => sink)).size;
  for (let passed = 0; ; passed++) {
    const paths = new LongestPaths(graph, circuit.nodes, clocking, lanes);
    let isSettled = true;
    for (const { sink, points } of boxInputs)
      for (const point of points) {
        if (paths.latestPs(point) <= (clocking.boxInputsPs.get(sink.site.span) ?? 0)) continue;
        clocking.boxInputsPs.set(sink.site.span, paths.latestPs(point));
        isSettled = false;
      }
    if (isSettled || passed === Math.min(boxes, MOST_BOXES_IN_A_ROW)) return paths;
  }
}
