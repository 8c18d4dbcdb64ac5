import type { Node } from '../../circuit/circuit';
import { entryOf, groupBy, lazy } from '../../support/collections';
import { contains, textOf, type Span, type TextEdit } from '../../support/source';
import type { Declaration, Item, Process } from '../../syntax/ast';
import { findAll, type SyntaxNode } from '../../syntax/walk';
import type { Signal } from '../../elaborate/scope';
import { DeclarationEdits, type NewItem } from '../text/declarationEdits';
import type { TypeSpelling } from '../text/declarationText';
import type { EditableModule } from '../reading/editableModule';
import { governed } from '../text/excerpts';
import type { ModuleText } from '../text/moduleText';
import { Names } from '../text/names';
import { typeText } from '../reading/registerTypes';
import type { Variable } from '../text/scopes';
import type { Occasion } from '../values/startValues';
import { StatementEdits } from '../text/statementEdits';
import { Accesses } from './accesses';

/** One change that keeps what a module does, and opens some of its text to moves. */
export interface Step {
  /** The same from one attempt to the next, so that an attempt can leave it out. */
  key: string;
  /** It is of use if a move takes a register of one of these names, or puts one after a net of such a name. */
  opens: string[];
  /** It is also of use if a move cuts an expression that is assigned to one of these. */
  reshapes?: string[];
  /** What earlier steps must have opened for it. */
  needs?: string[];
  /** For the reviewer. */
  note?: string;
  /** The values of a register that nothing reads any more. */
  unread?: [register: string, occasions: Occasion[]];
}

/** Where a preparation is wanted. */
export interface Focus {
  isChosen(key: string): boolean;
  /** Whether text holds logic of a path that is too long. */
  isSlow(span: Span): boolean;
  /** Whether a register is near enough to such a path to be moved into it. */
  isNear(register: Node): boolean;
}

export type Preparation = (bench: Workbench) => void;

const variablesByText = new WeakMap<ModuleText, Accesses>();

class NoRoom extends Error {}

/** What every preparation works with: the module, and the edits so far. */
export class Workbench {
  readonly text: ModuleText;
  readonly steps: Step[] = [];
  readonly edits: TextEdit[] = [];
  readonly statements: StatementEdits;
  readonly items: DeclarationEdits;
  readonly names: Names;
  private readonly declared: NewItem[] = [];
  private readonly claimed: Span[] = [];
  private readonly signalsByDeclarator = lazy(() =>
    groupBy(
      this.module.elaboration.bindings.signals.flatMap((signal) =>
        signal.declarations.map(({ declarator }) => ({ signal, declarator })),
      ),
      ({ declarator }) => declarator,
    ),
  );

  constructor(
    readonly module: EditableModule,
    readonly focus: Focus,
  ) {
    this.text = module.text;
    this.statements = new StatementEdits(this.text);
    this.items = new DeclarationEdits(this.text);
    this.names = new Names(module);
  }

  get variables(): Accesses {
    return entryOf(variablesByText, this.text, () => new Accesses(this.text));
  }

  /** One for each copy that a generate loop makes. */
  signalsOf({ declarator }: Variable): Signal[] {
    return (
      this.signalsByDeclarator()
        .get(declarator)
        ?.map(({ signal }) => signal) ?? []
    );
  }

  registersOf(variable: Variable): Node[] {
    const drivers = this.signalsOf(variable).flatMap((signal) => signal.drivers.map(({ node }) => node));
    return drivers.filter(({ op, id }) => op === 'register' && id >= 0);
  }

  /** Whether its uses can all be rewritten, and nothing outside the module holds on to it. */
  isFree(variable: Variable): boolean {
    const nodes = [...this.signalsOf(variable).map(({ net }) => net), ...this.registersOf(variable)];
    return this.variables.isOpen(variable) && !nodes.some((node) => this.module.pins.has(node));
  }

  /** Whether an item is plain text that makes logic at these parameters, with room for more beside it. */
  isWorkable(item: Item): boolean {
    const { span } = item;
    return (
      span.origin === 'typed' &&
      this.text.isCopyable(span) &&
      this.items.hasRoomBeside(item) &&
      this.module.elaboration.bindings.elaborated.has(span)
    );
  }

  processes(): Process[] {
    return this.text
      .all('process')
      .filter((process) => /^always(_ff|_comb)?$/.test(process.keyword) && this.isWorkable(process));
  }

