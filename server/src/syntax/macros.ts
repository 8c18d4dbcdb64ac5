import { SourceError } from '../support/diagnostics';
import { lex } from './lexer';
import { Comment, Continuation, MacroOperator, spanOf, Word, type Token } from './tokens';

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
export function defineMacro(name: Token, rest: Token[]): Macro {
  if (rest[0]?.image !== '(' || !touches(name, rest[0])) return { body: rest };
  let taken = 1;
  const { values } = readArguments(rest[0], () => rest[taken++]);
  const parameters = values
    .filter((tokens) => tokens.length > 0)
    .map(([formal, equals, ...fallback]) => ({ name: formal.image, fallback: equals ? fallback : undefined }));
  return { parameters, body: rest.slice(taken) };
}

function touches(left: Token, right: Token): boolean {
  return left.startOffset + left.image.length === right.startOffset;
}

/** The macro's body with its arguments put in. Tokens of the body itself point at `use`. */
export function instantiate(macro: Macro, use: Token, values: Token[][]): Token[] {
  const parameters = macro.parameters ?? [];
  const fail = (problem: string): never => {
    throw new SourceError('preprocessor', spanOf(use), `Macro ${use.image} ${problem}.`);
  };
  if (values.length > Math.max(1, parameters.length)) fail(`takes ${parameters.length} arguments`);
  const atUse = (each: Token): Token => ({ ...each, file: use.file, start: use.start, end: use.end });
  const actual = new Map(
    parameters.map(({ name, fallback }, index) => {
      const given = values.at(index);
      return [name, given?.length ? given : (fallback?.map(atUse) ?? given ?? fail(`needs a value for '${name}'`))];
    }),
  );
  const substitute = (each: Token): Token[] =>
    (each.tokenType === Word && actual.get(each.image)?.map((copy) => ({ ...copy }))) || [atUse(each)];
  const relex = (text: string): Token[] => lex(use.file, text).map(atUse);

  const result: Token[] = [];
  const { body } = macro;
  for (let index = 0; index < body.length; index++) {
    if (body[index].image === '`"') {
      const length = body.slice(index + 1).findIndex((each) => each.image === '`"');
      if (length < 0) fail('has an unclosed `" quote');
      const quoted = spell(body.slice(index + 1, index + 1 + length), (each) => spell(substitute(each)));
      result.push(...relex(JSON.stringify(quoted)));
      index += length + 1;
    } else if (body[index + 1]?.image === '``' || body[index].image === '``') {
      // Pasting is textual, so the whole unbroken run is spelled out and read again.
      const start = index;
      while (index + 1 < body.length && isPasted(body[index], body[index + 1])) index++;
      const before = start > 0 && result.length > 0 && touches(body[start - 1], body[start]) ? result.splice(-1) : [];
      result.push(...relex(spell(before) + spell(body.slice(start, index + 1), (each) => spell(substitute(each)))));
    } else result.push(...substitute(body[index]));
  }
  return result;
}

function isPasted(left: Token, right: Token): boolean {
  return right.image !== '`"' && (left.image === '``' || right.image === '``') && touches(left, right);
}

function spell(tokens: Token[], imageOf: (each: Token) => string = (each) => each.image): string {
  return tokens
    .map((each, index) => {
      const gap = index > 0 && !touches(tokens[index - 1], each) ? ' ' : '';
      return gap + (each.tokenType === MacroOperator ? '' : imageOf(each));
    })
    .join('');
}
