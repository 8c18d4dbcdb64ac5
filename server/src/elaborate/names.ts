import { SourceError, unsupported } from '../support/diagnostics';
import { textOf } from '../support/source';
import type { Expression, Name } from '../syntax/ast';
import { integerOf } from './constants';
import type { Context } from './context';
import { packageScope } from './packages';
import type { Symbol } from './scope';

export function lookup(name: Name, context: Context): Symbol {
  const owner =
    name.package === undefined
      ? context.scope.ownerOf(name.name)
      : packageScope({ name: name.package, span: name.span }, context);
  const symbol = owner?.own(name);
  if (!owner || !symbol) throw new SourceError('undeclared', name.span, `'${name.name}' is not declared.`);
  if (name.package === undefined && owner !== context.itemScope.ownerOf(name.name)) context.design.localUses++;
  return symbol;
}

/** What a plain or hierarchical name stands for; undefined when `expression` selects from a value instead. */
export function symbolOf(expression: Expression, context: Context): Symbol | undefined {
  if (expression.kind === 'name') return lookup(expression, context);
  if (expression.kind !== 'member' && expression.kind !== 'index') return undefined;
  const { base } = expression;
  if (
    expression.kind === 'member' &&
    base.kind === 'name' &&
    base.package === undefined &&
    !context.scope.ownerOf(base.name)
  )
    throw unsupported(expression.span, `The upward hierarchical reference '${textOf(expression.span)}'`);
  const outer = symbolOf(base, context);
  if (outer?.kind === 'scope' && expression.kind === 'member') {
    const symbol = outer.scope.own(expression.member);
    if (!symbol)
      throw new SourceError(
        'undeclared',
        expression.member.span,
        `'${textOf(base.span)}' has no '${expression.member.name}'.`,
      );
    return symbol;
  }
  if (outer?.kind === 'scopes' && expression.kind === 'index') {
    const index = integerOf(expression.index, context);
    const scope = outer.scopes.get(index);
    if (!scope) throw new SourceError('invalid', expression.span, `'${textOf(base.span)}' has no element ${index}.`);
    return { kind: 'scope', scope };
  }
  return undefined;
}
