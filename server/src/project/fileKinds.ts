export const PROJECT_FILE_NAME = 'hdl-retime.json';

const EXTENSIONS = {
  hdl: ['v', 'sv', 'vh', 'svh', 'vlg', 'inc', 'svi'],
  constraints: ['sdc', 'xdc', 'pcf', 'lpf'],
  list: ['f', 'vc', 'flist'],
  /** Saved views of GTKWave, Surfer, Questa, Vivado, Verdi and SimVision. */
  waves: ['gtkw', 'sucl', 'do', 'wcfg', 'rc', 'svcf'],
  /** Test benches for cocotb and Verilator. */
  foreignBench: ['py', 'cpp', 'cc'],
};

export type FileKind = keyof typeof EXTENSIONS;

const named = (...extensions: string[][]): RegExp => new RegExp(`\\.(${extensions.flat().join('|')})$`, 'i');

export const HDL_FILE = named(EXTENSIONS.hdl);

/** The files that belong in a `WorkspaceIndex`. */
export const INDEXED_FILE = named(EXTENSIONS.hdl, EXTENSIONS.constraints, EXTENSIONS.waves, EXTENSIONS.foreignBench);

/** The files whose changes an editor should report. Globs mind case, so both spellings are there. */
export const WATCHED_GLOB = `**/{${[
  PROJECT_FILE_NAME,
  '*.tcl',
  ...Object.values(EXTENSIONS).flatMap((each) => each.flatMap((name) => [`*.${name}`, `*.${name.toUpperCase()}`])),
].join(',')}}`;

const KINDS = new Map(
  Object.entries(EXTENSIONS).flatMap(([kind, extensions]) => extensions.map((each) => [each, kind as FileKind])),
);

export const kindOf = (file: string): FileKind | undefined => KINDS.get(/\.(\w+)$/.exec(file)?.[1].toLowerCase() ?? '');
