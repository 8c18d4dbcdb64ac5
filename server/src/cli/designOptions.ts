import fs from 'node:fs';
import path from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { Design } from '../analysis/design';
import { unsetParametersOf } from '../analysis/findings';
import type { ModuleAnalysis } from '../analysis/moduleAnalysis';
import type { FileNamer } from '../analysis/report';
import { PROJECT_FILE_NAME } from '../project/fileKinds';
import { DiskFiles, InputError, isFolder } from '../project/files';
import { BOUNDARIES, type Boundary, type Periods, type Settings } from '../project/options';
import { openProject } from '../project/project';
import { findProjectFile } from '../project/projectFile';
import { overlaid, resolvedTarget, sortedByKind } from '../project/settings';
import { indexFolder, WorkspaceIndex } from '../project/workspaceIndex';
import { severityOf, type Diagnostic } from '../support/diagnostics';
import { lineOf, textOf } from '../support/source';
import { listed, quoted } from '../support/wording';
import { filesNamedBy, isPipe, pipedText } from './fileArguments';

const MAX_FAULTS_SHOWN = 10;

export const FILES_HELP = 'Verilog and SystemVerilog files, and SDC, XDC, PCF or LPF constraints';

/** The flags that say what the design is, as commander gives them. */
export interface DesignFlags {
  top?: string;
  f?: string[];
  y?: string[];
  I?: string[];
  D?: Record<string, string>;
  P?: Record<string, string>;
  target?: string;
  period?: Periods;
  boundary?: Boundary;
  workspace?: string[];
  /** False for `--no-project`. */
  project?: string | false;
}

const isProjectFile = (file: string): boolean => path.basename(file) === PROJECT_FILE_NAME;

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function assignment(fallback?: string): (text: string, earlier?: Record<string, string>) => Record<string, string> {
  return (text, earlier) => {
    const [, name, value = fallback] = /^([a-zA-Z_][\w$]*)(?:=(.*))?$/s.exec(text) ?? [];
    if (!name || value === undefined) throw new InvalidArgumentError(`Write NAME${fallback ? ' or NAME' : ''}=VALUE.`);
    return { ...earlier, [name]: value };
  };
}

function period(text: string, earlier: Periods = { byClock: {} }): Periods {
  const [, clock, digits, unit = ''] = /^(?:(.+)=)?(\d*\.?\d+(?:e[-+]?\d+)?|\d+\.)\s*(ns|MHz)?$/i.exec(text) ?? [];
  const ns = /hz/i.test(unit) ? 1000 / Number(digits) : Number(digits);
  if (!(ns > 0 && Number.isFinite(ns)))
    throw new InvalidArgumentError('Write a time in ns above zero or a frequency, such as 10, clk=8.5 or 100MHz.');
  return clock ? { ...earlier, byClock: { ...earlier.byClock, [clock]: ns } } : { ...earlier, any: ns };
}

export function withDesignFlags(command: Command): Command {
  return command
    .optionsGroup('The design:')
    .option('--top <module>', 'the top module (default: the largest that no other uses)')
    .option('-f <list>', 'read a list of files, +incdir+, +define+, -y and -v', collect)
    .option('-y <dir>', 'search a folder for modules, each in a file of its name', collect)
    .option('-I <dir>', 'search a folder for included files', collect)
    .option('-D <name[=value]>', 'define a macro', assignment('1'))
    .option('-P <name=value>', 'set a parameter of the top module', assignment())
    .option('--target <target>', 'ice40 (default), xilinx7, osu018, unit, or MODEL.json')
    .option('--period <[clock=]ns>', 'the clock period to meet, in ns or as in 100MHz', period)
    .addOption(
      new Option('--boundary <which>', 'which registers at the ports stay there; by default, those of outputs').choices(
        BOUNDARIES,
      ),
    )
    .option(
      '--workspace <dir>',
      "search a folder for modules, constraints and test benches, as the editor does (default: the project file's)",
      collect,
    )
    .option('--project <file>', `the project file (default: the nearest ${PROJECT_FILE_NAME})`)
    .option('--no-project', 'read no project file')
    .optionsGroup('Options:');
}

function settingsFrom(files: string[], flags: DesignFlags): Settings {
  const absolute = (paths: string[] = []): string[] => paths.map((each) => path.resolve(each));
  return overlaid(sortedByKind(absolute(files)), {
    fileLists: absolute(flags.f),
    includeDirs: absolute(flags.I),
    libraryDirs: absolute(flags.y),
    defines: flags.D,
    parameters: flags.P,
    top: flags.top,
    target: flags.target && resolvedTarget(process.cwd(), flags.target),
    periods: flags.period,
    boundary: flags.boundary,
  });
}

/** Input whose faults have places, and which leaves no module to work on. */
export class FaultyInput extends InputError {
  constructor(
    message: string,
    readonly diagnostics: Diagnostic[],
  ) {
    super(message);
  }
}

function failOn(diagnostics: Diagnostic[], nameOf: FileNamer): void {
  const lines = diagnostics.map(({ span, message }) => `${nameOf(span.file.path)}:${lineOf(span)}: ${message}`);
  const more = lines.length > MAX_FAULTS_SHOWN ? [`… and ${lines.length - MAX_FAULTS_SHOWN} more.`] : [];
  if (lines.length > 0) throw new FaultyInput([...lines.slice(0, MAX_FAULTS_SHOWN), ...more].join('\n'), diagnostics);
}

