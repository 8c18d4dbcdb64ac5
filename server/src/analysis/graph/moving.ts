import { registerBits, type Node } from '../../circuit/circuit';
import { vertexOf } from '../../moves/moveSpace';
import type { EditRequest, Proposal, Refusal } from '../../protocol/edits';
import type { Arrangement, Push } from '../../protocol/graph';
import type { RetimingGraph } from '../../retime/graph';
import { pushed } from '../../retime/pushing';
import { entryOf } from '../../support/collections';
import type { ClockTiming } from '../../timing/timer';
import { isRefusal, refusal } from '../editing/draft';
import { propose } from '../editing/propose';
import { legalLagsAfter } from '../editing/retiming/stepping';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { arrangementOf, estimatedBits, writtenArrangement } from './arrangement';
import { editedPlacement } from './counterparts';
import { isLogic, netlistOf } from './netlist';
import { estimatedPlacement, type Placement } from './placement';
import { clockNamed, sceneOf, type Scene } from './scene';

const graphs = new WeakMap<ClockTiming, RetimingGraph>();

/** The moves that can be written in the module's own text, so that what is seen is what an edit gives. */
export function writableGraph(module: ModuleAnalysis, clock: ClockTiming): RetimingGraph {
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
export function pushesFor(module: ModuleAnalysis, clock: ClockTiming, wanted: Map<Node, number>): Push[] | undefined {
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
  const edit = { kind: 'written' as const, title: proposal.title, behaviour: proposal.behaviour };
  const afterClock = clockNamed(after, clock.domain.name);
  const placement = proposal.behaviour ? undefined : editedPlacement(netlist, netlistOf(after), afterClock);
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
