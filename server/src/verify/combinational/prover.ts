import { entryOf, largest } from '../../support/collections';
import { GateSolver } from '../sat/gateSolver';
import { apply, inGates } from '../terms/cells';
import { FALSE, Kind, nodeOf, TRUE, type Graph, type Literal, type Pair } from '../terms/graph';
import { scrambled, Signatures } from '../terms/signatures';
import { assuming, Substitution } from '../terms/substitution';
import { Merging } from './merging';
import { Sides } from './sides';

export interface ProverLimits {
  /** For one set of equations. */
  work: number;
  cases: number;
}

const COLUMNS = 8;
const CONFLICTS_PER_MERGE = 100;
const FAILURES_BEFORE_CASES = 6;
const FAILURES_IN_GATES = 200;

/** Most columns are even. The others lean toward zeros or ones, which reaches long carries and wide ANDs. */
function freeLanes(node: number, column: number): number {
  let lanes = scrambled(node, column);
  const lean = column < COLUMNS / 2 ? 0 : column & 2 ? 4 : 2;
  for (let round = 1; round <= lean; round++) lanes &= scrambled(node, column + COLUMNS * round);
  return column & 1 ? ~lanes : lanes;
}

/** Proves equations that hold whatever the inputs and the state are. */
export class CombinationalProver {
  private readonly signatures: Signatures;
  private readonly merging: Merging;
  private readonly answers = new Map<string, boolean>();
  private casesLeft = 0;

  constructor(
    private readonly graph: Graph,
    private readonly limits: ProverLimits,
  ) {
    this.signatures = new Signatures(graph, COLUMNS, {
      leaf: freeLanes,
      read: (store, address) => BigInt(scrambled(store.id, address) >>> 0) ** 4n,
    });
    this.merging = new Merging(graph, this.signatures);
  }

  /** True only if both sides of every pair are equal whenever `given` holds. */
  proves(pairs: readonly Pair[], given: Literal): boolean {
    return entryOf(this.answers, `${given} ${pairs.join(' ')}`, () => {
      this.casesLeft = this.limits.cases;
      return this.graph.budget.within(this.limits.work, () => this.provesCase(pairs, given, given)) ?? false;
    });
  }

  /** Whether random values show at once that `proves` would fail. */
  refutes(pairs: readonly Pair[], given: Literal): boolean {
    this.signatures.ensure(pairs.flat());
    return pairs.some(([a, b]) => !this.signatures.agree(a, b, given));
  }

  /** `news` is the part of `given` that has not yet been put into the logic. */
  private provesCase(equations: readonly Pair[], given: Literal, news: Literal): boolean {
    const { graph, signatures, merging } = this;
    if (given === FALSE) return true;
    let pairs = news === TRUE ? equations : assuming(graph, [news]).ofPairs(equations);
    if (this.refutes(pairs, given)) return false;
    if (pairs.length > 0 && signatures.agree(given, FALSE))
      if (new GateSolver(graph).solve([given], CONFLICTS_PER_MERGE) === 'unsatisfiable') return true;

    while (pairs.length > 0) {
      const sides = new Sides(graph, signatures, pairs);
      const merged =
        merging.mergeWords(pairs, sides) ?? merging.mergeBits(pairs, sides, CONFLICTS_PER_MERGE, FAILURES_BEFORE_CASES);
      if (merged) {
        pairs = merged;
        continue;
      }
      const select = this.casesLeft > 0 ? this.selectToSplitOn(sides) : undefined;
      if (select === undefined) return this.provesInGates(pairs, given, sides);
      this.casesLeft--;
      return [select, select ^ 1].every((fact) => this.provesCase(pairs, graph.and(given, fact), fact));
    }
    return true;
  }

  /** Normal forms stop at multiplexers. This is the select that steers the most of those in their way. */
  private selectToSplitOn(sides: Sides): Literal | undefined {
    const { graph } = this;
    const own = sides.nodes.filter((node) => sides.isOnOneSide(node));
    const isMux = (node: number): boolean => graph.kindOf(node) === Kind.Mux;
    const counts = new Map(own.filter(isMux).map((node) => [graph.inputOf(node, 0), 0]));
    const algebraic = own.filter((node) => graph.kindOf(node) === Kind.Cell || graph.kindOf(node) === Kind.Xor);
    for (const node of graph.cone(algebraic.map((each) => 2 * each)).filter(isMux)) {
      const count = counts.get(graph.inputOf(node, 0));
      if (count !== undefined) counts.set(graph.inputOf(node, 0), count + 1);
    }
    const best = largest(counts, ([, count]) => count);
    return best && best[1] > 0 ? best[0] : undefined;
  }

  /** The last resort: cells are taken apart, at first only those that the two sides do not share. */
  private provesInGates(equations: readonly Pair[], given: Literal, sides: Sides): boolean {
    const { graph } = this;
    const cells = graph.cone([given, ...equations.flat()]).filter((node) => graph.kindOf(node) === Kind.Cell);
    const own = cells.filter((node) => sides.isOnOneSide(node));
    const attempts = [[], own, cells].filter((each, index, all) => index === 0 || each.length > all[index - 1].length);
    return attempts.some((opened) => {
      const firstBits = new Set(opened.map((node) => node + 1));
      const opening = new Substitution(graph, {
        cell: ({ operator, outputs }, operands) =>
          firstBits.has(nodeOf(outputs[0]))
            ? inGates(graph, { operator, operands }, apply(graph, operator, operands, outputs.length))
            : undefined,
      });
      const gates = opening.ofPairs(equations);
      const condition = opening.of(given);
      const solves = (pairs: readonly Pair[], mostConflicts: number): boolean | undefined => {
        const solver = new GateSolver(graph);
        for (const [a, b] of pairs) {
          const answer = solver.solveDifference(a, b, condition, mostConflicts);
          if (answer !== 'unsatisfiable') return answer === 'unknown' ? undefined : false;
        }
        return true;
      };
      const swept = (): Pair[] =>
        this.merging.mergeBits(
          gates,
          new Sides(graph, this.signatures, gates),
          CONFLICTS_PER_MERGE,
          FAILURES_IN_GATES,
        ) ?? gates;
      return solves(gates, CONFLICTS_PER_MERGE) ?? solves(swept(), Infinity);
    });
  }
}
