import path from 'node:path';
import { fullName, throughWires, type Node } from '../circuit/circuit';
import type { Design as ToolInput } from '../measure/design';
import { measure, type Measurement } from '../measure/measure';
import type { PathStep } from '../measure/sourcePath';
import { MeasureError, MissingToolError, type Supervision } from '../measure/tools';
import { InputError, type Files } from '../project/files';
import type { FileChange } from '../protocol/edits';
import type { MeasuredStep, MeasuredVersion, MeasurementReport } from '../protocol/measurement';
import { severityOf } from '../support/diagnostics';
import { lineOf, type SourceFile } from '../support/source';
import type { SyntaxTree } from '../syntax/ast';
import type { Timing } from '../timing/timing';
import { Design } from './design';
import { toNs } from './figures';
import type { ModuleAnalysis } from './moduleAnalysis';
import { describeParameters } from './parameters';
import { Sources } from './reading/sources';

export { MeasureError, MissingToolError, type Supervision };

export interface MeasureOptions extends Supervision {
  /** An edit, to measure the module before and after. */
  changes?: readonly Pick<FileChange, 'file' | 'newText'>[];
  /** How many placements to take the median of. */
  seeds?: number;
}

/** The texts that the tools have to read, unsaved ones included. */
export function toolInputOf(module: ModuleAnalysis): ToolInput {
  const { options, files, index } = module.design.sources;
  const read = new Set<SourceFile>();
  const watched: Files = {
    read(file) {
      const source = files.read(file);
      if (source) read.add(source);
      return source;
    },
  };
  // Reading it once more, which the caches make quick, shows the headers and memory contents that it takes.
  const sources = new Sources(options, watched, index);
  const { instances } = (module.in(new Design(sources, module.design.target)) ?? module).elaboration();
  const used = new Set(instances.map(({ unit }) => unit.tree.file));
  const declaresOnly = ({ units }: SyntaxTree): boolean => units.every(({ kind }) => kind === 'package');
  const trees = sources.allTrees();
  const found = trees.filter((tree) => !sources.listed.includes(tree));
  const compiled = [...found.filter(declaresOnly), ...sources.listed, ...found.filter((tree) => !declaresOnly(tree))]
    .filter((tree) => used.has(tree.file) || declaresOnly(tree) || tree.file.text.includes('`define'))
    .map(({ file }) => file);
  const others = [...read].filter((file) => !trees.some((tree) => tree.file === file));
  // What no text names was found in the workspace for a macro that it defines.
  const isNamed = (file: SourceFile): boolean =>
    [...read].some(({ text }) => text !== file.text && text.includes(path.basename(file.path)));
  const definers = others.filter((file) => file.text.includes('`define') && !isNamed(file));
  return {
    sources: [...definers, ...compiled],
    companions: others.filter((file) => !definers.includes(file)),
    top: module.name,
    parameters: describeParameters(module.parameters),
    defines: options.defines,
    includeDirs: options.includeDirs,
  };
}

/** Where the real path's end stands among the estimate's endpoints, the worst being 1. */
export function endpointRankOf({ criticalPath }: Measurement, { circuit, clocks }: Timing): number | undefined {
  // A word of a memory, or a part of a register, goes by the name of the whole.
  const whole = (name = ''): string => name.replace(/(\[[\d:]+\])+$/, '');
  const names = new Set(criticalPath.at(-1)?.signals.map(({ name }) => whole(name)));
  const isNamed = (node: Node): boolean => names.has(whole(fullName(node)));
  const sinks = new Set(circuit.nodes.filter(isNamed).flatMap((node) => [node, throughWires(node)]));
  const endpoints = clocks.flatMap((clock) => clock.endpoints).sort((a, b) => b.periodPs - a.periodPs);
  const rank = endpoints.findIndex(({ sink }) => sinks.has(sink));
  return rank < 0 ? undefined : rank + 1;
}

/** The path's ends, and between them the last cell of each run that stands for one place in the source. */
function stepsOf(cells: PathStep[], module: ModuleAnalysis): MeasuredStep[] {
  const drivers = new Map(module.circuit.nodes.map((node) => [fullName(node), node]));
  const steps: MeasuredStep[] = [];
  let passed = 0;
  cells.forEach(({ cell, signals, arrivalPs }, index) => {
    const isEnd = index === 0 || index === cells.length - 1;
    const signal = signals.find(({ name }) => drivers.get(name)?.op === 'register') ?? signals.at(0);
    passed += Number(!isEnd);
    if (!signal && !isEnd) return;
    const { name = cell, ...declared } = signal ?? {};
    // The line that computes a signal says more than its declaration.
    const driver = drivers.get(name);
    const span = driver && !isEnd ? throughWires(driver).site.span : undefined;
    const place = span ? { file: span.file.path, line: lineOf(span) } : declared;
    if (!isEnd && steps.length > 1 && steps.at(-1)?.name === name) passed += steps.pop()?.cells ?? 0;
    steps.push({ name, ...place, arrival: toNs(arrivalPs), cells: passed });
    passed = 0;
  });
  return steps;
}

function notesOn(module: ModuleAnalysis): string[] {
  const { clocks, constraints } = module.timing();
  const { exceptions, inputDelayPs, outputDelayPs } = constraints;
  return [
    ...(clocks.length > 1 ? ['The tools took all clocks as one, so they also timed the crossings between them.'] : []),
    ...(exceptions?.length || inputDelayPs?.size || outputDelayPs?.size
      ? ['The tools were given no constraints; the estimate honours them.']
      : []),
  ];
}

/**
 * Runs the user's own Yosys with nextpnr or OpenSTA. Rejects with a `MeasureError` whose message is for the user, or
 * with `Cancelled` once the signal is aborted.
 */
export async function measureModule(module: ModuleAnalysis, options: MeasureOptions = {}): Promise<MeasurementReport> {
  const { changes = [], seeds, signal, onProgress } = options;
  const { target } = module.design;
  const fault = module.faults().find(({ code }) => severityOf[code] === 'error');
  if (fault) throw new MeasureError(`${fault.span.file.path}:${lineOf(fault.span)}: ${fault.message}`);
  const edited = changes.length > 0 ? module.in(module.design.with(changes)) : undefined;
  if (changes.length > 0 && !edited) throw new InputError(`The edit leaves no module '${module.name}'.`);
  // The texts are taken now, since the user may type on while the tools run.
  const versions = (edited ? [module, edited] : [module]).map((each) => ({
    each,
    input: toolInputOf(each),
    timing: each.timing(),
  }));

  const results: MeasuredVersion[] = [];
  let tools = '';
  for (const [index, { each, input, timing }] of versions.entries()) {
    const prefix = edited ? `${index === 0 ? 'Before' : 'After'} the edit: ` : '';
    const measurement = await measure({
      ...input,
      target,
      seeds,
      signal,
      onProgress: (step, done) => onProgress?.(prefix + step, (index + done) / versions.length),
    });
    ({ tools } = measurement);
    results.push({
      period: toNs(measurement.periodPs),
      wire: toNs(measurement.wirePs),
      estimate: toNs(timing.periodPs),
      criticalPath: stepsOf(measurement.criticalPath, each),
      endpointRank: endpointRankOf(measurement, timing),
    });
  }
  const [before, after] = results;
  return { module: module.name, target: target.name, tools, before, after, notes: notesOn(module) };
}
