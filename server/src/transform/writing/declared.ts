import { withoutRegions } from '../../elaborate/declarations';
import type { ModuleText } from '../../rewrite/moduleText';
import { entryOf } from '../../support/collections';
import type { Declaration, Declarator, Direction, Expression, Item, Unit } from '../../syntax/ast';
import { rootOf, targetsOf, type SyntaxNode } from '../../syntax/walk';

/** A name and where it is declared. Of a port that is declared twice, the declaration that gives its type. */
export interface Declared {
  name: string;
  declaration: Declaration;
  declarator: Declarator;
  /** The module, generate block or block that holds it. */
  owner: SyntaxNode;
}

function itemsOf(node: SyntaxNode): Item[] {
  if (node.kind === 'module') return [...node.header, ...node.portDeclarations, ...withoutRegions(node.items)];
  if (node.kind === 'generateBlock') return withoutRegions(node.items);
  return 'declarations' in node ? node.declarations : [];
}

/** Looks names up by the text alone, so that it also serves the branches that these parameters leave out. */
export class Declarations {
  private readonly tables = new Map<SyntaxNode, Map<string, Declared>>();

  constructor(private readonly text: ModuleText) {}

  find(name: string, from: SyntaxNode = this.text.unit): Declared | undefined {
    for (const owner of [from, ...this.text.ancestorsOf(from), this.text.unit]) {
      const found = this.tableOf(owner).get(name);
      if (found) return found;
    }
    return undefined;
  }

  /** What a name, or a select of one, stands for. */
  behind(expression: Expression): Declared | undefined {
    const root = rootOf(expression);
    return root.kind === 'name' && root.package === undefined ? this.find(root.name, root) : undefined;
  }

  writtenBy(target: Expression): Declared[] {
    return targetsOf(target).flatMap((part) => this.behind(part) ?? []);
  }

  private tableOf(owner: SyntaxNode): Map<string, Declared> {
    return entryOf(this.tables, owner, () => {
      const table = new Map<string, Declared>();
      for (const declaration of itemsOf(owner))
        if (declaration.kind === 'declaration')
          for (const declarator of declaration.declarators)
            if (!table.has(declarator.name) || !declaration.direction)
              table.set(declarator.name, { name: declarator.name, declaration, declarator, owner });
      return table;
    });
  }
}

export const portDeclarationsOf = (unit: Unit): Declaration[] =>
  [...unit.portDeclarations, ...unit.items].filter(
    (item): item is Declaration => item.kind === 'declaration' && item.direction !== undefined,
  );

export function directionOf(unit: Unit, port: string | undefined): Direction | undefined {
  return portDeclarationsOf(unit).find(({ declarators }) => declarators.some(({ name }) => name === port))?.direction;
}
