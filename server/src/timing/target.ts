import type { Circuit, Node } from '../circuit/circuit';
import type { Structure } from '../circuit/structure';
import type { DelayGraph, Marks } from './delayGraph';
import type { Flow } from './flow';

/** Times are whole picoseconds; under `unit`, thousandths of an operator. */
export const PS_PER_NS = 1000;

export interface BlackBox {
  /** From the clock edge to its outputs. */
  clockToOutPs?: number;
  /** From its inputs to the next edge. */
  setupPs?: number;
  /** From its inputs to its outputs, where it is combinational. */
  throughPs?: number;
}

export interface Target {
  name: string;
  /** One line. */
  description: string;
  /** The typical error and how the model was fitted, or that it is unchecked. */
  accuracy: string;
  /** The textbook model: times have no unit, no pin is guessed, and the boundary is free. */
  textbook: boolean;
  /** Registers have no power-up value. */
  asic: boolean;
  clockToOutPs: number;
  setupPs: number;
  /** A gain below this share of the period is within the model's error, and is not worth an edit. */
  noise: number;
  /** Whether the operator becomes a DSP block or a RAM that can take in the registers next to it. */
  absorbsRegisters(node: Node): boolean;
  /** By module name. Any other black box is timed as if it had registers at its ports. */
  blackBoxes: ReadonlyMap<string, BlackBox>;
  /** The real tools that it can be measured with. */
  flow?: Flow;
  graphOf(circuit: Circuit, structure: Structure, marks: Marks): DelayGraph;
}

/** A target that cannot be used. Its message is for the user. */
export class TargetError extends Error {}

export const overheadPs = (target: Target): number => target.clockToOutPs + target.setupPs;
