import { GateSolver } from '../sat/gateSolver';
import { isRing } from '../terms/cells';
import { Kind, literalOf, nodeOf, TRUE, type Graph, type Literal, type Pair, type Word } from '../terms/graph';
import type { Signatures } from '../terms/signatures';
import { Circular, Substitution } from '../terms/substitution';
import { AffineForms } from './affine';
import { Polynomials } from './polynomials';
import type { Sides } from './sides';

const MAX_CANDIDATES = 3;

/** Proves inner nodes of the two sides equal and makes them one, so that the logic above them becomes one as well. */
export class Merging {
  private readonly affine: AffineForms;
  private readonly polynomials: Polynomials;

  constructor(
    private readonly graph: Graph,
    private readonly signatures: Signatures,
  ) {
    this.affine = new AffineForms(graph);
    this.polynomials = new Polynomials(graph);
  }

  /** By the polynomials of sums and products. Undefined if none were merged. */
  mergeWords(pairs: readonly Pair[], sides: Sides): Pair[] | undefined {
    const { graph } = this;
    const merged = new Map<number, Literal>();
    const settled = new Set<number>();
    // From the outputs down: merging a part of a sum would hide the whole.
    const roots = pairs.flat();
    const wanted = new Set(roots.map(nodeOf));
    for (const node of sides.nodes.toReversed()) {
      if (!wanted.has(node) || settled.has(node)) continue;
      const isSum = graph.kindOf(node) === Kind.Cell && isRing(graph.cellAt(node).operator.op);
      const bits = isSum && sides.isOnOneSide(node) ? this.usedBitsOf(node, sides) : [];
      const equal = this.wordsLike(bits, sides).find((word) => this.polynomials.areEqual(bits, word));
      if (equal) {
        const earlier = equal.every((bit) => nodeOf(bit) < node) || !graph.cone(equal).includes(node);
        bits.forEach((bit, position) => {
          const [from, to] = earlier || bit > equal[position] ? [bit, equal[position]] : [equal[position], bit];
          if (from === to || merged.has(nodeOf(to))) return;
          merged.set(nodeOf(from), to ^ (from & 1));
          if (graph.kindOf(nodeOf(to)) === Kind.Bit) settled.add(graph.ownerOf(nodeOf(to)));
        });
        continue;
      }
      const inputs: number[] = [];
      graph.pushInputs(node, inputs);
      for (const input of inputs) wanted.add(input);
    }
    const withMerges = (): Pair[] | undefined =>
      [...merged.keys()].some((node) => sides.has(node))
        ? new Substitution(graph, { follow: (node) => merged.get(node) }).ofPairs(pairs)
        : undefined;
    try {
      return withMerges();
    } catch (error) {
      if (!(error instanceof Circular)) throw error;
      // Merges that are each sound can close a circle together. Those toward earlier nodes never do.
      for (const [node, to] of merged) if (nodeOf(to) > node) merged.delete(node);
      return withMerges();
    }
  }

  /** By affine forms and by SAT, which stops after `mostFailures`. Undefined if none were merged. */
  mergeBits(pairs: readonly Pair[], sides: Sides, mostConflicts: number, mostFailures: number): Pair[] | undefined {
    const { graph } = this;
    const solver = new GateSolver(graph);
    const met = new Set<number>();
    let [merges, failures] = [0, 0];
    const isEqual = (a: Literal, b: Literal): boolean => {
      if (this.affine.areEqual(a, b)) return true;
      if (failures >= mostFailures || (this.isFree(a) && this.isFree(b))) return false;
      if (solver.solveDifference(a, b, TRUE, mostConflicts) === 'unsatisfiable') return true;
      failures++;
      return false;
    };
    const substitution: Substitution = new Substitution(graph, {
      then: (node, image) => {
        const isNew = !met.has(nodeOf(image));
        met.add(nodeOf(image));
        if (!isNew || !sides.isOnOneSide(node) || graph.kindOf(node) <= Kind.State) return image;
        const equal = [...new Set([...sides.partnersOf(node), ...sides.lookalikesOf(node)])]
          .filter((candidate) => nodeOf(candidate) < node)
          .slice(0, MAX_CANDIDATES)
          .map((candidate) => substitution.of(candidate))
          .find((candidate) => isEqual(candidate, image));
        if (equal !== undefined && equal !== image) merges++;
        return equal ?? image;
      },
    });
    for (const node of sides.nodes) substitution.of(literalOf(node));
    return merges > 0 ? substitution.ofPairs(pairs) : undefined;
  }

  /** The solver knows nothing of it. */
  private isFree(literal: Literal): boolean {
    const kind = this.graph.kindOf(nodeOf(literal));
    return kind <= Kind.State || kind === Kind.Bit;
  }

  private usedBitsOf(cell: number, sides: Sides): Word {
    const { outputs } = this.graph.cellAt(cell);
    return outputs.slice(0, outputs.findLastIndex((bit) => sides.has(nodeOf(bit))) + 1);
  }

  /** Words that may equal `bits`: what stands in their place, and the low bits of other cells. */
  private wordsLike(bits: Word, sides: Sides): Word[] {
    const { graph, signatures } = this;
    const candidates = bits.map((bit) => [...sides.partnersOf(nodeOf(bit)), ...sides.lookalikesOf(nodeOf(bit))]);
    const ownerOf = (bit: Literal): number[] =>
      graph.kindOf(nodeOf(bit)) === Kind.Bit ? [graph.ownerOf(nodeOf(bit))] : [];
    const cells = [...new Set(candidates.flat().flatMap(ownerOf))].map((cell) => graph.cellAt(cell).outputs);
    const placed: Literal[] = [];
    for (let position = bits.length - 1; position >= 0; position--) {
      // A bit that nothing reads is most likely next to the one above it.
      const above = placed.at(position + 1);
      const isRun = above !== undefined && ownerOf(above).length > 0 && graph.positionOf(nodeOf(above)) > 0;
      const neighbour = isRun && signatures.agree(above - 2, bits[position]) ? above - 2 : undefined;
      const bit = sides.partnersOf(nodeOf(bits[position])).at(0) ?? neighbour ?? candidates[position].at(0);
      if (bit === undefined) break;
      placed[position] = bit;
    }
    return [placed, ...cells.map((outputs) => outputs.slice(0, bits.length))]
      .filter(
        (word) =>
          word.length > 0 && bits.every((bit, position) => position in word && signatures.agree(bit, word[position])),
      )
      .slice(0, MAX_CANDIDATES);
  }
}
