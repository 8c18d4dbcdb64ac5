// The parameters that a parent gives to its instances of one module, found without building any logic.
import type { Library } from '../../elaborate/context';
import { declaredInstances } from '../../elaborate/elaborate';
import { overridableParameters } from '../../elaborate/hierarchy/modules';
import { entryOf } from '../../support/collections';
import { SourceError } from '../../support/diagnostics';
import type { GenerateBlock, Instantiation, Item, Unit } from '../../syntax/ast';
import { keyOf, type Parameters } from '../parameters';

interface ParameterSet {
  /** Of the first instance that has it. */
  name: string;
  parameters: Parameters;
}

/** A unit with only its declarations, and the instances that `keeps` admits. */
function skeletonOf(unit: Unit, keeps: (item: Instantiation) => boolean): Unit {
  const block = (each: GenerateBlock): GenerateBlock => ({ ...each, items: bare(each.items) });
  const bare = (items: Item[]): Item[] =>
    items.flatMap((item): Item[] => {
      switch (item.kind) {
        case 'process':
        case 'continuous':
        case 'gates':
          return [];
        case 'instantiation':
          return keeps(item) ? [item] : [];
        case 'generateRegion':
        case 'generateBlock':
          return [{ ...item, items: bare(item.items) }];
        case 'generateIf':
          return [{ ...item, then: block(item.then), else: item.else && block(item.else) }];
        case 'generateCase':
          return [{ ...item, items: item.items.map((each) => ({ ...each, body: block(each.body) })) }];
        case 'generateFor':
          return [{ ...item, body: block(item.body) }];
        default:
          return [item];
      }
    });
  // With declarations alone, it would be taken for the stub of a black box.
  return { ...unit, items: [...bare(unit.items), { kind: 'generateRegion', items: [], span: unit.span }] };
}

const childSkeletons = new WeakMap<Unit, Unit>();

/** The distinct sets that `unit` has in `parent`, when that has `parameters`. */
export function parameterSetsOf(unit: Unit, parent: Unit, parameters: Parameters, sources: Library): ParameterSet[] {
  const child = entryOf(childSkeletons, unit, () => skeletonOf(unit, () => false));
  const library: Library = {
    findUnit: (name, from) => (name === unit.name.name ? child : sources.findUnit(name, from)),
    sharedItems: () => sources.sharedItems(),
    findData: () => undefined,
  };
  const isKept = ({ module, span }: Instantiation): boolean =>
    module.name === unit.name.name || sources.findUnit(module.name, span.file)?.kind === 'interface';
  const instances = declaredInstances(skeletonOf(parent, isKept), library, parameters);
  const sets = new Map<string, ParameterSet>();
  for (const { instance, overrides, scope } of instances.filter((each) => each.unit === child)) {
    try {
      // Asking for a parameter records what it was given.
      for (const declarator of overridableParameters(child)) scope.own(declarator);
    } catch (error) {
      if (error instanceof SourceError) continue;
      throw error;
    }
    entryOf(sets, keyOf(overrides), () => ({ name: instance.path.slice(0, -1), parameters: overrides }));
  }
  return [...sets.values()];
}
