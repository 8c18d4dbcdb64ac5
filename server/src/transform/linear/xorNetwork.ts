import { append, entryOf, groupBy, largest } from '../../support/collections';
import { variablesOf, type Form } from './bitAlgebra';

/** A variable, or the XOR of two terms. */
export type Term = { depth: number } & ({ variable: number } | { operands: [Term, Term] });

export interface XorNetwork {
  /** For each sum that has a variable, without its constant. */
  roots: Map<Form, Term>;
  /** Each after its operands. */
  gates: Term[];
  depth: number;
}

interface Row {
  terms: Set<Column>;
  /** The sum of 2^depth over its terms. They fit a tree of depth d for as long as this is at most 2^d. */
  load: number;
}

interface Column {
  term: Term;
  rows: Set<Row>;
  /** No other column shares more rows with it than this. */
  bound: number;
}

const weightOf = ({ term }: Column): number => 2 ** term.depth;
const addedLoad = (a: Column, b: Column): number => Math.abs(weightOf(a) - weightOf(b));

/** Builds the sums as trees of the least depth, and shares the commonest pair of terms for as long as one repeats. */
class Sharing {
  readonly gates: Term[] = [];
  readonly rows = new Map<Form, Row>();
  private readonly columns: Column[];
  private readonly capacity: number;

  constructor(forms: Form[]) {
    const columns = new Map<number, Column>();
    for (const form of new Set(forms.map((each) => each & ~1n))) {
      const row: Row = { terms: new Set(), load: 0 };
      for (const variable of variablesOf(form)) {
        const column = entryOf(columns, variable, (): Column => ({
          term: { depth: 0, variable },
          rows: new Set(),
          bound: 0,
        }));
        column.bound = column.rows.add(row).size;
        row.load = row.terms.add(column).size;
      }
      if (form !== 0n) this.rows.set(form, row);
    }
    this.columns = [...columns].sort(([a], [b]) => a - b).map(([, column]) => column);
    const widest = largest(this.rows.values(), ({ load }) => load)?.load ?? 1;
    this.capacity = 2 ** Math.ceil(Math.log2(widest));
  }

  /** A state bit and the data bit that always stands beside it are added once. */
  joinTwins(): void {
    const numbers = new Map([...this.rows.values()].map((row, index) => [row, index]));
    const alike = groupBy(this.columns, ({ rows }) => [...rows].map((row) => numbers.get(row)).join());
    for (const twins of alike.values())
      for (let at = 0; at + 1 < twins.length && twins[at].rows.size > 1; at += 2) this.share(twins[at], twins[at + 1]);
  }

  sharePairs(): void {
    const waiting = groupBy(this.columns, ({ bound }) => bound);
    for (let bound = Math.max(0, ...waiting.keys()); bound > 1; bound--)
      for (const column of waiting.get(bound) ?? []) {
        const [partner, count] = this.bestPartner(column) ?? [column, 0];
        if (count < bound) append(waiting, count, column);
        else for (const each of [column, this.share(column, partner)]) append(waiting, bound, each);
      }
  }

  /** Always joining the two shallowest terms gives the least depth. */
  treeOf({ terms }: Row): Term {
    const open = [...terms].map(({ term }) => term);
    while (open.length > 1) {
      const [a, b] = open.sort((x, y) => x.depth - y.depth).splice(0, 2);
      open.push(this.gate(a, b));
    }
    return open[0];
  }

  /** Of those that share the most rows with it, the one nearest in depth and least wanted by others. */
  private bestPartner(column: Column): [Column, number] | undefined {
    const counts = new Map<Column, number>();
    for (const row of column.rows)
      for (const other of row.terms)
        if (other !== column && row.load + addedLoad(column, other) <= this.capacity)
          counts.set(other, (counts.get(other) ?? 0) + 1);
    const cost = (other: Column): number => Math.abs(other.term.depth - column.term.depth) + other.rows.size;
    return largest(counts, ([other, count]) => count + 1 / (2 + cost(other)));
  }

  private share(a: Column, b: Column): Column {
    const rows = [...a.rows].filter((row) => b.rows.has(row) && row.load + addedLoad(a, b) <= this.capacity);
    const pair: Column = { term: this.gate(a.term, b.term), rows: new Set(rows), bound: rows.length };
    for (const row of rows) {
      for (const each of [a, b]) {
        row.terms.delete(each);
        each.rows.delete(row);
      }
      row.terms.add(pair);
      row.load += addedLoad(a, b);
    }
    this.columns.push(pair);
    return pair;
  }

  private gate(a: Term, b: Term): Term {
    const gate: Term = { depth: 1 + Math.max(a.depth, b.depth), operands: [a, b] };
    this.gates.push(gate);
    return gate;
  }
}

export function networkOf(forms: Form[]): XorNetwork {
  const sharing = new Sharing(forms);
  sharing.joinTwins();
  sharing.sharePairs();
  const roots = new Map([...sharing.rows].map(([form, row]) => [form, sharing.treeOf(row)]));
  return { roots, gates: sharing.gates, depth: largest(roots.values(), ({ depth }) => depth)?.depth ?? 0 };
}

/** The size of some XOR logic, in two-input gates. */
export interface XorFigures {
  depth: number;
  xors: number;
}

export const figuresOf = ({ depth, gates }: XorNetwork): XorFigures => ({ depth, xors: gates.length });
