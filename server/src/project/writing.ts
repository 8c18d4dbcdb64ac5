import fs from 'node:fs';
import path from 'node:path';
import { canEncode, decode, encode } from './encoding';
import { InputError, reasonOf } from './files';

export interface Replacement {
  file: string;
  oldText: string;
  newText: string;
}

interface Rewrite {
  file: string;
  /** Past every link. */
  target: string;
  oldBytes: Buffer;
  newBytes: Buffer;
}

function attempt<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new InputError(`Cannot write ${file}: ${reasonOf(error)}.`);
  }
}

function rewriteOf({ file, oldText, newText }: Replacement): Rewrite {
  const target = fs.realpathSync(file);
  const oldBytes = fs.readFileSync(target);
  const { text, encoding } = decode(oldBytes);
  if (text !== oldText) throw new Error('it has changed since it was read');
  if (!canEncode(newText, encoding)) throw new Error('its encoding cannot hold the new text');
  fs.accessSync(target, fs.constants.W_OK);
  // The superuser may write anything, but a file that is locked in version control must stay so.
  if ((fs.statSync(target).mode & 0o222) === 0) throw new Error('it is read-only');
  return { file, target, oldBytes, newBytes: encode(newText, encoding) };
}

const standInFor = (target: string): string =>
  path.join(path.dirname(target), `.${process.pid}.${path.basename(target)}`);

/** Writes the bytes beside the file, with its owner and mode. False where only the file itself can have all it has. */
function prepare(target: string, bytes: Buffer): boolean {
  const { mode, uid, gid, nlink } = fs.statSync(target);
  const standIn = standInFor(target);
  fs.writeFileSync(standIn, bytes, { mode: 0o600, flag: 'wx', flush: true });
  try {
    fs.chownSync(standIn, uid, gid);
  } catch {
    return false;
  }
  fs.chmodSync(standIn, mode);
  return nlink === 1;
}

/** Changes all of the files, each in its own encoding, or throws an `InputError` and changes none. */
export function replaceTexts(replacements: readonly Replacement[]): void {
  const rewrites = replacements.map((each) => attempt(each.file, () => rewriteOf(each)));
  const twin = rewrites.find(({ target }, index) => rewrites.findIndex((each) => each.target === target) < index);
  if (twin) throw new InputError(`Cannot write ${twin.file}: the design also has it under another name.`);
  const begun: Rewrite[] = [];
  try {
    // All that may run out of room or permission happens before the first file changes.
    const isSwappable = rewrites.map(({ file, target, newBytes }) => attempt(file, () => prepare(target, newBytes)));
    rewrites.forEach((rewrite, index) => {
      const { file, target, newBytes } = rewrite;
      if (!isSwappable[index]) begun.push(rewrite);
      attempt(file, () =>
        isSwappable[index] ? fs.renameSync(standInFor(target), target) : fs.writeFileSync(target, newBytes),
      );
      if (isSwappable[index]) begun.push(rewrite);
    });
  } catch (error) {
    for (const { file, target, oldBytes } of begun) attempt(file, () => fs.writeFileSync(target, oldBytes));
    throw error;
  } finally {
    for (const { target } of rewrites) fs.rmSync(standInFor(target), { force: true });
  }
}
