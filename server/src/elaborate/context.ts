import type { Instance, Node, Site } from '../circuit/circuit';
import { isStackOverflow, SourceError, type Diagnostic } from '../support/diagnostics';
import { LIMITS, pastLimit, tooDeep } from '../support/limits';
import type { SourceFile, Span } from '../support/source';
import type { Declarator, Item, SyntaxTree, Unit } from '../syntax/ast';
import type { Bindings } from './bindings';
import type { Budget } from './budget';
import type { Path } from './statements/control';
import type { Setting } from './hierarchy/defparams';
import type { Constant, Scope, Signal } from './scope';
import type { Variant } from './hierarchy/sharing';
import type { Type } from './types';
import type { Timing, Variables } from './statements/variables';

/** Where definitions come from. */
export interface Library {
  /** Among several definitions, the nearest that `fits`, or else the nearest. */
  findUnit(name: string, from: SourceFile, fits?: (unit: Unit) => boolean): Unit | undefined;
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
  /** For what a file declares outside its units. */
  fileScopes: Map<SyntaxTree, Scope>;
  /** By the full name of the instance that they are for. */
  defparams: Map<string, Setting[]>;
  /** The latest ways in which each module was built. Absent where instances are not to be copied. */
  variants: Map<Unit, Variant[]> | undefined;
  /** Faults that other parameter values might cure. */
  sizeFaults: Set<Diagnostic>;
  /** Whether some range has come to `[-1:0]`, as `[WIDTH-1:0]` does where WIDTH was left at zero. */
  hasEmptyRange: boolean;
  /** Whether an expression at an input port is worked out at its own width, as Yosys does, and not at the port's. */
  sizesInputsAlone: boolean;
  /** Whether that may make a difference somewhere. */
  hasNarrowInput: boolean;
  /** Whether names and instances are only declared, and no logic is built. */
  declaresOnly: boolean;
  /** Work that needs every known driver. */
  beforeConnecting: { span: Span; work: () => void }[];
  /** Work that needs the finished circuit. */
  afterAssembling: (() => void)[];
  budget: Budget;
  /** Rises with each z that is used as a value. */
  zUses: number;
  /** Rises with each write to a signal that is no temporary. */
  lastingEffects: number;
  /** Rises with each call that changes something which its caller can see. */
  sideEffects: number;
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
  path: Path | undefined;
  memoryWrites: Record<Timing, MemoryWrite[]>;
  /** A block's variables are the same in each round of a loop around it. */
  statics: Map<Declarator, Signal>;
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
  /** The variables of the running call, which end with it. */
  locals?: Signal[];
  exits: Exit[];
  callDepth: number;
}

export function siteAt({ instance }: Context, span: Span): Site {
  return { span, instance };
}

export function operatorSite({ instance }: Context, span: Span, label: string, at: Span): Site {
  return { span, instance, operator: { label, at } };
}

export function step({ design }: Context, span: Span, amount = 1): void {
  design.budget.spend(amount, span);
}

/** Runs `work`, and turns a fault in the source into a diagnostic. Returns whether it succeeded. */
export function attempt({ design }: Context, span: Span, work: () => void): boolean {
  if (design.budget.exhausted) return false;
  try {
    work();
    return true;
  } catch (error) {
    const fault = isStackOverflow(error) ? tooDeep(span) : error;
    if (!(fault instanceof SourceError)) throw fault;
    design.diagnostics.push(fault.diagnostic);
    if (fault instanceof SizeFault || fault.diagnostic.code === 'limit') design.sizeFaults.add(fault.diagnostic);
    // Each instance would run into the same limit, and take as long to get there.
    design.budget.exhausted ||= fault.diagnostic.code === 'limit';
    return false;
  }
}

/** For work whose faults are reported elsewhere, or follow from one that is. */
export function quietly<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof SourceError && error.diagnostic.code !== 'limit') return undefined;
    throw error;
  }
}

/** A fault that other parameter values might cure, such as an array of no elements. */
export class SizeFault extends SourceError {}

export function checkWidth(width: number, span: Span): number {
  if (width <= LIMITS.width) return width;
  throw pastLimit('width', span, `This is ${width} bits wide; the limit is #.`);
}
