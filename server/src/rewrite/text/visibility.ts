import { append } from '../../support/collections';
import type { Span } from '../../support/source';
import type { Declarator } from '../../syntax/ast';
import { rootOf } from '../../syntax/walk';
import { wordsIn, type ModuleText } from './moduleText';

/** Where in a module's text each of its names can be used: after its declaration, within its block. */
export class Visibility {
  private readonly reaches = new Map<string, (Pick<Span, 'start' | 'end'> & { declarator?: Declarator })[]>();

  constructor(text: ModuleText) {
    for (const declaration of text.all('declaration')) {
      const parent = text.parentOf(declaration);
      if (declaration.span.file !== text.file || !parent || parent.kind === 'structType') continue;
      const { end } = parent.kind === 'generateRegion' ? text.homeAt(declaration.span.start).span : parent.span;
      for (const declarator of declaration.declarators)
        // A genvar has a value only within a loop.
        append(this.reaches, declarator.name, {
          start: declaration.role === 'genvar' ? Infinity : declarator.span.end,
          end,
          declarator,
        });
    }
    for (const { declarations, start, body } of text.all('generateFor')) {
      const counter = start.length > 0 ? rootOf(start[0].target) : undefined;
      const name = counter?.kind === 'name' ? counter.name : declarations.at(0)?.declarators[0].name;
      if (name) append(this.reaches, name, body.span);
    }
  }

  /** Whether all that `code` names is declared at `offset`. A name that the module does not declare is taken to be. */
  allows(code: string, offset: number): boolean {
    return wordsIn(code).every(
      (word) => this.reaches.get(word)?.some(({ start, end }) => start <= offset && offset < end) ?? true,
    );
  }

  /** The name may come back as a new one, which is declared where it is needed. */
  forget(declarator: Declarator): void {
    this.reaches.delete(declarator.name);
  }
}
