import { registerBits, type Node } from '../../circuit/circuit';
import { vertexOf } from '../../moves/moveSpace';
import type { EditRequest, Proposal, Refusal } from '../../protocol/edits';
import type { Arrangement, Curve, Push } from '../../protocol/graph';
import type { RetimingGraph } from '../../retime/graph';
import { pushed } from '../../retime/pushing';
import { Planner } from '../../rewrite/planner';
import { entryOf } from '../../support/collections';
import { overheadPs } from '../../timing/target';
import type { ClockTiming } from '../../timing/timer';
import { isRefusal, refusal } from '../editing/draft';
import { propose } from '../editing/propose';
import { legalLagsAfter } from '../editing/stepping';
import { toNs } from '../figures';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { arrangementOf, estimatedBits, writtenArrangement } from './arrangement';
import { editedPlacement } from './counterparts';
import { isLogic, netlistOf } from './netlist';
import { estimatedPlacement, writtenPlacement, type Placement } from './placement';
import { clockNamed, sceneOf, type Scene } from './scene';

const MAX_CURVE_POINTS = 10;
/** Above this many nodes, the curve shows small edits, since the cheapest take too long to find. */
const MAX_CHEAPEST_SIZE = 2000;

const graphs = new WeakMap<ClockTiming, RetimingGraph>();

/** The moves that can be written in the module's own text, so that what is seen is what an edit gives. */
function writableGraph(module: ModuleAnalysis, clock: ClockTiming): RetimingGraph {
  return entryOf(graphs, clock, () => module.editable().space.graph(clock, module.editable().constraints));
}

function lagsAfter(module: ModuleAnalysis, clock: ClockTiming, pushes: Push[]): Int32Array | undefined {
  const { nodes } = module.circuit;
  if (pushes.some(({ node }) => !(node in nodes))) return undefined;
  const steps = pushes.map(({ node, direction }) => ({ node: nodes[node], direction }));
  if (!legalLagsAfter(module, steps)) return undefined;
  const graph = writableGraph(module, clock);
  return steps.reduce(
    (lags: Int32Array | undefined, { node, direction }) => lags && pushed(graph, lags, vertexOf(node), direction),
    new Int32Array(graph.size),
  );
}

/** Few pushes that give these nodes these lags: the node furthest from the registers draws the others with it. */
function pushesFor(module: ModuleAnalysis, clock: ClockTiming, wanted: Map<Node, number>): Push[] | undefined {
  const graph = writableGraph(module, clock);
  const pushes: Push[] = [];
  let lags: Int32Array | undefined = new Int32Array(graph.size);
  for (const [direction, sign] of [['forward', -1] as const, ['backward', 1] as const]) {
    const moving = [...wanted].filter(([, lag]) => sign * lag > 0);
    moving.sort(([a], [b]) => Number(!a.site.operator) - Number(!b.site.operator) || sign * (a.id - b.id));
    for (const [node, lag] of moving)
      while (lags && sign * lags[vertexOf(node)] < sign * lag) {
        lags = pushed(graph, lags, vertexOf(node), direction);
        pushes.push({ node: node.id, direction });
      }
  }
  const reached = lagsAfter(module, clock, pushes);
  return reached && [...wanted].every(([node, lag]) => reached[vertexOf(node)] === lag) ? pushes : undefined;
}

const editedModules = new WeakMap<Proposal, ModuleAnalysis | Refusal>();

/** The module as an edit leaves it. */
export function editedBy(
  module: ModuleAnalysis,
  request: EditRequest,
): { after: ModuleAnalysis; proposal: Proposal } | Refusal {
  const proposal = propose(module, request);
  if (proposal.kind === 'refusal') return proposal;
  const after = entryOf(
    editedModules,
    proposal,
    () => module.in(module.design.with(proposal.changes)) ?? refusal(`The edit leaves no module '${module.name}'.`),
  );
  return isRefusal(after) ? after : { after, proposal };
}

function pushesOf(placement: Placement, clock: ClockTiming): Push[] | undefined {
  const { cells, module } = placement.netlist;
  return pushesFor(module, clock, new Map(cells.filter(isLogic).map((cell) => [cell.node, placement.lagOf(cell)])));
}

