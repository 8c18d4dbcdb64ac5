/** A signal on the real critical path. */
export interface MeasuredStep {
  /** With its instances before it; or what the cell is, where it stands for no signal. */
  name: string;
  /** An absolute path, and a one-based line. Absent where synthesis kept no trace of the source. */
  file?: string;
  line?: number;
  /** In ns from the clock edge. */
  arrival: number;
  /** How many cells the path has passed since the step before. */
  cells: number;
}

/** One version of a module, by the real tools. Times are in ns. */
export interface MeasuredVersion {
  period: number;
  /** The part of the critical path that lies between cells. */
  wire: number;
  /** The model's period, to compare with. */
  estimate: number;
  criticalPath: MeasuredStep[];
  /** Where the path's end stands among the estimate's endpoints, the worst being 1. Absent if it is none of them. */
  endpointRank?: number;
}

export interface MeasurementReport {
  module: string;
  target: string;
  /** For a person to read. */
  tools: string;
  before: MeasuredVersion;
  /** With the edit, where one was given. Its lines are those of the edited text. */
  after?: MeasuredVersion;
  /** Why the tools and the estimate may not be timing the same paths, a sentence each. */
  notes: string[];
}
