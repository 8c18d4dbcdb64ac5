import { append } from '../support/collections';
import { contains, type SourceFile, type Span } from '../support/source';
import type { Item, Unit } from '../syntax/ast';
import { lex } from '../syntax/lexer';
import { Comment, Word, type Token } from '../syntax/tokens';
import { walk, type SyntaxNode } from '../syntax/walk';

export const wordsIn = (text: string): string[] => text.match(/(?<![\w$'`])[a-zA-Z_][\w$]*/g) ?? [];

/** A module as its author typed it: every `ifdef` branch, with its layout. */
export class ModuleText {
  readonly file: SourceFile;
  /** Without comments. */
  readonly tokens: Token[];
  readonly words: ReadonlySet<string>;
  readonly lineEnding: string;
  private readonly nodesByKind = new Map<SyntaxNode['kind'], SyntaxNode[]>();
  private readonly parents = new Map<SyntaxNode, SyntaxNode | undefined>();

  constructor(readonly unit: Unit) {
    this.file = unit.span.file;
    const all = lex(this.file).filter((token) => token.tokenType !== Comment);
    this.tokens = all.filter(({ start }) => start >= unit.span.start && start < unit.span.end);
    this.words = new Set(this.tokens.filter((token) => token.tokenType === Word).map(({ image }) => image));
    this.lineEnding = /\r\n?|\n/.exec(this.file.text.slice(unit.span.start))?.[0] ?? '\n';
    walk(unit, (node, parent) => {
      this.parents.set(node, parent);
      append(this.nodesByKind, node.kind, node);
    });
  }

  all<Kind extends SyntaxNode['kind']>(kind: Kind): (SyntaxNode & { kind: Kind })[] {
    return (this.nodesByKind.get(kind) ?? []).filter((node): node is SyntaxNode & { kind: Kind } => node.kind === kind);
  }

  parentOf(node: SyntaxNode): SyntaxNode | undefined {
    return this.parents.get(node);
  }

  /** Innermost first, without the module. */
  ancestorsOf(node: SyntaxNode): SyntaxNode[] {
    const parent = this.parents.get(node);
    return parent && parent !== this.unit ? [parent, ...this.ancestorsOf(parent)] : [];
  }

  /** Whether the span is this module's own text, as typed and under no `ifdef` of its own. */
  isEditable(span: Span): boolean {
    return (
      span.origin === 'typed' &&
      contains(this.unit.span, span) &&
      !this.conditionalRegions().some((region) => contains(region, span))
    );
  }

  conditionalRegions(): Span[] {
    return this.unit.tree.conditionalRegions.filter((region) => contains(this.unit.span, region));
  }

  itemAt(offset: number): Item | undefined {
    return this.unit.items.find(({ span }) => span.file === this.file && span.end > offset);
  }

  tokenBefore(offset: number): Token | undefined {
    return this.tokens.findLast(({ end }) => end <= offset);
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

  /** One level of the module's indentation. */
  indentStep(): string {
    const indents = this.tokens.filter(({ start }) => this.startsLine(start)).map(({ start }) => this.indentAt(start));
    const steps = indents
      .slice(1)
      .flatMap((indent, line) =>
        indent.length > indents[line].length && indent.startsWith(indents[line])
          ? [indent.slice(indents[line].length)]
          : [],
      );
    return steps.at(-1) ?? '    ';
  }
}
