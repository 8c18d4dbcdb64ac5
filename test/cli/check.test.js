import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { compareWithEarlier } from '../../server/src/analysis/comparing';
import { folderWith, opened, run } from '../support/projects';

const mac = (body, name = 'mac') =>
  `module ${name} (input clk, rst, en, input [7:0] a, b, output [7:0] y);\n${body}\nendmodule\n`;
const OLD = mac(`reg [7:0] p, q;
always @(posedge clk) if (rst) {p, q} <= {8'd2, 8'd3}; else if (en) {p, q} <= {a, b};
assign y = p * q;`);
const moved = (value, name) =>
  mac(`reg [7:0] m; always @(posedge clk) if (rst) m <= ${value}; else if (en) m <= a * b; assign y = m;`, name);
const timer = (limit) => mac(`reg [31:0] n; always @(posedge clk) n <= n + 1; assign y = n == ${limit};`);

const check = (files, more = '') => run(`check --old old.v --new new.v ${more}`, folderWith(files));

test('a retiming is proved, and its lags are printed', () => {
  const { status, stdout } = check({ 'old.v': OLD, 'new.v': moved(6, 'mac_retimed') });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^Proved/);
  expect(stdout).toMatch(/-1 +\* +old\.v:4:14 +1 register moved forward/);
});

test('a difference comes as a table and as a VCD file', () => {
  const folder = folderWith({ 'old.v': OLD, 'new.v': moved(7) });
  const { status, stdout } = run('check --old old.v --new new.v --vcd shown.vcd', folder);
  expect(status).toBe(1);
  expect(stdout.split('\n').slice(0, 5)).toEqual([
    "Different: the output 'y' differs after 1 clock edge.",
    '',
    '  cycle  rst  old y  new y',
    '      0    1     00     00',
    '      1    0     06     07',
  ]);
  const [header, changes] = fs.readFileSync(path.join(folder, 'shown.vcd'), 'utf8').split('$enddefinitions $end\n');
  const [clk, rst] = ['clk', 'rst'].map((name) => new RegExp(`wire 1 (\\S+) ${name} `).exec(header)[1]);
  const [old, current] = Array.from(header.matchAll(/wire 8 (\S+) y /g), ([, code]) => code);
  expect(changes.slice(changes.indexOf('#10'))).toBe(
    `#10\n1${clk}\n#11\n0${rst}\nb110 ${old}\nb111 ${current}\n#15\n0${clk}\n#20\n`,
  );
});

test('a long wait is folded in the table, and --json names the waveform', () => {
  const { verdict, counterexample } = JSON.parse(check({ 'old.v': timer(300), 'new.v': timer(301) }, '--json').stdout);
  onTestFinished(() => fs.rmSync(path.dirname(counterexample.vcd), { recursive: true }));
  expect(verdict).toBe('different');
  expect(counterexample.table.map(([cycle]) => cycle)).toEqual(['cycle', '0', '1', '⋮', '298', '299', '300']);
  expect(fs.readFileSync(counterexample.vcd, 'utf8')).toMatch(/#3010\n$/);
});

test('a difference too late for any run is undecided, never proved', () => {
  const { status, stdout } = check({ 'old.v': timer(1e9), 'new.v': timer(1e9 + 1) });
  expect([status, stdout.split(':')[0]]).toEqual([3, 'Undecided']);
});

test('--latency proves added stages, and only that many', () => {
  const files = {
    'old.v': mac('assign y = a * b;'),
    'new.v': mac('reg [7:0] m; always @(posedge clk) if (en) m <= a * b; assign y = m;'),
  };
  const statusWith = (flags) => check(files, `--vcd shown.vcd ${flags}`).status;
  expect(['--latency 1 --advance en', '--latency 2 --advance en', '--latency 1'].map(statusWith)).toEqual([0, 1, 1]);
});

test.each([
  ['a syntax error', { 'new.v': mac('assign y = ;') }, '', /new\.v:2:.*error/],
  ['a missing file', {}, '', /new\.v: there is no such file/],
  ['a control that is no port', { 'new.v': OLD }, '--latency 1 --reset !nope', /no one-bit input 'nope'/],
  ['a control without --latency', { 'new.v': OLD }, '--advance en', /need --latency/],
  ['a source file as the waveform', { 'new.v': moved(7) }, '--vcd old.v', /end in \.vcd/],
])('%s is refused', (_, files, flags, message) => {
  const { status, stderr } = check({ 'old.v': OLD, ...files }, flags);
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
});

test('a list that holds the old file does not stand in for the new one', () => {
  const { status } = check({ 'old.v': OLD, 'new.v': moved(7), 'all.f': 'old.v\n' }, '-f all.f --vcd shown.vcd');
  expect([1, 2]).toContain(status);
});

test('a module is compared with the earlier text of the files below it too', () => {
  const wrapper = mac('mac u (clk, rst, en, a, b, y);', 'wrapper');
  const { top, folder } = opened({ 'wrapper.v': wrapper, 'mac.v': OLD });
  const verdictAgainst = (text) => compareWithEarlier(top(), [{ file: path.join(folder, 'mac.v'), text }]).verdict;
  expect([moved(6), moved(7), mac('assign y = ;')].map(verdictAgainst)).toEqual(['proved', 'different', 'undecided']);
});
