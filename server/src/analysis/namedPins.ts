import path from 'node:path';
import type { Signal } from '../elaborate/scope';
import type { Pins } from '../moves/pins';
import { withoutComments } from '../project/workspaceIndex';
import { simpleName } from '../rewrite/blindSpots';
import { wordsIn } from '../rewrite/moduleText';
import { entryOf } from '../support/collections';
import type { SourceFile } from '../support/source';
import { instantiationsIn } from './hierarchy';
import type { ModuleAnalysis } from './moduleAnalysis';

/** How a file reaches into modules: the steps of each hierarchical name, and the words of each `bind`. */
interface Reaches {
  paths: string[][];
  binds: { words: string[]; wildcard: boolean }[];
}

const reachesByFile = new WeakMap<SourceFile, Reaches>();

function reachesIn(file: SourceFile): Reaches {
  return entryOf(reachesByFile, file, () => {
    const code = withoutComments(file.text);
    const names = new Set(code.match(/(?<![\w$])`?[a-zA-Z_][\w$]*(?:(?:\[[^\]\n]{0,80}\])*\.[a-zA-Z_][\w$]*)+/g));
    return {
      paths: [...names].map((name) => name.replace(/\[[^\]]*\]/g, '').split('.')),
      binds: (code.match(/\bbind\b[^;]*/g) ?? []).map((bind) => ({
        words: wordsIn(bind),
        wildcard: bind.includes('.*'),
      })),
    };
  });
}

/** The signals that code outside the module names, each with the reason that it stays. */
function namedFromOutside({ design, unit, name, elaboration }: ModuleAnalysis): Map<Signal, string> {
  const { sources, hierarchy } = design;
  const signals = elaboration().bindings.signals.filter(({ direction }) => !direction);
  const from = unit.span.file.path;
  const candidates = new Set([
    ...signals.flatMap((signal) => sources.index.find('reachesInto', simpleName(signal), from)),
    ...sources.index.find('binds', name, from),
  ]);
  if (candidates.size === 0) return new Map();
  const instanceNames = hierarchy
    .parentsOf(unit)
    .flatMap(instantiationsIn)
    .flatMap(({ module, instances }) =>
      module.name === name ? instances.flatMap((each) => each.name?.name ?? []) : [],
    );
  const handles = new Set([name, ...instanceNames]);
  const reasons = new Map<string, string>();
  for (const file of [...candidates].flatMap((each) => sources.files.read(each) ?? [])) {
    const { paths, binds } = reachesIn(file);
    const where = path.basename(file.path);
    for (const steps of paths) {
      // A macro may stand for any instance.
      const handle = steps.findIndex((step) => handles.has(step) || step.startsWith('`'));
      for (const step of handle < 0 ? [] : steps.slice(handle + 1))
        reasons.set(step, `a hierarchical reference in ${where} names it`);
    }
    for (const { words, wildcard } of binds.filter((bind) => bind.words.some((word) => handles.has(word)))) {
      const ports = wildcard ? words.flatMap((word) => sources.findUnit(word, file)?.ports ?? []) : [];
      for (const word of [...words, ...ports.flatMap((port) => port?.name ?? [])])
        reasons.set(word, `a bind in ${where} names it`);
    }
  }
  return new Map(
    signals.flatMap((signal) => {
      const reason = reasons.get(simpleName(signal));
      return reason ? [[signal, reason] as const] : [];
    }),
  );
}

/** The pins that only text can tell: what an assertion, an `ifdef`, a hierarchical reference or a constraint names. */
export function findNamedPins(module: ModuleAnalysis): Pins {
  const pins: Pins = new Map(module.demands().pins);
  const { signals, pinned } = module.blindSpots();
  const named = [...[...signals].filter(([signal]) => pinned.has(signal)), ...namedFromOutside(module)];
  for (const [{ net, drivers, direction }, reason] of named)
    for (const node of direction ? [] : [net, ...drivers.map((driver) => driver.node)])
      if (node.id >= 0) pins.set(node, reason);
  return pins;
}
