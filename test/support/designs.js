import path from 'node:path';
import { Sources } from '../../server/src/analysis/sources';
import { elaborate } from '../../server/src/elaborate/elaborate';
import { DiskFiles } from '../../server/src/project/files';
import { DEFAULT_OPTIONS } from '../../server/src/project/options';
import { WorkspaceIndex } from '../../server/src/project/workspaceIndex';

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

/** Elaborates `top`, or else the last module. */
export function elaborated(texts, options = {}) {
  const sources = sourcesOf(texts, options);
  const units = sources.listed.flatMap((tree) => tree.units);
  const result = elaborate(units.find((unit) => unit.name.name === options.top) ?? units.at(-1), sources);
  return { ...result, diagnostics: [...sources.allTrees().flatMap((tree) => tree.diagnostics), ...result.diagnostics] };
}
