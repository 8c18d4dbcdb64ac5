// What `report --json` prints. Times are in ns, or in operators under the target `unit`. Lines count from 1.

import type { EditRequest } from './edits';

export interface PathStep {
  name: string;
  file: string;
  line: number;
  arrival: number;
}

export interface Limit {
  kind: 'loop' | 'latency' | 'operator' | 'pinned';
  message: string;
}

/** One row of "what would help". Its figures are the solver's; the edit that `request` opens has its own. */
export interface Remedy {
  title: string;
  period: number;
  /** How many cycles later the outputs come. */
  latency: number;
  /** How many independent streams share the clock. */
  streams: number;
  registerBits: number;
  request: EditRequest;
}

export interface Forecast {
  /** Set where a thorough forecast would also try splitting, flattening and precomputing. */
  isAbridged?: boolean;
  rows: Remedy[];
  /** Why a transformation has no row, a sentence or two each. */
  ruledOut: string[];
}

export interface ClockReport {
  name: string;
  period: number;
  optimalPeriod: number;
  /** The period that it has to meet, where one is set. */
  required?: number;
  criticalPath: PathStep[];
}

/** The paths from one clock to another, which are not timed. */
export interface CrossingReport {
  from: string;
  to: string;
  /** Registers and memories. */
  senders: string[];
  receivers: string[];
  /** Of the first receiver. */
  file: string;
  line: number;
}

export interface ModuleReport {
  name: string;
  file: string;
  line: number;
  /** Those that were set from outside. */
  parameters: Record<string, string>;
  period: number;
  optimalPeriod: number;
  iterationBound: number;
  registerBits: number;
  /** The slowest first. */
  clocks: ClockReport[];
  crossings: CrossingReport[];
  criticalPath: PathStep[];
  /** The critical path's parts. */
  split: { logic: number; wire: number; levels: number };
  limit: Limit;
  /** What would help; for the top module only. */
  forecast?: Forecast;
  pinned: { name: string; reason: string }[];
  /** Missing modules. The figures leave out the paths through them. */
  blackBoxes: string[];
}

export interface DiagnosticReport {
  severity: 'error' | 'warning' | 'info';
  code: string;
  file: string;
  line: number;
  column: number;
  message: string;
}

export interface Report {
  target: string;
  /** The constraint files that the top is timed by. */
  constraints: string[];
  /** The top first. */
  modules: ModuleReport[];
  diagnostics: DiagnosticReport[];
  milliseconds: { read: number; timing: number; solve: number };
}
