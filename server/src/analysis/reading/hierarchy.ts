import { unitFor } from '../../elaborate/hierarchy/instances';
import { isTestBench as drivesSimulation } from '../../elaborate/simulation';
import { ANY_INDEX } from '../../project/constraints/names';
import { checkCancelled } from '../../support/cancellation';
import { append, entryOf, largest, lazy } from '../../support/collections';
import type { Instance, Instantiation, Item, Unit } from '../../syntax/ast';
import { keyOf, NO_PARAMETERS, type Parameters } from '../parameters';
import { parameterSetsOf } from './parameterSets';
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

/** An instance as it is written, in any generate branch, taken or not. */
export interface Link {
  parent: Unit;
  item: Instantiation;
  instance: Instance;
  /** With the generate blocks around it. Every index is `ANY_INDEX`. */
  name: string;
}

/** The instances that lead down to a module, outermost first; none for a module that no other uses. */
export type Lineage = readonly Link[];

type Setting = Pick<Use, 'path' | 'parameters' | 'isInTestBench'>;

/** Distinct parameter sets that are followed down from one parent. */
const MAX_PARENT_USES = 8;
/** Where not every parent is needed, those that are looked at on each level. */
const MAX_NEAR_PARENTS = 16;
const MAX_LINEAGES = 256;

function blocksIn(item: Item): { items: Item[]; label?: string }[] {
  if (item.kind === 'generateRegion' || item.kind === 'generateBlock') return [item];
  if (item.kind === 'generateIf') return item.else ? [item.then, item.else] : [item.then];
  if (item.kind === 'generateCase') return item.items.map(({ body }) => body);
  return item.kind === 'generateFor' ? [item.body] : [];
}

const flattened = new WeakMap<Unit, { item: Item; prefix: string }[]>();

/** In every generate branch, each with the labels of the blocks around it. */
export function itemsIn(unit: Unit): { item: Item; prefix: string }[] {
  const within = (items: Item[], prefix: string): { item: Item; prefix: string }[] =>
    items.flatMap((item) => [
      { item, prefix },
      ...blocksIn(item).flatMap(({ items, label }) =>
        within(items, label ? `${prefix}${label}${item.kind === 'generateFor' ? ANY_INDEX : ''}.` : prefix),
      ),
    ]);
  return entryOf(flattened, unit, () => within(unit.items, ''));
}

/** In every generate branch, taken or not. */
export function instantiationsIn(unit: Unit): Instantiation[] {
  return [...new Set(linksIn(unit).map(({ item }) => item))];
}

const links = new WeakMap<Unit, Link[]>();

export function linksIn(parent: Unit): Link[] {
  return entryOf(links, parent, () =>
    itemsIn(parent).flatMap(({ item, prefix }) =>
      item.kind === 'instantiation'
        ? item.instances.map((instance) => {
            const index = instance.dimensions.length > 0 ? ANY_INDEX : '';
            return { parent, item, instance, name: prefix + (instance.name ?? item.module).name + index };
          })
        : [],
    ),
  );
}

/** Whatever it is for, a module with no ports is no design either. */
export const isTestBench = (unit: Unit): boolean => unit.ports.length === 0 || drivesSimulation(unit);

function settingsOf(parent: Unit, uses: Use[]): Setting[] {
  const distinct = new Map<string, Use>();
  for (const use of uses) if (!use.isInTestBench) entryOf(distinct, keyOf(use.parameters), () => use);
  if (distinct.size > 0) return [...distinct.values()].slice(0, MAX_PARENT_USES);
  return [{ path: parent.name.name, parameters: NO_PARAMETERS, isInTestBench: isTestBench(parent) }];
}

/** Who instantiates whom, among the listed files and the workspace. */
export class Hierarchy {
  private readonly uses = new Map<Unit, Use[]>();
  private readonly nearestUses = new Map<Unit, Use[]>();
  private readonly usesByParent = new Map<Unit, Map<Unit, Use[]>>();
  private readonly children = new Map<Unit, Unit[]>();
  private readonly parents = new Map<Unit, Unit[]>();
  private readonly nearParents = new Map<Unit, Unit[]>();

  /** By the name of the module that they instantiate. */
  private readonly listedParents = lazy(() => {
    const parents = new Map<string, Unit[]>();
    for (const unit of this.sources.listed.flatMap(({ units }) => units))
      for (const name of new Set(linksIn(unit).map(({ item }) => item.module.name))) append(parents, name, unit);
    return parents;
  });

  constructor(private readonly sources: Sources) {}

  listedModules(): Unit[] {
    return this.sources.listed.flatMap(({ units }) => units.filter(({ kind }) => kind === 'module'));
  }

  childOf({ item, instance }: Link): Unit | undefined {
    return unitFor(item, instance, this.sources);
  }

  childrenOf(unit: Unit): Unit[] {
    return entryOf(this.children, unit, () => {
      const byModule = new Map(linksIn(unit).map((link) => [link.item.module.name, link]));
      return [...byModule.values()].flatMap((link) => this.childOf(link) ?? []);
    });
  }

  /** All of them: those in its own file and the listed files, then the nearest first. */
  parentsOf(unit: Unit): Unit[] {
    return entryOf(this.parents, unit, () => this.findParents(unit, Infinity));
  }

  private nearParentsOf(unit: Unit): Unit[] {
    return entryOf(this.nearParents, unit, () => this.findParents(unit, MAX_NEAR_PARENTS));
  }

