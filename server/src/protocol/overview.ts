// What an editor shows of a module. Times arrive as text, with the digits that their target deserves.
import type { EditRequest } from './edits';
import type { Place } from './places';
import type { Limit, Remedy } from './report';

export type Range = Place['range'];

export interface ModuleId {
  /** An absolute path. */
  file: string;
  name: string;
}

/** One version of a module's circuit. Node ids mean something only with its `stamp`. */
export interface ModuleVersion extends ModuleId {
  stamp: string;
}

/** An edit of one version of a module. Without a stamp it is of the present one, and can name no node. */
export interface EditTicket {
  module: ModuleId & { stamp?: string };
  request: EditRequest;
}

/** Something with a name that a click leads to. */
export interface Link {
  name: string;
  place: Place;
}

export interface StepView extends Link {
  arrival: string;
}

export interface PathView {
  length: string;
  slack: string;
  isLate: boolean;
  /** `8.1 ns of logic in 9 levels, 5.3 ns of wire`; absent under the textbook model. */
  split?: string;
  steps: StepView[];
}

export interface ClockView {
  /** Empty for logic with no clock. */
  name: string;
  period: string;
  frequency?: string;
  required?: string;
  isMissed: boolean;
  /** The least period that any legal moves give. */
  optimum: string;
  /** `subject` is the first register or operator that it is about. */
  limit: Limit & { subject?: Link };
  worstPaths: PathView[];
}

/** A set of parameters that a module can be timed at. */
export interface InstanceView {
  /** `top.u_core`; empty for the module's own defaults. */
  path: string;
  /** `W = 8, DEPTH = 2` */
  parameters: string;
  isInTestBench: boolean;
}

export interface ModuleSummary {
  module: ModuleVersion;
  /** Slowest first. */
  clocks: ClockView[];
  registerBits: number;
  instance: InstanceView;
  instances: InstanceView[];
  /** Each at its receiving register. */
  crossings: (Link & { from: string; to: string })[];
  pinned: (Link & { reason: string })[];
  /** What the figures leave out, each at its cause. */
  gaps: Link[];
}

/** The checked retiming that a module's lens offers, or why there is none. */
export type Suggestion =
  | {
      kind: 'edit';
      title: string;
      period: string;
      frequency?: string;
      /** `+12 register bits` */
      cost: string;
      /** Each register that moves, at its declaration. */
      moves: (Link & { move: string })[];
    }
  | { kind: 'none'; reason: string };

export interface RemedyView extends Omit<Remedy, 'period' | 'request'> {
  period: string;
  frequency?: string;
  meetsClock: boolean;
  ticket: EditTicket;
}

/** The table of what would help. */
export interface ForecastView {
  rows: RemedyView[];
  ruledOut: string[];
}

export interface ModuleOverview {
  name: string;
  /** Of its name. */
  range: Range;
  summary: ModuleSummary;
  /** The module is broken, and these are the last figures that it had. */
  isStale: boolean;
  /** Absent while it is being worked out, and where every clock is met. */
  suggestion?: Suggestion;
}

export interface TargetView {
  name: string;
  description: string;
  accuracy: string;
}

export interface FileOverview {
  /** Absent when the settings cannot be used; `problem` then says why. */
  target?: TargetView;
  problem?: string;
  modules: ModuleOverview[];
}
