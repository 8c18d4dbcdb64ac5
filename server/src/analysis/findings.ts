import path from 'node:path';
import { fullName } from '../circuit/circuit';
import { overridableParameters } from '../elaborate/hierarchy/modules';
import { groupBy } from '../support/collections';
import { distinct, type Diagnostic } from '../support/diagnostics';
import { listed } from '../support/wording';
import type { SyntaxTree } from '../syntax/ast';
import type { ClockTiming } from '../timing/timer';
import { timeText, toNs } from './figures';
import { linksIn } from './reading/hierarchy';
import type { ModuleAnalysis } from './moduleAnalysis';
import { pathOf, stepsOf } from './paths';

/** More than this for one clock would bury the worst. */
const MAX_SLOW_PATHS = 20;

/** A path that misses its clock. `node` is the last before its end. */
export type SlowPath = Diagnostic & { node: number };

/** The clocks that miss their periods by enough to show in a report, so that a reported period always passes as a gate. */
export function failedClocksOf(module: ModuleAnalysis): ClockTiming[] {
  return module.missedClocks().filter((clock) => toNs(clock.periodPs) > toNs(module.requiredPs(clock) ?? Infinity));
}

/** One for each statement at which a path ends too late, worst first. */
export function slowPathsOf(module: ModuleAnalysis): SlowPath[] {
  const { target } = module.design;
  return failedClocksOf(module).flatMap((clock) => {
    const requiredPs = module.requiredPs(clock) ?? Infinity;
    const found = new Map<string, SlowPath>();
    for (const endpoint of clock.endpoints) {
      const steps = stepsOf(pathOf(endpoint, clock), clock, target);
      const [start, end] = [steps[0], steps[steps.length - 1]];
      const lengthPs = endpoint === clock.endpoints[0] ? clock.periodPs : end.arrivalPs;
      if (lengthPs <= requiredPs || found.size === MAX_SLOW_PATHS) break;
      const statement = `${end.span.file.path} ${end.span.start}`;
      if (found.has(statement)) continue;
      found.set(statement, {
        code: 'slow-path',
        span: end.span,
        node: endpoint.driver.id,
        message:
          `The path from '${start.name}' to '${fullName(end.node) ?? end.name}' takes about ${timeText(lengthPs, target)}, ` +
          `${timeText(lengthPs - requiredPs, target)} more than the clock's ${timeText(requiredPs, target)}.`,
        related: steps.map(({ span, name, arrivalPs }) => ({
          span,
          message: `${timeText(arrivalPs, target)}  ${name}`,
        })),
      });
    }
    return [...found.values()];
  });
}

function commonFolder([first, ...others]: string[]): string {
  const folder = path.dirname(first);
  const holdsAll = folder === first || others.every((file) => file.startsWith(path.join(folder, path.sep)));
  return holdsAll ? folder : commonFolder([folder, ...others]);
}

/** Says which definition was taken, where the choice was ours and not the user's. */
export function ambiguitiesIn(module: ModuleAnalysis): Diagnostic[] {
  const { sources } = module.design;
  const listedTrees = new Map(sources.listed.map((tree) => [tree.file.path, tree]));
  return [...groupBy(module.elaboration().instances, ({ unit }) => unit)].flatMap(([unit, [{ instance }]]) => {
    const { name } = unit.name;
    const [span, own] = [instance.parent?.span ?? unit.name.span, unit.tree.file.path];
    const isListed = listedTrees.has(own);
    if (instance.parent ? span.file.path === own : !isListed) return [];
    const isRival = (file: string): boolean =>
      file !== own &&
      file !== unit.span.file.path &&
      (listedTrees.get(file)?.units.some((each) => each.name.name === name && each.span.file !== unit.span.file) ??
        !isListed);
    const rivals = sources.index.find('defines', name, span.file.path).filter(isRival);
    if (rivals.length === 0) return [];
    const around = commonFolder([span.file.path, own, ...rivals]);
    const shown = (file: string): string => path.relative(around, file);
    const message =
      `'${name}' is taken from ${shown(own)}, the ${isListed ? 'first that is listed' : 'nearest that fits'}. ` +
      `It is also defined in ${listed(rivals.map(shown), 3)}.`;
    return [{ code: 'ambiguous', span, message, related: [{ span: unit.name.span, message: 'This one is used.' }] }];
  });
}

/** What reading the design's files and elaborating the module brought up. */
export function readingDiagnosticsOf(module: ModuleAnalysis): Diagnostic[] {
  const { diagnostics, instances } = module.elaboration();
  // Files that were only searched for parents or test benches are no part of the design.
  const trees = new Set([...module.design.sources.listed, ...instances.map(({ unit }) => unit.tree)]);
  const units = [...new Set(instances.map(({ unit }) => unit))];
  const used = new Set(units.flatMap(linksIn).map(({ item }) => item.module.name));
  const holdsPart = (tree: SyntaxTree): boolean =>
    tree.units.some(({ kind, broken, name }) => kind === 'package' || (broken && used.has(name.name)));
  const read = module.design.sources.allTrees().filter((tree) => trees.has(tree) || holdsPart(tree));
  return distinct([
    ...read.flatMap((tree) => tree.diagnostics),
    ...diagnostics,
    ...ambiguitiesIn(module),
    ...module.demands().diagnostics,
  ]);
}

/** The parameters of a top module that nothing gives a value, so that its figures would mean nothing. */
export function unsetParametersOf({ unit, parameters }: ModuleAnalysis): string[] {
  return overridableParameters(unit).flatMap(({ name, value }) => (value || parameters.has(name) ? [] : [name]));
}
