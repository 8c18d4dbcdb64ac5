import { SourceError } from '../support/diagnostics';
import type { Identifier, Import } from '../syntax/ast';
import type { Context } from './context';
import { declareAll } from './declarations';
import { outermostContext } from './design';
import { Scope } from './scope';

export function packageScope({ name, span }: Identifier, context: Context): Scope {
  const { design } = context;
  const unit = design.library.findUnit(name, span.file);
  if (unit?.kind !== 'package') throw new SourceError('undeclared', span, `Cannot find the package '${name}'.`);
  let scope = design.packages.get(unit);
  if (!scope) {
    design.packages.set(unit, (scope = new Scope(design.sharedScope, `${name}::`)));
    declareAll(unit.items, outermostContext(design, context.instance, unit, scope));
  }
  return scope;
}

export function importNames({ names }: Import, context: Context): void {
  for (const { package: source, name } of names) {
    if (name === undefined) context.scope.importAll(packageScope(source, context));
    else
      context.scope.defineLazily(name, () => {
        const symbol = packageScope(source, context).own({ name, span: source.span });
        if (!symbol) throw new SourceError('undeclared', source.span, `The package '${source.name}' has no '${name}'.`);
        return symbol;
      });
  }
}
