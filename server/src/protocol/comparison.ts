import type { Place } from './places';

/** An operator of the old design that registers have crossed. */
export interface ReportedLag {
  operator: string;
  /** The path of its instance, with a dot after each name; empty in the top module. */
  instance: string;
  /** How many registers went from its output to its inputs; negative for the other way. */
  lag: number;
  place: Place;
}

/** Inputs from power-up on that make an output differ. */
export interface Counterexample {
  /** The first row is the heading. Values are hexadecimal. */
  table: string[][];
  /** How to read the table. */
  caption: string;
  /** Every port in every step, as the text of a VCD file. */
  vcd: string;
}

/** Whether two versions of a module behave alike. */
export interface Comparison {
  module: string;
  verdict: 'proved' | 'different' | 'undecided';
  /** One sentence. */
  summary: string;
  /** What a proof takes for granted, or what to try next. */
  notes: string[];
  lags: ReportedLag[];
  counterexample?: Counterexample;
}
