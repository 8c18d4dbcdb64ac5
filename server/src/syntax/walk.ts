import type { DataType, Expression, Item, Statement, Unit } from './ast';

export type SyntaxNode = Expression | Statement | Item | DataType | Unit;

function isSyntaxNode(value: object): value is SyntaxNode {
  return 'kind' in value;
}

/** Fields that lead out of the tree. */
const NOT_CHILDREN = new Set(['span', 'at', 'whole', 'tree']);

/** Visits `root` and all below it, parents first and in source order. Returning false passes over a node's children. */
export function walk(root: object, visit: (node: SyntaxNode, parent: SyntaxNode | undefined) => boolean | void): void {
  const pending: [object, SyntaxNode | undefined][] = [[root, undefined]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [value, parent] = next;
    if (isSyntaxNode(value) && visit(value, parent) === false) continue;
    const fields: [string, unknown][] = Object.entries(value);
    for (const [key, child] of fields.reverse()) {
      if (typeof child !== 'object' || child === null || NOT_CHILDREN.has(key)) continue;
      pending.push([child, isSyntaxNode(value) ? value : parent]);
    }
  }
}

export function findAll<Kind extends SyntaxNode['kind']>(root: object, kind: Kind): (SyntaxNode & { kind: Kind })[] {
  const found: (SyntaxNode & { kind: Kind })[] = [];
  const isWanted = (node: SyntaxNode): node is SyntaxNode & { kind: Kind } => node.kind === kind;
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
