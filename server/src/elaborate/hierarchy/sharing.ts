import type { Instance } from '../../circuit/circuit';
import { entryOf } from '../../support/collections';
import type { Unit } from '../../syntax/ast';
import { Blueprint, type Additions } from './blueprint';
import { quietly, type Design, type ParameterValue } from '../context';
import type { Override } from '../declarations';
import { outermostContext } from '../design';
import type { OpenedModule } from './modules';
import { isSameType, type Type } from '../types';

type Overrides = ReadonlyMap<string, Override>;

/** One set of parameter values at which a module has been built. */
export interface Variant {
  overrides: Overrides;
  /** The values that building it has needed, each at the type that the module declares. */
  needed: Map<string, { type: Type | undefined; value: ParameterValue }>;
  blueprint?: Blueprint;
  /** What building it costs. */
  steps: number;
}

/** Where each instance has values of its own, comparing with all before it would be quadratic. */
const MAX_VARIANTS = 4;

/**
 * Opens an instance whose body is about to be built, or copies one that is like it. Most modules are used once, so
 * the second instance is the blueprint.
 */
export function openOrCopy(
  unit: Unit,
  instance: Instance,
  overrides: Overrides,
  design: Design,
  open: (overrides: Overrides) => OpenedModule,
): OpenedModule {
  if (!design.variants || design.defparams.size > 0) return open(overrides);
  const variants = entryOf(design.variants, unit, () => []);
  const known = variants.find((each) => givesAlike(overrides, each));
  if (known?.blueprint) {
    design.budget.spend(known.steps, instance.parent?.span ?? unit.span);
    const scope = known.blueprint.copyAs(instance, design);
    return { context: outermostContext(design, instance, unit, scope), body: () => undefined, hasInterfaces: false };
  }

  const variant: Variant = { overrides, needed: new Map(), steps: 0 };
  const noted = new Map<string, Override>();
  for (const [name, override] of overrides)
    noted.set(name, (type) => {
      const value = override(type);
      variant.needed.set(name, { type, value });
      return value;
    });
  const before = extentOf(design);
  const opened = open(noted);
  const body = (): void => {
    opened.body();
    const after = extentOf(design);
    // Work that is put off, and faults, are bound to the nodes that they were made for.
    if (opened.hasInterfaces || after.loose > before.loose || design.budget.exhausted || !design.variants) return;
    variant.steps = after.steps - before.steps;
    if (known)
      variant.blueprint = Blueprint.of({
        instances: design.instances.slice(before.instances),
        signals: design.signals.slice(before.signals),
        kept: design.kept.slice(before.kept),
        declaredRegisters: design.declaredRegisters.slice(before.declaredRegisters),
      });
    design.variants.set(unit, [variant, ...variants.filter((each) => each !== known)].slice(0, MAX_VARIANTS));
  };
  return { ...opened, body };
}

function extentOf(design: Design): Record<keyof Additions | 'steps' | 'loose', number> {
  return {
    instances: design.instances.length,
    signals: design.signals.length,
    kept: design.kept.length,
    declaredRegisters: design.declaredRegisters.length,
    steps: design.budget.spent,
    loose:
      design.diagnostics.length +
      design.beforeConnecting.length +
      design.afterAssembling.length +
      design.defparams.size,
  };
}

function givesAlike(overrides: Overrides, variant: Variant): boolean {
  const isAlike = ([name, theirs]: [string, Override]): boolean => {
    const { type, value } = variant.needed.get(name) ?? {};
    const ours = overrides.get(name)?.(type);
    return ours !== undefined && isSameValue(ours, value ?? theirs(type));
  };
  return overrides.size === variant.overrides.size && quietly(() => [...variant.overrides].every(isAlike)) === true;
}

function isSameValue(a: ParameterValue, b: ParameterValue): boolean {
  if (!isSameType(a.type, b.type)) return false;
  if (a.kind === 'type' || b.kind === 'type') return a.kind === b.kind;
  return a.value === b.value && a.isString === b.isString && !a.unknown && !b.unknown;
}
