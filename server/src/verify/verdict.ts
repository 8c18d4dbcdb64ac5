import type { Span } from '../support/source';

/** A one-bit input, and the level at which it acts. */
export interface Control {
  port: string;
  activeHigh: boolean;
}

/** `after` is `before` followed by `cycles` registers on every output. It may have gained a clock port. */
export interface Late {
  kind: 'late';
  cycles: number;
  /** The added registers load only while this is active. */
  advance?: Control;
  /** It resets the added registers, whether or not they advance. */
  reset?: Control & { async: boolean };
  /** By output, what the added registers hold at power-up and after a reset, if not zero. A list starts at the logic. */
  values?: Record<string, bigint | bigint[]>;
  /**
   * In place of `values`: outputs may show anything during a reset, and from it or from power-up until the added
   * registers have filled. The exceptions are the `quiet` ones, which are zero while they fill.
   */
  refill?: { quiet: string[] };
}

/** How `after` has to behave, in terms of `before`. */
export type Rule =
  /** The same outputs in every cycle from power-up, for every input sequence. */
  | { kind: 'same' }
  | Late
  /** C-slow: every register is `streams` deep, and each memory has a stream counter as its high address bits. */
  | { kind: 'interleaved'; streams: number }
  /** Every port but the clock and the resets carries `samples` values, the earliest in its low bits. */
  | { kind: 'unfolded'; samples: number };

export type Effort = 'quick' | 'thorough';

/** An operator of the old circuit that registers have crossed. */
export interface Lag {
  label: string;
  /** The path of its instance, with a dot after each name. */
  instance: string;
  at: Span;
  /** How many registers went from its output to its inputs; negative for the other way. */
  lag: number;
}

export interface Port {
  name: string;
  width: number;
}

/** The inputs are applied, the outputs are read, and then the clock, if the trace has one, may tick. */
export interface TraceStep {
  inputs: Record<string, bigint>;
  expected: Record<string, bigint>;
  actual: Record<string, bigint>;
  ticks: boolean;
}

/** Inputs from power-up on. The outputs differ in the last step. It has no steps where the ports differ. */
export interface Trace {
  /** Absent where there are none or several: those are among the inputs. */
  clock?: { name: string; risingEdge: boolean };
  inputs: Port[];
  outputs: Port[];
  steps: TraceStep[];
}

export type Verdict =
  | { kind: 'proved'; method: string; lags: Lag[] }
  | { kind: 'different'; why: string; trace: Trace }
  | { kind: 'undecided'; why: string };
