import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, run, SLOW } from '../support/projects';

test('git and patch make of the diff what --write does, in a legacy code page with CRLF and spaces', () => {
  const name = 'my rtl/größe.v';
  const saved = Buffer.from(SLOW.replace('p1, p2;', 'p1, p2; // größe').replaceAll('\n', '\r\n').trimEnd(), 'latin1');
  const after = (change) => {
    const folder = folderWith({ [name]: saved });
    change(folder);
    return fs.readFileSync(path.join(folder, name), 'latin1');
  };
  const written = after((folder) => run(['retime', '--write', name], folder));
  const input = run(['retime', name], folderWith({ [name]: saved }), { encoding: 'buffer' }).stdout;
  expect(written).not.toBe(saved.toString('latin1'));
  expect(after((cwd) => execFileSync('git', ['apply', '--whitespace=nowarn'], { cwd, input }))).toBe(written);
  expect(after((cwd) => execFileSync('patch', ['-p1', '--binary'], { cwd, input }))).toBe(written);
});
