import { fullName, isSource, type Circuit, type Node } from '../../circuit/circuit';
import { legalMoves, optimumOf, type Loop, type Optimum } from '../../moves/bounds';
import type { Limit } from '../../protocol/report';
import { Arrivals } from '../../retime/arrivals';
import { turned } from '../../retime/graph';
import { leastPeriod } from '../../retime/leastPeriod';
import { entryOf, largest, lazy } from '../../support/collections';
import { lineOf } from '../../support/source';
import { counted, listed, quoted } from '../../support/wording';
import { overheadPs } from '../../timing/target';
import { nodeAt, SINK, vertexOf } from '../../moves/moveSpace';
import { timeText } from '../figures';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { describeNode, pathOf } from '../paths';
import { graphWith } from './reach';

/** With the nodes that it is about. */
export type FoundLimit = Limit & { nodes: Node[] };

/** A bound this close to the least period explains it: operators cannot be cut, so none is met exactly. */
const CLOSE = 0.85;
const PLENTY_OF_STAGES = 8;

/** What stops a clock from going faster than its least period. */
export function limitOf(module: ModuleAnalysis, optimum: Optimum = module.optimum()): FoundLimit {
  const { target } = module.design;
  const loop = module.loops()[module.optima().indexOf(optimum)];
  if (loop && loop.boundPs >= CLOSE * optimum.periodPs) return loopLimit(loop, module);
  const slowest = slowestOperator(module, optimum);
  if (slowest && slowest.boundPs >= (1 - target.noise) * optimum.periodPs) return operatorLimit(slowest, module);
  const pinned = pinLimit(module, optimum);
  if (pinned) return pinned;
  // The bound shares a loop's delay out evenly, which its operators may not allow.
  return loop && !gainsByStages(module, optimum) ? loopLimit(loop, module) : latencyLimit(module, optimum, loop);
}

function gainsByStages(module: ModuleAnalysis, { clock, periodPs }: Optimum): boolean {
  const goalPs = periodPs * (1 - module.design.target.noise) - overheadPs(module.design.target) - 1;
  return leastPeriod(graphWith(module, { stages: PLENTY_OF_STAGES, factor: 1 }, {}, clock), goalPs).period <= goalPs;
}

/** What would still be in the way with any number of pipeline stages. */
export function lastLimitOf(module: ModuleAnalysis): FoundLimit {
  const optimum = module.optimum();
  const loop = module.loops()[module.optima().indexOf(optimum)];
  const slowest = slowestOperator(module, optimum);
  if (loop && loop.boundPs >= CLOSE * (slowest?.boundPs ?? 0)) return loopLimit(loop, module);
  return slowest ? operatorLimit(slowest, module) : limitOf(module);
}

interface SlowOperator {
  node: Node;
  delayPs: number;
  /** The period with a register on each side of it. */
  boundPs: number;
}

function slowestOperator({ circuit, design }: ModuleAnalysis, { clock }: Optimum): SlowOperator | undefined {
  const node = largest(circuit.nodes, (each) => (isSource(each) ? 0 : clock.alonePs[each.id]));
  const delayPs = node && !isSource(node) ? clock.alonePs[node.id] : 0;
  return node && delayPs > 0 ? { node, delayPs, boundPs: delayPs + overheadPs(design.target) } : undefined;
}

function operatorLimit({ node, delayPs }: SlowOperator, { design: { target } }: ModuleAnalysis): FoundLimit {
  return {
    kind: 'operator',
    message:
      `The operator '${describeNode(node)}' on line ${lineOf(node.site.operator?.at ?? node.site.span)} ` +
      `takes ${timeText(delayPs, target)} by itself, and no register can stand inside it.`,
    nodes: [node],
  };
}

function loopLimit({ nodes, delayPs, registers }: Loop, { design: { target } }: ModuleAnalysis): FoundLimit {
  const start = Math.max(0, nodes.findIndex(isSource));
  const names = [...nodes.slice(start), ...nodes.slice(0, start)].flatMap((node) => fullName(node) ?? []);
  return {
    kind: 'loop',
    message:
      `The feedback loop through ${listed([...new Set(names)].map(quoted))} has ${timeText(delayPs, target)} of logic ` +
      `and ${counted(registers, 'register')}. Moving registers never changes how many a loop has.`,
    nodes,
  };
}

type Hindrance = { nodes: Node[]; periodPs: number } | undefined;

