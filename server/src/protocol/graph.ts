// What the graph view asks and is told. All of it is plain JSON. Times are in ns, or in operators under `unit`.
import type { Direction, EditRequest, Proposal, Refusal } from './edits';
import type { Place, Position } from './places';
import type { Forecast, Limit } from './report';

export type Point = [x: number, y: number];

/** One layer of registers across one node. */
export interface Push {
  node: number;
  direction: Direction;
}

/** Which part of a module is drawn. It names things by key, and so outlives edits of the text. */
export interface GraphView {
  /** The slowest, unless this names another. */
  clock?: string;
  /** What a design that is too large to draw at once is cut down to. The critical path by default. */
  scope?: 'limit' | 'slowest' | 'whole' | { through: string };
  /** Items whose neighbours are drawn too. An item that is named twice gets twice as many. */
  around?: string[];
  /** Instances that the user has opened (true) or folded (false), by path. */
  instances?: [path: string, isOpen: boolean][];
  /** Draws the circuit that this edit gives. */
  edit?: EditRequest;
}

export type ItemKind =
  | 'input'
  | 'output'
  | 'operator'
  /** Wiring that joins several signals into one. */
  | 'join'
  | 'register'
  /** The enable or reset input of some registers. */
  | 'control'
  /** A memory, a latch or a black box. */
  | 'block'
  /** A folded instance. */
  | 'instance';

/** Something that can be found in the text, whether or not it is drawn. */
export interface Mention {
  key: string;
  kind: ItemKind;
  /** A full name, or an expression. */
  title: string;
  place: Place;
}

export interface Item extends Mention {
  /** Its id in the circuit, where registers can be pushed across it. */
  node?: number;
  /** The text inside its shape, and the text above it. */
  symbol: string;
  name: string;
  /** The centre and size of its shape. */
  x: number;
  y: number;
  width: number;
  height: number;
  /** The width that is kept free for the texts above and below it. */
  room: number;
  bits: number;
  /** Its legal lags. An end that nothing limits is null. */
  range?: [earliest: number | null, latest: number | null];
  /** Why it has to stay. */
  pin?: string;
  isLimit: boolean;
  /** The path of the instance that holds it, or that it stands for; empty for the top. */
  instance: string;
  /** Its line of source, and what else there is to know about it. */
  excerpt: string;
  facts: string[];
  /** How many of its neighbours are not drawn. */
  hidden: { inputs: number; outputs: number };
}

export interface Wire {
  /** Indices into `Picture.items`. */
  from: number;
  to: number;
  points: Point[];
  bits: number;
  isFeedback: boolean;
  /** It chooses, enables or addresses, and carries no data. */
  isControl: boolean;
  isLimit: boolean;
  /** Where registers stand that are on this branch of a signal alone. */
  slot: Point;
}

/** Registers in a row at one place. */
export interface Bar {
  /** In the place of a written register, right after an item, or on a wire. */
  at: 'register' | 'after' | 'wire';
  /** Into `Picture.wires` or `Picture.items`. */
  index: number;
  count: number;
  /** Empty until an edit has named them. */
  names: string[];
  isNew: boolean;
}

export interface ItemTiming {
  lag: number;
  stage: number;
  delay: number;
  /** Null off the clock's paths. */
  arrival: number | null;
  slack: number | null;
}

export interface PathStop {
  label: string;
  title: string;
  arrival: number;
  /** Into `Picture.items`, where it is drawn. */
  item?: number;
}

/** Where the registers of a picture stand, and the timing that follows. */
export interface Arrangement {
  kind: 'arrangement';
  period: number;
  registerBits: number;
  /** From the operators' present delays, and not from timing the edited text. */
  isEstimate: boolean;
  /** For each of `Picture.items`. */
  timing: ItemTiming[];
  bars: Bar[];
  critical: { items: number[]; wires: number[]; stops: PathStop[] };
  /** The longest path of each stage of the whole module, and whether it has any logic. */
  stages: { delay: number; isEmpty: boolean }[];
  /** How many paths end with each slack. */
  slacks: [slack: number, count: number][];
  /** What gives this arrangement from the text as written, where pushes can. */
  pushes?: Push[];
  /** Once an edit has been written and checked, or could not be. */
  edit?: ({ kind: 'written' } & Pick<Proposal, 'title' | 'behaviour'>) | Refusal;
  /** The edit changes more than the registers' places, so only a picture of the new circuit shows it. */
  needsRedrawing?: boolean;
}

