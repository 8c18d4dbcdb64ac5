import { Lexer } from 'chevrotain';
import type { SourceFile } from '../support/source';
import { allTokenTypes, type Token } from './tokens';

const lexer = new Lexer(allTokenTypes, { positionTracking: 'onlyOffset', skipValidations: true });

/** Every token of `text`, comments and directives included. Keywords are still plain words. It cannot fail. */
export function lex(file: SourceFile, text: string = file.text): Token[] {
  return lexer.tokenize(text).tokens.map(({ image, startOffset, tokenType, tokenTypeIdx }) => ({
    image,
    startOffset,
    tokenType,
    tokenTypeIdx,
    file,
    start: startOffset,
    end: startOffset + image.length,
    expansion: undefined,
    attributes: undefined,
  }));
}
