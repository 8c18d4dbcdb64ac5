import type { Node } from '../circuit/circuit';
import { atLeast, atMost, vertexOf } from '../moves/moveSpace';
import { periodOf } from '../retime/arrivals';
import type { Arc } from '../retime/graph';
import { fewestMoves, leastPeriod } from '../retime/leastPeriod';
import { sumOf } from '../support/collections';
import { lineOf } from '../support/source';
import type { EditableModule } from './editableModule';
import { Obstacle, Stages } from './stages';
import { writeRetiming, type Rewrite } from './writeRetiming';

const MAX_OBSTACLES = 64;

export interface Goal {
  /** By node id. Logic that is not this plan's concern has none. */
  delaysPs: Float64Array;
  /** A longest path of this length is good enough. */
  enoughPs: number;
  /** One longer than this is not worth an edit. */
  worthwhilePs: number;
}

export interface Plan extends Rewrite {
  /** The nodes that registers cross: positive for backward. */
  lags: Map<Node, number>;
}

/** The least edit that comes closest to `goal`; otherwise what stood in the way, if it was any one move. */
export function planRetiming(module: EditableModule, goal: Goal): Plan | { obstacle: string | undefined } {
  const constraints: Arc[] = [...module.constraints];
  let obstacle: string | undefined;
  for (let round = 0; round < MAX_OBSTACLES; round++) {
    const graph = module.space.graph(goal.delaysPs, constraints);
    const period = Math.max(goal.enoughPs, leastPeriod(graph, goal.enoughPs).period);
    if (period > goal.worthwhilePs || period >= periodOf(graph)) break;
    const candidates = (['forward', 'backward'] as const).flatMap((lean) => {
      const lags = fewestMoves(graph, period, lean);
      return lags ? [{ lags, cost: costOf(module, lags) }] : [];
    });
    const [{ lags }] = candidates.sort((a, b) => a.cost - b.cost);
    try {
      const crossed = module.elaboration.circuit.nodes.filter(
        (node) => lags[vertexOf(node)] !== 0 && node.site.operator,
      );
      return { ...writeRetiming(module, lags), lags: new Map(crossed.map((node) => [node, lags[vertexOf(node)]])) };
    } catch (error) {
      if (!(error instanceof Obstacle)) throw error;
      const { node, direction, layer, message } = error;
      obstacle ??= `A register cannot move ${direction} on line ${lineOf(node.site.span)}: ${message}.`;
      constraints.push(direction === 'backward' ? atMost(node, layer) : atLeast(node, -layer));
    }
  }
  return { obstacle };
}

/** Register bits, with each register that comes or goes counted as a few more for the diff that it makes. */
function costOf(module: EditableModule, lags: Int32Array): number {
  const stages = new Stages(module, lags);
  const bits = sumOf(stages.kept.keys(), ({ source }) => module.rootAt(source)?.type.bits ?? source.width);
  return bits + 4 * (stages.added().length + stages.removed().length);
}