function checkedArrangement(scene: Scene, request: EditRequest, estimate?: Arrangement): Arrangement | Refusal {
  const { netlist, clock } = scene;
  const outcome = editedBy(netlist.module, request);
  if (isRefusal(outcome)) return estimate ? { ...estimate, edit: outcome } : outcome;
  const { after, proposal } = outcome;
  const edit = { kind: 'written' as const, title: proposal.title, notes: proposal.notes };
  const afterClock = clockNamed(after, clock.domain.name);
  const placement = editedPlacement(netlist, netlistOf(after), afterClock);
  if (placement) {
    const pushes = estimate?.pushes ?? pushesOf(placement, clock);
    return { ...arrangementOf(scene, placement, registerBits(after.circuit), false), pushes, edit };
  }
  const redrawn = writtenArrangement({ ...sceneOf(after, { clock: clock.domain.name }), deadlinePs: scene.deadlinePs });
  const { period, registerBits: bits, stages, slacks } = redrawn;
  const figures = { period, registerBits: bits, stages, slacks, isEstimate: false, edit };
  if (estimate) return { ...estimate, ...figures };
  return { ...writtenArrangement(scene), ...figures, pushes: undefined, needsRedrawing: true };
}

/** Where an edit leaves the registers. Pushes are answered at once by an estimate, unless a `check` is asked for. */
export function arrange(scene: Scene, request: EditRequest, check: boolean): Arrangement | Refusal {
  if (request.kind !== 'steps') return checkedArrangement(scene, request);
  const { netlist, clock, written } = scene;
  const lags = lagsAfter(netlist.module, clock, request.steps);
  // Asking for the edit finds the reason.
  if (!lags) return checkedArrangement(scene, request);
  if (lags.every((lag) => lag === 0)) return writtenArrangement(scene);
  const placement = estimatedPlacement(netlist, clock, writableGraph(netlist.module, clock), lags);
  const estimate = {
    ...arrangementOf(scene, placement, estimatedBits(placement, written), true),
    pushes: request.steps,
  };
  return check ? checkedArrangement(scene, request, estimate) : estimate;
}

const curves = new WeakMap<ClockTiming, Curve>();

export function curveOf(module: ModuleAnalysis, clock: ClockTiming): Curve {
  return entryOf(curves, clock, () => {
    const written = { period: toNs(clock.periodPs), registerBits: registerBits(module.circuit), pushes: [] };
    const points = module.faults().length > 0 ? [] : fasterPoints(module, clock);
    // A point that another beats in both period and bits is no choice.
    const worthwhile = points.filter(({ registerBits: bits }, index) =>
      points.slice(index + 1).every((faster) => faster.registerBits > bits),
    );
    return { kind: 'curve', points: [written, ...worthwhile] };
  });
}

function fasterPoints(module: ModuleAnalysis, clock: ClockTiming): Curve['points'] {
  const netlist = netlistOf(module);
  const { target } = module.design;
  const planner = new Planner(module.editable(), clock);
  const graph = writableGraph(module, clock);
  const linked = new Set(module.editable().space.links.flatMap(({ from, to }) => (to ? [from, to] : [from])));
  const written = writtenPlacement(netlist, clock);
  const stridePs = Math.max(10, (planner.presentPs() - planner.leastPs()) / MAX_CURVE_POINTS);
  const points: Curve['points'] = [];
  for (let reachedPs = planner.presentPs(); reachedPs > planner.leastPs();) {
    const goalPs = Math.max(planner.leastPs(), Math.floor(reachedPs - stridePs));
    const plan = graph.size > MAX_CHEAPEST_SIZE ? planner.faster(goalPs) : planner.smallest(goalPs);
    if (!plan) break;
    const placement = estimatedPlacement(netlist, clock, graph, plan.lags);
    const logicPs = placement.periodPs - overheadPs(target);
    if (logicPs >= reachedPs) break;
    reachedPs = logicPs;
    const pushes = pushesFor(module, clock, new Map([...linked].map((node) => [node, plan.lags[vertexOf(node)]])));
    const period = toNs(placement.periodPs);
    if (pushes && period < toNs(clock.periodPs))
      points.push({ period, registerBits: estimatedBits(placement, written), pushes });
  }
  return points;
}
