import type { Diagnostic } from '../support/diagnostics';
import type { SourceFile, Span } from '../support/source';

interface Syntax<Kind extends string> {
  kind: Kind;
  span: Span;
}

export interface Identifier {
  name: string;
  span: Span;
}

export interface NumberLiteral extends Syntax<'number'> {
  width: number;
  /** `fill` is `'0`, `'1`, `'x` or `'z`, whose one bit repeats to the width of its context. */
  sizing: 'sized' | 'unsized' | 'fill';
  signed: boolean;
  /** With x and z bits as zero. */
  value: bigint;
  xBits: bigint;
  zBits: bigint;
}

export type Name = Syntax<'name'> & { name: string; package?: string };
export type Unary = Syntax<'unary'> & { operator: string; at: Span; operand: Expression };
export type Binary = Syntax<'binary'> & { operator: string; at: Span; left: Expression; right: Expression };
export type Conditional = Syntax<'conditional'> & {
  at: Span;
  condition: Expression;
  whenTrue: Expression;
  whenFalse: Expression;
};
export type Member = Syntax<'member'> & { base: Expression; member: Identifier };
export type Index = Syntax<'index'> & { base: Expression; index: Expression };
export type PartSelect = Syntax<'partSelect'> & {
  base: Expression;
  mode: ':' | '+:' | '-:';
  left: Expression;
  right: Expression;
};
export type Call = Syntax<'call'> & { callee: Expression; arguments: Connection[] };
export type SystemCall = Syntax<'systemCall'> & { name: string; arguments: Expression[] };
export type Cast = Syntax<'cast'> & { target: Expression; operand: Expression };
export type Pattern = Syntax<'pattern'> & { repeat?: Expression; items: PatternItem[] };
export type Stream = Syntax<'stream'> & { reversed: boolean; sliceSize?: Expression; parts: Expression[] };
export type Inside = Syntax<'inside'> & { at: Span; operand: Expression; set: Expression[] };

export interface PatternItem {
  key?: Expression | 'default';
  value: Expression;
}

export type Expression =
  | NumberLiteral
  | (Syntax<'real'> & { value: number })
  | (Syntax<'string'> & { value: string })
  | Name
  | Member
  | Index
  | PartSelect
  | Unary
  | Binary
  | Conditional
  | (Syntax<'parentheses'> & { inner: Expression })
  | (Syntax<'concatenation'> & { parts: Expression[] })
  | (Syntax<'replication'> & { count: Expression; operand: Expression })
  | Call
  | SystemCall
  | Cast
  | Pattern
  | Stream
  | Inside
  | (Syntax<'valueRange'> & { low: Expression; high: Expression })
  | (Syntax<'type'> & { type: DataType })
  | (Syntax<'simulationValue'> & { construct: string });

/** An argument, a parameter override or a port connection; by position unless it has a name. */
export interface Connection {
  span: Span;
  name?: Identifier;
  value?: Expression;
}

/** `[left:right]`, or `[left]` for a size. With neither, the array is dynamic. */
export interface Dimension {
  span: Span;
  left?: Expression;
  right?: Expression;
}

export type DataType = { signed?: boolean; packed: Dimension[] } & (
  | (Syntax<'builtinType'> & { /** Absent for an implicit type. */ keyword?: string })
  | (Syntax<'namedType'> & { name: Name; /** The modport, when the name is an interface's. */ member?: string })
  | (Syntax<'enumType'> & { base?: DataType; members: Declarator[] })
  | (Syntax<'structType'> & { union: boolean; tagged?: boolean; fields: Declaration[] })
  | (Syntax<'typeOf'> & { operand: Expression })
);

export interface Declarator extends Identifier {
  /** From the name to the end of its initial value. */
  whole: Span;
  unpacked: Dimension[];
  value?: Expression;
}

export type Direction = 'input' | 'output' | 'inout' | 'ref';

export interface Declaration extends Syntax<'declaration'> {
  role: 'signal' | 'parameter' | 'localparam' | 'genvar' | 'typedef';
  direction?: Direction;
  /** `wire`, `tri`, `supply0` and so on. */
  netType?: string;
  /** Declared `automatic`: it starts afresh each time its block runs. */
  automatic?: boolean;
  /** For `parameter type`. */
  declaresType?: boolean;
  type: DataType;
  declarators: Declarator[];
  attributes?: string;
}

export type Assignment = Syntax<'assignment'> & {
  target: Expression;
  /** `=`, `<=`, or a compound form; `i++` arrives as `i += 1`. */
  operator: string;
  at: Span;
  value: Expression;
};

export interface Event {
  edge?: 'posedge' | 'negedge' | 'edge';
  signal: Expression;
  guard?: Expression;
}

