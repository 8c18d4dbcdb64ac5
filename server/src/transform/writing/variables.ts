import type { ModuleText } from '../../rewrite/text/moduleText';
import { scopesOf, type Scopes, type Variable } from '../../rewrite/text/scopes';
import { textOf } from '../../support/source';
import type { Declarator, Expression } from '../../syntax/ast';
import { findAll, rootOf, targetsOf, type SyntaxNode } from '../../syntax/walk';
import { onLine, Refused } from './refusals';

/** A new name, with its initial value. */
export interface Declared {
  name: string;
  value?: string;
}

const MAX_LINE = 80;
const NET_OR_VARIABLE = /^(?:(?:input|output|var|wire|tri|uwire|reg|logic)\b\s*)*/;

/** A module's variables in every generate branch, and how to declare more like them. */
export class Variables {
  private readonly scopes: Scopes;

  constructor(readonly text: ModuleText) {
    this.scopes = scopesOf(text);
  }

  lookUp(name: string, place?: SyntaxNode): Variable | undefined {
    return this.scopes.lookUp(name, place);
  }

  /** The variable that an expression is, or selects from. */
  of(expression: Expression): Variable | undefined {
    const root = rootOf(expression);
    return root.kind === 'name' ? this.scopes.meaningOf(root) : undefined;
  }

  writtenBy(target: Expression): Variable[] {
    return targetsOf(target).flatMap((part) => this.of(part) ?? []);
  }

  /** The signals that a piece of text names. Parameters and genvars are none. */
  signalsIn(root: object): Variable[] {
    const named = findAll(root, 'name').flatMap((name) => this.scopes.meaningOf(name) ?? []);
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