  /** Parses no more files than it takes to find `most`. */
  private findParents(unit: Unit, most: number): Unit[] {
    const { sources } = this;
    const { name } = unit.name;
    const found = new Set<Unit>();
    const consider = (parent: Unit): void => {
      const link = found.size < most && linksIn(parent).find(({ item }) => item.module.name === name);
      if (link && parent !== unit && this.childOf(link) === unit) found.add(parent);
    };
    [...unit.tree.units, ...(this.listedParents().get(name) ?? [])].forEach(consider);
    for (const file of sources.index.find('instantiates', name, unit.span.file.path)) {
      if (found.size >= most) break;
      checkCancelled();
      sources.treeOf(file)?.units.forEach(consider);
    }
    return [...found];
  }

  /** The ways down to a module from each module that only test benches use. `isComplete` unless there are too many. */
  lineagesOf(unit: Unit): { lineages: Lineage[]; isComplete: boolean } {
    const lineages: Lineage[] = [];
    let isComplete = true;
    const climb = (lineage: Lineage, top: Unit): void => {
      const parents = this.nearParentsOf(top);
      isComplete &&= parents.length < MAX_NEAR_PARENTS;
      const above = parents
        .filter((parent) => !isTestBench(parent) && parent !== unit && lineage.every((link) => link.parent !== parent))
        .flatMap((parent) => linksIn(parent).filter(({ item }) => item.module.name === top.name.name));
      if (above.length === 0) lineages.push(lineage);
      for (const link of above)
        if (lineages.length < MAX_LINEAGES) climb([link, ...lineage], link.parent);
        else isComplete = false;
    };
    climb([], unit);
    return { lineages, isComplete };
  }

  /** Of the modules that no other uses, the one with most below it. A test bench counts only if it is alone. */
  guessTop(): Unit | undefined {
    const { topFiles } = this.sources.options;
    const isChosen = new Set(topFiles);
    const all = this.listedModules().filter(({ tree }) => !topFiles || isChosen.has(tree.file.path));
    const designs = all.some((unit) => !isTestBench(unit)) ? all.filter((unit) => !isTestBench(unit)) : all;
    if (designs.length === 1) return designs[0];
    // A module between two of them may be in a library.
    const used = new Set(designs.flatMap((unit) => this.childrenOf(unit).filter((child) => child !== unit)));
    for (const unit of used) for (const child of this.childrenOf(unit)) used.add(child);
    const roots = designs.filter((unit) => !used.has(unit));
    return largest(roots.length > 0 ? roots : designs, (root) => {
      const below = new Set([root]);
      for (const unit of below) for (const child of this.childrenOf(unit)) below.add(child);
      return [...below].reduce((size, { span }) => size + span.end - span.start, 0);
    });
  }

  /** One for each parent and set of parameters; those in real designs before those in test benches. */
  usesOf(unit: Unit): Use[] {
    return this.findUses(unit, this.uses, (each) => this.parentsOf(each));
  }

  /** Those in the nearest parents, found as they are needed. Quick in any workspace, and too few to check an edit by. */
  *nearestUsesOf(unit: Unit): Generator<Use> {
    const byParent = entryOf(this.usesByParent, unit, () => new Map<Unit, Use[]>());
    for (const parent of this.nearParentsOf(unit))
      yield* entryOf(byParent, parent, () =>
        this.usesIn(parent, unit, this.nearestUses, (each) => this.nearParentsOf(each)),
      );
  }

  private findUses(unit: Unit, known: Map<Unit, Use[]>, parentsOf: (unit: Unit) => Unit[]): Use[] {
    const earlier = known.get(unit);
    if (earlier) return earlier;
    // A module that contains itself finds this.
    known.set(unit, []);
    try {
      const found = parentsOf(unit)
        .flatMap((parent) => this.usesIn(parent, unit, known, parentsOf))
        .sort((a, b) => Number(a.isInTestBench) - Number(b.isInTestBench));
      known.set(unit, found);
      return found;
    } catch (error) {
      // Work that was cancelled must not pass for a module with no uses.
      known.delete(unit);
      throw error;
    }
  }

  private usesIn(parent: Unit, unit: Unit, known: Map<Unit, Use[]>, parentsOf: (unit: Unit) => Unit[]): Use[] {
    const settings = parent.broken ? [] : settingsOf(parent, this.findUses(parent, known, parentsOf));
    return settings.flatMap((setting) => this.usesWithin(parent, setting, unit));
  }

  private usesWithin(parent: Unit, setting: Setting, unit: Unit): Use[] {
    const useAt = (name: string, parameters: Parameters): Use => ({
      parent,
      parentParameters: setting.parameters,
      path: `${setting.path}.${name}`,
      parameters,
      isInTestBench: setting.isInTestBench,
    });
    const written = linksIn(parent).filter(({ item }) => item.module.name === unit.name.name);
    const isPlain = ({ item, instance }: Link): boolean =>
      item.parameters.length === 0 && instance.dimensions.length === 0 && parent.items.includes(item);
    if (written.every(isPlain) && !itemsIn(parent).some(({ item }) => item.kind === 'defparam'))
      return [useAt(written[0].name, NO_PARAMETERS)];

    return parameterSetsOf(unit, parent, setting.parameters, this.sources).map((each) =>
      useAt(each.name, each.parameters),
    );
  }
}