/** The project file for some files: one among them, or else the nearest above the first, or above the working folder. */
export function projectFileFor(files: string[]): string | undefined {
  const first = files.find((file) => !isPipe(file));
  const folder = first === undefined ? process.cwd() : path.dirname(path.resolve(first));
  return files.find(isProjectFile) ?? findProjectFile(folder, fs.existsSync);
}

/** The design that files, flags and the nearest project file describe. Throws an `InputError` if one is faulty. */
export function openDesign(fileArguments: string[], flags: DesignFlags): Design {
  const given = filesNamedBy(fileArguments);
  const all = [...given, ...(flags.f ?? [])];
  const named = flags.project ?? projectFileFor(all);
  const projectFile = named ? path.resolve(named) : undefined;
  const folders = flags.workspace ?? (projectFile ? [path.dirname(projectFile)] : []);
  const disk = new DiskFiles();
  for (const pipe of all.filter(isPipe)) disk.setBuffer(pipe, pipedText(pipe));
  for (const file of projectFile ? [...all, projectFile] : all) disk.require(path.resolve(file));
  const missing = [...folders, ...(flags.y ?? [])].find((each) => !isFolder(each));
  if (missing !== undefined) throw new InputError(`There is no folder '${missing}'.`);

  const files = given.filter((file) => !isProjectFile(file));
  const request = { settings: settingsFrom(files, flags), projectFile, seeksTop: true, base: process.cwd() };
  const index = new WorkspaceIndex();
  const { options, diagnostics } = openProject(request, { index, files: disk });
  failOn(diagnostics, namerFor(all));
  const [list] = request.settings.fileLists ?? [];
  if (options.files.length === 0 && list) throw new InputError(`${namerFor(all)(list)} names no source file.`);
  if (options.files.length === 0)
    throw new InputError(`Name a Verilog file or a list (-f), or set "files" in a ${PROJECT_FILE_NAME}.`);
  for (const file of [...options.files, ...(options.constraintFiles ?? [])]) disk.require(file);
  for (const folder of folders) indexFolder(path.resolve(folder), index);
  return Design.open(options, disk, index);
}

/** Like `openDesign`, but also throws where there is no top module to work on. */
export function openTop(files: string[], flags: DesignFlags): ModuleAnalysis {
  const design = openDesign(files, flags);
  const { listed: trees, options } = design.sources;
  const nameOf = namerFor(files);
  if (options.top === undefined ? !design.hierarchy.guessTop() : design.hierarchy.listedModules().length === 0) {
    const chosen = trees.filter(({ file }) => options.topFiles?.includes(file.path) ?? true);
    failOn(
      chosen.flatMap(({ diagnostics }) => diagnostics.filter(({ code }) => severityOf[code] === 'error')),
      nameOf,
    );
    const names = listed(chosen.map(({ file }) => nameOf(file.path)));
    const isEmpty = chosen.every(({ file }) => file.text.trim() === '');
    const isHidden = chosen.some(({ conditionalRegions }) =>
      conditionalRegions.some((each) => /\bmodule\b/.test(textOf(each))),
    );
    const hint = isHidden ? ' One stands under an `ifdef or a translate_off; -D defines a macro.' : '';
    throw new InputError(
      isEmpty ? `${names} ${chosen.length === 1 ? 'is' : 'are'} empty.` : `There is no module in ${names}.${hint}`,
    );
  }
  const top = design.top();
  if (top.unit.kind === 'package') throw new InputError(`'${top.name}' is a package, not a module.`);
  const unset = top.unit.broken ? [] : unsetParametersOf(top);
  if (unset.length === 0) return top;
  throw new InputError(
    `'${top.name}' has no default for ${listed(unset.map(quoted), 8)}. ` +
      `Give ${unset.map((name) => `-P ${name}=VALUE`).join(' ')}, or add the module that instantiates it.`,
  );
}

/** Neither a misspelt clock nor a top that has no figures must let a gate pass. */
export function checkClockNames(top: ModuleAnalysis, flags: DesignFlags): void {
  const { periods, topFiles, projectTop } = top.design.sources.options;
  const { unbuilt } = top.elaboration();
  if (flags.period && (unbuilt === 'testBench' || unbuilt === 'needsParameters')) {
    const cause = unbuilt === 'testBench' ? 'it is a test bench' : 'it needs values for its parameters (-P)';
    throw new InputError(`'${top.name}' cannot be held to a period: ${cause}.`);
  }
  // A part of a project need not have all of its clocks.
  const isWhole = projectTop === undefined ? !topFiles && !flags.top : projectTop === top.name;
  const wanted = Object.keys((isWhole ? periods : flags.period)?.byClock ?? {});
  if (wanted.length === 0 || top.faults().some(({ code }) => severityOf[code] === 'error')) return;
  const domains = top.timing().clocks.flatMap(({ domain }) => (domain.clock ? [domain] : []));
  const unknown = wanted.find((name) => !domains.some((domain) => top.demands().namesOf(domain).includes(name)));
  if (unknown === undefined) return;
  const others =
    domains.length > 0
      ? `It has ${listed(
          domains.map(({ name }) => quoted(name)),
          8,
        )}.`
      : 'It has none.';
  throw new InputError(`A period is set for '${unknown}', but '${top.name}' has no such clock. ${others}`);
}

/** Names a file as the command line did, and any other from the working folder. */
export function namerFor(files: string[]): FileNamer {
  const given = new Map(files.map((file) => [path.resolve(file), file]));
  return (file) => {
    const relative = path.relative('', file);
    return given.get(file) ?? (relative.startsWith(`..${path.sep}`) ? file : relative);
  };
}
