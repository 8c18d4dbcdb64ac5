import { SourceError, unsupported } from '../../support/diagnostics';
import type { Declaration, Declarator, Expression, Identifier, Modport, Unit } from '../../syntax/ast';
import { integerOf } from '../expressions/constants';
import { step, type Context } from '../context';
import { boundsOf } from '../dataTypes';
import { withoutRegions } from '../declarations';
import type { Body } from '../items';
import { openModule } from './modules';
import { symbolOf } from '../names';
import type { Scope, Symbol } from '../scope';
import { indicesOf } from '../types';

export interface InterfacePort {
  declaration: Declaration;
  declarator: Declarator;
  /** Absent for a generic `interface` port, and for one whose interface cannot be found. */
  unit?: Unit;
  modport?: Modport;
}

const modportOf = (unit: Unit | undefined, name: string | undefined): Modport | undefined =>
  unit?.items.flatMap((item) => (item.kind === 'modports' ? item.modports : [])).find((each) => each.name === name);

/** The ports of `unit` that stand for interfaces, in either style of declaration. */
export function interfacePortsOf(unit: Unit, context: Context): InterfacePort[] {
  const declarations = unit.portDeclarations.length > 0 ? unit.portDeclarations : withoutRegions(unit.items);
  return declarations.flatMap((declaration) => {
    if (declaration.kind !== 'declaration' || declaration.role !== 'signal') return [];
    const { type, declarators, span } = declaration;
    if (type.kind !== 'namedType' || type.name.package !== undefined) return [];
    const found = context.design.library.findUnit(type.name.name, span.file);
    const its = found?.kind === 'interface' ? found : undefined;
    if (!its && type.name.name !== 'interface' && type.member === undefined) return [];
    return declarators
      .filter(({ name }) => unit.ports.some((port) => port?.name === name))
      .map((declarator) => ({ declaration, declarator, unit: its, modport: modportOf(its, type.member) }));
  });
}

function checkPlain(modport: Modport | undefined): void {
  const renamed = modport?.ports.find(({ value }) => value);
  if (renamed) throw unsupported(renamed.name.span, 'An expression in a modport');
}

/** Lets each interface port of a child stand for the parent's instance of the interface. */
export function bindInterfaces(
  ports: InterfacePort[],
  connections: Map<Identifier, Expression>,
  parent: Context,
  child: Context,
): void {
  for (const { declarator, modport } of ports)
    child.scope.defineLazily(declarator.name, (): Symbol => {
      checkPlain(modport);
      const [, value] = [...connections].find(([port]) => port.name === declarator.name) ?? [];
      const given = value && interfacesNamedBy(value, parent);
      const [dimension, second] = declarator.unpacked;
      if (second) throw unsupported(second.span, 'An array of interfaces with several dimensions');
      const indices = dimension ? indicesOf(boundsOf(dimension, child)) : [0];
      if (given?.length !== indices.length) {
        const wanted = dimension ? `${indices.length} interfaces` : 'an interface';
        throw new SourceError(
          'invalid',
          value?.span ?? declarator.span,
          `The port '${declarator.name}' needs ${wanted}.`,
        );
      }
      if (!dimension) return { kind: 'scope', scope: given[0] };
      return { kind: 'scopes', scopes: new Map(indices.map((index, position) => [index, given[position]])) };
    });
}

/** From right to left, as the elements of any array are laid out. */
function interfacesNamedBy(value: Expression, context: Context): Scope[] | undefined {
  if (value.kind === 'member') {
    // In `bus.source` the modport only limits what the child may do.
    const outer = interfacesNamedBy(value.base, context);
    if (outer && !outer[0].has(value.member.name)) {
      const { unit } = context.design.instances.find(({ scope }) => scope === outer[0]) ?? {};
      checkPlain(modportOf(unit, value.member.name));
      return outer;
    }
  }
  const symbol = symbolOf(value.kind === 'partSelect' ? value.base : value, context);
  if (symbol?.kind === 'scope') return [symbol.scope];
  if (symbol?.kind !== 'scopes') return undefined;
  const all = [...symbol.scopes];
  if (value.kind !== 'partSelect') return all.map(([, scope]) => scope);
  const [start, amount] = [value.left, value.right].map((end) => integerOf(end, context));
  const end = { ':': amount, '+:': start + amount - 1, '-:': start - amount + 1 }[value.mode];
  return all.filter(([index]) => (index - start) * (index - end) <= 0).map(([, scope]) => scope);
}

/** An interface that stands in for the one which a parent would give to a port of the top module. */
export interface OuterInterface {
  context: Context;
  modport?: Modport;
  body: Body;
}

/** Gives each interface port of the top module an instance of its own, at the interface's default parameters. */
export function supplyInterfaces(ports: InterfacePort[], supplied: OuterInterface[], context: Context): void {
  for (const { declarator, unit, modport } of ports)
    context.scope.defineLazily(declarator.name, (): Symbol => {
      const { name, span, unpacked } = declarator;
      if (!unit || unit.broken)
        throw new SourceError(
          'no-value',
          span,
          `The interface for '${name}' is not known until an instance gives one.`,
        );
      checkPlain(modport);
      const open = (suffix: string): Scope => {
        step(context, span, 10);
        const instance = {
          module: unit.name.name,
          path: `${name}${suffix}.`,
          parent: { instance: context.instance, span },
        };
        const opened = openModule(unit, instance, new Map(), context.design);
        supplied.push({ ...opened, modport });
        return opened.context.scope;
      };
      if (unpacked.length === 0) return { kind: 'scope', scope: open('') };
      if (unpacked.length > 1) throw unsupported(span, 'An array of interfaces with several dimensions');
      return {
        kind: 'scopes',
        scopes: new Map(indicesOf(boundsOf(unpacked[0], context)).map((at) => [at, open(`[${at}]`)])),
      };
    });
}