  /** Whether an expression means the same outside the process or the subroutine that it stands in. */
  isPortable(syntax: SyntaxNode): boolean {
    const process = this.text.processOf(syntax);
    const temporaries = process ? this.variables.temporariesIn(process) : [];
    return (
      this.text.isCopyable(syntax.span) &&
      this.variables.readIn(syntax).every((variable) => !variable.isLocal && !temporaries.includes(variable))
    );
  }

  /** Reserves text for one step. False if another has some of it. */
  claim(spans: Span[]): boolean {
    if (spans.some((span) => this.claimed.some((other) => contains(span, other) || contains(other, span))))
      return false;
    this.claimed.push(...spans);
    return true;
  }

  replace({ start, end }: Pick<Span, 'start' | 'end'>, text: string): void {
    this.edits.push({ start, end, text });
    this.items.noteUses(text, start);
  }

  /** Puts lines between an item and the comments above it. */
  insertAt({ span: { start } }: Item, lines: string[]): void {
    const indent = this.text.indentAt(start);
    const below = [...lines.slice(1).map((line) => line && indent + line), indent];
    this.replace({ start, end: start }, [lines[0], ...below].join(this.text.lineEnding));
  }

  /** Declares a name for use in `user`, in the manner of `model`. Declare each after those that its value names. */
  declare(
    kind: 'register' | 'net' | 'wire',
    name: string,
    type: TypeSpelling,
    model: Variable | undefined,
    user: Item,
    value?: string,
  ): void {
    const home = this.text.homeAt(user.span.start);
    const isOwn = model && !model.isLocal && !model.declaration.direction;
    const near = isOwn ? model.declaration : this.lastDeclarationBefore(user);
    this.items.noteUses(name, user.span.start);
    this.declared.push({ kind, name, type, value, near, home, refuse: (reason) => new NoRoom(reason) });
  }

  /** Drives `name` with `value`, as the author would. Returns the lines, if any, that still have to be placed. */
  define(name: string, type: TypeSpelling, model: Variable | undefined, user: Item, value: string): string[] {
    if (type.named && !this.text.isModern()) {
      this.declare('register', name, type, model, user);
      return this.combinational([`${name} = ${value};`]);
    }
    // A register that comes to follow it needs it declared above the clocked processes.
    const isNeededAbove =
      this.text.all('process').some((process) => process.span.start < user.span.start && isClocked(process)) ||
      (model?.name === name && model.mentions.some(({ span }) => span.start < user.span.start));
    if (!this.text.isModern() && !isNeededAbove)
      return [['wire', typeText(type), `${name} = ${value};`].filter(Boolean).join(' ')];
    this.declare('net', name, type, model, user);
    return [`assign ${name} = ${value};`];
  }

  /** A new process without a clock. */
  combinational(body: string[]): string[] {
    const usual = this.text.all('timed').find(({ events, span }) => events?.length === 0 && span.origin === 'typed');
    const star = usual ? /^@\s*\(\s*\*\s*\)|^@\s*\*/.exec(textOf(usual.span))?.[0] : undefined;
    const modern = this.text.all('process').filter(({ keyword }) => keyword.startsWith('always_'));
    // Icarus 11 warns of a select in an `always_comb`, and is apt to hang on one with a select or a loop.
    const takesSelects = modern.some(({ keyword, span }) => keyword === 'always_comb' && textOf(span).includes('['));
    const upsetsIcarus = (line: string): boolean => /\bfor\s*\(/.test(line) || (!takesSelects && line.includes('['));
    const isModern = modern.length > 0 && !body.some(upsetsIcarus);
    return governed(isModern ? 'always_comb' : `always ${star ?? '@*'}`, body, this.text);
  }

  /** Undefined where a new name has no place. */
  finish(): TextEdit[] | undefined {
    const { edits, emptied } = this.statements.finish();
    for (const process of emptied) this.items.removeItem(process);
    for (const { text, start } of edits) this.items.noteUses(text, start);
    try {
      for (const item of this.declared.toReversed()) this.items.add(item);
    } catch (error) {
      if (error instanceof NoRoom) return undefined;
      throw error;
    }
    return [...this.edits, ...edits, ...this.items.finish()];
  }

  private lastDeclarationBefore({ span }: Item): Declaration {
    const { text } = this;
    const own = text
      .all('declaration')
      .filter(
        (each) =>
          each.role === 'signal' &&
          each.span.end <= span.start &&
          !text.ancestorsOf(each).some(({ kind }) => /block|loop|Type/.test(kind)),
      );
    return own.at(-1) ?? findAll(text.unit, 'declaration')[0];
  }
}

export const isClocked = ({ body }: Process): boolean =>
  body.kind === 'timed' && (body.events?.some(({ edge }) => edge) ?? false);
