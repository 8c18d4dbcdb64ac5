import type { Statement } from '../../syntax/ast';
import { targetsOf } from '../../syntax/walk';
import type { Variable } from '../text/scopes';
import type { Accesses } from './accesses';

/** Whether every way through the statements gives all of `variable` a value. */
export function assignsWhole(
  statements: readonly (Statement | undefined)[],
  variable: Variable,
  variables: Accesses,
): boolean {
  const does = (statement: Statement | undefined): boolean => {
    switch (statement?.kind) {
      case 'assignment':
        return targetsOf(statement.target).some((target) => variables.of(target) === variable);
      case 'block':
        return statement.statements.some(does);
      case 'if':
        return does(statement.then) && does(statement.else);
      case 'case':
        return (
          statement.items.some(({ labels }) => labels.length === 0) && statement.items.every(({ body }) => does(body))
        );
      case 'loop':
        return statement.start.some(does);
      default:
        return false;
    }
  };
  return statements.some(does);
}

/** Whether the statements may read the value that `variable` had before them. */
export function readsEarlier(statements: readonly Statement[], variable: Variable, variables: Accesses): boolean {
  const isIn = (syntax: object): boolean => variables.readIn(syntax).includes(variable);
  const does = (statement: Statement): boolean => {
    switch (statement.kind) {
      case 'block':
        return readsEarlier(statement.statements, variable, variables);
      case 'if':
        return (
          isIn(statement.condition) || does(statement.then) || (statement.else !== undefined && does(statement.else))
        );
      case 'case':
        return isIn(statement.selector) || statement.items.some(({ labels, body }) => isIn(labels) || does(body));
      case 'loop':
        if (assignsWhole(statement.start, variable, variables)) return isIn(statement.start);
        return (
          isIn([statement.declarations, statement.start, statement.condition, statement.steps]) || does(statement.body)
        );
      default:
        return isIn(statement);
    }
  };
  for (const statement of statements) {
    if (does(statement)) return true;
    if (assignsWhole([statement], variable, variables)) return false;
  }
  return false;
}
