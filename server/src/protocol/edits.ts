import type { Place } from './places';

export type Direction = 'forward' | 'backward';

/** An edit of one module. A `node` is an id in its circuit, and so holds for one version of the text. */
export type EditRequest =
  /** With `periodNs`: the fewest registers that meet it. Otherwise the least of what `minimize` names. */
  | { kind: 'retime'; minimize?: 'period' | 'registers'; periodNs?: number }
  /** The fewest moves that shorten the longest path through a node. */
  | { kind: 'here'; node: number }
  /** A new module that takes `factor` samples a cycle. The one-bit inputs in `shared` serve all of them. */
  | { kind: 'unfold'; factor: number; shared?: string[] }
  /** The XOR logic at a node, or all of it, as balanced trees; optionally with the inputs' share a cycle ahead. */
  | { kind: 'flatten'; node?: number; pipelinesInput?: boolean }
  /** A register for the function of the state at a node, or for those that shorten the period most. */
  | { kind: 'precompute'; node?: number }
  /** One layer of registers across each operator, in turn. */
  | { kind: 'steps'; steps: { node: number; direction: Direction }[] }
  /** `stages` more, or else the fewest that meet the period. Unless `split` is false, a slow operator may be cut up. */
  | { kind: 'pipeline'; stages?: number; periodNs?: number; split?: boolean }
  | { kind: 'cslow'; factor: number; split?: boolean }
  | { kind: 'systolic' }
  | { kind: 'dropReset'; nodes: number[] }
  | { kind: 'releaseAndRetime'; node: number }
  | { kind: 'pin' | 'release'; node: number };

/** Whether a request holds for one version of the text only. */
export const namesNode = (request: EditRequest): boolean => ['node', 'nodes', 'steps'].some((key) => key in request);

/** An edit that can be asked for. Its figures are known once it has been proposed. */
export interface Offer {
  title: string;
  request: EditRequest;
  /** A `fix` keeps every output; a `refactoring` is a matter of choice, or changes behaviour. */
  role: 'fix' | 'refactoring';
}

export interface Figures {
  period: number;
  registerBits: number;
}

export interface FileChange {
  /** An absolute path. */
  file: string;
  oldText: string;
  newText: string;
}

/** Registers that cross one operator. */
export interface Move {
  /** The operator, as it is written. */
  across: string;
  /** In the old text. */
  place: Place;
  /** Its id in the old circuit, where it has one. */
  node?: number;
  /** How many registers cross it: positive for backward. */
  lag: number;
  /** The old registers that this takes away, and the new ones that it brings. */
  from: string[];
  to: string[];
}

export interface NewRegister {
  name: string;
  module: string;
  /** In terms of the old signals: "`a * b`, one cycle late". */
  meaning: string;
}

/** An edit that has been applied to a copy, read again, checked and timed. */
export interface Proposal {
  kind: 'proposal';
  /** What is gained, and what it costs. */
  title: string;
  /** Exactly how the module's behaviour changes; absent where every output stays the same. */
  behaviour?: string;
  changes: FileChange[];
  before: Figures;
  after: Figures;
  moves: Move[];
  newRegisters: NewRegister[];
  /** What a reviewer should know, a sentence each. */
  notes: string[];
}

export interface Refusal {
  kind: 'refusal';
  reason: string;
  /** There was nothing to gain, as opposed to something in the way. */
  isNeedless?: boolean;
}

export type Outcome = Proposal | Refusal;
