import type { Node, UnknownBits } from '../circuit/circuit';
import { SourceError } from '../support/diagnostics';
import type { Span } from '../support/source';
import type { Declaration, Declarator, Direction, Identifier, Subroutine } from '../syntax/ast';
import type { Context } from './context';
import type { Type } from './types';

export interface Constant {
  kind: 'constant';
  type: Type;
  value: bigint;
  /** Kept because a `casez` label may be a parameter. */
  unknown?: UnknownBits;
  /** It was written in quotes, so it is shown as text and has no neighbouring values. */
  isString?: boolean;
}

export interface Driver {
  low: number;
  node: Node;
  span: Span;
  /** It can let go of the net, so it may share it. */
  tristate?: boolean;
  /** Ones where and when it does let go; `node` has zeros there. */
  released?: Node;
}

export interface Signal {
  kind: 'signal';
  /** With the generate blocks around it, within its instance. */
  name: string;
  type: Type;
  span: Span;
  /** Two where a port's direction and its type are declared apart; none for an implicit net. */
  declarations: { declaration: Declaration; declarator: Declarator }[];
  direction?: Direction;
  /** Its settled value. Its input is filled in once all drivers are known. */
  net: Node;
  drivers: Driver[];
  /** Every node that reads `net`. */
  reads: Node[];
  /** Selects of constant bits, which will take them straight from their drivers. */
  partReads: { read: Node; part: Node }[];
  /** `known` has a one for each bit that has an initial value. */
  initial: { value: bigint; known: bigint };
  /** Set when it is an array that is held as a memory. */
  memory?: Node;
  /** A subroutine's or a loop's variable, which is no hardware. */
  temporary: boolean;
  scope: Scope;
}

export type Symbol =
  | Constant
  | Signal
  | { kind: 'type'; type: Type }
  | { kind: 'subroutine'; syntax: Subroutine; context: Context }
  /** A class, a string, a queue, a C function: `construct` says which. */
  | { kind: 'simulation'; construct: string }
  /** A generate block or an instance. */
  | { kind: 'scope'; scope: Scope }
  /** A generate loop or an array of instances. */
  | { kind: 'scopes'; scopes: Map<number, Scope> };

type Entry =
  | { state: 'waiting'; resolve: () => Symbol }
  | { state: 'resolving' }
  | { state: 'done'; symbol: Symbol }
  | { state: 'failed'; error: SourceError };

/** Names resolve on first use, so the order of declarations does not matter and an unused fault costs nothing. */
export class Scope {
  private readonly entries = new Map<string, Entry>();
  private readonly imports: Scope[] = [];
  /** Why names may be missing here: a package or an include file could not be read. */
  gap: SourceError | undefined;
  exportsImports = false;
  /** Those of the generate blocks in it that have no label. */
  unnamedBlocks: Scope[] | undefined;

  constructor(
    readonly parent: Scope | undefined,
    /** What goes before the names of its signals. */
    readonly prefix: string = parent?.prefix ?? '',
  ) {}

  define(name: string, symbol: Symbol): void {
    this.entries.set(name, { state: 'done', symbol });
  }

  defineLazily(name: string, resolve: () => Symbol): void {
    this.entries.set(name, { state: 'waiting', resolve });
  }

  importAll(scope: Scope): void {
    this.imports.push(scope);
  }

  has(name: string): boolean {
    return this.entries.has(name);
  }

  /** The scope that `name` is declared in, as seen from here. */
  ownerOf(name: string): Scope | undefined {
    if (this.has(name)) return this;
    return this.importedOwnerOf(name) ?? this.parent?.ownerOf(name);
  }

  /** The same for one who names this scope, a package's, from outside. */
  exporterOf(name: string): Scope | undefined {
    if (this.has(name)) return this;
    if (!this.exportsImports) return undefined;
    // Packages that export each other must not be searched for ever.
    this.exportsImports = false;
    const owner = this.importedOwnerOf(name);
    this.exportsImports = true;
    return owner;
  }

  private importedOwnerOf(name: string): Scope | undefined {
    for (const scope of this.imports) {
      const owner = scope.exporterOf(name);
      if (owner) return owner;
    }
    return undefined;
  }

  /** Quartus lets a name be used outside the unlabelled block that declares it, and code relies on that. */
  toleratedOwnerOf(name: string): Scope | undefined {
    return this.unnamedBlocks?.find((block) => block.has(name)) ?? this.parent?.toleratedOwnerOf(name);
  }

  gapAround(): SourceError | undefined {
    return this.gap ?? this.parent?.gapAround();
  }

  own({ name, span }: Identifier): Symbol | undefined {
    const entry = this.entries.get(name);
    if (!entry || entry.state === 'done') return entry?.symbol;
    if (entry.state === 'failed') throw entry.error;
    if (entry.state === 'resolving') throw new SourceError('invalid', span, `'${name}' is defined in terms of itself.`);
    this.entries.set(name, { state: 'resolving' });
    try {
      const symbol = entry.resolve();
      this.define(name, symbol);
      return symbol;
    } catch (error) {
      this.entries.set(name, error instanceof SourceError ? { state: 'failed', error } : entry);
      throw error;
    }
  }

  lookup(identifier: Identifier): Symbol | undefined {
    return this.ownerOf(identifier.name)?.own(identifier);
  }
}
