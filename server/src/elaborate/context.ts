import type { Instance, Node, Site } from '../circuit/circuit';
import { checkCancelled } from '../support/cancellation';
import { isStackOverflow, SourceError, type Diagnostic } from '../support/diagnostics';
import type { SourceFile, Span } from '../support/source';
import type { Item, Unit } from '../syntax/ast';
import type { Bindings } from './bindings';
import type { Constant, Scope, Signal } from './scope';
import type { Type } from './types';
import type { Variables } from './variables';

export const MAX_WIDTH = 1 << 20;
export const MAX_STEPS = 3_000_000;

/** Where definitions come from. */
export interface Library {
  findUnit(name: string, from: SourceFile): Unit | undefined;
  /** Declarations outside any unit, which all units see. */
  sharedItems(): Item[];
  /** A file named by `$readmemh`. */
  findData(name: string, from: SourceFile): SourceFile | undefined;
}

export type ParameterValue = Constant | { kind: 'type'; type: Type };

export interface ElaboratedInstance {
  instance: Instance;
  unit: Unit;
  /** The values that its parent gave it. */
  overrides: Map<string, ParameterValue>;
  scope: Scope;
}

/** What the elaboration of one design shares. */
export interface Design {
  library: Library;
  diagnostics: Diagnostic[];
  signals: Signal[];
  instances: ElaboratedInstance[];
  /** Nodes that count though no output depends on them. */
  kept: Node[];
  /** Those assigned by `<=`; a variable assigned by `=` is a register only if it is read back. */
  declaredRegisters: Node[];
  /** One note for each module that is a black box, however often it is used. */
  missingModules: Map<string, Diagnostic>;
  packages: Map<Unit, Scope>;
  sharedScope: Scope;
  /** Work that needs every known driver. */
  beforeConnecting: (() => void)[];
  /** Work that needs the finished circuit. */
  afterAssembling: (() => void)[];
  steps: number;
  /** Rises with each use of a name that means something only where it stands. */
  localUses: number;
}

/** A place that `return`, `break`, `continue` or `disable` can leave. */
export interface Exit {
  kind: 'subroutine' | 'loop' | 'iteration' | 'block';
  label?: string;
  /** True once it has been left; made by the first jump. */
  taken?: Signal;
  /** Where `return` puts its value. */
  result?: Signal;
}

export interface MemoryWrite {
  memory: Node;
  enable: Node;
  address: Node;
  data: Node;
  low: number;
}

/** The state of an `always` or `initial` block, or of a function called from outside one, as it is run through. */
export interface Process {
  kind: 'clocked' | 'combinational' | 'initial';
  variables: Variables;
  /** Gives the conditions that lead to the current statement; only memory writes ask. */
  path: (() => Node)[];
  memoryWrites: MemoryWrite[];
}

export interface Context {
  design: Design;
  instance: Instance;
  unit: Unit | undefined;
  scope: Scope;
  /** That of the module or generate block in which the current item stands. It encloses `scope`. */
  itemScope: Scope;
  /** Set only within the top module. */
  bindings: Bindings | undefined;
  process?: Process;
  exits: Exit[];
  callDepth: number;
}

export function siteAt({ instance }: Context, span: Span): Site {
  return { span, instance };
}

export function operatorSite({ instance }: Context, span: Span, label: string, at: Span): Site {
  return { span, instance, operator: { label, at } };
}

/** Counts work, so that an endless loop or recursion is refused instead of run. */
export function step({ design }: Context, span: Span, amount = 1): void {
  const before = design.steps;
  design.steps += amount;
  if (before >> 10 !== design.steps >> 10) checkCancelled();
  if (design.steps > MAX_STEPS)
    throw new SourceError('limit', span, `The design unrolls to more than ${MAX_STEPS} statements and operators.`);
}

/** Runs `work`, and turns a fault in the source into a diagnostic. Returns whether it succeeded. */
export function attempt({ design }: Context, span: Span, work: () => void): boolean {
  if (design.steps > MAX_STEPS) return false;
  try {
    work();
    return true;
  } catch (error) {
    if (error instanceof SourceError) design.diagnostics.push(error.diagnostic);
    else if (isStackOverflow(error))
      design.diagnostics.push({ code: 'limit', span, message: 'The code here nests too deeply to be read.' });
    else throw error;
    return false;
  }
}

export function checkWidth(width: number, span: Span): number {
  if (width > MAX_WIDTH) throw new SourceError('limit', span, `This is ${width} bits wide; the limit is ${MAX_WIDTH}.`);
  return width;
}
