import { registerBits } from '../../circuit/circuit';
import { vertexOf } from '../../moves/moveSpace';
import type { EditRequest } from '../../protocol/edits';
import type { Curve } from '../../protocol/graph';
import { Planner } from '../../rewrite/moving/planner';
import { entryOf } from '../../support/collections';
import { overheadPs } from '../../timing/target';
import type { ClockTiming } from '../../timing/timer';
import { isRefusal } from '../editing/draft';
import { toNs } from '../figures';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { estimatedBits } from './arrangement';
import { editedBy, pushesFor, writableGraph } from './moving';
import { netlistOf } from './netlist';
import { estimatedPlacement, writtenPlacement } from './placement';
import { clockNamed } from './scene';

type CurvePoint = Curve['points'][number];

const MAX_CURVE_POINTS = 10;
/** Above this many nodes, the curve shows small edits, since the cheapest take too long to find. */
const MAX_CHEAPEST_SIZE = 2000;

const curves = new WeakMap<ClockTiming, Curve>();

/** From the text as written to its fastest retiming, with the solver's estimates in between. */
export function curveOf(module: ModuleAnalysis, clock: ClockTiming): Curve {
  return entryOf(curves, clock, () => {
    const written = { period: toNs(clock.periodPs), registerBits: registerBits(module.circuit) };
    if (module.faults().length > 0) return { kind: 'curve', points: [written] };
    const fastest = fastestPoint(module, clock);
    const floor = fastest ? fastest.period * (1 + module.design.target.noise) : 0;
    const points = [...estimatedPoints(module, clock).filter(({ period }) => period > floor), fastest ?? []].flat();
    // A point that another beats in both period and bits is no choice.
    const worthwhile = points.filter(({ registerBits: bits }, index) =>
      points.slice(index + 1).every((faster) => faster.registerBits > bits),
    );
    return { kind: 'curve', points: [written, ...worthwhile] };
  });
}

/** It is written and timed, and unlike the estimates may edit the modules below. */
function fastestPoint(module: ModuleAnalysis, clock: ClockTiming): CurvePoint | undefined {
  const hasGoal = module.timing().clocks.some((each) => module.requiredPs(each) !== undefined);
  const request: EditRequest = hasGoal ? { kind: 'retime', minimize: 'period' } : { kind: 'retime' };
  const outcome = editedBy(module, request);
  if (isRefusal(outcome)) return undefined;
  const { periodPs } = clockNamed(outcome.after, clock.domain.name);
  const bits = registerBits(outcome.after.circuit);
  return periodPs < clock.periodPs ? { period: toNs(periodPs), registerBits: bits, request } : undefined;
}

function estimatedPoints(module: ModuleAnalysis, clock: ClockTiming): CurvePoint[] {
  const netlist = netlistOf(module);
  const { target } = module.design;
  const planner = new Planner(module.editable(), clock);
  const graph = writableGraph(module, clock);
  const linked = new Set(module.editable().space.links.flatMap(({ from, to }) => (to ? [from, to] : [from])));
  const written = writtenPlacement(netlist, clock);
  const stridePs = Math.max(10, (planner.presentPs() - planner.leastPs()) / MAX_CURVE_POINTS);
  const points: CurvePoint[] = [];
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
      points.push({
        period,
        registerBits: estimatedBits(placement, written),
        request: { kind: 'steps', steps: pushes },
      });
  }
  return points;
}
