import { execFile } from 'node:child_process';
import path from 'node:path';
import { decode } from '../../project/encoding';
import { InputError, MAX_FILE_BYTES, type Files } from '../../project/files';
import { isOnDisk } from '../../protocol/uris';
import { Design } from '../design';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { Sources } from '../reading/sources';

export interface EarlierText {
  file: string;
  text: string;
}

/** Runs in the file's own folder, so that a submodule answers for itself. */
function git(file: string, ...args: string[]): Promise<{ status: number; output: Buffer }> {
  // Windows would otherwise run a `git.exe` that lies in that folder.
  const options = { cwd: __dirname, encoding: 'buffer', maxBuffer: MAX_FILE_BYTES } as const;
  return new Promise((resolve, reject) =>
    execFile('git', ['-C', path.dirname(file), ...args], options, (error, output) => {
      if (!error || typeof error.code === 'number') resolve({ status: Number(error?.code ?? 0), output });
      else reject(new InputError(error.code === 'ENOENT' ? 'Git is not on the PATH.' : `Git failed: ${error.message}`));
    }),
  );
}

/** Empty for a file that is new since, and undefined for one that Git does not keep. */
async function committedText(file: string): Promise<string | undefined> {
  if (!isOnDisk(file)) return undefined;
  const name = `./${path.basename(file)}`;
  const { status, output } = await git(file, 'cat-file', 'blob', `HEAD:${name}`);
  if (status === 0) return decode(output).text;
  const NOT_IGNORED = 1;
  return (await git(file, 'check-ignore', '-q', name)).status === NOT_IGNORED ? '' : undefined;
}

/** The files that the module is made from, once those in `earlier` are put back. */
function filesReadBy(module: ModuleAnalysis, earlier: EarlierText[]): string[] {
  const { sources, target } = module.design.with(earlier.map(({ file, text }) => ({ file, newText: text })));
  const read = new Set<string>();
  const watched: Files = {
    read(file) {
      const source = sources.files.read(file);
      if (source) read.add(file);
      return source;
    },
  };
  module.in(new Design(new Sources(sources.options, watched, sources.index), target))?.elaboration();
  return [...read];
}

/** The texts that the module had at the last commit, with those of files that it used then and no longer does. */
export async function committedTextsOf(module: ModuleAnalysis): Promise<EarlierText[]> {
  const own = module.unit.tree.file.path;
  const text = await committedText(own);
  if (!text) throw new InputError(`${path.basename(own)} is not in the last commit of a Git repository.`);
  const earlier = [{ file: own, text }];
  const asked = new Set([own]);
  for (;;) {
    const files = filesReadBy(module, earlier).filter((file) => !asked.has(file));
    if (files.length === 0) return earlier;
    for (const file of files) {
      asked.add(file);
      const text = await committedText(file);
      if (text !== undefined) earlier.push({ file, text });
    }
  }
}
