import {
  getLookaheadPaths,
  LLkLookaheadStrategy,
  type IOrAlt,
  type IToken,
  type ILookaheadStrategy,
  type LookaheadSequence,
} from 'chevrotain';

type OptionsOf<Name extends 'buildLookaheadForAlternation' | 'buildLookaheadForOptional'> = Parameters<
  ILookaheadStrategy[Name]
>[0];

interface Reader {
  LA(ahead: number): IToken;
}

/** The token types that start an alternative; undefined if it can be empty, and so starts with any. */
function startersOf(paths: LookaheadSequence): Set<number | undefined> | undefined {
  if (paths.some((path) => path.length === 0)) return undefined;
  return new Set(paths.flatMap(([type]) => [type.tokenTypeIdx, ...(type.categoryMatches ?? [])]));
}

/**
 * Decides by one token, as Chevrotain's own strategy would. Each decision is worked out when it is first met, since
 * a file needs only some of them, and working out all takes longer than reading most files.
 */
export class LazyLookahead extends LLkLookaheadStrategy {
  constructor() {
    super({ maxLookahead: 1 });
  }

  override buildLookaheadForAlternation({ prodOccurrence, rule }: OptionsOf<'buildLookaheadForAlternation'>) {
    let starters: ReturnType<typeof startersOf>[] | undefined;
    const candidatesByType: (number[] | undefined)[] = [];
    const candidatesFor = (type: number): number[] => {
      starters ??= getLookaheadPaths({
        occurrence: prodOccurrence,
        rule,
        prodType: 'Alternation',
        maxLookahead: 1,
      }).map(startersOf);
      return starters.flatMap((types, index) => (!types || types.has(type) ? [index] : []));
    };
    return function (this: Reader, alternatives?: IOrAlt<unknown>[]): number | undefined {
      const type = this.LA(1).tokenTypeIdx;
      for (const index of (candidatesByType[type] ??= candidatesFor(type)))
        if (alternatives?.[index].GATE?.call(this) !== false) return index;
      return undefined;
    };
  }

  override buildLookaheadForOptional(options: OptionsOf<'buildLookaheadForOptional'>) {
    let decide: (() => boolean) | undefined;
    const build = (): (() => boolean) => super.buildLookaheadForOptional(options);
    return function (this: Reader): boolean {
      return (decide ??= build()).call(this);
    };
  }
}
