import type { Diagnostic } from '../../support/diagnostics';
import type { Span } from '../../support/source';

/** A search for objects, such as `[get_ports d*]`. It is answered once there is a circuit. */
export interface Query {
  /** `any` is a bare name, which may also be a clock's. */
  kind: 'port' | 'pin' | 'cell' | 'net' | 'clock' | 'any';
  /** With `*` and `?`, and with `/` between instances. */
  patterns: string[];
  /** The patterns may start within any instance. */
  atAnyLevel?: boolean;
  /** A `*` may stand for several levels. */
  spansLevels?: boolean;
  ignoresCase?: boolean;
  direction?: 'input' | 'output';
  /** It may find more than the tool would, so it can pin but never excuse a path. */
  isInexact?: boolean;
  /** For clocks: those that reach these objects. */
  of?: Query[];
  except?: Query[];
  span: Span;
}

export interface Clock {
  name: string;
  /** None for a virtual clock. */
  targets: Query[];
  /** For a generated clock: what its master's period is multiplied by. */
  period: { ns: number } | { factor: number; source: Query[]; master: Query[] };
  span: Span;
}

export interface PortDelay {
  direction: 'input' | 'output';
  ports: Query[];
  clock: Query[];
  delayNs: number;
  /** Counted from the falling edge. */
  isFromFall: boolean;
  /** It stands beside earlier delays of its ports, in place of replacing them. */
  adds: boolean;
}

export interface Exception {
  from?: Query[];
  to?: Query[];
  through?: Query[];
  /** Infinity for a false path. */
  cycles: number;
}

/** Objects that have to keep their names and their places. */
export interface Hold {
  objects: Query[];
  /** The command or the property. */
  by: string;
  span: Span;
}

/** What some constraint files say, in their own names. */
export interface Sheet {
  clocks: Clock[];
  portDelays: PortDelay[];
  exceptions: Exception[];
  /** For each `set_clock_groups`, its groups. */
  clockGroups: Query[][][];
  holds: Hold[];
  /** Every search in the files, also in commands that say nothing about timing. */
  queries: Query[];
  /** By `current_design`. */
  design?: string;
  /** `isGrave` where a clock may have been lost. */
  faults: (Diagnostic & { isGrave: boolean })[];
}

export const emptySheet = (): Sheet => ({
  clocks: [],
  portDelays: [],
  exceptions: [],
  clockGroups: [],
  holds: [],
  queries: [],
  faults: [],
});
