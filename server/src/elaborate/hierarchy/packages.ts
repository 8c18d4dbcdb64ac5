import { SourceError } from '../../support/diagnostics';
import type { Identifier, Import, Unit } from '../../syntax/ast';
import type { Context } from '../context';
import { declareAll } from '../declarations';
import { fileScopeOf, outermostContext } from '../design';
import { Scope } from '../scope';

function packageScope({ name, span }: Identifier, context: Context, fits?: (unit: Unit) => boolean): Scope {
  const { design } = context;
  const unit = design.library.findUnit(name, span.file, fits);
  if (unit?.kind !== 'package') throw new SourceError('missing-package', span, `Cannot find the package '${name}'.`);
  let scope = design.packages.get(unit);
  if (!scope) {
    const outer = fileScopeOf(unit, context.instance, design);
    design.packages.set(unit, (scope = new Scope(outer, `${name}::`)));
    if (unit.broken) scope.gap = new SourceError('missing-package', span, `The package '${name}' has a syntax error.`);
    declareAll(unit.items, outermostContext(design, context.instance, unit, scope));
  }
  return scope;
}

export function importNames({ names, exports }: Import, context: Context): void {
  const { scope } = context;
  if (exports) scope.exportsImports = true;
  for (const { package: source, name } of names) {
    if (name !== undefined) scope.defineLazily(name, () => memberOf(source, { name, span: source.span }, context));
    else
      try {
        const imported = packageScope(source, context);
        scope.importAll(imported);
        scope.gap ??= imported.gap;
      } catch (error) {
        if (!(error instanceof SourceError)) throw error;
        // It is reported with the first name that is not found; a package that nothing needs is not missed.
        scope.gap ??= error;
      }
  }
}

export function memberOf(
  source: Identifier,
  member: Identifier,
  context: Context,
): NonNullable<ReturnType<Scope['own']>> {
  const scope = packageScope(source, context);
  // The nearest package of this name may be a test's cut-down copy.
  const declaresIt = ({ items }: Unit): boolean =>
    items.some((item) => item.kind === 'declaration' && item.declarators.some(({ name }) => name === member.name));
  const owner = scope.exporterOf(member.name) ?? packageScope(source, context, declaresIt).exporterOf(member.name);
  const symbol = owner?.own(member);
  if (symbol) return symbol;
  throw (
    scope.gapAround() ??
    new SourceError('undeclared', member.span, `The package '${source.name}' has no '${member.name}'.`)
  );
}
