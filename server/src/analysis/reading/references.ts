import { withoutComments } from '../../project/workspaceIndex';
import { wordsIn } from '../../rewrite/text/moduleText';
import { entryOf, lazy } from '../../support/collections';
import type { SourceFile } from '../../support/source';
import type { Unit } from '../../syntax/ast';
import { walk } from '../../syntax/walk';
import type { Design } from '../design';
import { linksIn } from './hierarchy';

/** A place where code outside a module names one of its signals. */
export interface Reference {
  by: 'a hierarchical reference' | 'a bind';
  file: SourceFile;
  offset: number;
}

/** How a file reaches into modules. It is read as text, since a test bench's tree leaves out much. */
interface Reaches {
  paths: { steps: string[]; offset: number }[];
  binds: { target: string[]; checker: string; words: string[]; wildcard: boolean; offset: number }[];
}

const PATH = /(?<![\w$])(?:`\w+(?:\([^()\n]{0,80}\))?|[a-zA-Z_][\w$]*)(?:(?:\[[^\]\n]{0,80}\])*\.[a-zA-Z_][\w$]*)+/g;
const BIND = /\bbind\s+([^\s:;]+)(?:\s*:\s*[^\s,;]+(?:\s*,\s*[^\s,;]+)*)?\s+([\w$]+)([^;]*)/g;
const MAX_MACRO_DEPTH = 8;

const stepsOf = (name: string): string[] => name.replace(/\[[^\]]*\]|\([^)]*\)/g, '').split('.');

const reachesByFile = new WeakMap<SourceFile, Reaches>();

function reachesIn(file: SourceFile): Reaches {
  return entryOf(reachesByFile, file, () => {
    const code = withoutComments(file.text);
    return {
      paths: Array.from(code.matchAll(PATH), ({ 0: name, index }) => ({ steps: stepsOf(name), offset: index })),
      binds: Array.from(code.matchAll(BIND), ({ 1: target, 2: checker, 3: rest, index }) => ({
        target: stepsOf(target),
        checker,
        // In `.a(b)` the first name is the checker's.
        words: wordsIn(rest.replace(/\.\s*[\w$]+\s*\(|(?<=[\w$\]])\.[\w$]+/g, ' ')),
        wildcard: rest.includes('.*'),
        offset: index,
      })),
    };
  });
}

const namesByUnit = new WeakMap<Unit, { declared: Set<string>; labels: Set<string> }>();

function namesIn(unit: Unit): { declared: Set<string>; labels: Set<string> } {
  return entryOf(namesByUnit, unit, () => {
    const names = { declared: new Set<string>(), labels: new Set<string>() };
    walk(unit, (node) => {
      if (node.kind === 'declaration') for (const { name } of node.declarators) names.declared.add(name);
      if ((node.kind === 'block' || node.kind === 'generateBlock') && node.label) names.labels.add(node.label);
    });
    return names;
  });
}

export const isBlockOf = (unit: Unit, step: string): boolean =>
  namesIn(unit).labels.has(step) || /^genblk\d+$/.test(step);

/** Where a hierarchical name leads: to a signal of a module or, with no signal, to the module. */
interface Destination {
  unit: Unit;
  signal?: string;
}

class Resolver {
  private readonly instanceNames = lazy(() => instanceNamesOf(this.unit, this.design));

  constructor(
    private readonly unit: Unit,
    private readonly design: Design,
  ) {}

  /** What a name may mean in our module. */
  resolve(written: string[], file: SourceFile, offset: number): Destination[] {
    const { sources } = this.design;
    const around = sources
      .treeOf(file.path)
      ?.units.find(({ span }) => span.file === file && span.start <= offset && offset < span.end);
    const found = this.spellingsOf(written, file, 0).flatMap((steps) => {
      const [first, ...rest] = steps;
      if (first.startsWith('`')) return [...(this.follow(rest, this.unit) ?? []), ...this.guess(rest)];
      const local = around && !around.broken ? this.follow(steps, around, false) : undefined;
      const named = local ? undefined : sources.findUnit(first, file);
      return local ?? (named && this.follow(rest, named)) ?? this.guess(steps);
    });
    return found.filter(({ unit }) => unit.name.name === this.unit.name.name);
  }

  /** With a macro at the start replaced by each of its definitions. One that is no plain path stays. */
  private spellingsOf(steps: string[], from: SourceFile, depth: number): string[][] {
    const { index, files } = this.design.sources;
    const macro = /^`(\w+)$/.exec(steps[0])?.[1];
    if (macro === undefined || depth > MAX_MACRO_DEPTH) return [steps];
    const definition = new RegExp(`\`define[ \\t]+${macro}\\b([^\\r\\n]*)`, 'g');
    const own = from.text.search(definition) >= 0;
    const definers = own
      ? [from]
      : index.find('definesMacro', macro, from.path).flatMap((each) => files.read(each) ?? []);
    const bodies = new Set(
      definers.flatMap(({ text }) => Array.from(withoutComments(text).matchAll(definition), ([, body]) => body)),
    );
    if (bodies.size === 0 || [...bodies].some((body) => !/^\s+`?[\w$.[\]]+\s*$/.test(body))) return [steps];
    return [...bodies].flatMap((body) =>
      this.spellingsOf([...stepsOf(body.trim()), ...steps.slice(1)], from, depth + 1),
    );
  }

  /** Undefined where a step is not known. A name that never leaves its own module leads nowhere: it is a member. */
  private follow(steps: string[], unit: Unit, hasEntered = true): Destination[] | undefined {
    if (steps.length === 0) return [{ unit }];
    const [step, ...rest] = steps;
    const links = linksIn(unit).filter(({ instance }) => instance.name?.name === step);
    if (links.length > 0) {
      const children = [...new Set(links.map((link) => this.design.hierarchy.childOf(link)))];
      const found = children.map((child) => child && this.follow(rest, child));
      return found.includes(undefined) ? undefined : found.flatMap((each) => each ?? []);
    }
    if (rest.length > 0 && isBlockOf(unit, step)) return this.follow(rest, unit, hasEntered);
    if (namesIn(unit).declared.has(step)) return hasEntered ? [{ unit, signal: step }] : [];
    return undefined;
  }

  /** A name that cannot be followed is taken to be ours from any step that one of our instances is called by. */
  private guess(steps: string[]): Destination[] {
    return steps.flatMap((step, at) =>
      this.instanceNames().has(step) ? (this.follow(steps.slice(at + 1), this.unit) ?? []) : [],
    );
  }
}

/** The module's own name, and those of its instances. */
export function instanceNamesOf(unit: Unit, { hierarchy, sources }: Design): Set<string> {
  const { name } = unit.name;
  const parsed = hierarchy
    .parentsOf(unit)
    .flatMap(linksIn)
    .flatMap(({ item, instance }) => (item.module.name === name ? (instance.name?.name ?? []) : []));
  // A test bench is often hidden from synthesis, and so from its tree.
  const written = new RegExp(`\\b${name.replace(/\W/g, '\\$&')}\\s*(?:#[^;]*?\\))?\\s*\\b([\\w$]+)\\s*\\(`, 'g');
  const texts = [...sources.index.all('instantiates', name)].flatMap((file) => sources.files.read(file)?.text ?? []);
  return new Set([
    name,
    ...parsed,
    ...texts.flatMap((text) => Array.from(withoutComments(text).matchAll(written), ([, each]) => each)),
  ]);
}

/** The files that may reach into a module, by the index alone. */
function suspectsFor(unit: Unit, { sources: { index, files } }: Design): SourceFile[] {
  const { name } = unit.name;
  const parents = [...index.all('instantiates', name)];
  const handles = new Set([name, '`', ...parents.flatMap((file) => index.namesIn(file, 'namesInstance'))]);
  const holding = (role: 'reachesThrough' | 'binds'): string[] =>
    [...handles].flatMap((handle) => [...index.all(role, handle)]);
  const namesOurs = (file: string): boolean =>
    index.namesIn(file, 'reachesInto').some((each) => namesIn(unit).declared.has(each));
  const suspects = new Set([...[...new Set(holding('reachesThrough'))].filter(namesOurs), ...holding('binds')]);
  return [...suspects].sort().flatMap((file) => files.read(file) ?? []);
}

function findReferences(unit: Unit, design: Design): Map<string, Reference[]> {
  const references = new Map<string, Reference[]>();
  const resolver = new Resolver(unit, design);
  for (const file of suspectsFor(unit, design)) {
    const { declared } = namesIn(unit);
    const add = (name: string | undefined, by: Reference['by'], offset: number): void => {
      if (name !== undefined && declared.has(name)) entryOf(references, name, () => []).push({ by, file, offset });
    };
    const { paths, binds } = reachesIn(file);
    for (const { steps, offset } of paths.filter((each) => each.steps.slice(1).some((step) => declared.has(step))))
      for (const { signal } of resolver.resolve(steps, file, offset)) add(signal, 'a hierarchical reference', offset);
    for (const { target, checker, words, wildcard, offset } of binds) {
      if (!resolver.resolve(target, file, offset).some(({ signal }) => signal === undefined)) continue;
      const ports = wildcard ? design.sources.findUnit(checker, file)?.ports.map((port) => port?.name) : [];
      // `.*` to a checker that cannot be read may take any signal.
      for (const name of new Set([...words, ...(ports ?? declared)])) add(name, 'a bind', offset);
    }
  }
  return references;
}

const known = new WeakMap<Design, Map<Unit, Map<string, Reference[]>>>();

/** By the signal's own name, without the blocks around it. */
export function referencesInto(unit: Unit, design: Design): Map<string, Reference[]> {
  const byUnit = entryOf(known, design, () => new Map<Unit, Map<string, Reference[]>>());
  return entryOf(byUnit, unit, () => findReferences(unit, design));
}
