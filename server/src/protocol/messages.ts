// What the server and the VS Code extension say to each other beyond LSP.
import type { Comparison } from './comparison';
import type { FileChange, Proposal, Refusal } from './edits';
import type { GraphAnswer, GraphQuery, GraphSubject } from './graph';
import type { MeasurementReport } from './measurement';
import type { EditTicket, FileOverview, ForecastView, ModuleId, ModuleVersion, Range, TargetView } from './overview';
import type { Position } from './places';

export const SETTINGS_SECTION = 'hdlRetime';

export const LANGUAGE_IDS = ['verilog', 'systemverilog', 'verilog-hdl', 'system-verilog'];

/** What lenses and code actions run. The extension has its own; for any other editor the server runs them. */
export const COMMANDS = {
  /** Takes an `EditTicket`. */
  preview: 'hdlRetime.preview',
  /** Takes a `ModuleId`. */
  pickInstance: 'hdlRetime.pickInstance',
  /** Takes a `ModuleId`. */
  showDetails: 'hdlRetime.showDetails',
  /** Takes a `ModuleId`. Only the extension has it. */
  showGraph: 'hdlRetime.showGraph',
} as const;

/** Besides the settings, `initializationOptions` may hold these. */
export interface ClientOptions {
  /** The client implements `COMMANDS` itself, and uses the messages below. */
  isExtension?: boolean;
}

export interface LineEdit {
  range: Range;
  newText: string;
}

/** A proposal, with each file's change as the fewest whole lines. */
export type EditorProposal = Proposal & { edits: { file: string; edits: LineEdit[] }[] };

/** The text has changed since the ticket was made. */
export interface Outdated {
  kind: 'outdated';
}

export const OUTDATED_MESSAGE = 'The text has changed since this edit was worked out, so it was not applied.';

export interface Cursor {
  /** The module around it, if that has figures for the present text. */
  module?: ModuleVersion;
  /** The signal or operator under it. */
  node?: number;
  /** The steps of the longest path through `node`, as far as they are in this file. */
  path: Range[];
  isLate: boolean;
}

/** For each request, its parameters and its result. */
export interface Requests {
  /** With `isSettled`, it waits for the suggestions too. */
  'hdlRetime/overview': [{ uri: string; isSettled?: boolean }, FileOverview];
  /** Also tells the server which module to analyse first. */
  'hdlRetime/cursor': [{ uri: string; position: Position }, Cursor];
  'hdlRetime/propose': [EditTicket, EditorProposal | Refusal | Outdated];
  /** `path` is that of an `InstanceView`. */
  'hdlRetime/pickInstance': [{ module: ModuleId; path: string }, null];
  /** Null where the module is gone. */
  'hdlRetime/graph': [{ subject: GraphSubject; query: GraphQuery }, GraphAnswer | null];
  'hdlRetime/forecast': [ModuleId, ForecastView];
  /** With `changes`, it measures the module before and after them. */
  'hdlRetime/measure': [{ module: ModuleId; changes?: FileChange[] }, MeasurementReport];
  'hdlRetime/checkAgainstCommit': [ModuleId, Comparison];
  'hdlRetime/targets': [object, TargetView[]];
}

/** From the server. */
export interface Notifications {
  /** A file has new figures, or a new suggestion. */
  'hdlRetime/analysed': { uri: string };
  /** A measurement has come to its next step. */
  'hdlRetime/measuring': { step: string };
}
