import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import fs from 'node:fs';
import path from 'node:path';
import { decode, encode } from '../project/encoding';
import type { FileChange } from '../protocol/edits';
import { clearProgress, harmless, print, styled } from './terminal';

const STYLES = { '+': 'green', '-': 'red', '@': 'cyan' } as const;

/** From the working folder or, for a file outside it, from the root. Neither `git apply` nor `patch` follows a link. */
function nameInDiff(file: string): string {
  const real = fs.realpathSync(file);
  const relative = path.relative(fs.realpathSync('.'), real);
  const isOutside = relative.startsWith(`..${path.sep}`) || path.isAbsolute(relative);
  return (isOutside ? real.slice(path.parse(real).root.length) : relative).replaceAll(path.sep, '/');
}

export function diffOf({ file, oldText, newText }: FileChange): string {
  const name = nameInDiff(file);
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
  const diff = createTwoFilesPatch(`a/${name}`, `b/${name}`, oldText, newText, undefined, undefined, options);
  // As git does: without the tab, `patch` ends the name at its first space.
  return name.includes(' ') ? diff.replace(/^(.*)\n(.*)\n/, '$1\t\n$2\t\n') : diff;
}

function readable({ file, oldText, newText }: FileChange): string {
  const [before, after] = [oldText, newText].map((text) => text.replace(/\r\n?/g, '\n'));
  return harmless(diffOf({ file, oldText: before, newText: after })).replace(
    /^([-+@]).*/gm,
    (line, mark: keyof typeof STYLES) => styled(STYLES[mark], line),
  );
}

/** Of the file's own bytes, so that it applies. Undefined for UTF-16, which the tools take for binary. */
function applicable({ file, oldText, newText }: FileChange): Buffer | undefined {
  const { encoding } = decode(fs.readFileSync(file));
  if (encoding.name.startsWith('utf16')) return undefined;
  const [before, after] = [oldText, newText].map((text) => encode(text, encoding).toString('latin1'));
  return Buffer.from(diffOf({ file, oldText: before, newText: after }), 'latin1');
}

/** For a person on a terminal, and otherwise for `git apply` and `patch -p1`. */
export function printDiffs(changes: FileChange[]): void {
  clearProgress();
  for (const change of changes) {
    const bytes = process.stdout.isTTY ? undefined : applicable(change);
    process.stdout.write(bytes ?? readable(change));
    if (bytes || process.stdout.isTTY) continue;
    print(
      [`${harmless(path.basename(change.file))} is in UTF-16, so its diff can be read but not applied. Use --write.`],
      process.stderr,
    );
  }
}