export interface Picture {
  kind: 'picture';
  module: string;
  /** Changes whenever node ids do. */
  shape: string;
  target: string;
  unit: 'ns' | 'levels';
  clock: string;
  clocks: { name: string; period: number }[];
  /** The period that the clock has to meet, where one is set. */
  required?: number;
  /** What slack counts from: the required period, or else the period before any edit. */
  deadline: number;
  leastPeriod: number;
  limit: Limit;
  /** What makes this an unsure picture of the text. */
  fault?: { message: string; place: Place };
  /** Of the whole module's items, how many are drawn or folded into one that is. */
  coverage: { drawn: number; total: number; isLarge: boolean; fitsWhole: boolean };
  width: number;
  height: number;
  items: Item[];
  wires: Wire[];
  /** Where wires branch. */
  junctions: Point[];
  /** The x between two columns, where nothing is but level wires. */
  gaps: number[];
  /** One, until the view breaks a long picture into several. */
  rows: [top: number, bottom: number][];
  written: Arrangement;
}

/** The fewest register bits for each period that edits of this module's text reach, slowest first. */
export interface Curve {
  kind: 'curve';
  /** The first is the text as written, and has no request. */
  points: { period: number; registerBits: number; request?: EditRequest }[];
}

/** What would help, beyond moving registers. */
export interface Remedies extends Forecast {
  kind: 'remedies';
}

/** Values are decimal, for all can be wider than a number. */
export interface TracedPort {
  name: string;
  bits: number;
  isSigned: boolean;
  /** For each cycle, just before its clock edge. */
  values: string[];
}

export interface Trace {
  kind: 'trace';
  inputs: TracedPort[];
  /** `after` are the values in the edited circuit. */
  outputs: (TracedPort & { after?: string[] })[];
  /** By cycle, and then by item of the picture; `after` goes with the picture of the edited circuit. */
  items: { before: (string | null)[][]; after?: (string | null)[][] };
}

/** An input takes `value` in `cycle`, and keeps it until its next setting. */
export interface Setting {
  port: string;
  cycle: number;
  value: string;
}

export interface Mentions {
  kind: 'mentions';
  mentions: Mention[];
}

export const MAX_CYCLES = 256;

/** A query that names nodes says which `shape` they belong to, and is refused for any other. */
export type GraphQuery =
  | { kind: 'picture'; view: GraphView; shape?: string }
  /** `check` also writes the edit, and times that. Any request but `steps` is always checked. */
  | { kind: 'arrangement'; view: GraphView; shape: string; request: EditRequest; check: boolean }
  | { kind: 'curve'; clock: string; shape: string }
  | { kind: 'remedies'; shape: string }
  /** Inputs with no setting yet take made-up values. */
  | { kind: 'trace'; view: GraphView; shape: string; request?: EditRequest; cycles: number; settings: Setting[] }
  | { kind: 'search'; text: string }
  | { kind: 'locate'; file: string; position: Position };

export interface GraphRefusal extends Refusal {
  /** The text changed meanwhile, and the next analysis will have an answer. */
  isOutdated?: boolean;
}

export type GraphAnswer = Picture | Arrangement | Curve | Remedies | Trace | Mentions | GraphRefusal;

export interface AnswerTo {
  picture: Picture;
  arrangement: Arrangement;
  curve: Curve;
  remedies: Remedies;
  trace: Trace;
  search: Mentions;
  locate: Mentions;
}

/** A module, as the editor names it. */
export interface GraphSubject {
  /** Of the document that defines it. */
  uri: string;
  module: string;
}

export type FromWebview =
  | { kind: 'ready' }
  | { kind: 'query'; id: number; query: GraphQuery }
  /** With `focus`, the keyboard goes to the text too. */
  | { kind: 'reveal'; place: Place; focus: boolean }
  | { kind: 'preview'; request: EditRequest }
  | { kind: 'export'; name: string; svg: string };

export type ToWebview =
  | { kind: 'subject'; subject: GraphSubject }
  | { kind: 'answer'; id: number; answer: GraphAnswer }
  | { kind: 'analysed' }
  | { kind: 'cursor'; file: string; position: Position };
