import type { Circuit } from '../circuit/circuit';

/** Times are whole picoseconds; under `unit`, thousandths of an operator. */
export const PS_PER_NS = 1000;

export interface Target {
  name: string;
  /** The textbook model: times have no unit, no pin is guessed, and the boundary is free. */
  textbook: boolean;
  clockToOutPs: number;
  setupPs: number;
  /** A gain below this share of the period is within the model's error, and is not worth an edit. */
  noise: number;
  /** For each node's id. */
  delaysPs(circuit: Circuit): Float64Array;
}

export const overheadPs = (target: Target): number => target.clockToOutPs + target.setupPs;
