import path from 'node:path';
import type { Instance } from '../../circuit/circuit';
import type { Project } from '../../project/project';
import type { TargetView } from '../../protocol/overview';
import { distinct, type Diagnostic, type DiagnosticCode } from '../../support/diagnostics';
import { lineOf, type SourceFile, type Span } from '../../support/source';
import type { Target } from '../../timing/target';
import { unmatchedConstraintsOf } from '../constraints/demands';
import type { Design } from '../design';
import { placeOf, timeText } from '../figures';
import { ambiguitiesIn, slowPathsOf } from '../findings';
import { isTestBench } from '../reading/hierarchy';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { pathOf, stepsOf } from '../paths';
import type { Findings, Mark, Outline, ProjectMark } from './views';
import { stampOf } from './workspace';

const HEADER = /\.(s?vh|inc|svi)$/i;
/** What a file that has not been indexed yet may put right. */
const MAY_BE_FOUND: readonly DiagnosticCode[] = [
  'missing-include',
  'missing-package',
  'preprocessor',
  'undeclared',
  'black-box',
  'no-value',
];

const lacksDefinitions = (diagnostics: Diagnostic[]): boolean =>
  diagnostics.some(({ code }) => MAY_BE_FOUND.includes(code));

export const viewOfTarget = ({ name, description, accuracy }: Target): TargetView => ({ name, description, accuracy });

function markOf({ code, message, span, related = [], node }: Diagnostic & { node?: number }): Mark {
  const steps = related.map((each) => ({ place: placeOf(each.span), message: each.message }));
  return { code, message, range: placeOf(span).range, related: steps, node };
}

const projectMarkOf = (each: Diagnostic): ProjectMark => ({ ...markOf(each), file: each.span.file.path });

/** A diagnostic from another file, shown at `span`. */
function movedTo<D extends Diagnostic>(span: Span, diagnostic: D): D {
  const where = `${path.basename(diagnostic.span.file.path)}:${lineOf(diagnostic.span)}`;
  const related = diagnostic.related ?? [{ span: diagnostic.span, message: diagnostic.message }];
  return { ...diagnostic, span, message: `${diagnostic.message} (${where})`, related };
}

