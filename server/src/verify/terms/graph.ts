import type { Budget } from '../budget';

/** A node's number times two, plus one if it is inverted. */
export type Literal = number;
/** Least significant bit first. */
export type Word = readonly Literal[];
export type Pair = readonly [Literal, Literal];

export const FALSE = 0;
export const TRUE = 1;

export const nodeOf = (literal: Literal): number => literal >> 1;
export const literalOf = (node: number): Literal => node << 1;
export const isConstant = (literal: Literal): boolean => literal <= TRUE;

/** A `Bit` is one output of a `Cell`. */
export const Kind = { Constant: 0, Input: 1, State: 2, And: 3, Xor: 4, Mux: 5, Cell: 6, Bit: 7 } as const;

/** A memory. Its reads depend on the time unless it is `fixed`. */
export interface Store {
  id: number;
  words: number;
  /** At power-up; undefined where that is not known. */
  contents: ReadonlyMap<number, bigint> | undefined;
  fixed: boolean;
}

/** An operator that is kept whole. `unknown` is what Verilog calls x: some function of its operands, but any. */
export type Operator =
  | { op: 'add' | 'subtract' | 'multiply' }
  | { op: 'divide' | 'modulo' | 'power'; signed: boolean }
  | { op: 'read'; store: Store }
  | { op: 'unknown'; of: string };

export interface Cell {
  operator: Operator;
  operands: readonly Word[];
  outputs: Word;
}

/** The Boolean operations, on literals or on 32 simulated values at once. */
export interface Gates {
  readonly one: number;
  not(a: number): number;
  and(a: number, b: number): number;
  or(a: number, b: number): number;
  xor(a: number, b: number): number;
  mux(select: number, whenTrue: number, whenFalse: number): number;
}

export function grown(array: Int32Array, length: number): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

export function nameOfOperator(operator: Operator): string {
  if (operator.op === 'read') return `read ${operator.store.id}`;
  if (operator.op === 'unknown') return `unknown ${operator.of}`;
  return 'signed' in operator && operator.signed ? `signed ${operator.op}` : operator.op;
}

export const commutes = ({ op }: Operator): boolean => op === 'add' || op === 'multiply';

const KIND = 0;
const READS_INPUT = 4;
const VISIT = 5;
const FIELDS = 6;
const WORK_PER_NODE = 4;

/**
 * Logic, one node for each bit, in which equal structure is one node. Wiring has no nodes, so how words are cut and
 * joined does not show. Every node has a higher number than its inputs. Inputs keep the order in which they were first
 * written, which tells what corresponds when two circuits are laid side by side.
 */
export class Graph implements Gates {
  readonly one = TRUE;
  size = 1;
  private fields = new Int32Array(FIELDS * 1024);
  private table = new Int32Array(2048);
  private visit = 0;
  private readonly cells: Cell[] = [];
  private readonly cellsByKey = new Map<string, Cell>();

  constructor(readonly budget: Budget) {}

  kindOf(node: number): number {
    return this.fields[FIELDS * node + KIND];
  }

  /** A gate's inputs; a multiplexer's are the select, then the values when true and when false. */
  inputOf(node: number, index: 0 | 1 | 2): Literal {
    return this.fields[FIELDS * node + 1 + index];
  }

  /** The node of the cell that a `Bit` belongs to. */
  ownerOf(bit: number): number {
    return nodeOf(this.inputOf(bit, 0));
  }

  /** Which output of its cell a `Bit` is. */
  positionOf(bit: number): number {
    return bit - this.ownerOf(bit) - 1;
  }

  cellAt(node: number): Cell {
    return this.cells[this.inputOf(node, 0)];
  }

  readsInput(literal: Literal): boolean {
    return this.fields[FIELDS * nodeOf(literal) + READS_INPUT] !== 0;
  }

  input(): Literal {
    return this.add(Kind.Input, 0, 0, 0, true);
  }

  state(): Literal {
    return this.add(Kind.State, 0, 0, 0, false);
  }

  not(a: Literal): Literal {
    return a ^ 1;
  }

  and(a: Literal, b: Literal): Literal {
    if (a === FALSE || b === FALSE || a === (b ^ 1)) return FALSE;
    if (a === TRUE || a === b) return b;
    return b === TRUE ? a : this.gate(Kind.And, a, b, FALSE);
  }

