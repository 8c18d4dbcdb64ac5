import { SourceError } from '../support/diagnostics';
import type { Declaration, Expression, Identifier, Unit } from '../syntax/ast';
import type { Context } from './context';
import { symbolOf } from './names';

/** The name of the interface that a port declaration stands for, if it is one. */
export function interfaceNameOf({ type, span }: Declaration, context: Context): string | undefined {
  if (type.kind !== 'namedType' || type.name.package !== undefined) return undefined;
  const { name } = type.name;
  return name === 'interface' ||
    type.member !== undefined ||
    context.design.library.findUnit(name, span.file)?.kind === 'interface'
    ? name
    : undefined;
}

/** Lets each interface port of a child stand for the parent's instance of the interface. Returns their names. */
export function bindInterfaces(
  unit: Unit,
  connections: Map<Identifier, Expression>,
  parent: Context,
  child: Context,
): Set<string> {
  const ports = unit.portDeclarations
    .filter((declaration) => interfaceNameOf(declaration, parent))
    .flatMap(({ declarators }) => declarators);
  for (const port of ports)
    child.scope.defineLazily(port.name, () => {
      const value = connections.get(port);
      // In `bus.source` the modport only limits what the child may do.
      const outer = value?.kind === 'member' ? symbolOf(value.base, parent) : undefined;
      const isModport = value?.kind === 'member' && outer?.kind === 'scope' && !outer.scope.has(value.member.name);
      const symbol = isModport ? outer : value && symbolOf(value, parent);
      if (symbol?.kind === 'scope' || symbol?.kind === 'scopes') return symbol;
      throw new SourceError('invalid', value?.span ?? port.span, `The port '${port.name}' needs an interface.`);
    });
  return new Set(ports.map(({ name }) => name));
}
