import type { Node } from '../circuit/circuit';

/** Paths that may take several cycles, or are not timed. A set that is absent matches every path. */
export interface PathException {
  /** Registers, memories and input ports. */
  from?: ReadonlySet<Node>;
  /** Registers, memories and output ports. */
  to?: ReadonlySet<Node>;
  /** The path passes at least one of these. */
  through?: ReadonlySet<Node>;
  /** Infinity for a false path. */
  cycles: number;
}

export interface Constraints {
  /** From the clock edge to an input port, in place of a register's clock-to-out. */
  inputDelayPs?: ReadonlyMap<Node, number>;
  /** From an output port to the next edge, in place of a register's set-up. */
  outputDelayPs?: ReadonlyMap<Node, number>;
  /** Where several match a path, a false path wins, then the one that names its ends more closely, then the last. */
  exceptions?: readonly PathException[];
}
