import type { Instance } from '../circuit/circuit';
import type { Declarator, Unit } from '../syntax/ast';
import type { Bindings } from './bindings';
import type { Context, Design, ParameterValue } from './context';
import { withoutRegions, type Override } from './declarations';
import { outermostContext } from './design';
import { declareBody, type Body } from './items';
import { Scope } from './scope';

/** The parameters that an instance can set, in order. With a parameter list, those in the body are local. */
export function overridableParameters(unit: Unit): Declarator[] {
  const candidates = unit.hasParameterList ? unit.header : withoutRegions(unit.items);
  return candidates.flatMap((item) =>
    item.kind === 'declaration' && item.role === 'parameter' ? item.declarators : [],
  );
}

/** Declares one instance of `unit`. `prepare` may add to its scope before anything in it is evaluated. */
export function openModule(
  unit: Unit,
  instance: Instance,
  overrides: ReadonlyMap<string, Override>,
  design: Design,
  bindings?: Bindings,
  prepare?: (context: Context) => ReadonlySet<string>,
): { context: Context; body: Body } {
  const scope = new Scope(design.sharedScope, '');
  const context = outermostContext(design, instance, unit, scope, bindings);
  const given = new Map<string, ParameterValue>();
  design.instances.push({ instance, unit, overrides: given, scope });
  const recorded = new Map(
    [...overrides].map(([name, override]): [string, Override] => [
      name,
      (type) => {
        const value = override(type);
        given.set(name, value);
        return value;
      },
    ]),
  );
  const taken = prepare?.(context);
  const ports = unit.portDeclarations.filter(({ declarators }) => !taken?.has(declarators[0].name));
  return { context, body: declareBody([...unit.header, ...ports, ...unit.items], context, recorded) };
}
