import path from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { Design } from '../analysis/design';
import type { FileNamer } from '../analysis/report';
import { DiskFiles, InputError } from '../project/files';
import { BOUNDARIES, DEFAULT_OPTIONS, type Boundary, type DesignOptions, type Periods } from '../project/options';
import { WorkspaceIndex } from '../project/workspaceIndex';

/** The flags that say what the design is, as commander gives them. */
export interface DesignFlags {
  top?: string;
  I?: string[];
  D?: Record<string, string>;
  P?: Record<string, string>;
  target?: string;
  period?: Periods;
  boundary?: Boundary;
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function assignment(fallback?: string): (text: string, earlier?: Record<string, string>) => Record<string, string> {
  return (text, earlier) => {
    const [, name, value = fallback] = /^([a-zA-Z_][\w$]*)(?:=(.*))?$/s.exec(text) ?? [];
    if (!name || value === undefined) throw new InvalidArgumentError(`Write NAME${fallback ? ' or NAME' : ''}=VALUE.`);
    return { ...earlier, [name]: value };
  };
}

function period(text: string, earlier: Periods = { byClock: {} }): Periods {
  const [, clock, digits] = /^(?:(.+)=)?(\d*\.?\d+(?:e[-+]?\d+)?|\d+\.)\s*(?:ns)?$/i.exec(text) ?? [];
  const ns = Number(digits);
  if (!(ns > 0 && Number.isFinite(ns)))
    throw new InvalidArgumentError('Write a time in ns above zero, such as 10 or clk=8.5.');
  return clock ? { ...earlier, byClock: { ...earlier.byClock, [clock]: ns } } : { ...earlier, any: ns };
}

export function withDesignFlags(command: Command): Command {
  return command
    .option('--top <module>', 'the top module (default: the largest that no other uses)')
    .option('-I <dir>', 'search a folder for included files', collect)
    .option('-D <name[=value]>', 'define a macro', assignment('1'))
    .option('-P <name=value>', 'set a parameter of the top module', assignment())
    .option('--target <target>', 'ice40 (default), xilinx7, osu018, unit, or MODEL.json')
    .option('--period <[clock=]ns>', 'the clock period to meet', period)
    .addOption(
      new Option('--boundary <which>', 'which registers at the ports stay there (default: outputs)').choices(
        BOUNDARIES,
      ),
    );
}

export function optionsFrom(files: string[], flags: DesignFlags): DesignOptions {
  if (files.length === 0) throw new InputError('Name at least one Verilog file.');
  return {
    ...DEFAULT_OPTIONS,
    files: files.map((file) => path.resolve(file)),
    includeDirs: (flags.I ?? []).map((folder) => path.resolve(folder)),
    defines: flags.D ?? {},
    parameters: flags.P ?? {},
    top: flags.top,
    target: flags.target ?? DEFAULT_OPTIONS.target,
    periods: flags.period ?? DEFAULT_OPTIONS.periods,
    boundary: flags.boundary,
  };
}

/** Throws an `InputError` for a file that cannot be read. */
export function openDesign(files: string[], flags: DesignFlags): Design {
  const options = optionsFrom(files, flags);
  const disk = new DiskFiles();
  const index = new WorkspaceIndex();
  for (const file of options.files) index.update(file, disk.require(file).text);
  return Design.open(options, disk, index);
}

/** Names a file as the command line did, and any other from the working folder. */
export function namerFor(files: string[]): FileNamer {
  const given = new Map(files.map((file) => [path.resolve(file), file]));
  return (file) => {
    const relative = path.relative('', file);
    return given.get(file) ?? (relative.startsWith('..') ? file : relative);
  };
}
