// What the analysis hands to an editor, as plain data that can cross between threads. Ranges are in the file asked about.
import type { Link, ModuleSummary, PathView, Range, TargetView } from '../../protocol/overview';
import type { Place } from '../../protocol/places';
import type { DiagnosticCode } from '../../support/diagnostics';

/** A diagnostic. */
export interface Mark {
  code: DiagnosticCode;
  message: string;
  range: Range;
  related: { place: Place; message: string }[];
  /** Where to retime from, to mend it. */
  node?: number;
}

/** One in a file that describes the design: the project file, a list or a constraint file. */
export interface ProjectMark extends Mark {
  file: string;
}

export interface ModuleOutline {
  name: string;
  range: Range;
  nameRange: Range;
  isBroken: boolean;
}

/** A file, as far as parsing tells. */
export interface Outline {
  /** The same for as long as nothing has changed that any answer about this file was made from. */
  edition: number;
  /** Without the test benches. */
  modules: ModuleOutline[];
  marks: Mark[];
  projectMarks: ProjectMark[];
  /** It names a file or a macro that has not been found. */
  lacksDefinitions: boolean;
  target?: TargetView;
  /** Why the settings or the project file cannot be used. */
  problem?: string;
}

export interface Findings {
  stamp: string;
  marks: Mark[];
  projectMarks: ProjectMark[];
  /** It names a module or a package that has not been found. */
  lacksDefinitions: boolean;
  /** Something that it uses has a syntax error, so its last figures are better than these. */
  usesBroken: boolean;
  /** How many nodes it has, with all below it. */
  size: number;
  /** Whether to look for a retiming unasked. */
  wantsRetiming: boolean;
}

/** What a hover says about a signal or an operator. */
export interface NodeFacts {
  name: string;
  /** `17-bit register on clk` */
  what: string;
  /** Absent off every timed path. */
  timing?: { arrival: string; required: string; path: number; against: string };
  /** A sentence each: how registers may move here, and why it is not timed. */
  remarks: string[];
}

export interface Facts {
  byNode: Map<number, NodeFacts>;
  /** `timing.path` is an index into these. */
  paths: PathView[];
}

/** The arrival time at the end of a statement. */
export interface Hint {
  /** Of the statement. */
  range: Range;
  arrival: string;
  /** It is on a path that misses the clock or, where none is set, is among the longest. */
  isSlow: boolean;
}

/** Which definition an instance got. */
export interface Definition {
  range: Range;
  taken: Link;
  others: Place[];
}

/** All that is needed to answer hovers, lenses and hints about a module without going back to the analysis. */
export interface Snapshot {
  summary: ModuleSummary;
  /** Four numbers for each name and operator in its text: line, first character, end character, node. Slowest first. */
  spots: Int32Array;
  /** In a very large module, only for the slowest nodes. */
  facts: Facts;
  hints: Hint[];
  definitions: Definition[];
}
