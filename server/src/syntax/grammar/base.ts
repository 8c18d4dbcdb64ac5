import {
  EmbeddedActionsParser,
  EOF,
  tokenLabel,
  tokenMatcher,
  type IParserErrorMessageProvider,
  type IToken,
  type ParserMethod,
  type TokenType,
} from 'chevrotain';
import { SourceFile, type Span } from '../../support/source';
import type { Identifier } from '../ast';
import { allTokenTypes, isToken, spanOf, token, UnitEnd, Word } from '../tokens';
import { LazyLookahead } from './lookahead';

export type Rule<Result, Arguments extends unknown[] = []> = ParserMethod<Arguments, Result>;

const shortened = (text: string): string => (text.length > 40 ? `${text.slice(0, 40)}…` : text);
const found = (actual: IToken): string =>
  actual.tokenType === EOF ? 'the end of the text' : `'${shortened(actual.image)}'`;

const messages: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected, actual }) => `Expected ${tokenLabel(expected)}, but found ${found(actual)}.`,
  buildNotAllInputParsedMessage: ({ firstRedundant }) => `Did not expect ${found(firstRedundant)} here.`,
  buildNoViableAltMessage: ({ customUserDescription, actual }) =>
    `Expected ${customUserDescription}, but found ${found(actual[0])}.`,
  buildEarlyExitMessage: ({ customUserDescription, actual }) =>
    `Expected ${customUserDescription}, but found ${found(actual[0])}.`,
};

/** Stands in while Chevrotain records the grammar, and for tokens that recovery inserts. */
const NOWHERE: Span = { file: new SourceFile('', ''), start: 0, end: 0, origin: 'inexact' };
const DEPTH_CHANGE = new Map(Object.entries({ '(': 1, '[': 1, '{': 1, "'{": 1, ')': -1, ']': -1, '}': -1 }));

/** An escaped name is the same as the plain one. */
export const nameOf = ({ image }: IToken): string => (image.startsWith('\\') ? image.slice(1) : image);

/** What every part of the grammar needs. It looks one token ahead; gates decide where that is not enough. */
export abstract class BaseGrammar extends EmbeddedActionsParser {
  constructor(validate: boolean) {
    super(allTokenTypes, {
      recoveryEnabled: true,
      maxLookahead: 1,
      lookaheadStrategy: new LazyLookahead(),
      skipValidations: !validate,
      errorMessageProvider: messages,
    });
  }

  /** A rule that leaves recovery to the item around it, so that no tree has holes. */
  protected rule<Result, Arguments extends unknown[]>(
    name: string,
    body: (...parameters: Arguments) => Result,
  ): Rule<Result, Arguments> {
    return this.RULE(name, body, { resyncEnabled: false });
  }

  protected override canTokenTypeBeInsertedInRecovery(type: TokenType): boolean {
    return type === token(';');
  }

  /** Chevrotain wants a different `index` for each use of one token in a rule. */
  protected take(spelling: string, index = 0): IToken {
    return this.consume(index, token(spelling));
  }

  protected takeIf(spelling: string, index: number): boolean {
    return this.option(index, () => this.take(spelling, index)) !== undefined;
  }

  protected sees(what: string | TokenType, ahead = 1): boolean {
    return tokenMatcher(this.LA(ahead), typeof what === 'string' ? token(what) : what);
  }

  /** From `first` to the token last taken, or to `last`. */
  protected span(first: IToken, last: IToken = this.LA(0)): Span {
    return !this.RECORDING_PHASE && isToken(first) && isToken(last) ? spanOf(first, last) : NOWHERE;
  }

  protected attributesAhead(): string | undefined {
    const next = this.LA(1);
    return isToken(next) ? next.attributes : undefined;
  }

  protected identifier(index = 0): Identifier {
    const word = this.consume(index, Word);
    return { name: nameOf(word), span: this.span(word, word) };
  }

  /** One or more of `element`, with commas between. It takes the indices `index` and `index + 1`. */
  protected commaList<T>(index: number, element: (index: number) => T, continues?: () => boolean): T[] {
    const elements = [element(index)];
    this.many(index, {
      GATE: continues,
      DEF: () => {
        this.take(',', index);
        elements.push(element(index + 1));
      },
    });
    return elements;
  }

  /** One or more of `rule`, with commas between. */
  protected listOf<T>(index: number, rule: Rule<T>, continues?: () => boolean): T[] {
    return this.commaList(index, (each) => this.subrule(each, rule), continues);
  }

  /** How far ahead the token after the bracketed group at `ahead` is. */
  protected pastGroup(ahead: number): number {
    let depth = 0;
    do depth += DEPTH_CHANGE.get(this.LA(ahead++).image) ?? 0;
    while (depth > 0 && !this.sees(EOF, ahead));
    return ahead;
  }

  protected skipGroup(): void {
    this.ACTION(() => {
      for (let count = this.pastGroup(1) - 1; count > 0; count--) this.SKIP_TOKEN();
    });
  }

  /** Passes over tokens, a bracketed group at a time, until `done` holds. */
  protected skipUntil(done: () => boolean): void {
    this.ACTION(() => {
      while (!done() && !this.sees(EOF)) this.skipGroup();
    });
  }

  /** Passes over tokens up to and including the `closer` of the block that is open, and its label. */
  protected skipThrough(closer: string, nests: (token: IToken) => boolean = () => false): void {
    this.ACTION(() => {
      for (let depth = 1; depth > 0; this.SKIP_TOKEN()) {
        // Taking what is not there reports it.
        if (this.sees(EOF) || this.sees(UnitEnd)) return void this.take(closer);
        depth += this.sees(closer) ? -1 : Number(nests(this.LA(1)));
      }
      if (!this.sees(':')) return;
      this.SKIP_TOKEN();
      this.SKIP_TOKEN();
    });
  }

  /** How far ahead the token after the `#(…)` at `ahead` is; `ahead` itself if there is none. */
  protected pastOverrides(ahead: number): number {
    return this.sees('#', ahead) && this.sees('(', ahead + 1) ? this.pastGroup(ahead + 1) : ahead;
  }

  protected skipOverrides(): void {
    this.ACTION(() => {
      for (let count = this.pastOverrides(1) - 1; count > 0; count--) this.SKIP_TOKEN();
    });
  }

  /** The `: name` after `begin`, `end` and their kin. */
  protected readonly label: Rule<string | undefined> = this.rule('label', () =>
    this.OPTION(() => {
      this.take(':');
      return this.identifier().name;
    }),
  );
}