/** The `include` in `file` that names `included`. */
function includeOf(included: SourceFile, file: SourceFile): Span | undefined {
  const name = path.basename(included.path);
  const match = [...file.text.matchAll(/`include\s*"([^"\r\n]*)"/g)].find(([, named]) => named.endsWith(name));
  return match && { file, start: match.index, end: match.index + match[0].length, origin: 'typed' };
}

/** The instance in the top module's text that leads down to `instance`. */
function outermostInstantiation(instance: Instance): Span | undefined {
  let span: Span | undefined;
  for (let { parent } = instance; parent; parent = parent.instance.parent) span = parent.span;
  return span && { ...span, end: Math.min(span.end, span.file.lineEnd(span.start)) };
}

export function outlineOf(design: Design, project: Project, file: string): Omit<Outline, 'edition'> {
  const tree = design.sources.treeOf(file);
  const units = tree?.units.filter(({ span }) => span.file === tree.file) ?? [];
  const modules = units
    .filter((unit) => unit.kind === 'module' && (unit.broken || !isTestBench(unit)))
    .map(({ name, span, broken }) => ({
      name: name.name,
      range: placeOf(span).range,
      nameRange: placeOf(name.span).range,
      isBroken: broken,
    }));
  // A header can be any piece of text, so it is judged where it is included. A test bench's macros and headers often
  // come from the simulator.
  const isFragment = HEADER.test(file) && units.length === 0;
  const isOnlyTests = modules.length === 0 && units.every(({ kind }) => kind === 'module');
  const diagnostics = (tree && !isFragment ? tree.diagnostics : []).filter(
    ({ code }) => !isOnlyTests || !MAY_BE_FOUND.includes(code),
  );
  const marks = distinct(diagnostics).map((each) => {
    if (!tree || each.span.file === tree.file) return markOf(each);
    return markOf(
      movedTo(includeOf(each.span.file, tree.file) ?? { ...each.span, file: tree.file, start: 0, end: 0 }, each),
    );
  });
  return {
    modules: modules.filter(({ name }, index) => modules.findIndex((each) => each.name === name) === index),
    marks,
    projectMarks: project.diagnostics.map(projectMarkOf),
    lacksDefinitions: lacksDefinitions(diagnostics),
    target: viewOfTarget(design.target),
  };
}

/** Whether legal moves would gain more than the estimate's error. */
function isRetimable(module: ModuleAnalysis): boolean {
  return module.optimum().periodPs < module.timing().periodPs * (1 - module.design.target.noise);
}

function retimableNote(module: ModuleAnalysis): (Diagnostic & { node: number })[] {
  const { target } = module.design;
  const [clock] = module.timing().clocks;
  const [endpoint] = clock.endpoints;
  if (!endpoint || !isRetimable(module)) return [];
  const steps = stepsOf(pathOf(endpoint, clock), clock, target);
  return [
    {
      code: 'retimable',
      span: steps[steps.length - 1].span,
      node: endpoint.driver.id,
      message:
        `The longest path of '${module.name}' ends here, after about ${timeText(clock.periodPs, target)}. ` +
        'Moving registers can shorten it.',
      related: steps.map(({ span, name, arrivalPs }) => ({ span, message: `${timeText(arrivalPs, target)}  ${name}` })),
    },
  ];
}

function usesBroken({ elaboration, design: { hierarchy, sources } }: ModuleAnalysis): boolean {
  const { instances, diagnostics } = elaboration();
  const codes = new Set(diagnostics.map(({ code }) => code));
  const units = [...new Set(instances.map(({ unit }) => unit))];
  const children = codes.has('black-box') ? units.flatMap((unit) => hierarchy.childrenOf(unit)) : [];
  const others =
    codes.has('undeclared') || codes.has('missing-package') ? sources.allTrees().flatMap((tree) => tree.units) : [];
  return [...children, ...others.filter(({ kind }) => kind !== 'module')].some(({ broken }) => broken);
}

export function findingsOf(module: ModuleAnalysis): Findings {
  const { unit, circuit } = module;
  const { file } = unit.span;
  const { diagnostics } = module.elaboration();
  // What is wrong inside another file's module shows when that file is open, and here among the summary's gaps.
  const faults = [...diagnostics, ...ambiguitiesIn(module)].flatMap((each) => {
    const include = each.span.file === file ? undefined : includeOf(each.span.file, file);
    return include ? [movedTo(include, each)] : each.span.file === file ? [each] : [];
  });
  const { clocks } = module.timing();
  const hasPeriod = clocks.some((clock) => module.requiredPs(clock) !== undefined);
  const isEditable = module.faults().length === 0;
  const paths = hasPeriod ? slowPathsOf(module) : isEditable ? retimableNote(module) : [];
  const shownPaths = paths.map((each) => {
    if (each.span.file === file) return each;
    const sink = clocks.flatMap(({ endpoints }) => endpoints).find(({ driver }) => driver.id === each.node)?.sink;
    return movedTo((sink && outermostInstantiation(sink.site.instance)) ?? unit.name.span, each);
  });
  const below = module.elaboration().instances.flatMap((each) => each.unit.tree.diagnostics);
  return {
    stamp: stampOf(module),
    marks: [...faults, ...distinct(shownPaths)].map(markOf),
    projectMarks: [...module.demands().diagnostics, ...unmatchedConstraintsOf(module)].map(projectMarkOf),
    lacksDefinitions: lacksDefinitions([...diagnostics, ...below]),
    usesBroken: usesBroken(module),
    size: circuit.nodes.length,
    wantsRetiming: !hasPeriod || paths.length > 0,
  };
}
