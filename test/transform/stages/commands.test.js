import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, run } from '../../support/projects';
import { CASES } from '../../support/stages';

test("the command in a row of the report writes that row's edit, and says first what changes", () => {
  const folder = folderWith({ 'gcd.v': CASES['gcd.v'] });
  const [, command] = /C-slow by 2 .* (cslow .*)/.exec(run('report gcd.v', folder).stdout);
  const { status, stderr } = run(`${command} --write gcd.v`, folder);
  expect([status, stderr.slice(0, 32)]).toEqual([0, "'gcd' runs 2 independent streams"]);
  expect(fs.readFileSync(path.join(folder, 'gcd.v'), 'utf8')).toContain('x_s1');
});

test.each([
  ['pipeline --stages 1', 1, /more than one clock/],
  ['pipeline --stages 0', 2, /from 1 to 64/],
  ['pipeline', 2, /--stages, or a --period/],
  ['cslow --factor two', 2, /from 2 to 32/],
  ['cslow', 2, /--factor/],
])('%s exits with %d', (command, status, message) => {
  const folder = folderWith({ 'top.v': CASES['synchronizer.v'] });
  expect(run(`${command} top.v`, folder)).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
});