  or(a: Literal, b: Literal): Literal {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  xor(a: Literal, b: Literal): Literal {
    if (isConstant(a) || isConstant(b) || nodeOf(a) === nodeOf(b)) return a ^ b;
    return this.gate(Kind.Xor, a & ~1, b & ~1, FALSE) ^ ((a ^ b) & 1);
  }

  mux(select: Literal, whenTrue: Literal, whenFalse: Literal): Literal {
    if (select === TRUE || whenTrue === whenFalse) return whenTrue;
    if (select === FALSE) return whenFalse;
    if (select & 1) return this.mux(select ^ 1, whenFalse, whenTrue);
    if (whenTrue === (whenFalse ^ 1)) return this.xor(select, whenFalse);
    const inverted = whenTrue & 1;
    return this.gate(Kind.Mux, select, whenTrue ^ inverted, whenFalse ^ inverted) ^ inverted;
  }

  /** The cell as it is; `apply` simplifies first. */
  cell(operator: Operator, operands: readonly Word[], width: number): Word {
    const texts = operands.map((operand) => operand.join());
    const key = `${nameOfOperator(operator)} ${width} ${(commutes(operator) ? texts.sort() : texts).join(' ')}`;
    this.budget.spend(key.length >> 2);
    const known = this.cellsByKey.get(key);
    if (known) return known.outputs;
    const readsInput = operands.some((operand) => operand.some((bit) => this.readsInput(bit)));
    const owner = this.add(Kind.Cell, this.cells.length, 0, 0, readsInput);
    const outputs = Array.from({ length: width }, () => this.add(Kind.Bit, owner, 0, 0, readsInput));
    const cell = { operator, operands, outputs };
    this.cells.push(cell);
    this.cellsByKey.set(key, cell);
    return outputs;
  }

  /** Appends the nodes that `node` reads. */
  pushInputs(node: number, list: number[]): void {
    const kind = this.kindOf(node);
    if (kind <= Kind.State) return;
    if (kind === Kind.Cell) {
      for (const operand of this.cellAt(node).operands) for (const bit of operand) list.push(nodeOf(bit));
      return;
    }
    list.push(nodeOf(this.inputOf(node, 0)));
    if (kind !== Kind.Bit) list.push(nodeOf(this.inputOf(node, 1)));
    if (kind === Kind.Mux) list.push(nodeOf(this.inputOf(node, 2)));
  }

  /** The nodes that `roots` depend on, inputs first, without the constant and short of those that `stopsAt`. */
  cone(roots: Iterable<Literal>, stopsAt?: (node: number) => boolean): number[] {
    const { fields } = this;
    const visit = ++this.visit;
    const found: number[] = [];
    const pending = Array.from(roots, nodeOf);
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (node === 0 || fields[FIELDS * node + VISIT] === visit) continue;
      fields[FIELDS * node + VISIT] = visit;
      if (stopsAt?.(node)) continue;
      found.push(node);
      this.pushInputs(node, pending);
    }
    this.budget.spend(found.length);
    return found.length < 32 ? found.sort((a, b) => a - b) : Array.from(Int32Array.from(found).sort());
  }

  /** The state bits that `roots` depend on. */
  statesIn(roots: Iterable<Literal>): number[] {
    return this.cone(roots).filter((node) => this.kindOf(node) === Kind.State);
  }

  private add(kind: number, a: number, b: number, c: number, readsInput: boolean): Literal {
    this.budget.spend(WORK_PER_NODE);
    const at = FIELDS * this.size;
    if (at + FIELDS > this.fields.length) this.fields = grown(this.fields, at + FIELDS);
    const { fields } = this;
    fields[at + KIND] = kind;
    fields[at + 1] = a;
    fields[at + 2] = b;
    fields[at + 3] = c;
    fields[at + READS_INPUT] = Number(readsInput);
    return literalOf(this.size++);
  }

  private gate(kind: number, a: Literal, b: Literal, c: Literal): Literal {
    if (2 * this.size > this.table.length) this.rehash();
    const slot = this.slotOf(kind, a, b, c);
    if (this.table[slot] === 0)
      this.table[slot] = nodeOf(
        this.add(kind, a, b, c, this.readsInput(a) || this.readsInput(b) || this.readsInput(c)),
      );
    return literalOf(this.table[slot]);
  }

  /** Where the gate is in the table, or else where it would go. */
  private slotOf(kind: number, a: Literal, b: Literal, c: Literal): number {
    const { fields, table } = this;
    const swaps = kind !== Kind.Mux;
    const low = swaps && b < a ? b : a;
    const hash = Math.imul(low, 0x9e3779b1) ^ Math.imul(a + b - low, 0x85ebca6b) ^ Math.imul(c + kind, 0xc2b2ae35);
    for (let slot = (hash ^ (hash >>> 15)) & (table.length - 1); ; slot = (slot + 1) & (table.length - 1)) {
      const at = FIELDS * table[slot];
      if (at === 0) return slot;
      if (fields[at + KIND] !== kind || fields[at + 3] !== c) continue;
      if (fields[at + 1] === a ? fields[at + 2] === b : swaps && fields[at + 1] === b && fields[at + 2] === a)
        return slot;
    }
  }

  private rehash(): void {
    this.table = new Int32Array(2 ** Math.ceil(Math.log2(4 * this.size)));
    for (let node = 1; node < this.size; node++) {
      const kind = this.kindOf(node);
      if (kind >= Kind.And && kind <= Kind.Mux)
        this.table[this.slotOf(kind, this.inputOf(node, 0), this.inputOf(node, 1), this.inputOf(node, 2))] = node;
    }
  }
}