const hindrances = new WeakMap<Optimum, () => Hindrance>();

/** The pinned registers that would move if they could, where that would pay, with the period then in reach. */
export const pinsInTheWay = (module: ModuleAnalysis, optimum: Optimum): Hindrance =>
  entryOf(hindrances, optimum, () => lazy(() => findHindrance(module, optimum)))();

function findHindrance(module: ModuleAnalysis, { clock, periodPs }: Optimum): Hindrance {
  const { target, boundary } = module.design;
  const timing = module.timing();
  const pins = module.pins();
  if (![...pins.keys()].some(({ op }) => op === 'register')) return undefined;
  const space = legalMoves(timing, new Map(), boundary);
  const free = optimumOf(space, clock, timing);
  if (free.periodPs > periodPs * (1 - Math.max(target.noise, 0.05))) return undefined;
  const moved = space.links
    .filter(({ from, to }) => free.lags[vertexOf(from)] !== 0 || (to && free.lags[vertexOf(to)] !== 0))
    .flatMap(({ registers }) => registers.filter((register) => pins.has(register)));
  const critical = clock.endpoints.length > 0 ? pathOf(clock.endpoints[0], clock) : [];
  const nodes = [...new Set([...critical.filter((node) => moved.includes(node)), ...moved])];
  return nodes.length > 0 ? { nodes, periodPs: free.periodPs } : undefined;
}

function pinLimit(module: ModuleAnalysis, optimum: Optimum): FoundLimit | undefined {
  const found = pinsInTheWay(module, optimum);
  if (!found) return undefined;
  const { nodes, periodPs } = found;
  return {
    kind: 'pinned',
    message:
      `'${fullName(nodes[0])}' has to stay, as ${module.pins().get(nodes[0])}. ` +
      `With no register pinned, ${timeText(periodPs, module.design.target)} would be in reach.`,
    nodes,
  };
}

function latencyLimit(module: ModuleAnalysis, optimum: Optimum, loop: Loop | undefined): FoundLimit {
  const { graph, lags, clock } = optimum;
  const { target } = module.design;
  const arrivals = new Arrivals(graph);
  arrivals.update(lags);
  const worst = largest(module.circuit.nodes, (node) => arrivals.time[vertexOf(node)]);
  if (!worst || arrivals.time[vertexOf(worst)] === 0)
    return { kind: 'latency', message: 'There is no logic between its registers and ports.', nodes: [] };
  const anchors = (['from', 'to'] as const).map((side) => anchorOf(worst, side, module.circuit, optimum));
  const path = clock.endpoints.length > 0 ? pathOf(clock.endpoints[0], clock) : [];
  const [start, end] = anchors[0] && anchors[1] && anchors[0] !== anchors[1] ? anchors : [path.at(0), path.at(-1)];
  const between = start && end && start !== end ? ` between '${fullName(start)}' and '${fullName(end)}'` : '';
  const floorPs = Math.max(loop?.boundPs ?? 0, clock.alonePs.reduce((a, b) => Math.max(a, b)) + overheadPs(target));
  return {
    kind: 'latency',
    message:
      `There are too few registers that can move for the logic${between}. ` +
      `With more pipeline stages, about ${timeText(floorPs, target)} would be in reach.`,
    nodes: [start, worst, end].flatMap((node) => node ?? []),
  };
}

/** The port or fixed register that the fewest registers separate from `node`, on one side of it. */
function anchorOf(node: Node, side: 'from' | 'to', { nodes }: Circuit, { graph, lags }: Optimum): Node | undefined {
  const { first, to, weight } = side === 'from' ? turned(graph.edges) : graph.edges;
  const sign = side === 'from' ? -1 : 1;
  const isSeen = new Uint8Array(graph.size);
  isSeen[SINK] = isSeen[vertexOf(node)] = 1;
  const queues: number[][] = [[vertexOf(node)]];
  for (let distance = 0; distance < queues.length; distance++)
    for (const vertex of queues[distance] ?? []) {
      const current = nodeAt(vertex, nodes);
      if (side === 'from' ? isSource(current) : current.op === 'output') return current;
      for (let edge = first[vertex]; edge < first[vertex + 1]; edge++) {
        if (isSeen[to[edge]]) continue;
        isSeen[to[edge]] = 1;
        (queues[distance + weight[edge] + sign * (lags[to[edge]] - lags[vertex])] ??= []).push(to[edge]);
      }
    }
  return undefined;
}
