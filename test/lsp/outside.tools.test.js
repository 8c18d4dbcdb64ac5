import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { CLI, ROOT } from '../support/projects.js';
import { CHAIN, editorOn, titled } from './fixtures.js';

const moduleOf = async (document) => (await document.overview()).modules[0].summary.module;

it('serves Neovim, set up as the manual says', async () => {
  const [, setUp] = /```lua\n(.*?)```/s.exec(fs.readFileSync(path.join(ROOT, 'docs', 'editor.md'), 'utf8'));
  const { at } = await editorOn({
    'init.lua': setUp.replace('period = 12', 'period = 2'),
    'bin/.keep': '',
    'chain.v': CHAIN,
    'hdl-retime.json': { version: 1, target: 'unit' },
  });
  fs.symlinkSync(CLI, at('bin/hdl-retime'));
  const env = { ...process.env, PATH: `${at('bin')}:${process.env.PATH}`, HOME: at('.') };
  const script = `lua dofile([[${path.join(import.meta.dirname, 'neovim.lua')}]])`;
  const args = ['--headless', '-u', 'init.lua', '-i', 'NONE', '-n', 'chain.v', '-c', script, '-c', 'cquit'];
  const { stdout, stderr, status } = spawnSync('nvim', args, { cwd: at('.'), env, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    code: 'slow-path',
    hover: expect.stringMatching(/Arrival/),
    title: expect.stringMatching(/^Retime here/),
  });
  expect(fs.readFileSync(at('chain.v'), 'utf8')).not.toBe(CHAIN);
});

it('measures unsaved text, before and after an edit', async () => {
  const { client, open } = await editorOn({}, { settings: { target: 'ice40' }, isExtension: true });
  const module = await moduleOf(open('chain.v', CHAIN));
  const { changes } = await client.request('hdlRetime/propose', { module, request: { kind: 'retime' } });
  const { before, after } = await client.request('hdlRetime/measure', { module, changes });
  expect(after.period).toBeLessThan(before.period);
  expect(before.criticalPath.some(({ file }) => file === module.file)).toBe(true);
  expect(client.all('hdlRetime/measuring').length).toBeGreaterThan(2);

  client.configure({ target: 'unit' });
  await moduleOf(open('chain.v', CHAIN));
  await expect(client.request('hdlRetime/measure', { module })).rejects.toThrow('no tools to measure with');
});

it('checks a module, and the files below it, against the last commit', async () => {
  const adder = 'module adder (input [7:0] a, b, output [7:0] s); assign s = a + b; endmodule\n';
  const text = CHAIN.replace('sum = a + b;', 'sum; adder u (a, b, sum);');
  const { client, open, at } = await editorOn({ 'chain.v': text, 'lib/adder.v': adder }, { isExtension: true });
  const chain = open('chain.v');
  const check = async () => client.request('hdlRetime/checkAgainstCommit', await moduleOf(chain));
  await expect(check()).rejects.toThrow('not in the last commit');

  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=', ...args], { cwd: at('.') });
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    ['commit', '-qm', 'Start'],
  ])
    git(...args);
  await chain.apply(titled(await chain.actions('p1 <='), 'Retime here'));
  const proof = await check();
  expect(proof.verdict).toBe('proved');
  expect(proof.lags).not.toEqual([]);

  open('lib/adder.v').replace('a + b', 'a - b');
  expect(await check()).toMatchObject({
    verdict: 'different',
    counterexample: { vcd: expect.stringMatching(/\$enddefinitions/) },
  });
});
