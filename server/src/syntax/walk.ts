import { append, entryOf } from '../support/collections';
import type { DataType, Declaration, Direction, Expression, Item, Statement, Unit } from './ast';

export type SyntaxNode = Expression | Statement | Item | DataType | Unit;

function isSyntaxNode(value: object): value is SyntaxNode {
  return 'kind' in value;
}

/** Visits `root` and all below it, parents first and in source order. Returning false passes over a node's children. */
export function walk(root: object, visit: (node: SyntaxNode, parent: SyntaxNode | undefined) => boolean | void): void {
  const pending = [root];
  const parents: (SyntaxNode | undefined)[] = [undefined];
  const add = (child: unknown, parent: SyntaxNode | undefined): void => {
    // Spans and a unit's tree lead out of the syntax, and only they have a file.
    if (typeof child !== 'object' || child === null || 'file' in child) return;
    pending.push(child);
    parents.push(parent);
  };
  for (let value = pending.pop(); value; value = pending.pop()) {
    let parent = parents.pop();
    if (isSyntaxNode(value)) {
      if (visit(value, parent) === false) continue;
      parent = value;
    }
    const start = pending.length;
    if (Array.isArray(value)) for (const child of value) add(child, parent);
    else for (const key in value) if (key !== 'span') add((value as Record<string, unknown>)[key], parent);
    for (let low = start, high = pending.length - 1; low < high; low++, high--) {
      const first = pending[low];
      pending[low] = pending[high];
      pending[high] = first;
    }
  }
}

const indexes = new WeakMap<object, Map<string, SyntaxNode[]>>();

/** Whole modules are searched for many kinds, so they are walked once. */
function indexOf(root: object): Map<string, SyntaxNode[]> {
  return entryOf(indexes, root, () => {
    const index = new Map<string, SyntaxNode[]>();
    walk(root, (node) => append(index, node.kind, node));
    return index;
  });
}

export function findAll<Kind extends SyntaxNode['kind']>(root: object, kind: Kind): (SyntaxNode & { kind: Kind })[] {
  const found: (SyntaxNode & { kind: Kind })[] = [];
  const isWanted = (node: SyntaxNode): node is SyntaxNode & { kind: Kind } => node.kind === kind;
  if ('tree' in root) return indexOf(root).get(kind)?.filter(isWanted) ?? [];
  walk(root, (node) => {
    if (isWanted(node)) found.push(node);
  });
  return found;
}

export function withoutParentheses(expression: Expression): Expression {
  return expression.kind === 'parentheses' ? withoutParentheses(expression.inner) : expression;
}

/** `a` for `a[i].b[3:0]`. */
export function rootOf(expression: Expression): Expression {
  const selects = expression.kind === 'index' || expression.kind === 'partSelect' || expression.kind === 'member';
  return selects ? rootOf(expression.base) : expression;
}

/** The selects and names that an assignment to `target` writes. */
export function targetsOf(target: Expression): Expression[] {
  return target.kind === 'concatenation' || target.kind === 'stream' ? target.parts.flatMap(targetsOf) : [target];
}

/** Whether anything in `root` waits for a clock edge. */
export const hasEdge = (root: object): boolean =>
  findAll(root, 'timed').some(({ events }) => events?.some(({ edge }) => edge));

export const portDeclarationsOf = (unit: Unit): Declaration[] =>
  [...unit.portDeclarations, ...unit.items].filter(
    (item): item is Declaration => item.kind === 'declaration' && item.direction !== undefined,
  );

export function directionOf(unit: Unit, port: string | undefined): Direction | undefined {
  return portDeclarationsOf(unit).find(({ declarators }) => declarators.some(({ name }) => name === port))?.direction;
}
