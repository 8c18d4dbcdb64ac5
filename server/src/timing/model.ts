import type { Fabric } from '../logic/fabric';
import type { Flow } from './flow';
import type { BlackBox } from './target';

export const FORMAT_VERSION = 1;

/** What a model gives a delay to. schemas/target.schema.json says what each is. */
export const DELAY_NAMES = [
  'clockToOut',
  'setup',
  'gate',
  'xor',
  'mux',
  'muxData',
  'carryEntry',
  'carry',
  'halfCarry',
  'sum',
  'partialProduct',
  'compress',
  'select',
  'divideRow',
  'divideBit',
  'ramRead',
  'ramSetup',
  'ramWire',
  'dspMultiply',
  'dspAdd',
  'feedThrough',
  'enable',
  'reset',
  'globalNet',
  'inverter',
  'wire',
  'wirePerFanOut',
  'wirePerSize',
  'endPerSize',
  'sumWire',
  'load',
  'buffer',
] as const;

export type DelayName = (typeof DELAY_NAMES)[number];
export type Delays = Record<DelayName, number>;

/** A target's data file, once it holds all that it inherits. */
export interface Model {
  formatVersion: number;
  name: string;
  description: string;
  /** Its measured error. */
  accuracy: string;
  /** Where its delays come from. */
  method?: string;
  noise: number;
  fabric: Fabric;
  delaysPs: Delays;
  /** What a multiplexer costs in a priority chain, which synthesis partly balances, as a share of one alone. */
  chainShare: number;
  blackBoxes?: Record<string, BlackBox>;
  flow?: Flow;
}
