import type { ModuleText } from '../../rewrite/moduleText';
import { append, entryOf } from '../../support/collections';
import { textOf } from '../../support/source';
import type { Declaration, Declarator, Direction, Expression, Name } from '../../syntax/ast';
import { keywordsOf } from '../../syntax/tokens';
import { findAll, rootOf, targetsOf, type SyntaxNode } from '../../syntax/walk';
import { onLine, Refused } from './refused';

/** A name as the text declares it, whether or not the present parameters make hardware of it. */
export interface Variable {
  name: string;
  /** The one that gives its type. */
  declaration: Declaration;
  declarator: Declarator;
  /** The one that gives its direction; in the old style, that is another. */
  port?: { declaration: Declaration; declarator: Declarator; direction: Direction };
  /** The module, generate block, block or loop that it belongs to. */
  scope: SyntaxNode;
}

/** A new name, with its initial value. */
export interface Declared {
  name: string;
  value?: string;
}

const MAX_LINE = 80;
const NET_OR_VARIABLE = /^(?:(?:input|output|var|wire|tri|uwire|reg|logic)\b\s*)*/;
const REGISTER_SUFFIX = /(?:_(?:q|r|reg|ff))?$/i;

/** A module's names by the rules of scope alone, so that every generate branch counts. */
export class Variables {
  private readonly byScope = new Map<SyntaxNode, Map<string, Variable>>();
  private readonly uses = new Map<Variable, Name[]>();
  private readonly meanings = new Map<Name, Variable>();

  constructor(readonly text: ModuleText) {
    for (const declaration of text.all('declaration'))
      for (const declarator of declaration.declarators) this.declare(declaration, declarator);
    for (const name of text.all('name')) {
      const variable = name.package === undefined ? this.lookUp(name.name, name) : undefined;
      if (!variable) continue;
      this.meanings.set(name, variable);
      append(this.uses, variable, name);
    }
  }

  private declare(declaration: Declaration, declarator: Declarator): void {
    const { text } = this;
    const scope = text.ancestorsOf(declaration).find(({ kind }) => kind !== 'generateRegion') ?? text.unit;
    const { name } = declarator;
    const known = entryOf(this.byScope, scope, () => new Map<string, Variable>());
    const variable = entryOf(known, name, () => ({ name, declaration, declarator, scope }));
    const { direction } = declaration;
    if (direction) variable.port = { declaration, declarator, direction };
    else Object.assign(variable, { declaration, declarator });
  }

  lookUp(name: string, from?: SyntaxNode): Variable | undefined {
    for (const scope of [...(from ? this.text.ancestorsOf(from) : []), this.text.unit]) {
      const variable = this.byScope.get(scope)?.get(name);
      if (variable) return variable;
    }
    return undefined;
  }

  /** The variable that an expression is, or selects from. */
  of(expression: Expression): Variable | undefined {
    const root = rootOf(expression);
    return root.kind === 'name' ? this.meanings.get(root) : undefined;
  }

  writtenBy(target: Expression): Variable[] {
    return targetsOf(target).flatMap((part) => this.of(part) ?? []);
  }

  usesOf(variable: Variable): Name[] {
    return this.uses.get(variable) ?? [];
  }

  /** The signals that a piece of text names. Parameters and genvars are none. */
  signalsIn(root: object): Variable[] {
    const named = findAll(root, 'name').flatMap((name) => this.meanings.get(name) ?? []);
    return [...new Set(named)].filter(({ declaration }) => declaration.role === 'signal');
  }

  /** The keyword that the module declares its registers with. */
  registerKeyword(): 'reg' | 'logic' {
    const { words } = this.text;
    return words.has('logic') && !words.has('reg') ? 'logic' : 'reg';
  }

  /** Declares `name` with the type of `model`; with `asWord`, with that of one of its elements. */
  declarationLike(
    model: Variable,
    kind: 'register' | 'wire',
    name: string,
    { value, asWord }: { value?: string; asWord?: boolean } = {},
  ): string {
    const dimensions = asWord ? '' : dimensionsOf(model.declarator);
    return `${this.headLike(model, kind)}${name}${dimensions}${value === undefined ? '' : ` = ${value}`};`;
  }

  /** Declares registers with the type of `model`: on one line, where that is the module's habit and they fit. */
  registersLike(model: Variable, registers: Declared[]): string[] {
    const lines = registers.map(({ name, value }) => this.declarationLike(model, 'register', name, { value }));
    const isHabit = this.text
      .all('declaration')
      .some(({ role, declarators }) => role === 'signal' && declarators.length > 1);
    if (!isHabit || lines.length < 2) return lines;
    const head = this.headLike(model, 'register');
    const joined = `${head}${lines.map((line) => line.slice(head.length, -1)).join(', ')};`;
    return joined.length <= MAX_LINE ? [joined] : lines;
  }

