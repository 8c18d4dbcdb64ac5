import { Lexer } from 'chevrotain';
import type { SourceFile } from '../support/source';
import { Comment, Continuation, lexedTokenTypes, type Token } from './tokens';

const lexer = new Lexer(lexedTokenTypes, { positionTracking: 'onlyOffset', skipValidations: true });

/** Every token of `text`, comments and directives included. Keywords are still plain words. It cannot fail. */
export function lex(file: SourceFile, text: string = file.text): Token[] {
  let previousEnd = -1;
  return lexer.tokenize(text).tokens.map(({ image, startOffset, tokenType, tokenTypeIdx }) => {
    const spaced = startOffset !== previousEnd;
    const end = startOffset + image.length;
    previousEnd = tokenType === Comment || tokenType === Continuation ? -1 : end;
    return {
      image,
      startOffset,
      tokenType,
      tokenTypeIdx,
      file,
      start: startOffset,
      end,
      spaced,
      expansion: undefined,
      attributes: undefined,
    };
  });
}
