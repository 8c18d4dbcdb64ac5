import { entryOf } from '../support/collections';
import { SourceError } from '../support/diagnostics';
import { LIMITS, pastLimit } from '../support/limits';
import type { Span } from '../support/source';
import { counted } from '../support/wording';
import { lex } from './lexer';
import { Comment, Continuation, Directive, MacroOperator, spanOf, Word, type Token } from './tokens';

export interface Macro {
  /** Absent for a macro that takes no argument list. */
  parameters?: { name: string; fallback?: Token[] }[];
  body: Token[];
}

const OPENERS = new Set(['(', '[', '{', "'{"]);
const CLOSERS = new Set([')', ']', '}']);

/** Splits what follows an opening parenthesis at its top-level commas, and takes the closing one. */
export function readArguments(opener: Token, next: () => Token | undefined): { values: Token[][]; closer: Token } {
  const values: Token[][] = [[]];
  let depth = 0;
  for (let current = next(); current; current = next()) {
    if (current.tokenType === Comment || current.tokenType === Continuation) continue;
    if (depth === 0 && current.image === ')') return { values, closer: current };
    if (OPENERS.has(current.image)) depth++;
    else if (CLOSERS.has(current.image)) depth--;
    if (depth === 0 && current.image === ',') values.push([]);
    else values[values.length - 1].push(current);
  }
  throw new SourceError('preprocessor', spanOf(opener), 'This argument list is never closed.');
}

/** `rest` is what follows the macro's name in its `define`. */
export function defineMacro(rest: Token[]): Macro {
  if (rest[0]?.image !== '(' || rest[0].spaced) return { body: rest };
  let taken = 1;
  const { values } = readArguments(rest[0], () => rest[taken++]);
  const parameters = values
    .filter((tokens) => tokens.length > 0)
    .map(([formal, equals, ...fallback]) => ({ name: formal.image, fallback: equals ? fallback : undefined }));
  return { parameters, body: rest.slice(taken) };
}

const spellings = new WeakMap<Macro, string>();

function spellingOf(macro: Macro): string {
  const spelled = (tokens?: Token[]): string[] | undefined =>
    tokens?.map(({ spaced, image }) => (spaced ? ' ' : '') + image);
  return entryOf(spellings, macro, () =>
    JSON.stringify([macro.parameters?.map(({ name, fallback }) => [name, spelled(fallback)]), spelled(macro.body)]),
  );
}

/** Where a macro was defined leaves no trace in what it expands to. */
export function expandsAlike(a: Macro, b: Macro | undefined): boolean {
  return a === b || (b !== undefined && spellingOf(a) === spellingOf(b));
}

export function expansionTooLarge(span: Span): SourceError {
  return pastLimit('expandedTokens', span, 'Macros and includes expand to more than # tokens.');
}

/** The macro's body with its arguments put in. Tokens of the body itself point at `use`. */
export function instantiate(macro: Macro, use: Token, values: Token[][], macros: ReadonlyMap<string, Macro>): Token[] {
  const parameters = macro.parameters ?? [];
  const fail = (problem: string): never => {
    throw new SourceError('preprocessor', spanOf(use), `Macro ${use.image} ${problem}.`);
  };
  if (values.length > Math.max(1, parameters.length)) fail(`takes ${counted(parameters.length, 'argument')}`);
  const atUse = (each: Token): Token => ({ ...each, file: use.file, start: use.start, end: use.end });
  const actual = new Map(
    parameters.map(({ name, fallback }, index) => {
      const given = values.at(index);
      return [name, given?.length ? given : (fallback?.map(atUse) ?? given ?? fail(`needs a value for '${name}'`))];
    }),
  );

  const tokens: Token[] = [];
  let isTextual = false;
  let spaced = false;
  macro.body.forEach((each, index) => {
    spaced ||= each.spaced && index > 0;
    const isDirective = each.tokenType === Directive;
    const given = actual.get(isDirective ? each.image.slice(1) : each.image);
    isTextual ||= each.tokenType === MacroOperator || (given && (isDirective || tokens.at(-1)?.image === "'")) === true;
    if (given && isDirective) {
      tokens.push({ ...atUse(each), image: '`', spaced });
      spaced = false;
    }
    (given ?? [atUse(each)]).forEach((copy, position) => {
      tokens.push({ ...copy, spaced: position === 0 ? spaced : copy.spaced });
      spaced = false;
    });
    if (tokens.length > LIMITS.expandedTokens) throw expansionTooLarge(spanOf(use));
  });
  return isTextual ? readAgain(tokens, use, macros) : tokens;
}

/** Pasting and quoting work on text, and can make anything, even a comment. A token left whole keeps its place. */
function readAgain(tokens: Token[], use: Token, macros: ReadonlyMap<string, Macro>): Token[] {
  const tokenAt = new Map<number, Token>();
  let text = '';
  let isQuoted = false;
  for (const each of tokens) {
    if (each.spaced) text += ' ';
    if (each.image === '`"') isQuoted = !isQuoted;
    tokenAt.set(text.length, each);
    if (each.tokenType === MacroOperator) text += each.image.replaceAll('`', '');
    else if (isQuoted) text += quotedText(each, macros);
    else text += each.tokenType === Word && each.image.startsWith('\\') ? `${each.image} ` : each.image;
    if (text.length > 8 * LIMITS.expandedTokens) throw expansionTooLarge(spanOf(use));
  }
  return lex(use.file, text).map((each) => {
    const original = tokenAt.get(each.start);
    const { file, start, end } = original?.image === each.image ? original : use;
    return { ...each, file, start, end, spaced: each.spaced && each.start > 0 };
  });
}

/** Between `" marks a macro is still expanded, as in a path that is made from one. */
function quotedText(token: Token, macros: ReadonlyMap<string, Macro>): string {
  const macro = token.tokenType === Directive ? macros.get(token.image.slice(1)) : undefined;
  const tokens = macro && !macro.parameters ? macro.body : [token];
  const text = tokens.map((each, index) => (each.spaced && index > 0 ? ' ' : '') + each.image).join('');
  return text.replace(/\\?"/g, '\\"');
}
