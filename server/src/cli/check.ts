import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { compareModules, type Control, type Rule } from '../analysis/comparing';
import { readingDiagnosticsOf } from '../analysis/findings';
import type { ModuleAnalysis } from '../analysis/moduleAnalysis';
import { reportDiagnostic, type FileNamer } from '../analysis/report';
import { InputError, reasonOf } from '../project/files';
import type { Comparison, ReportedLag } from '../protocol/comparison';
import { counted } from '../support/wording';
import { namerFor, openDesign, openTop, projectFileFor, withDesignFlags, type DesignFlags } from './designOptions';
import { diagnosticLines } from './reportText';
import { EXIT, print, printJson, showProgress, styled, table, withProgress, wrapped } from './terminal';

const MAX_COUNT = 4096;
const MAX_LAGS_SHOWN = 40;

const VERDICTS = {
  proved: { status: EXIT.done, colour: 'green' },
  different: { status: EXIT.failed, colour: 'red' },
  undecided: { status: EXIT.undecided, colour: 'yellow' },
} as const;

interface CheckFlags extends DesignFlags {
  old: string[];
  new: string[];
  newTop?: string;
  vcd?: string;
  json?: boolean;
  latency?: number;
  advance?: Control;
  reset?: Control;
  quiet?: string[];
  streams?: number;
  samples?: number;
}

function count(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) < 1 || Number(text) > MAX_COUNT)
    throw new InvalidArgumentError(`Write a whole number from 1 to ${MAX_COUNT}.`);
  return Number(text);
}

const control = (text: string): Control => ({ port: text.replace(/^[!~]/, ''), activeHigh: !/^[!~]/.test(text) });

function ruleFrom({ latency, advance, reset, quiet, streams, samples }: CheckFlags, after: ModuleAnalysis): Rule {
  if (latency === undefined) {
    if (advance ?? reset ?? quiet) throw new InputError('--advance, --reset and --quiet need --latency.');
    if (streams !== undefined) return { kind: 'interleaved', streams };
    return samples === undefined ? { kind: 'same' } : { kind: 'unfolded', samples };
  }
  const { inputs, outputs, nodes } = after.circuit;
  for (const each of [advance, reset])
    if (each && !inputs.some(({ name, width }) => name === each.port && width === 1))
      throw new InputError(`'${after.name}' has no one-bit input '${each.port}'.`);
  const stray = quiet?.find((port) => !outputs.some(({ name }) => name === port));
  if (stray !== undefined) throw new InputError(`'${after.name}' has no output '${stray}'.`);
  const async = nodes.some(({ register }) => register?.guards.some((guard) => guard.async));
  return {
    kind: 'late',
    cycles: latency,
    advance,
    reset: reset && { ...reset, async },
    refill: { quiet: quiet ?? [] },
  };
}

/** Throws if a list or a project hides a module of `files`: the check would then be about some other text. */
function requireOwnModules(top: ModuleAnalysis, files: string[], nameOf: FileNamer): void {
  const given = new Set(files.map((file) => path.resolve(file)));
  const own = top.design.sources.listed.filter(({ file }) => given.has(file.path)).flatMap(({ units }) => units);
  for (const { unit } of top.elaboration().instances) {
    const hidden = own.find(({ name }) => name.name === unit.name.name);
    if (hidden && !given.has(unit.tree.file.path))
      throw new InputError(
        `'${unit.name.name}' is in both ${nameOf(hidden.tree.file.path)} and ${nameOf(unit.tree.file.path)}. ` +
          'Leave only what the two versions share to lists.',
      );
  }
}

/** Undefined, with the errors printed, if the text is faulty. */
function openVersion(files: string[], flags: DesignFlags, nameOf: FileNamer): ModuleAnalysis | undefined {
  const top = openTop(files, flags);
  requireOwnModules(top, files, nameOf);
  const errors = readingDiagnosticsOf(top)
    .map((each) => reportDiagnostic(each, nameOf))
    .filter(({ severity }) => severity === 'error');
  print(diagnosticLines(errors, process.stderr), process.stderr);
  return errors.length > 0 || top.unit.broken ? undefined : top;
}

/** Returns where it went. Unless the user chose a place, that is a new folder, so that nothing is overwritten. */
function saveWaveform(vcd: string, chosen: string | undefined): string {
  try {
    const file = chosen ?? path.join(fs.mkdtempSync(path.join(os.tmpdir(), 'hdl-retime-')), 'difference.vcd');
    fs.writeFileSync(file, vcd);
    return file;
  } catch (error) {
    throw new InputError(`Cannot write ${chosen ?? 'the waveform'}: ${reasonOf(error)}.`);
  }
}

function waveformFile(text: string): string {
  if (!/\.vcd$/i.test(text)) throw new InvalidArgumentError('Its name has to end in .vcd.');
  return text;
}

type PlacedLag = Omit<ReportedLag, 'place'> & { file: string; line: number; column: number };

