import { fullName } from '../../../circuit/circuit';
import { vertexOf } from '../../../moves/moveSpace';
import type { EditRequest, Outcome, Refusal } from '../../../protocol/edits';
import { NARROW_INPUT } from '../../../rewrite/reading/blindSpots';
import { contains, lineOf } from '../../../support/source';
import type { Unit } from '../../../syntax/ast';
import { PS_PER_NS } from '../../../timing/target';
import { timeText } from '../../figures';
import { limitOf } from '../../outlook/limits';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import type { Aim } from './attempts';
import { addSurroundings, combinedDelays, exposurePs, slowestUse, weightsOf } from './delays';
import { bitsAddedBy, emptyDraft, followedBy, gainText, isRefusal, needless, refusal, type Draft } from '../draft';
import { finish } from '../finishing';
import { crossPorts } from './portMoves';
import { retimeWithin } from './retimeWithin';

interface Goal extends Pick<Aim, 'objective' | 'goalPs'> {
  /** Modules that have taken a register from their parents, and may move it in from their ports. */
  opened?: ReadonlySet<string>;
}

/** Each after all that it uses. */
function unitsOf(top: ModuleAnalysis): Unit[] {
  const units = top.elaboration().instances.flatMap(({ unit }) => (unit.kind === 'module' ? [unit] : []));
  return [...new Set(units.toReversed())].filter(({ span }) => span.origin === 'typed');
}

/** The best edit of one module's text, as it stands within `top`. */
export function retimeUnit(top: ModuleAnalysis, unit: Unit, goal: Goal): Draft | Refusal {
  const use = unit === top.unit ? undefined : slowestUse(top, unit);
  if (!use && unit !== top.unit) return needless('');
  return retimeWithin(use?.module ?? top, {
    ...goal,
    top,
    boundary: goal.opened?.has(unit.name.name) ? 'free' : undefined,
    lengthOf: (version) => exposurePs(version, unit.name.name),
    delaysOf(module) {
      const delays = combinedDelays(module, use ? () => 1 : weightsOf(module).weightOf);
      if (use) addSurroundings(delays, module, top, use.instance.path);
      return delays;
    },
  });
}

/** Retimes each module below `top` that has a path longer than `floorPs`, and then `top` itself. */
function sweep(top: ModuleAnalysis, goal: Goal, floorPs: number): { draft: Draft; refusals: Refusal[] } {
  let draft = emptyDraft(top);
  const refusals: Refusal[] = [];
  for (const original of unitsOf(top)) {
    const unit = draft.after.design.counterpartOf(original);
    if (!unit || (goal.objective === 'period' && exposurePs(draft.after, unit.name.name) <= floorPs)) continue;
    const outcome = retimeUnit(draft.after, unit, goal);
    if (!isRefusal(outcome)) draft = followedBy(draft, outcome);
    else if (!outcome.isNeedless) refusals.push(outcome);
  }
  return { draft, refusals };
}

/** The best checked retiming of a module and all below it. Registers cross ports only where that gains more. */
export function draftRetiming(top: ModuleAnalysis, goal: Goal): Draft | Refusal {
  const { noise } = top.design.target;
  const floorPs = (): number => Math.max(goal.goalPs ?? 0, top.optimum().periodPs * (1 + noise));
  const lengthOf = (outcome: Draft | Refusal): number => exposurePs(isRefusal(outcome) ? top : outcome.after, top.name);
  let best = draftWithinModules(top, goal);
  for (const lean of ['backward', 'forward'] as const) {
    if (goal.objective !== 'period' || top.elaboration().instances.length === 1 || lengthOf(best) <= floorPs()) break;
    const { draft: crossed, opened } = crossPorts(top, goal.goalPs ?? 0, lean);
    const retimed = crossed.changes.length > 0 ? draftWithinModules(crossed.after, { ...goal, opened }) : undefined;
    if (retimed && !isRefusal(retimed) && lengthOf(retimed) < lengthOf(best) * (1 - noise))
      best = followedBy(crossed, retimed);
  }
  return best;
}

