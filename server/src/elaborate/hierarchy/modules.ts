import type { Instance } from '../../circuit/circuit';
import type { Declarator, Item, Unit } from '../../syntax/ast';
import type { Bindings } from '../bindings';
import type { Context, Design, ParameterValue } from '../context';
import { withoutRegions, type Override } from '../declarations';
import { fileScopeOf, outermostContext } from '../design';
import { interfacePortsOf, type InterfacePort } from './interfaces';
import { declareBody, type Body } from '../items';
import { Scope } from '../scope';

const parametersIn = (items: Item[]): Declarator[] =>
  items.flatMap((item) => (item.kind === 'declaration' && item.role === 'parameter' ? item.declarators : []));

/** The parameters that an instance can set, in order. With a parameter list, those in the body are local. */
export function overridableParameters(unit: Unit): Declarator[] {
  return parametersIn(unit.hasParameterList ? unit.header : withoutRegions(unit.items));
}

/** Many tools let an instance set a `parameter` of the body all the same, and code relies on it. */
export function toleratedParameters(unit: Unit): Declarator[] {
  return parametersIn([...unit.header, ...withoutRegions(unit.items)]);
}

export interface OpenedModule {
  context: Context;
  body: Body;
  hasInterfaces: boolean;
}

/** Declares one instance of `unit`. `bind` says what its interface ports stand for. */
export function openModule(
  unit: Unit,
  instance: Instance,
  overrides: ReadonlyMap<string, Override>,
  design: Design,
  bindings?: Bindings,
  bind?: (ports: InterfacePort[], context: Context) => void,
): OpenedModule {
  const scope = new Scope(fileScopeOf(unit, instance, design), '');
  const context = outermostContext(design, instance, unit, scope, bindings);
  const given = new Map<string, ParameterValue>();
  design.instances.push({ instance, unit, overrides: given, scope });
  const recorded = new Map<string, Override>();
  for (const [name, override] of overrides)
    recorded.set(name, (type) => {
      const value = override(type);
      given.set(name, value);
      return value;
    });
  const interfaces = interfacePortsOf(unit, context);
  if (interfaces.length > 0) bind?.(interfaces, context);
  const items = [...unit.header, ...unit.portDeclarations, ...unit.items].filter(
    (item) => !interfaces.some(({ declaration }) => declaration === item),
  );
  return { context, body: declareBody(items, context, recorded), hasInterfaces: interfaces.length > 0 };
}
