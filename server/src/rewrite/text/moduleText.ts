import { entryOf, groupBy, largest, lazy } from '../../support/collections';
import { contains, textOf, type SourceFile, type Span } from '../../support/source';
import type { GenerateBlock, Item, Process, Unit } from '../../syntax/ast';
import { lex } from '../../syntax/lexer';
import { Comment, Word, type Token } from '../../syntax/tokens';
import { findAll, rootOf, walk, type SyntaxNode } from '../../syntax/walk';

export const wordsIn = (text: string): string[] => text.match(/(?<![\w$'`.])[a-zA-Z_][\w$]*/g) ?? [];

/** A name as it has to be written. */
export const spelled = (name: string): string => (/^[a-zA-Z_][\w$]*$/.test(name) ? name : `\\${name} `);

/** Where a name can be declared. */
export type Home = Unit | GenerateBlock;

const LINT_WAIVER = /verilator\s+lint_off\s[^]*?verilator\s+lint_(?:on|restore)\b/g;

const tokensByFile = new WeakMap<SourceFile, Token[]>();

/** The index of the first token that ends after `offset`. */
function indexAt(tokens: Token[], offset: number): number {
  let [low, high] = [0, tokens.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (tokens[middle].end <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A module as its author typed it: every `ifdef` branch, with its layout. */
export class ModuleText {
  readonly file: SourceFile;
  /** Without comments. */
  readonly tokens: Token[];
  readonly words: ReadonlySet<string>;
  readonly lineEnding: string;
  private readonly regions: Span[];
  private readonly blocks = lazy(() => this.all('generateBlock'));
  private readonly parents = lazy(() => {
    const parents = new Map<SyntaxNode, SyntaxNode | undefined>();
    walk(this.unit, (node, parent) => void parents.set(node, parent));
    return parents;
  });

  constructor(readonly unit: Unit) {
    const file = (this.file = unit.span.file);
    const all = entryOf(tokensByFile, file, () => lex(file).filter((token) => token.tokenType !== Comment));
    this.tokens = all.slice(indexAt(all, unit.span.start), indexAt(all, unit.span.end));
    this.words = new Set(this.tokens.filter((token) => token.tokenType === Word).map(({ image }) => image));
    this.lineEnding = /\r\n?|\n/.exec(file.text.slice(unit.span.start))?.[0] ?? '\n';
    this.regions = unit.tree.conditionalRegions.filter((region) => contains(unit.span, region));
  }

  all<Kind extends SyntaxNode['kind']>(kind: Kind): (SyntaxNode & { kind: Kind })[] {
    return findAll(this.unit, kind);
  }

  parentOf(node: SyntaxNode): SyntaxNode | undefined {
    return this.parents().get(node);
  }

  /** Innermost first, without the module. */
  ancestorsOf(node: SyntaxNode): SyntaxNode[] {
    const parent = this.parentOf(node);
    return parent && parent !== this.unit ? [parent, ...this.ancestorsOf(parent)] : [];
  }

  processOf(node: SyntaxNode): Process | undefined {
    return this.ancestorsOf(node).find((ancestor) => ancestor.kind === 'process');
  }

  /** Whether the span is this module's own text, as typed and under no `ifdef` of its own. */
  isEditable(span: Span): boolean {
    const isTyped = (): boolean =>
      span.origin === 'typed' ||
      [...this.registerMacros().values()].some((values) =>
        values.some((value) => contains(value, span) && !textOf(value).includes('`')),
      );
    return contains(this.unit.span, span) && isTyped() && !this.regions.some((region) => contains(region, span));
  }

  /** Whether the span can be moved or copied whole. */
  isCopyable(span: Span): boolean {
    const overlaps = ({ start, end }: Span): boolean => start < span.end && span.start < end;
    return span.origin !== 'inexact' && contains(this.unit.span, span) && !this.regions.some(overlaps);
  }

  /** Whether a linter's warning is turned off just here, so that it would be back if the span moved. */
  isWaived(span: Span): boolean {
    return this.waivers().some((waiver) => contains(waiver, span));
  }

  /** One that takes in a whole process is taken to cover the places where new lines go, too. */
  private readonly waivers = lazy((): Span[] => {
    const { span } = this.unit;
    const found = Array.from(textOf(span).matchAll(LINT_WAIVER), ({ index, 0: { length } }): Span => ({
      ...span,
      start: span.start + index,
      end: span.start + index + length,
    }));
    return found.filter((waiver) => !this.all('process').some((process) => contains(waiver, process.span)));
  });

  conditionalRegions(): Span[] {
    return this.regions;
  }

  /** The macro uses that are each a whole process for one signal, as `FF(q, d, 0)` is, with their arguments. */
  readonly registerMacros = lazy((): Map<Process, Span[]> => {
    const assignsOne = (process: Process): boolean =>
      new Set(findAll(process, 'assignment').map(({ target }) => rootOf(target).span.start)).size === 1;
    const uses = this.all('process').filter((process) => process.span.origin === 'macro' && assignsOne(process));
    return new Map(uses.map((process) => [process, this.argumentsIn(process.span)]));
  });

  private argumentsIn(use: Span): Span[] {
    const values: Token[][] = [[]];
    let depth = 0;
    for (const token of this.tokensIn(use).slice(2, -1)) {
      depth += Number(/^'?[([{]$/.test(token.image)) - Number(/^[)\]}]$/.test(token.image));
      if (depth === 0 && token.image === ',') values.push([]);
      else values[values.length - 1].push(token);
    }
    return values
      .filter((tokens) => tokens.length > 0)
      .map((tokens) => ({ ...use, origin: 'typed', start: tokens[0].start, end: tokens[tokens.length - 1].end }));
  }

  tokensIn({ start, end }: Pick<Span, 'start' | 'end'>): Token[] {
    return this.tokens.slice(indexAt(this.tokens, start), indexAt(this.tokens, end));
  }

  tokenBefore(offset: number): Token | undefined {
    return this.tokens[indexAt(this.tokens, offset) - 1];
  }

  /** With the semicolon that people put after a macro use. */
  extentOf({ span }: Item): Span {
    const next = this.tokens.at(indexAt(this.tokens, span.end));
    return span.origin === 'macro' && next?.image === ';' ? { ...span, end: next.end } : span;
  }

  /** The innermost generate block around an offset, or else the module. */
  homeAt(offset: number): Home {
    const inner = this.blocks().findLast(
      ({ span }) => span.file === this.file && span.start <= offset && offset < span.end,
    );
    return inner ?? this.unit;
  }

  /** The list that an item stands in. */
  siblingsOf(item: Item): Item[] | undefined {
    const parent = this.parentOf(item);
    if (parent?.kind === 'block') return parent.declarations;
    if (this.header().has(item) || parent?.kind === 'case' || parent?.kind === 'pattern') return undefined;
    return parent && 'items' in parent && parent.kind !== 'generateCase' ? parent.items : [];
  }

  private readonly header = lazy((): Set<Item> => new Set([...this.unit.header, ...this.unit.portDeclarations]));

  /** The item of `home` that holds an offset, or is the next after it. */
  itemAt(offset: number, home: Home = this.unit): Item | undefined {
    return home.items.find(({ span }) => span.file === this.file && span.end > offset);
  }

  indentAt(offset: number): string {
    return /^[ \t]*/.exec(this.file.text.slice(this.file.lineStart(offset), offset))?.[0] ?? '';
  }

  startsLine(offset: number): boolean {
    return this.file.lineStart(offset) + this.indentAt(offset).length === offset;
  }

  /** What stands between `offset` and the end of its line. */
  restOfLine(offset: number): string {
    return this.file.text.slice(offset, this.file.lineEnd(offset));
  }

  /** One level of the module's indentation: its commonest. */
  readonly indentStep = lazy((): string => {
    const indents = this.tokens.filter(({ start }) => this.startsLine(start)).map(({ start }) => this.indentAt(start));
    const steps = indents
      .slice(1)
      .flatMap((indent, line) =>
        indent.length > indents[line].length && indent.startsWith(indents[line])
          ? [indent.slice(indents[line].length)]
          : [],
      );
    return largest(groupBy(steps.reverse(), (step) => step).values(), (uses) => uses.length)?.[0] ?? '    ';
  });

  /** Whether the author writes `logic` and `always_comb`, as opposed to `reg` and `always @*`. */
  isModern(): boolean {
    return ['logic', 'always_ff', 'always_comb'].some((keyword) => this.keywords().has(keyword));
  }

  private readonly keywords = lazy(
    (): Set<string> =>
      new Set([
        ...this.all('process').map(({ keyword }) => keyword),
        ...this.all('builtinType').flatMap(({ keyword }) => keyword ?? []),
      ]),
  );
}
