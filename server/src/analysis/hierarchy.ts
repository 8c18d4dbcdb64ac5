import type { Library } from '../elaborate/context';
import { elaborate } from '../elaborate/elaborate';
import { overridableParameters } from '../elaborate/modules';
import { entryOf, largest } from '../support/collections';
import { SourceError } from '../support/diagnostics';
import type { GenerateBlock, Instantiation, Item, Unit } from '../syntax/ast';
import { keyOf, NO_PARAMETERS, type Parameters } from './parameters';
import type { Sources } from './sources';

/** A module as one of its instances has it. */
export interface Use {
  parent: Unit;
  parentParameters: Parameters;
  /** From the outermost module: `top.u_core.u_alu`. */
  path: string;
  parameters: Parameters;
  /** Only a test bench leads to it. */
  isInTestBench: boolean;
}

/** Distinct parameter sets that are followed down from one parent. */
const MAX_PARENT_USES = 8;

const instantiations = new WeakMap<Unit, Instantiation[]>();

function blocksIn(item: Item): { items: Item[] }[] {
  if (item.kind === 'generateRegion' || item.kind === 'generateBlock') return [item];
  if (item.kind === 'generateIf') return item.else ? [item.then, item.else] : [item.then];
  if (item.kind === 'generateCase') return item.items.map(({ body }) => body);
  return item.kind === 'generateFor' ? [item.body] : [];
}

/** In every generate branch, taken or not. */
export function instantiationsIn(unit: Unit): Instantiation[] {
  const inItems = ({ items }: { items: Item[] }): Instantiation[] =>
    items.flatMap((item) => (item.kind === 'instantiation' ? [item] : blocksIn(item).flatMap(inItems)));
  return entryOf(instantiations, unit, () => inItems(unit));
}

export const isTestBench = (unit: Unit): boolean => unit.ports.length === 0;

/** A unit without its logic, which is enough to find the parameters of the instances that `keeps` admits. */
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
  return { ...unit, items: bare(unit.items) };
}

/** Who instantiates whom, among the listed files and the workspace. */
export class Hierarchy {
  private readonly uses = new Map<Unit, Use[]>();

  constructor(private readonly sources: Sources) {}

  listedModules(): Unit[] {
    return this.sources.listed.flatMap(({ units }) => units.filter(({ kind }) => kind === 'module'));
  }

  childrenOf(unit: Unit): Unit[] {
    const names = new Set(instantiationsIn(unit).map(({ module }) => module.name));
    return [...names].flatMap((name) => this.sources.findUnit(name, unit.span.file) ?? []);
  }

  /** Nearest first. */
  parentsOf(unit: Unit): Unit[] {
    const { sources } = this;
    const { name } = unit.name;
    const indexed = sources.index.find('instantiates', name, unit.span.file.path);
    const trees = new Set([unit.tree, ...sources.listed, ...indexed.flatMap((file) => sources.treeOf(file) ?? [])]);
    return [...trees]
      .flatMap(({ units }) => units)
      .filter((parent) => parent !== unit && instantiationsIn(parent).some(({ module }) => module.name === name))
      .filter((parent) => sources.findUnit(name, parent.span.file) === unit);
  }

  /** Of the listed modules that no other uses, the one with most below it. A test bench counts only if it is alone. */
  guessTop(): Unit | undefined {
    const all = this.listedModules();
    const designs = all.some((unit) => !isTestBench(unit)) ? all.filter((unit) => !isTestBench(unit)) : all;
    const used = new Set(designs.flatMap((unit) => this.childrenOf(unit).filter((child) => child !== unit)));
    const roots = designs.filter((unit) => !used.has(unit));
    return largest(roots.length > 0 ? roots : designs, (root) => {
      const below = new Set([root]);
      for (const unit of below) for (const child of this.childrenOf(unit)) below.add(child);
      return [...below].reduce((size, { span }) => size + span.end - span.start, 0);
    });
  }

  /** One for each parent and set of parameters; those in real designs before those in test benches. */
  usesOf(unit: Unit): Use[] {
    const known = this.uses.get(unit);
    if (known) return known;
    // A module that contains itself finds this.
    this.uses.set(unit, []);
    const found = this.parentsOf(unit)
      .filter((parent) => !parent.broken)
      .flatMap((parent) => this.settingsOf(parent).flatMap((setting) => this.usesWithin(parent, setting, unit)))
      .sort((a, b) => Number(a.isInTestBench) - Number(b.isInTestBench));
    this.uses.set(unit, found);
    return found;
  }

  private settingsOf(parent: Unit): Pick<Use, 'path' | 'parameters' | 'isInTestBench'>[] {
    const uses = this.usesOf(parent).filter(({ isInTestBench }) => !isInTestBench);
    const distinct = new Map(uses.toReversed().map((use) => [keyOf(use.parameters), use]));
    if (distinct.size > 0) return [...distinct.values()].reverse().slice(0, MAX_PARENT_USES);
    return [{ path: parent.name.name, parameters: NO_PARAMETERS, isInTestBench: isTestBench(parent) }];
  }

  private usesWithin(parent: Unit, setting: Pick<Use, 'path' | 'parameters' | 'isInTestBench'>, unit: Unit): Use[] {
    const { sources } = this;
    const child = skeletonOf(unit, () => false);
    const library: Library = {
      findUnit: (name, from) => (name === unit.name.name ? child : sources.findUnit(name, from)),
      sharedItems: () => sources.sharedItems(),
      findData: () => undefined,
    };
    const isKept = ({ module, span }: Instantiation): boolean =>
      module.name === unit.name.name || sources.findUnit(module.name, span.file)?.kind === 'interface';
    const { instances } = elaborate(skeletonOf(parent, isKept), library, { parameters: setting.parameters });
    const uses = new Map<string, Use>();
    for (const { instance, overrides, scope } of instances.filter((each) => each.unit === child)) {
      try {
        // Asking for a parameter records what it was given.
        for (const declarator of overridableParameters(child)) scope.own(declarator);
      } catch (error) {
        if (error instanceof SourceError) continue;
        throw error;
      }
      entryOf(uses, keyOf(overrides), () => ({
        parent,
        parentParameters: setting.parameters,
        path: `${setting.path}.${instance.path.slice(0, -1)}`,
        parameters: overrides,
        isInTestBench: setting.isInTestBench,
      }));
    }
    return [...uses.values()];
  }
}
