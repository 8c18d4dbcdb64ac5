import path from 'node:path';
import { Design } from '../../server/src/analysis/design';
import { Sources } from '../../server/src/analysis/reading/sources';
import { elaborate } from '../../server/src/elaborate/elaborate';
import { DiskFiles, textIfReadable } from '../../server/src/project/files';
import { DEFAULT_OPTIONS } from '../../server/src/project/options';
import { HDL_FILE, listFiles, WorkspaceIndex } from '../../server/src/project/workspaceIndex';
import { lineOf } from '../../server/src/support/source';
import { loadTarget } from '../../server/src/timing/targets';

export const inMemory = (name) => path.resolve('/design', name);

/** `texts` is one file's text, or texts by file name; those in `unlisted` can be found but are not compiled. */
export function sourcesOf(texts, { unlisted = {}, ...options } = {}) {
  const named = typeof texts === 'string' ? { 'top.v': texts } : texts;
  const files = new DiskFiles();
  const index = new WorkspaceIndex();
  for (const [name, text] of Object.entries({ ...named, ...unlisted })) {
    files.setBuffer(inMemory(name), text);
    index.update(inMemory(name), text);
  }
  return new Sources({ ...DEFAULT_OPTIONS, files: Object.keys(named).map(inMemory), ...options }, files, index);
}

/** The analysis of the top module. `texts` are as for `sourcesOf`; one text is the file `file`. */
export function topOf(texts, { file = 'top.v', target = 'ice40', ...options } = {}) {
  const named = typeof texts === 'string' ? { [file]: texts } : texts;
  return new Design(sourcesOf(named, { target, ...options }), loadTarget(target)).top();
}

/** Elaborates `top`, or else the last module. */
export function elaborated(texts, options = {}) {
  const sources = sourcesOf(texts, options);
  const units = sources.listed.flatMap((tree) => tree.units);
  const result = elaborate(units.find((unit) => unit.name.name === options.top) ?? units.at(-1), sources);
  return { ...result, diagnostics: [...sources.allTrees().flatMap((tree) => tree.diagnostics), ...result.diagnostics] };
}

/** A folder as the editor holds it. `open` gives the sources of one file in it, with nothing configured. */
export async function workspaceOf(folder) {
  const files = new DiskFiles();
  const index = new WorkspaceIndex();
  const paths = await listFiles(path.resolve(folder), HDL_FILE);
  for (const file of paths) index.update(file, textIfReadable(file));
  const open = (file, options) => new Sources({ ...DEFAULT_OPTIONS, files: [file], ...options }, files, index);
  return { paths, files, open };
}

/** Reads the listed files, and elaborates each of their modules at its default parameters. */
export function diagnosticsOfEveryModule(sources) {
  const modules = sources.listed.flatMap((tree) => tree.units).filter((unit) => unit.kind === 'module' && !unit.broken);
  const found = modules.flatMap((unit) => elaborate(unit, sources).diagnostics);
  return [...sources.allTrees().flatMap((tree) => tree.diagnostics), ...found];
}

export const describeDiagnostic = ({ code, span, message }) => `${span.file.path}:${lineOf(span)}: ${code}: ${message}`;

/** All that is reported of `top`, or else of the last module, in short. */
export function faultsOf(texts, options) {
  const hasModule = sourcesOf(texts, options).listed.some((tree) => tree.units.some((unit) => !unit.broken));
  const diagnostics = hasModule
    ? elaborated(texts, options).diagnostics
    : sourcesOf(texts, options).listed.flatMap((tree) => tree.diagnostics);
  return diagnostics.map(({ code, span, message }) => `${lineOf(span)} ${code}: ${message}`);
}
