import { fullName, isSource, type Node } from '../../circuit/circuit';
import { vertexOf, type MoveSpace } from '../../moves/moveSpace';
import type { Direction, Outcome } from '../../protocol/edits';
import { pushed } from '../../retime/pushing';
import type { RetimingGraph } from '../../retime/graph';
import { Obstacle } from '../../rewrite/stages';
import { writeRetiming } from '../../rewrite/writeRetiming';
import { lineOf } from '../../support/source';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { describeNode } from '../paths';
import { draftOfPlan } from './attempts';
import { findFault } from './checking';
import { gainText, needless, refusal } from './draft';
import { finish } from './finishing';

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
export function whyIllegal(module: ModuleAnalysis, step: Step, earlier: Step[] = []): string | undefined {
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

/** Moves one layer of registers across each operator in turn, with whatever else has to move for that. */
export function takeSteps(module: ModuleAnalysis, steps: Step[]): Outcome {
  const [fault] = module.faults();
  if (fault) return refusal(`Line ${lineOf(fault.span)} is not understood. ${fault.message}`);
  for (const [index, step] of steps.entries()) {
    const why = whyIllegal(module, step, steps.slice(0, index));
    if (why) return refusal(why);
  }
  const editable = module.editable();
  const lags = lagsAfter(editable.space.graph(module.timing().clocks[0], editable.constraints), steps);
  if (!lags) {
    const stuck = steps.flatMap((step) => nearestTo(step, module.space())).find((node) => editable.unmovable.has(node));
    return refusal(
      stuck
        ? `'${fullName(stuck)}' cannot be edited safely: ${editable.unmovable.get(stuck)}.`
        : 'The text of this module has no place for the register there.',
    );
  }
  try {
    const plan = { ...writeRetiming(editable, lags), lags };
    if (plan.edits.length === 0) return needless('The registers end where they began.');
    const draft = draftOfPlan(module, module, plan);
    const unproved = findFault(draft);
    if (unproved) return refusal(`The edit could not be proved right: ${unproved}.`);
    const [{ node, direction }] = steps;
    const what = steps.length === 1 ? `Move a register ${direction} across '${describeNode(node)}'` : 'Move registers';
    return finish(draft, `${what}: ${gainText(draft)}`);
  } catch (error) {
    if (error instanceof Obstacle) return refusal(`The register cannot move ${error.direction}: ${error.message}.`);
    throw error;
  }
}