  private headLike({ declaration, declarator, port }: Variable, kind: 'register' | 'wire'): string {
    // `output [7:0] y; reg y;` has its range on the port.
    const typed =
      port && declaration.type.packed.length < port.declaration.type.packed.length ? port.declaration : declaration;
    const [first] = typed.declarators;
    if (typed.span.origin === 'inexact' || first.span.file !== typed.span.file || first.span.start < typed.span.start)
      throw new Refused(`'${declarator.name}' is declared by a macro, ${onLine(declarator.span)}.`);
    const written = textOf({ ...typed.span, end: first.span.start }).replace(/\/\/.*|\/\*[\s\S]*?\*\//g, '');
    const isVariable = /^(reg|logic)\b/.test(written);
    if (kind === 'register' ? isVariable : /^(wire|logic)\b/.test(written))
      return written.replace(/\s*[\r\n]\s*/g, ' ');

    const rest = written.replace(NET_OR_VARIABLE, '').replace(/\s+/g, ' ');
    const isVector = /^(signed\b|unsigned\b|\[|$)/.test(rest);
    const isSigned = port?.declaration.type.signed && !rest.startsWith('signed');
    const keyword = /\blogic\b/.test(written) ? 'logic' : kind === 'wire' ? 'wire' : this.registerKeyword();
    return isVector ? `${keyword} ${isSigned ? 'signed ' : ''}${rest}` : rest;
  }
}

function dimensionsOf({ span, unpacked }: Declarator): string {
  const last = unpacked.at(-1);
  return last ? textOf({ ...span, start: span.end, end: last.span.end }) : '';
}

/** A name as it has to be written. */
export const spelled = (name: string): string => (/^[a-zA-Z_][\w$]*$/.test(name) ? name : `\\${name} `);

/** New names that collide with nothing. Asking again for one purpose gives the same name. */
export class FreshNames {
  private readonly given = new Map<string, string>();
  private readonly taken: Set<string>;
  private readonly suffix: string;

  /** `code` is all the text whose words are to be avoided; `isImported` tells of names that it does not show. */
  constructor(
    code: string,
    private readonly isImported: (name: string) => boolean = () => false,
  ) {
    const words = code.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, ' ').match(/[a-zA-Z_][\w$]*/g) ?? [];
    this.taken = new Set([...words, ...keywordsOf.systemverilog.keys()]);
    const count = (suffix: string): number => words.filter((word) => word.endsWith(suffix)).length;
    this.suffix = ['_q', '_r', '_reg'].reduce((best, each) => (count(each) > count(best) ? each : best));
  }

  get(wanted: string, purpose = wanted): string {
    return entryOf(this.given, purpose, () => this.take(wanted));
  }

  /** The first of `wishes` that is free; otherwise the first with a number. */
  take(...wishes: string[]): string {
    const isFree = (name: string): boolean => !this.taken.has(name) && !this.isImported(name);
    const plain = wishes.map((wish) => wish.replace(/[^\w$]/g, '_').replace(/^(?=[\d$])/, '_'));
    let name = plain.find(isFree);
    for (let count = 2; name === undefined; count++) if (isFree(`${plain[0]}_${count}`)) name = `${plain[0]}_${count}`;
    this.taken.add(name);
    return name;
  }

  /** A register that holds what `name` is going to be: `sum_s1`, or `sum_s1_reg` for `sum_reg`. */
  before(name: string, stage: number): string {
    return this.get(name.replace(REGISTER_SUFFIX, `_s${stage}$&`), `${name} before ${stage}`);
  }

  /** A register that holds what `name` was: `x_q`, then `x_q2`, in the module's habit. */
  after(name: string, cycles: number): string {
    const base = name.replace(/_(i|in|o)$|^[io]_/i, '') || name;
    const mark = base.endsWith(this.suffix) ? String(cycles + 1) : `${this.suffix}${cycles === 1 ? '' : cycles}`;
    return this.get(base + mark, `${name} after ${cycles}`);
  }

  /** The value that `name` is loaded with. */
  next(name: string): string {
    return this.get(
      `${name.replace(/_o$|^o_/i, '') || name}${this.suffix === '_reg' ? '_next' : '_d'}`,
      `${name} next`,
    );
  }
}
