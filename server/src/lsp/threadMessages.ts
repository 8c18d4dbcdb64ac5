// What the protocol thread and the analysis thread say to each other.
import type { Change } from '../analysis/live/workspace';

export interface WorkerData {
  /** Holds the id of the question that is to be dropped. A message could not reach a thread that is busy. */
  cancelledId: Int32Array;
}

export interface Call {
  kind: 'question' | 'errand';
  id: number;
  method: string;
  args: unknown[];
}

export type ToWorker = Call | { kind: 'change'; change: Change } | { kind: 'abort'; id: number };

export type Reply =
  | { kind: 'answer'; id: number; value: unknown }
  | { kind: 'cancelled'; id: number }
  /** Without a stack, the fault is in the user's input and the message is for them. */
  | { kind: 'failure'; id: number; message: string; stack?: string };

export type WorkerEvent = { kind: 'indexing'; done: number; total: number } | { kind: 'diskChanged' };

export type FromWorker = Reply | WorkerEvent | { kind: 'progress'; id: number; message: string };
