import { asSigned, truncate } from '../../support/bits';
import { isRing } from '../terms/cells';
import { FALSE, Kind, nodeOf, type Graph, type Word } from '../terms/graph';

/** Coefficients by monomial, none of them zero. A monomial is a product of distinct bits. */
type Polynomial = Map<number, bigint>;

/** The empty product. A single bit is its node's number, and longer products have negative numbers. */
const ONE = 0;
const MAX_PRODUCT_TERMS = 70_000;
const WORK_PER_TERM = 4;

/**
 * Words as polynomials in bits, modulo a power of two. Sums and products have one form however they are grouped,
 * sliced or extended, and no adder or multiplier is taken apart.
 */
export class Polynomials {
  /** By cell, congruent to its output modulo two to its width. Undefined where that is too large. */
  private readonly ofCells = new Map<number, Polynomial | undefined>();
  private readonly products = new Map<number | string, number>();
  private readonly factors: number[][] = [];

  constructor(private readonly graph: Graph) {}

  /** True only if the two words, of one width, are always equal. */
  areEqual(a: Word, b: Word): boolean {
    const { graph } = this;
    const isOutside = (node: number): boolean =>
      graph.kindOf(node) === Kind.Cell
        ? this.ofCells.has(node) || !isRing(graph.cellAt(node).operator.op)
        : graph.kindOf(node) !== Kind.Bit;
    for (const node of graph.cone([...a, ...b], isOutside))
      if (graph.kindOf(node) === Kind.Cell) this.ofCells.set(node, this.ofCell(node));
    const difference = this.ofWord(a);
    this.addTo(difference, this.ofWord(b), -1n, a.length);
    return this.expand(difference, a.length).size === 0;
  }

  private ofCell(node: number): Polynomial | undefined {
    const { operator, operands, outputs } = this.graph.cellAt(node);
    const width = outputs.length;
    const [a, b] = operands.map((operand) => this.ofWord(operand));
    if (operator.op !== 'multiply') {
      this.addTo(a, b, operator.op === 'add' ? 1n : -1n, width);
      return this.expand(a, width);
    }
    if (a.size * b.size > MAX_PRODUCT_TERMS) return undefined;
    const product: Polynomial = new Map();
    this.graph.budget.spend(2 * WORK_PER_TERM * a.size * b.size);
    for (const [x, first] of a) for (const [y, second] of b) addTerm(product, this.times(x, y), first * second, width);
    return product;
  }

  private ofWord(word: Word): Polynomial {
    const polynomial: Polynomial = new Map();
    this.graph.budget.spend(WORK_PER_TERM * word.length);
    word.forEach((bit, position) => {
      if (bit === FALSE) return;
      const weight = 1n << BigInt(position);
      if (bit & 1) addTerm(polynomial, ONE, weight, word.length);
      if (nodeOf(bit) !== 0) addTerm(polynomial, nodeOf(bit), bit & 1 ? -weight : weight, word.length);
    });
    return this.expand(polynomial, word.length);
  }

  /** Puts a cell's own polynomial wherever its low bits stand together as a number. Later cells go first. */
  private expand(polynomial: Polynomial, width: number): Polynomial {
    const { graph } = this;
    for (let limit = Infinity; ;) {
      let cell = 0;
      graph.budget.spend(polynomial.size >> 2);
      for (const monomial of polynomial.keys())
        if (
          monomial > cell &&
          monomial <= limit &&
          graph.kindOf(monomial) === Kind.Bit &&
          graph.positionOf(monomial) === 0
        )
          cell = graph.ownerOf(monomial);
      if (cell === 0) return polynomial;
      limit = cell;
      this.expandCell(polynomial, cell, width);
    }
  }

  private expandCell(polynomial: Polynomial, cell: number, width: number): void {
    const own = this.ofCells.get(cell);
    const scale = polynomial.get(cell + 1);
    if (!own || scale === undefined) return;
    const available = this.graph.cellAt(cell).outputs.length;
    const weightOf = (position: number): bigint => truncate(scale << BigInt(position), width);
    const coefficientOf = (position: number): bigint => polynomial.get(cell + 1 + position) ?? 0n;
    let bits = 1;
    while (bits < available && weightOf(bits) !== 0n && coefficientOf(bits) === weightOf(bits)) bits++;
    // What the cell loses above these bits may be lost here too. Otherwise it must lose nothing.
    const isCut = weightOf(bits) === 0n;
    const hasSign = !isCut && bits < available && coefficientOf(bits) === truncate(-weightOf(bits), width);
    const signed = hasSign ? exactly(own, bits + 1, true) : undefined;
    const value = signed ?? (isCut ? own : exactly(own, bits, false));
    if (!value) return;
    if (signed) bits++;
    for (let position = 0; position < bits; position++) polynomial.delete(cell + 1 + position);
    this.addTo(polynomial, value, scale, width);
  }

  private addTo(total: Polynomial, addend: Polynomial, scale: bigint, width: number): void {
    this.graph.budget.spend(WORK_PER_TERM * addend.size);
    for (const [monomial, coefficient] of addend) addTerm(total, monomial, scale * coefficient, width);
  }

  private times(x: number, y: number): number {
    if (x === ONE || y === ONE || x === y) return x || y;
    const factorsOf = (monomial: number): number[] => (monomial > 0 ? [monomial] : this.factors[~monomial]);
    const factors =
      x > 0 && y > 0
        ? [Math.min(x, y), Math.max(x, y)]
        : [...new Set([...factorsOf(x), ...factorsOf(y)])].sort((a, b) => a - b);
    const key = factors.length === 2 && factors[1] < 2 ** 26 ? factors[0] * 2 ** 26 + factors[1] : factors.join();
    let monomial = this.products.get(key);
    if (monomial === undefined) this.products.set(key, (monomial = -this.factors.push(factors)));
    return monomial;
  }
}

function addTerm(polynomial: Polynomial, monomial: number, coefficient: bigint, width: number): void {
  const total = truncate((polynomial.get(monomial) ?? 0n) + coefficient, width);
  if (total === 0n) polynomial.delete(monomial);
  else polynomial.set(monomial, total);
}

/** A polynomial that is congruent modulo 2^bits, and whose value always fits in those bits, if one is found. */
function exactly(polynomial: Polynomial, bits: number, signed: boolean): Polynomial | undefined {
  const modulus = 1n << BigInt(bits);
  const floor = signed ? -modulus / 2n : 0n;
  const readings = [
    (value: bigint): bigint => asSigned(value, bits),
    (value: bigint): bigint => -asSigned(-value, bits),
    (value: bigint): bigint => truncate(value, bits),
  ];
  for (const read of readings) {
    const exact: Polynomial = new Map();
    let [least, greatest] = [0n, 0n];
    for (const [monomial, value] of polynomial) {
      if (monomial === ONE) continue;
      const coefficient = read(value);
      exact.set(monomial, coefficient);
      if (coefficient < 0n) least += coefficient;
      else greatest += coefficient;
    }
    const offset = truncate((polynomial.get(ONE) ?? 0n) + least - floor, bits) + floor - least;
    if (offset + greatest < floor + modulus) return exact.set(ONE, offset);
  }
  return undefined;
}
