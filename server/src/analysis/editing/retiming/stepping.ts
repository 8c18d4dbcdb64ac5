import { fullName, isSource, type Node } from '../../../circuit/circuit';
import { vertexOf, type MoveSpace } from '../../../moves/moveSpace';
import type { Direction, Outcome, Refusal } from '../../../protocol/edits';
import { pushed } from '../../../retime/pushing';
import type { RetimingGraph } from '../../../retime/graph';
import { Obstacle } from '../../../rewrite/moving/stages';
import { writeRetiming } from '../../../rewrite/moving/writeRetiming';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { describeNode } from '../../paths';
import { draftOfPlan } from './attempts';
import { likestTo } from './describing';
import { gainText, isRefusal, needless, refusal } from '../draft';
import { finish } from '../finishing';
import { passesOf, Preparer, type Prepared } from './preparing';
import { unproved, unreadable } from '../proving';
import { checked, type Attempted } from './retimeWithin';

/** Each costs one more reading of the module, to see whether it is needed. */
const MAX_RESHAPING_STEPS = 24;

export interface Step {
  node: Node;
  direction: Direction;
}

function lagsAfter(graph: RetimingGraph, steps: Step[]): Int32Array | undefined {
  return steps.reduce(
    (lags: Int32Array | undefined, { node, direction }) => lags && pushed(graph, lags, vertexOf(node), direction),
    new Int32Array(graph.size),
  );
}

/** The registers and fixed points that are nearest to a node on the side that a register would come from. */
function nearestTo({ node, direction }: Step, space: MoveSpace): Node[] {
  const [near, far] = direction === 'forward' ? (['to', 'from'] as const) : (['from', 'to'] as const);
  const reached = new Set([node]);
  const found: Node[] = [];
  for (const current of reached)
    for (const link of space.links.filter((each) => each[near] === current)) {
      const next = link.registers.at(direction === 'forward' ? -1 : 0) ?? link[far];
      const ends = next
        ? [next]
        : space.circuit.nodes.filter((each) => isSource(each) && each.inputs.includes(link.input));
      for (const end of ends) {
        if (isSource(end) || end.op === 'output') found.push(end);
        else reached.add(end);
      }
    }
  return [...reached, ...found];
}

/** Why no register can cross an operator, whatever the text; undefined if one can. `earlier` steps come first. */
function whyIllegal(module: ModuleAnalysis, step: Step, earlier: Step[] = []): string | undefined {
  if (lagsAfter(module.optima()[0].graph, [...earlier, step])) return undefined;
  const nearest = nearestTo(step, module.space());
  const side = step.direction === 'forward' ? 'before' : 'after';
  const pinned = nearest.find((node) => module.pins().has(node));
  if (pinned) return `'${describeNode(pinned)}' has to stay, as ${module.pins().get(pinned)}.`;
  const port = nearest.find((node) => node.op !== 'register' && (isSource(node) || node.op === 'output'));
  if (port) return `There is no register between it and '${describeNode(port)}'.`;
  const registers = nearest.filter(({ op }) => op === 'register');
  const classOf = (register: Node): string => module.space().classOf(register);
  const other = registers.find((register) => classOf(register) !== classOf(registers[0]));
  if (other) return `'${fullName(registers[0])}' and '${fullName(other)}' differ in their clock, enable or reset.`;
  if (earlier.length > 0 || registers.length === 0) return `No register is left ${side} it that can move.`;
  return `'${fullName(registers[0])}' has to stay: it is at a port, or it or this logic drives an enable or a reset.`;
}

/** The lags after these steps among all legal moves, by vertex; undefined if one is illegal. */
export const legalLagsAfter = (module: ModuleAnalysis, steps: Step[]): Int32Array | undefined =>
  lagsAfter(module.optima()[0].graph, steps);

/** The steps as an edit of a prepared text of `module`. */
function written(prepared: Prepared, module: ModuleAnalysis, steps: Step[]): Attempted | Refusal {
  const version = prepared.module;
  const editable = version.editable();
  const own = steps.flatMap(({ node, direction }) => {
    const counterpart = version === module ? node : likestTo(node, module, version);
    return counterpart ? [{ node: counterpart, direction }] : [];
  });
  const graph = editable.space.graph(version.timing().clocks[0], editable.constraints);
  const lags = own.length === steps.length ? lagsAfter(graph, own) : undefined;
  if (!lags) {
    const stuck = own.flatMap((step) => nearestTo(step, version.space())).find((node) => editable.unmovable.has(node));
    return refusal(
      stuck
        ? `'${fullName(stuck)}' cannot be edited safely: ${editable.unmovable.get(stuck)}.`
        : 'The text of this module has no place for the register there.',
    );
  }
  try {
    const plan = { ...writeRetiming(editable, lags), lags };
    if (plan.edits.length === 0) return needless('The registers end where they began.');
    return { prepared, draft: draftOfPlan(version, version, plan, module) };
  } catch (error) {
    if (error instanceof Obstacle) return refusal(`The register cannot move ${error.direction}: ${error.message}.`);
    throw error;
  }
}

/** On a text that is reshaped no more than the steps need; undefined where that does not help. */
function writtenReshaped(preparer: Preparer, module: ModuleAnalysis, steps: Step[]): Attempted | undefined {
  const passes = passesOf({ freesOutputs: module.design.boundary === 'free' });
  const keys = new Set(preparer.run(passes).steps.map(({ key }) => key));
  const attempt = (chosen: Set<string>): Attempted | undefined => {
    const outcome = written(preparer.run(passes, chosen), module, steps);
    return isRefusal(outcome) ? undefined : outcome;
  };
  let best = keys.size > 0 && keys.size <= MAX_RESHAPING_STEPS ? attempt(keys) : undefined;
  for (const key of best ? [...keys].reverse() : []) {
    keys.delete(key);
    const leaner = attempt(keys);
    if (leaner) best = leaner;
    else keys.add(key);
  }
  return best;
}

/** Moves one layer of registers across each operator in turn, with whatever else has to move for that. */
export function takeSteps(module: ModuleAnalysis, steps: Step[]): Outcome {
  const fault = unreadable(module);
  if (fault) return fault;
  for (const [index, step] of steps.entries()) {
    const why = whyIllegal(module, step, steps.slice(0, index));
    if (why) return refusal(why);
  }
  const preparer = new Preparer(module, module, 0);
  const plain = written(preparer.untouched, module, steps);
  const attempted = (isRefusal(plain) && !plain.isNeedless && writtenReshaped(preparer, module, steps)) || plain;
  if (isRefusal(attempted)) return attempted;
  const draft = checked(attempted);
  if (typeof draft === 'string') return unproved(draft);
  const [{ node, direction }] = steps;
  const what = steps.length === 1 ? `Move a register ${direction} across '${describeNode(node)}'` : 'Move registers';
  return finish(draft, `${what}: ${gainText(draft)}`);
}