/** Each module keeps its latency. */
function draftWithinModules(top: ModuleAnalysis, goal: Goal): Draft | Refusal {
  const { noise } = top.design.target;
  const lengthOf = ({ after }: Draft): number => exposurePs(after, top.name);
  const presentPs = exposurePs(top, top.name);
  const { goalPs = 0 } = goal;
  const { draft, refusals } = sweep(
    top,
    goal,
    goal.goalPs ?? Math.min(top.optimum().periodPs, presentPs * (1 - 2 * noise)) * (1 - noise),
  );
  const reachedPs = lengthOf(draft);
  const isFaster = presentPs > goalPs && (reachedPs <= goalPs || reachedPs < presentPs * (1 - noise));
  if (!isFaster && !(goal.objective === 'registers' && bitsAddedBy(draft) < 0))
    return refusals.at(0) ?? explainNoGain(top, goal);
  if (reachedPs <= goalPs || draft.edited.every((unit) => unit === top.unit) || goal.objective === 'registers')
    return draft;
  // Now that the period in reach is known, no module needs to go faster than that.
  const enoughPs = reachedPs * (1 + noise / 4);
  const { draft: leaner } = sweep(top, { ...goal, goalPs: enoughPs }, enoughPs);
  return lengthOf(leaner) <= enoughPs && bitsAddedBy(leaner) <= bitsAddedBy(draft) ? leaner : draft;
}

export function explainNoGain(top: ModuleAnalysis, { objective, goalPs = 0 }: Goal): Refusal {
  const { target } = top.design;
  const isMet = exposurePs(top, top.name) <= goalPs;
  if (isMet)
    return needless(
      objective === 'registers' ? 'No move saves register bits at this period.' : 'It already meets its clock.',
    );
  const { periodPs, lags } = top.optimum();
  if (periodPs >= top.timing().periodPs * (1 - target.noise)) return needless(limitOf(top).message);
  const wanted = top.space().links.filter(({ from, to }) => lags[vertexOf(from)] > 0 || (to && lags[vertexOf(to)] < 0));
  const stuck = wanted.flatMap(({ registers }) => registers).find((register) => top.editable().unmovable.has(register));
  const inReach = `Moving registers could reach ${timeText(periodPs, target)}`;
  if (stuck)
    return refusal(
      `${inReach}, but '${fullName(stuck)}' cannot be edited safely: ${top.editable().unmovable.get(stuck)}.`,
    );
  const crossed = top.circuit.nodes.filter((node) => node.site.operator && lags[vertexOf(node)] !== 0);
  const narrow = top
    .elaboration()
    .bindings.narrowInputs.find((span) => crossed.some(({ site }) => contains(span, site.span)));
  if (narrow) return refusal(`${inReach}, but the logic on line ${lineOf(narrow)} stands ${NARROW_INPUT}.`);
  return needless(
    `${inReach} by the operators' delays, but no edit that can be written gains more than the estimate's own error.`,
  );
}

export function retimeModule(top: ModuleAnalysis, { minimize, periodNs }: EditRequest & { kind: 'retime' }): Outcome {
  const requiredPs = periodNs === undefined ? weightsOf(top).requiredPs : Math.round(periodNs * PS_PER_NS);
  // Any move changes a fan-out somewhere, and the estimate with it by a little.
  const todaysPs = exposurePs(top, top.name) * (1 + top.design.target.noise / 8);
  const goal: Goal =
    minimize === 'registers'
      ? { objective: 'registers', goalPs: requiredPs ?? todaysPs }
      : { objective: 'period', goalPs: minimize === 'period' ? undefined : requiredPs };
  const draft = draftRetiming(top, goal);
  return isRefusal(draft) ? draft : finish(draft, `Retime module: ${gainText(draft)}`);
}
