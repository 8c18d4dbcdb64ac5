import { tokenMatcher, type IRecognitionException } from 'chevrotain';
import type { Diagnostic } from '../support/diagnostics';
import { LIMITS, pastLimit } from '../support/limits';
import { lineOf } from '../support/source';
import * as T from './tokens';
import { isToken, spanOf, type Token } from './tokens';

const NESTING = new Map([
  ...['(', '[', '{', "'{", 'begin', 'case', 'casez', 'casex'].map((each) => [T.token(each), 1] as const),
  ...[')', ']', '}', 'end', 'endcase'].map((each) => [T.token(each), -1] as const),
]);

export function checkNesting(tokens: Token[]): void {
  let depth = 0;
  for (const each of tokens)
    if ((depth += NESTING.get(each.tokenType) ?? 0) > LIMITS.nesting)
      throw pastLimit('nesting', spanOf(each), 'Brackets and blocks nest more than # deep.');
}

export function indexOfError({ token }: IRecognitionException, tokens: Token[], from = 0): number {
  return isToken(token) ? Math.max(from, tokens.indexOf(token, from)) : tokens.length;
}

const MAX_ERRORS_IN_A_UNIT = 10;

/** One error for each break: what recovery trips over is dropped until a new process or assignment starts. */
export function independentErrors(errors: IRecognitionException[], tokens: Token[]): Diagnostic[] {
  const startsAfresh = (each: Token): boolean => tokenMatcher(each, T.ProcessKeyword) || each.image === 'assign';
  const kept: Diagnostic[] = [];
  let previous: number | undefined;
  for (const error of errors) {
    const index = indexOfError(error, tokens, previous);
    const at = tokens[Math.min(index, tokens.length - 1)];
    const closesSomething = index === tokens.length || /^(end|else$)/.test(at.image);
    if (previous === undefined || (!closesSomething && tokens.slice(previous + 1, index).some(startsAfresh))) {
      // A missing semicolon belongs to the line that lacks it.
      const before = tokens[index - 1];
      const blamesBefore =
        before && error.message.startsWith("Expected ';'") && lineOf(spanOf(before)) < lineOf(spanOf(at));
      const unclosed = previous === undefined ? unclosedBegin(tokens, index) : undefined;
      kept.push(
        unclosed
          ? { code: 'syntax', span: spanOf(unclosed), message: "This 'begin' has no 'end'." }
          : { code: 'syntax', span: spanOf(blamesBefore ? before : at), message: error.message },
      );
      // With a block left open or closed too often, all that follows is read at the wrong level.
      if (kept.length === MAX_ERRORS_IN_A_UNIT || excessOfBegins(tokens) !== 0) break;
    }
    previous = index;
  }
  return kept;
}

function excessOfBegins(tokens: Token[]): number {
  return tokens.reduce((sum, { image }) => sum + Number(image === 'begin') - Number(image === 'end'), 0);
}

/**
 * A parser notices a missing `end` only where the blocks around it have run out, which may be pages later.
 * The indentation tells: the block at fault is the first whose `end` stands further left than its first line.
 */
function unclosedBegin(tokens: Token[], errorAt: number): Token | undefined {
  if (excessOfBegins(tokens) <= 0) return undefined;
  const indentOf = ({ file, start }: Token): number => {
    const lineStart = file.lineStart(start);
    const [blanks = ''] = /^[ \t]*/.exec(file.text.slice(lineStart, start)) ?? [];
    return blanks.replaceAll('\t', '    ').length;
  };
  const open: Token[] = [];
  let suspect: Token | undefined;
  for (const each of tokens.slice(0, errorAt)) {
    if (each.image === 'begin') open.push(each);
    else if (each.image === 'end') {
      const begin = open.pop();
      if (begin && indentOf(each) < indentOf(begin)) suspect ??= begin;
      // A whole block that closes properly clears the doubts about its insides.
      else if (begin && suspect && begin.start < suspect.start) suspect = undefined;
    }
    if (open.length === 0) suspect = undefined;
  }
  const at = tokens.at(errorAt);
  const endsBlock = !at || /^(end|else$|assign$|always|initial$|function$|task$|generate$)/.test(at.image);
  return suspect ?? (endsBlock ? open.at(-1) : undefined);
}
