// What `report --json` prints. Times are in ns, or in operators under the target `unit`. Lines count from 1.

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

export interface ClockReport {
  name: string;
  period: number;
  optimalPeriod: number;
  /** The period that it has to meet, where one is set. */
  required?: number;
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
  clocks: ClockReport[];
  criticalPath: PathStep[];
  /** The critical path's parts. */
  split: { logic: number; wire: number; levels: number };
  limit: Limit;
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
  /** The top first. */
  modules: ModuleReport[];
  diagnostics: DiagnosticReport[];
  milliseconds: { read: number; timing: number; solve: number };
}
