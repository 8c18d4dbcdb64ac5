import { isSource, type Node } from '../../circuit/circuit';
import type { PathView, StepView } from '../../protocol/overview';
import { entryOf, largest } from '../../support/collections';
import { counted } from '../../support/wording';
import { splitPath, UNTIMED, type ClockTiming, type Endpoint } from '../../timing/timer';
import { placeOf, timeText } from '../figures';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { pathOf, pathThrough, stepsOf } from '../paths';

/** The longest path at a node. It ends there if it has an `endpoint`, and otherwise passes or starts there. */
export interface Passage {
  node: Node;
  clock: ClockTiming;
  lengthPs: number;
  arrivalPs: number;
  slackPs: number;
  endpoint?: Endpoint;
}

/** Finds and describes the paths of one module. */
export class PathViews {
  private readonly endpoints: Map<Node, Endpoint>[];
  private readonly budgetsPs: number[];
  /** Paths share most of their steps, and what is shared crosses between threads only once. */
  private readonly steps = new Map<string, StepView>();

  constructor(private readonly module: ModuleAnalysis) {
    const { clocks } = module.timing();
    this.endpoints = clocks.map(({ endpoints }) => new Map(endpoints.map((each) => [each.sink, each])));
    this.budgetsPs = clocks.map((clock) => module.requiredPs(clock) ?? clock.periodPs);
  }

  /** The path of least slack at a node; for a register, the worse of those into it and out of it. */
  passageAt(node: Node): Passage | undefined {
    const passages = this.module.timing().clocks.flatMap((clock, index) => {
      const endpoint = this.endpoints[index].get(node);
      const through = this.passage(node, clock, clock.arrivalPs[node.id], clock.remainingPs[node.id]);
      return endpoint ? [this.passageTo(endpoint, clock), through] : [through];
    });
    const timed = passages.filter(({ lengthPs }) => lengthPs !== UNTIMED);
    return largest(timed, ({ slackPs }) => -slackPs);
  }

  passageTo(endpoint: Endpoint, clock: ClockTiming): Passage {
    const { driver, sink } = endpoint;
    const setupPs = clock.next[driver.id] === sink ? clock.remainingPs[driver.id] : this.module.design.target.setupPs;
    return { ...this.passage(sink, clock, clock.arrivalPs[driver.id], setupPs), endpoint };
  }

  nodesOf({ node, clock, endpoint }: Passage): Node[] {
    return endpoint ? pathOf(endpoint, clock) : pathThrough(node, clock);
  }

  viewOf(passage: Passage): PathView {
    const { target } = this.module.design;
    const { clock, lengthPs, slackPs } = passage;
    const nodes = this.nodesOf(passage);
    const { logicPs, wirePs, levels } = splitPath(nodes, clock);
    const split = `${timeText(logicPs, target)} of logic in ${counted(levels, 'level')}, ${timeText(wirePs, target)} of wire`;
    return {
      length: timeText(lengthPs, target),
      slack: `${slackPs < 0 ? '−' : ''}${timeText(Math.abs(slackPs), target)}`,
      isLate: slackPs < 0,
      split: target.textbook || nodes.every(isSource) ? undefined : split,
      steps: stepsOf(nodes, clock, target).map(({ node, name, span, arrivalPs }) =>
        entryOf(this.steps, `${node.id} ${span.start} ${arrivalPs}`, () => ({
          name,
          place: placeOf(span),
          arrival: timeText(arrivalPs, target),
        })),
      ),
    };
  }

  private passage(node: Node, clock: ClockTiming, arrivalPs: number, remainingPs: number): Passage {
    const lengthPs = Math.round(arrivalPs + remainingPs);
    const budgetPs = Math.round(this.budgetsPs[this.module.timing().clocks.indexOf(clock)]);
    return { node, clock, lengthPs, arrivalPs, slackPs: budgetPs - lengthPs };
  }
}
