import { SourceError, unsupported } from '../support/diagnostics';
import { textOf } from '../support/source';
import type { Expression, Name } from '../syntax/ast';
import { integerOf } from './expressions/constants';
import { SizeFault, type Context } from './context';
import { memberOf } from './hierarchy/packages';
import type { Symbol } from './scope';

export function lookup(name: Name, context: Context): Symbol {
  const symbol =
    name.package === undefined
      ? inScope(name, context)
      : memberOf({ name: name.package, span: name.span }, name, context);
  if (symbol.kind === 'simulation') throw unsupported(name.span, symbol.construct);
  return symbol;
}

function inScope(name: Name, { scope, itemScope, design }: Context): Symbol {
  const owner = scope.ownerOf(name.name) ?? scope.toleratedOwnerOf(name.name);
  const symbol = owner?.own(name);
  if (!symbol && name.name === 'randomize') return { kind: 'simulation', construct: "'randomize'" };
  if (!symbol) throw scope.gapAround() ?? new SourceError('undeclared', name.span, `'${name.name}' is not declared.`);
  if (owner !== itemScope && owner !== itemScope.ownerOf(name.name)) design.localUses++;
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
    throw (
      context.scope.gapAround() ??
      unsupported(expression.span, `The upward hierarchical reference '${textOf(expression.span)}'`)
    );
  const outer = symbolOf(base, context);
  if (outer?.kind === 'scope' && expression.kind === 'member') {
    const symbol = outer.scope.own(expression.member);
    if (!symbol)
      throw (
        outer.scope.gapAround() ??
        new SizeFault(
          'undeclared',
          expression.member.span,
          `'${textOf(base.span)}' has no '${expression.member.name}'.`,
        )
      );
    if (symbol.kind === 'simulation') throw unsupported(expression.span, symbol.construct);
    return symbol;
  }
  if (outer?.kind === 'scopes' && expression.kind === 'index') {
    const index = integerOf(expression.index, context);
    const scope = outer.scopes.get(index);
    if (!scope) throw new SizeFault('invalid', expression.span, `'${textOf(base.span)}' has no element ${index}.`);
    return { kind: 'scope', scope };
  }
  return undefined;
}
