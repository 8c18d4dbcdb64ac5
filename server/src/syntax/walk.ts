import type { DataType, Expression, Item, Statement, Unit } from './ast';

export type SyntaxNode = Expression | Statement | Item | DataType | Unit;

function isSyntaxNode(value: object): value is SyntaxNode {
  return 'kind' in value;
}

/** Visits `root` and all below it, parents first and in source order. Returning false passes over a node's children. */
export function walk(root: object, visit: (node: SyntaxNode, parent: SyntaxNode | undefined) => boolean | void): void {
  const pending = [root];
  const parents: (SyntaxNode | undefined)[] = [undefined];
  for (let value = pending.pop(); value; value = pending.pop()) {
    let parent = parents.pop();
    if (isSyntaxNode(value)) {
      if (visit(value, parent) === false) continue;
      parent = value;
    }
    const fields: unknown[] = Array.isArray(value) ? value : Object.values(value);
    for (let index = fields.length - 1; index >= 0; index--) {
      const child = fields[index];
      // Spans and a unit's tree lead out of the syntax, and only they have a file.
      if (typeof child !== 'object' || child === null || 'file' in child) continue;
      pending.push(child);
      parents.push(parent);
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
