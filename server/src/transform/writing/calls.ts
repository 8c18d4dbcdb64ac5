import type { Variable } from '../../rewrite/text/scopes';
import { contains } from '../../support/source';
import { findAll } from '../../syntax/walk';
import type { Variables } from './variables';

/**
 * The module's signals that the functions and tasks called in `root` name directly. A simulator does not run an `assign`
 * or an `always @*` again when one of these changes.
 */
export function signalsBehindCalls(root: object, variables: Variables): Variable[] {
  const subroutines = variables.text.all('subroutine');
  const callers = new Set([root]);
  for (const caller of callers)
    for (const { name } of findAll(caller, 'name'))
      for (const callee of subroutines) if (callee.name.name === name) callers.add(callee);
  return subroutines
    .filter((callee) => callers.has(callee))
    .flatMap((callee) =>
      variables.signalsIn(callee).filter(({ declaration }) => !contains(callee.span, declaration.span)),
    );
}
