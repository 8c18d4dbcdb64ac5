import { isRing } from './cells';
import { commutes, Kind, nameOfOperator, nodeOf, type Graph, type Literal, type Pair, type Word } from './graph';
import type { Signatures } from './signatures';

/** Lays two pieces of logic side by side, as far as they have one shape and simulation shows no difference. */
export class Alignment {
  private readonly seen = new Set<number>();

  constructor(
    private readonly graph: Graph,
    private readonly signatures: Signatures,
  ) {}

  /** Visits each pair that seems equal, once, from `roots` down. `visit` may return other pairs to go on with. */
  walk(roots: readonly Pair[], visit: (a: Literal, b: Literal) => readonly Pair[] | undefined): void {
    const pending = roots.toReversed();
    this.signatures.ensure(roots.flat());
    for (let pair = pending.pop(); pair; pair = pending.pop()) {
      const [a, b] = pair;
      if (nodeOf(a) === nodeOf(b) || !this.isNew(a, b) || !this.signatures.agree(a, b)) continue;
      this.graph.budget.spend(10);
      for (const next of visit(a, b) ?? this.inputsOf(a, b)) pending.push(next);
    }
  }

  private isNew(a: Literal, b: Literal): boolean {
    const { size } = this.seen;
    return this.seen.add(Math.min(a, b) * 2 ** 26 + Math.max(a, b)).size > size;
  }

  private inputsOf(a: Literal, b: Literal): Pair[] {
    const { graph, signatures } = this;
    const [x, y] = [nodeOf(a), nodeOf(b)];
    const kind = graph.kindOf(x);
    if (kind !== graph.kindOf(y) || kind <= Kind.State) return [];
    if (kind === Kind.Bit) return graph.positionOf(x) === graph.positionOf(y) ? this.operandsOf(x, y) : [];
    const [x0, x1, y0, y1] = [graph.inputOf(x, 0), graph.inputOf(x, 1), graph.inputOf(y, 0), graph.inputOf(y, 1)];
    const opposite = (a ^ b) & 1;
    if (kind === Kind.Mux) {
      const swapped = (signatures.normal(x0) ^ signatures.normal(y0)) & 1;
      if (!signatures.agree(x0, y0 ^ swapped)) return [];
      const y2 = graph.inputOf(y, 2);
      return [
        [x1, (swapped ? y2 : y1) ^ opposite],
        [graph.inputOf(x, 2), (swapped ? y1 : y2) ^ opposite],
        [x0, y0 ^ swapped],
      ];
    }
    if (kind === Kind.And && opposite) return [];
    const [first, second] = [
      [x0, x1],
      [y0, y1],
    ].map((inputs) => (kind === Kind.Xor ? inputs.map((input) => signatures.normal(input)) : inputs));
    return this.eitherWay(first, second, second.toReversed());
  }

  private operandsOf(x: number, y: number): Pair[] {
    const { graph } = this;
    const [ownerX, ownerY] = [graph.ownerOf(x), graph.ownerOf(y)];
    if (!this.isNew(2 * ownerX, 2 * ownerY)) return [];
    const [first, second] = [graph.cellAt(ownerX), graph.cellAt(ownerY)];
    if (nameOfOperator(first.operator) !== nameOfOperator(second.operator)) return [];
    // The low bits of a sum or a product do not depend on how wide it is.
    const width = isRing(first.operator.op) ? Math.min(first.outputs.length, second.outputs.length) : Infinity;
    const bitsOf = (operands: readonly Word[]): Word => operands.flatMap((operand) => operand.slice(0, width));
    const [ours, theirs] = [bitsOf(first.operands), bitsOf(second.operands)];
    if (ours.length !== theirs.length) return [];
    return this.eitherWay(ours, theirs, commutes(first.operator) ? bitsOf(second.operands.toReversed()) : theirs);
  }

  /** As written, unless only the other order agrees, or it makes more inputs the very same. */
  private eitherWay(ours: Word, written: Word, swapped: Word): Pair[] {
    const sameIn = (theirs: Word): number => ours.filter((bit, index) => bit === theirs[index]).length;
    const theirs = (sameIn(swapped) > sameIn(written) ? [swapped, written] : [written, swapped]).find((each) =>
      ours.every((bit, index) => this.signatures.agree(bit, each[index])),
    );
    return theirs ? ours.map((bit, index): Pair => [bit, theirs[index]]) : [];
  }
}