export type Block = Syntax<'block'> & { label?: string; declarations: Local[]; statements: Statement[] };
export type If = Syntax<'if'> & {
  condition: Expression;
  then: Statement;
  else?: Statement;
  /** `unique` or `priority`: the author states that some condition of the chain always holds. */
  full?: boolean;
};
export type Case<Body> = {
  keyword: string;
  inside: boolean;
  /** `unique`, `priority` or `full_case`: the author states that some item always matches. */
  full: boolean;
  selector: Expression;
  /** The default item has no labels. */
  items: { labels: Expression[]; body: Body }[];
};
export interface CaseStatement extends Syntax<'case'>, Case<Statement> {}
export interface LoopHeader {
  declarations: Declaration[];
  start: Assignment[];
  condition?: Expression;
  steps: Assignment[];
}
export type Loop = Syntax<'loop'> & LoopHeader & { testsLast?: boolean; body: Statement };
export type Foreach = Syntax<'foreach'> & { array: Expression; indices: (Identifier | undefined)[]; body: Statement };
/** `events` is empty for `@*`, and absent for a delay or a `wait`. */
export type Timed = Syntax<'timed'> & { events?: Event[]; body: Statement };

export type Statement =
  | Assignment
  | Block
  | If
  | CaseStatement
  | Loop
  | Foreach
  | (Syntax<'repeat'> & { count: Expression; body: Statement })
  | Timed
  | (Syntax<'callStatement'> & { call: Expression })
  | (Syntax<'jump'> & { keyword: string; label?: string; value?: Expression })
  | (Syntax<'simulation'> & { construct: string })
  /** A null statement or an assertion. */
  | Syntax<'empty'>;

export type Import = Syntax<'import'> & {
  names: { package: Identifier; name?: string }[];
  /** An `export`: the package passes on what it imports. */
  exports?: boolean;
  /** What a DPI import or a typedef of a class declares, for simulation only. */
  declares?: string;
};
export type Local = Declaration | Import;

export interface Subroutine extends Syntax<'subroutine'> {
  name: Identifier;
  /** Absent for a task. */
  returns?: DataType;
  /** Ports are the declarations that have a direction. */
  body: Block;
}

export interface Instance {
  span: Span;
  name?: Identifier;
  dimensions: Dimension[];
  connections: Connection[];
  /** `.*` */
  wildcard: boolean;
}

export type Instantiation = Syntax<'instantiation'> & {
  module: Identifier;
  parameters: Connection[];
  instances: Instance[];
};
export type Gates = Syntax<'gates'> & { gate: Identifier; instances: Instance[] };
export type Process = Syntax<'process'> & { keyword: string; body: Statement };
export type GenerateBlock = Syntax<'generateBlock'> & {
  label?: string;
  /** No `begin`. */ bare: boolean;
  items: Item[];
};
export type GenerateFor = Syntax<'generateFor'> & LoopHeader & { body: GenerateBlock };

export interface Modport {
  name: string;
  /** `value` is the expression of `.name(value)`. */
  ports: { name: Identifier; direction: Direction; value?: Expression }[];
}

export type Item =
  | Local
  | Subroutine
  | Instantiation
  | Gates
  | Process
  | (Syntax<'continuous'> & { assignments: Assignment[] })
  | (Syntax<'defparam'> & { assignments: Assignment[] })
  | (Syntax<'generateRegion'> & { items: Item[] })
  | GenerateBlock
  | (Syntax<'generateIf'> & { condition: Expression; then: GenerateBlock; else?: GenerateBlock })
  | (Syntax<'generateCase'> & Case<GenerateBlock>)
  | GenerateFor
  | (Syntax<'unsupportedItem'> & { construct: string })
  | (Syntax<'modports'> & { modports: Modport[] })
  /** Simulation-only: an assertion, a `specify` block, a class. */
  | (Syntax<'skipped'> & { declares?: string });

/** A module, an interface or a package. */
export interface Unit extends Syntax<'module' | 'interface' | 'package'> {
  name: Identifier;
  /** Imports and parameters that stand before the ports. */
  header: Local[];
  hasParameterList: boolean;
  /** Declarations in the port list itself. */
  portDeclarations: Declaration[];
  /** Port names in order, for either style; undefined where the list has a gap. */
  ports: (Identifier | undefined)[];
  items: Item[];
  /** It has a syntax error, so its tree is incomplete. */
  broken: boolean;
  /** Whether `default_nettype` lets an undeclared name be a wire. */
  implicitNets: boolean;
  tree: SyntaxTree;
}

export interface SyntaxTree {
  file: SourceFile;
  units: Unit[];
  /** Declarations outside any unit. */
  items: Item[];
  /** Text that counts only under some defines: `ifdef` to `endif`, and `translate_off` regions. */
  conditionalRegions: Span[];
  diagnostics: Diagnostic[];
}
