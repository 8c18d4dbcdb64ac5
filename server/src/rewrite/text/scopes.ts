import { entryOf } from '../../support/collections';
import type { Declaration, Declarator, Direction, Name } from '../../syntax/ast';
import type { SyntaxNode } from '../../syntax/walk';
import type { ModuleText } from './moduleText';

/** A name as the text declares it, whether or not the present parameters make hardware of it. */
export interface Variable {
  name: string;
  /** The one that gives its type. */
  declaration: Declaration;
  declarator: Declarator;
  /** The one that gives its direction; in the old style, that is another. */
  port?: { declaration: Declaration; declarator: Declarator; direction: Direction };
  /** The module, generate block, block, loop or subroutine that it belongs to. */
  scope: SyntaxNode;
  /** Declared in a procedural block, a loop's header or a subroutine. */
  isLocal: boolean;
  /** Of the module, as opposed to a subroutine. */
  isPort: boolean;
  mentions: Name[];
}

/** Which declaration each name in a module stands for. It goes by the text alone, so it holds at all parameters. */
export class Scopes {
  private readonly byScope = new Map<SyntaxNode, Map<string, Variable>>();
  private readonly meanings = new Map<Name, Variable>();

  constructor(private readonly text: ModuleText) {
    for (const declaration of text.all('declaration'))
      for (const declarator of declaration.declarators) this.declare(declaration, declarator);
    const keys = new Set(text.all('pattern').flatMap(({ items }) => items.map(({ key }) => key)));
    for (const name of text.all('name')) {
      const variable = name.package === undefined && !keys.has(name) ? this.lookUp(name.name, name) : undefined;
      if (!variable) continue;
      this.meanings.set(name, variable);
      variable.mentions.push(name);
    }
  }

  meaningOf(name: Name): Variable | undefined {
    return this.meanings.get(name);
  }

  /** What `name` would mean at `place`; by default, among the module's items. */
  lookUp(name: string, place?: SyntaxNode): Variable | undefined {
    for (const scope of [...(place ? this.text.ancestorsOf(place) : []), this.text.unit]) {
      const variable = this.byScope.get(scope)?.get(name);
      if (variable) return variable;
    }
    return undefined;
  }

  private declare(declaration: Declaration, declarator: Declarator): void {
    const { text } = this;
    const scope = text.ancestorsOf(declaration).find(({ kind }) => kind !== 'generateRegion') ?? text.unit;
    const isLocal = scope.kind !== 'module' && scope.kind !== 'generateBlock';
    const { name } = declarator;
    const known = entryOf(this.byScope, scope, () => new Map<string, Variable>());
    const variable = entryOf(known, name, () => ({
      name,
      declaration,
      declarator,
      scope,
      isLocal,
      isPort: false,
      mentions: [],
    }));
    const { direction } = declaration;
    if (direction) Object.assign(variable, { port: { declaration, declarator, direction }, isPort: !isLocal });
    else Object.assign(variable, { declaration, declarator });
  }
}

const known = new WeakMap<ModuleText, Scopes>();

export const scopesOf = (text: ModuleText): Scopes => entryOf(known, text, () => new Scopes(text));