function lagsOf({ lags }: Comparison, nameOf: FileNamer): PlacedLag[] {
  return lags.map(({ operator, instance, lag, place }) => ({
    operator,
    instance: instance.replace(/\.$/, ''),
    lag,
    file: nameOf(place.file),
    line: place.range.start.line + 1,
    column: place.range.start.character + 1,
  }));
}

function lagLines(comparison: Comparison, nameOf: FileNamer): string[] {
  const lags = lagsOf(comparison, nameOf);
  if (lags.length === 0) return [];
  const rows = lags
    .slice(0, MAX_LAGS_SHOWN)
    .map(({ operator, instance, lag, file, line, column }) => [
      `  ${lag > 0 ? '+' : ''}${lag}`,
      operator,
      `${file}:${line}:${column}${instance && ` in ${instance}`}`,
      `${counted(Math.abs(lag), 'register')} moved ${lag > 0 ? 'backward' : 'forward'} across it`,
    ]);
  const more = lags.length > rows.length ? [`  … and ${lags.length - rows.length} more; --json lists them all.`] : [];
  return ['', ...table([['  lag', 'operator', 'at', ''], ...rows], [0]), ...more];
}

function textLines(comparison: Comparison, nameOf: FileNamer): string[] {
  const { verdict, summary, notes, counterexample } = comparison;
  const rows = counterexample?.table.map(([first, ...rest]) => [`  ${first}`, ...rest]) ?? [];
  const remarks = [...(counterexample ? [counterexample.caption] : []), ...notes];
  const tables = [
    ...lagLines(comparison, nameOf),
    ...(rows.length > 0 ? ['', ...table(rows, [...rows[0].keys()])] : []),
  ];
  return [
    ...wrapped(summary, '').map((line) => styled(VERDICTS[verdict].colour, line)),
    ...(tables.length > 0 ? [...tables, ''] : []),
    ...remarks.flatMap((remark) => wrapped(remark, '')),
  ];
}

/** The old top's name, or, where the new files have no such module and none was asked for, their own top. */
function newTopFor({ name }: ModuleAnalysis, flags: CheckFlags): string | undefined {
  if (flags.newTop !== undefined) return flags.newTop;
  if (flags.samples !== undefined) return `${name}_x${flags.samples}`;
  const { hierarchy, sources } = openDesign(flags.new, flags);
  const { topFiles } = sources.options;
  const own = hierarchy.listedModules().filter(({ tree }) => topFiles?.includes(tree.file.path) ?? true);
  return flags.top ?? (own.some((unit) => unit.name.name === name) ? name : undefined);
}

function check(flags: CheckFlags): number {
  const nameOf = namerFor([...flags.old, ...flags.new]);
  // A copy outside the project has to be read with the same macros as its original.
  const [oldProject, newProject] = [flags.old, flags.new].map(projectFileFor);
  const newFlags = { project: newProject ?? oldProject, ...flags };
  const before = openVersion(flags.old, { project: oldProject ?? newProject, ...flags }, nameOf);
  if (!before) return EXIT.usage;
  const after = openVersion(flags.new, { ...newFlags, top: newTopFor(before, newFlags) }, nameOf);
  if (!after) return EXIT.usage;

  showProgress(`Comparing the two versions of ${before.name}`);
  const comparison = compareModules(before, after, ruleFrom(flags, after));
  const { module, verdict, summary, notes, counterexample } = comparison;
  if (!flags.json) print(textLines(comparison, nameOf));
  const vcd = counterexample && saveWaveform(counterexample.vcd, flags.vcd);
  if (flags.json) {
    const shown = counterexample && { table: counterexample.table, caption: counterexample.caption, vcd };
    printJson({ module, verdict, summary, notes, lags: lagsOf(comparison, nameOf), counterexample: shown });
  } else if (vcd !== undefined) print(table([[`The waveform is in ${vcd}`]]));
  return VERDICTS[verdict].status;
}

export function addCheck(program: Command): void {
  const rule = (flags: string, description: string, others: string[]): Option =>
    new Option(flags, description).argParser(count).conflicts(others);
  withDesignFlags(program.command('check'))
    .description('prove that two versions behave alike, or show inputs on which they differ')
    .requiredOption('--old <file...>', 'the files of the first version')
    .requiredOption('--new <file...>', 'the files of the second version')
    .option('--new-top <module>', "the second version's top module, if it has another name")
    .option('--vcd <file>', 'where to write the waveform of a difference (default: a temporary folder)', waveformFile)
    .option('--json', 'print JSON')
    .addOption(rule('--latency <n>', 'the new outputs come this many cycles later', ['streams', 'samples']))
    .option('--advance <[!]port>', 'with --latency: count only the cycles in which this input is active', control)
    .option('--reset <[!]port>', 'with --latency: compare nothing from this reset until the stages refill', control)
    .option('--quiet <port...>', 'with --latency: outputs that are 0 while the stages fill')
    .addOption(rule('--streams <c>', 'the new version is C-slow, with this many streams', ['samples']))
    .addOption(rule('--samples <j>', 'the new version, TOP_xJ, is unfolded to this many samples a cycle', []))
    .action((flags: CheckFlags) => void (process.exitCode = withProgress('Reading', () => check(flags))));
}
