import fs from 'node:fs';
import { InputError, isFolder, MAX_FILE_BYTES, reasonOf, textFrom } from '../project/files';
import { filesMatching } from '../project/settings';
import { entryOf } from '../support/collections';

/** What shells give for `<(git show HEAD:fir.v)`, and standard input. */
export const isPipe = (file: string): boolean => /^\/(dev|proc\/self)\/(fd\/\d+|stdin)$/.test(file);

function drain(pipe: string): Buffer {
  const descriptor = Number(/\d+$/.exec(pipe)?.[0] ?? 0);
  const bytes = Buffer.allocUnsafe(MAX_FILE_BYTES + 1);
  let length = 0;
  // With no room left, nothing more is read, so a pipe that never ends is refused for its size.
  for (let count; (count = fs.readSync(descriptor, bytes, length, bytes.length - length, null)) > 0;) length += count;
  return bytes.subarray(0, length);
}

const piped = new Map<string, string>();

/** A pipe can be read only once, so its text is kept. */
export function pipedText(pipe: string): string {
  try {
    return entryOf(piped, pipe, () => textFrom(drain(pipe)));
  } catch (error) {
    throw new InputError(`Cannot read ${pipe}: ${reasonOf(error)}.`);
  }
}

function faultOf(argument: string): string | undefined {
  if (argument === '') return 'A file name is empty.';
  if (argument === '-') return 'To read standard input, name /dev/stdin.';
  if (/\.vhdl?$/i.test(argument)) return `${argument} is VHDL. Only Verilog and SystemVerilog can be read.`;
  if (/^\+(incdir|define)\+/.test(argument)) return `'${argument}' belongs in a list (-f). Here, write -I or -D.`;
  return isFolder(argument)
    ? `'${argument}' is a folder. Name its files, or name the top file and give the folder to --workspace.`
    : undefined;
}

/** The files that arguments name. Windows' shells leave patterns to the program. */
export function filesNamedBy(given: string[]): string[] {
  return given.flatMap((argument) => {
    const fault = faultOf(argument);
    if (fault) throw new InputError(fault);
    if (!/[*?]/.test(argument) || fs.existsSync(argument)) return argument;
    const found = filesMatching(argument, process.cwd());
    if (found.length === 0) throw new InputError(`No file matches '${argument}'.`);
    return found;
  });
}
