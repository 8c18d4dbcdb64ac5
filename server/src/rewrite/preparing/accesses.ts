import { append, groupBy } from '../../support/collections';
import { textOf } from '../../support/source';
import type { Assignment, Name } from '../../syntax/ast';
import { findAll, rootOf, targetsOf, type SyntaxNode } from '../../syntax/walk';
import type { TypeSpelling } from '../text/declarationText';
import type { ModuleText } from '../text/moduleText';
import { scopesOf, type Scopes, type Variable } from '../text/scopes';

const VECTOR_KEYWORDS = new Set([undefined, 'reg', 'logic', 'bit']);

/** How to declare another variable of this type; undefined for an array, and for a type that has no name. */
export function spellingOf({
  declaration: { type },
  declarator,
}: Pick<Variable, 'declaration' | 'declarator'>): TypeSpelling | undefined {
  if (declarator.unpacked.length > 0 || type.span.origin === 'inexact') return undefined;
  if (type.kind === 'builtinType' && VECTOR_KEYWORDS.has(type.keyword))
    return { signed: type.signed ?? false, range: type.packed.map(({ span }) => textOf(span)).join('') };
  const hasName = type.kind === 'builtinType' || type.kind === 'namedType';
  return hasName ? { signed: false, range: '', named: textOf(type.span) } : undefined;
}

const ifSignal = (variable: Variable | undefined): Variable | undefined =>
  variable?.declaration.role === 'signal' ? variable : undefined;

/** Where a module's signals are read and written. */
export class Accesses {
  private readonly scopes: Scopes;
  private readonly writers = new Map<Name, Assignment>();
  private readonly seen = new Map<string, number>();
  private readonly typed = new Map<string, number[]>();

  constructor(private readonly text: ModuleText) {
    this.scopes = scopesOf(text);
    for (const assignment of text.all('assignment'))
      for (const root of targetsOf(assignment.target).map(rootOf))
        if (root.kind === 'name') this.writers.set(root, assignment);
    const declarators = text.all('declaration').flatMap((declaration) => declaration.declarators);
    const known = [...text.all('name'), ...declarators, ...text.unit.ports.flatMap((port) => port ?? [])];
    for (const [name, each] of groupBy(known, (mention) => mention.name))
      this.seen.set(name, new Set(each.map(({ span }) => span.start)).size);
    text.tokens.forEach(({ image, start }, index) => {
      if (text.tokens[index - 1]?.image !== '.') append(this.typed, image, start);
    });
  }

  of(name: SyntaxNode): Variable | undefined {
    return name.kind === 'name' ? ifSignal(this.scopes.meaningOf(name)) : undefined;
  }

  /** The signal that `name` would mean at `place`. */
  lookUp(name: string, place: SyntaxNode): Variable | undefined {
    return ifSignal(this.scopes.lookUp(name, place));
  }

  /** The assignment that a mention is the target of. */
  writerOf(mention: Name): Assignment | undefined {
    return this.writers.get(mention);
  }

  writesOf({ mentions }: Variable): Assignment[] {
    return mentions.flatMap((mention) => this.writers.get(mention) ?? []);
  }

  /** `x += 1` both reads and writes. */
  isRead(mention: Name): boolean {
    return !['=', '<='].includes(this.writers.get(mention)?.operator ?? '');
  }

  mentionsIn(syntax: object): { mention: Name; variable: Variable }[] {
    return findAll(syntax, 'name').flatMap((mention) => {
      const variable = this.of(mention);
      return variable ? [{ mention, variable }] : [];
    });
  }

  readIn(syntax: object): Variable[] {
    return [
      ...new Set(this.mentionsIn(syntax).flatMap(({ mention, variable }) => (this.isRead(mention) ? [variable] : []))),
    ];
  }

  /** Those that `=` writes. They change at once, so what they hold depends on the place where they are read. */
  temporariesIn(syntax: object): Variable[] {
    const isSet = (mention: Name): boolean => (this.writers.get(mention)?.operator ?? '<=') !== '<=';
    return [...new Set(this.mentionsIn(syntax).flatMap(({ mention, variable }) => (isSet(mention) ? [variable] : [])))];
  }

  /** Whether the tree shows every use of it, each as plain text. An assertion, a macro or `.*` may hide one. */
  isOpen({ name, mentions, declaration, declarator }: Variable): boolean {
    const { text } = this;
    const isPlain = ({ span }: Name): boolean => text.isEditable(span) && text.tokenBefore(span.start)?.image !== '.';
    return (
      (this.typed.get(name)?.length ?? Infinity) <= (this.seen.get(name) ?? 0) &&
      !this.typed.has('.*') &&
      !declaration.attributes &&
      text.isEditable(declarator.span) &&
      mentions.every(isPlain)
    );
  }

  /** Whether no other declaration in the module has its name. */
  isUnique({ name }: Variable): boolean {
    const namesakes = this.text
      .all('declaration')
      .flatMap(({ declarators }) => declarators.filter((each) => each.name === name));
    return namesakes.length === 1;
  }
}
