import type { Node } from '../../circuit/circuit';
import { atLeast, atMost, vertexOf, type Delays } from '../../moves/moveSpace';
import type { Boundary } from '../../project/options';
import { periodOf } from '../../retime/arrivals';
import { fewestRegisters, priceOf, type Prices } from '../../retime/fewestRegisters';
import { withConstraints, type RetimingGraph } from '../../retime/graph';
import { fewestMoves, leastPeriod } from '../../retime/leastPeriod';
import { withoutSpareMoves } from '../../retime/spareMoves';
import { largest } from '../../support/collections';
import type { EditableModule } from '../reading/editableModule';
import { Obstacle } from './stages';
import type { ValueRules } from '../values/valueTexts';
import { writeRetiming, type Rewrite } from './writeRetiming';

const MAX_OBSTACLES = 64;
/** Above this many vertices, a faster circuit is not also searched for its cheapest form. */
const MAX_POLISHED_SIZE = 6000;

/** In register bits: what the lines of a register, and each operator that is crossed, add to a diff. */
const DIFF_PRICE = { register: 4, move: 2 };
/** When bits are what counts, the diff only breaks ties. */
const BIT_PRICE_WHEN_SAVING = 1024;

export interface Plan extends Rewrite {
  /** By vertex. */
  lags: Int32Array;
}

/** Finds moves that can be written. One that turns out to have no spelling is ruled out, and the search runs again. */
export class Planner {
  readonly obstacles: Obstacle[] = [];
  private graph: RetimingGraph;
  private present: number | undefined;
  private least: number | undefined;

  constructor(
    private readonly module: EditableModule,
    delays: Delays,
    private readonly rules: ValueRules & { boundary?: Boundary } = {},
  ) {
    this.graph = module.space.graph(delays, module.constraints, rules.boundary);
  }

  /** The longest path as the text stands. Like all periods here, it is logic alone, by the word-level delays. */
  presentPs(): number {
    return (this.present ??= periodOf(this.graph));
  }

  leastPs(): number {
    return (this.least ??= leastPeriod(this.graph).period);
  }

  /** A small edit that meets `periodPs`, or comes as close as any can. Undefined where none shortens the period. */
  faster(periodPs: number): Plan | undefined {
    const prices = this.pricesOf(1, DIFF_PRICE);
    return this.write(() => {
      const { graph } = this;
      const goal = Math.max(periodPs, this.leastPs());
      if (goal >= this.presentPs()) return undefined;
      const found = (['forward', 'backward'] as const)
        .map((lean) => fewestMoves(graph, goal, lean))
        .filter((lags) => lags !== undefined);
      const start = largest(found, (lags) => -priceOf(graph, prices, lags));
      if (!start || graph.size > MAX_POLISHED_SIZE) return start;
      return withoutSpareMoves(graph, goal, fewestRegisters(graph, goal, prices, start));
    });
  }

  /** The fewest register bits that meet `periodPs`. Undefined where that is the text as it stands. */
  smallest(periodPs: number): Plan | undefined {
    const prices = this.pricesOf(BIT_PRICE_WHEN_SAVING, { register: 0, move: 1 });
    return this.write(() => {
      const isMet = periodPs >= this.presentPs();
      const goal = isMet ? periodPs : Math.max(periodPs, this.leastPs());
      const start = isMet ? new Int32Array(this.graph.size) : fewestMoves(this.graph, goal, 'forward');
      return start && fewestRegisters(this.graph, goal, prices, start);
    });
  }

  private pricesOf(bit: number, diff: typeof DIFF_PRICE): Prices {
    const prices = { register: new Float64Array(this.graph.size), move: new Float64Array(this.graph.size) };
    const bitsOf = (node: Node): number =>
      this.module.isAbsorbedAfter(node) ? 0 : (this.module.rootAt(node)?.type.bits ?? node.width);
    for (const { from } of this.module.space.links) {
      prices.register[vertexOf(from)] = bit * bitsOf(from) + diff.register;
      prices.move[vertexOf(from)] = from.site.operator ? diff.move : Number(this.module.rootAt(from) !== undefined);
    }
    return prices;
  }

  private write(solve: () => Int32Array | undefined): Plan | undefined {
    while (this.obstacles.length < MAX_OBSTACLES) {
      const lags = solve();
      if (!lags) return undefined;
      try {
        const rewrite = writeRetiming(this.module, lags, this.rules);
        return rewrite.edits.length > 0 ? { ...rewrite, lags } : undefined;
      } catch (error) {
        if (!(error instanceof Obstacle)) throw error;
        this.obstacles.push(error);
        // Ruling out one move may spare the others, but a large graph takes too long to solve again for each.
        const ruledOut = this.graph.size > MAX_POLISHED_SIZE ? [error, ...error.fellows] : [error];
        this.graph = withConstraints(
          this.graph,
          ruledOut.map(({ node, direction, layer }) =>
            direction === 'backward' ? atMost(node, layer) : atLeast(node, -layer),
          ),
        );
        this.least = undefined;
      }
    }
    return undefined;
  }
}
