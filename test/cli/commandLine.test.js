import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { createRequire } from 'node:module';
import Ajv from 'ajv';
import { applyPatch } from 'diff';
import { describe, expect, test } from 'vitest';
import manifest from '../../package.json';
import { EXAMPLES } from '../../server/src/cli/examples';
import { CLI, folderWith, ROOT, run, SLOW } from '../support/projects';

const PARENT = 'module top (input clk, input [7:0] a, output [7:0] y); slow u (clk, a, a, a, y); endmodule';
const textIn = (folder, name) => fs.readFileSync(path.join(folder, name), 'utf8');

test('--version, and --help with every command, its examples and its place in the manual', () => {
  expect(run('--version')).toMatchObject({ status: 0, stdout: `${manifest.version}\n` });
  const { status, stdout } = run('--help');
  const commands = [...stdout.matchAll(/^ {2}([a-z]+) {2,}\S/gm)].map(([, name]) => name);
  expect(status).toBe(0);
  expect(stdout.split('\n').filter(({ length }) => length > 80)).toEqual([]);
  expect(commands.toSorted()).toEqual(Object.keys(EXAMPLES).sort());
  expect(commands.filter((name) => !textIn(ROOT, 'docs/command-line.md').includes(`\`${name}\``))).toEqual([]);
  expect(run('retime --help').stdout).toContain('hdl-retime retime --period 8 --write fir.v');
});

describe('report', () => {
  test('is laid out for a person, with no colour in a pipe', () => {
    const { status, stdout, stderr } = run('report --target unit slow.v', folderWith({ 'slow.v': SLOW }), {
      env: { ...process.env, FORCE_COLOR: '1' },
    });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).not.toContain('\x1b');
    expect(stdout).toMatch(/^slow {2}slow.v:1, unit delays\n\n {2}Period +3 levels\n +after retiming +1 level\n/);
    expect(stdout).toMatch(/2 +\+1 +\(a \+ b\) \* c +slow.v:4\n/);
  });

  test('--json has the top first, and follows the flags', () => {
    const folder = folderWith({
      'top.v': `\`include "w.vh"
        module top #(parameter N = 1) (input clk, input [7:0] a, output reg [N+\`A+\`B-1:0] q);
          wire [7:0] y; slow u (clk, a, a, a, y); always @(posedge clk) q <= y;
        endmodule`,
      'inc/w.vh': '`define A 2',
      'rtl/slow.v': SLOW,
      'all.f': 'rtl/slow.v',
    });
    const { stdout, status } = run(
      'report --json --target unit -f all.f -I inc -DB=1 -P N=4 --period clk=250MHz t*.v',
      folder,
    );
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({
      target: 'unit',
      modules: [
        { name: 'top', period: 3, optimalPeriod: 1, iterationBound: 0, registerBits: 31, clocks: [{ required: 4 }] },
        { name: 'slow', file: path.join('rtl', 'slow.v') },
      ],
      diagnostics: [],
      milliseconds: { read: expect.any(Number), timing: expect.any(Number), solve: expect.any(Number) },
    });
  });

  test('needs no arguments in a project, and sees its test benches', () => {
    const folder = folderWith({
      'hdl-retime.json': { version: 1, files: ['rtl/top.v'], target: 'unit' },
      'rtl/top.v': PARENT,
      'rtl/slow.v': SLOW,
      'board/top.sdc': 'create_clock -period 2 [get_ports clk]',
      'sim/tb.v': 'module tb; top t (); initial $display(t.u.p1); endmodule',
    });
    const { stdout, status } = run('report', path.join(folder, 'sim'));
    expect(status).toBe(1);
    expect(stdout).toMatch(/held to .*top.sdc/);
    expect(stdout).toContain('misses 2 levels by 1 level');
    expect(stdout).toContain('u.p1: a hierarchical reference on line 1 of tb.v names it');
  });

  test('reads only what it is given, until --workspace', () => {
    const folder = folderWith({ 'top.v': PARENT, 'slow.v': SLOW });
    expect(run('report top.v', folder).stdout).toContain('These figures leave out the paths through slow.');
    expect(run('report --workspace . top.v', folder).stdout).toMatch(/Register bits +24/);
  });

  test('SARIF is valid against its schema', () => {
    const folder = folderWith({ 'my rtl/slow #1.v': SLOW.replace('endmodule', 'lost u (clk);\nendmodule') });
    const { stdout, status } = run(['report', '--format', 'sarif', '--period', '2', 'my rtl/slow #1.v'], folder);
    const schema = createRequire(import.meta.url)('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
    const formats = { uri: URL.canParse, 'uri-reference': /^[^\s"<>]*$/, 'date-time': true };
    const isValid = new Ajv({ formats, strict: false, unicodeRegExp: false }).compile({
      ...schema,
      id: undefined,
      $schema: undefined,
    });
    const log = JSON.parse(stdout);
    expect(status).toBe(1);
    expect(isValid(log) || isValid.errors).toBe(true);
    expect(isValid({ ...log, runs: [{ ...log.runs[0], results: [{ level: 'info' }] }] })).toBe(false);
    const { results, tool } = log.runs[0];
    expect(results.map(({ ruleIndex }) => tool.driver.rules[ruleIndex].id)).toEqual([
      'black-box',
      'slow-path',
      'retimable',
    ]);
    expect(results[1].locations[0].physicalLocation).toMatchObject({
      artifactLocation: { uri: 'my%20rtl/slow%20%231.v' },
      region: { startLine: 4 },
    });
    expect(results[1].codeFlows[0].threadFlows[0].locations.length).toBeGreaterThan(3);
  });

  test('still prints its JSON or SARIF where no module can be read', () => {
    const folder = folderWith({ 'bad.f': '\nlost.v' });
    const { status, stdout } = run('report --json -f bad.f', folder);
    expect(status).toBe(2);
    expect(JSON.parse(stdout)).toMatchObject({
      modules: [],
      diagnostics: [{ severity: 'error', file: 'bad.f', line: 2 }],
    });
    expect(JSON.parse(run('report --format sarif -f bad.f', folder).stdout).runs[0].results).toMatchObject([
      { level: 'error' },
    ]);
  });

  test("users' text cannot steer the terminal", () => {
    const folder = folderWith({ 'm.v': `\`include "\x1b[2J.vh"\n${SLOW}` });
    const { stdout } = run('report --target unit m.v', folder);
    expect(stdout).toContain('[2J.vh');
    expect(stdout).not.toContain('\x1b');
  });
});

describe('an edit', () => {
  test('is a diff that gives what --write does', () => {
    const folder = folderWith({ 'slow.v': SLOW });
    const { stdout, stderr, status } = run('retime slow.v', folder);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^--- a\/slow.v\n\+\+\+ b\/slow.v\n/);
    expect(stderr).toMatch(/^Retime.* → .* ns/);
    expect(textIn(folder, 'slow.v')).toBe(SLOW);

    const { changed, before, after } = JSON.parse(run('retime --write --json slow.v', folder).stdout);
    expect([changed, before.registerBits, after.period < before.period]).toEqual([true, 24, true]);
    expect(textIn(folder, 'slow.v')).toBe(applyPatch(SLOW, stdout));
  });

  test('ends with 0 where nothing can be gained, and with 1 where the period is still missed', () => {
    const folder = folderWith({
      'm.v': 'module m (input clk, d, output reg q); always @(posedge clk) q <= !d; endmodule',
    });
    expect(run('retime m.v', folder)).toMatchObject({
      status: 0,
      stdout: '',
      stderr: expect.stringContaining('No edit.'),
    });
    const { status, stdout } = run('retime --json --period 0.01 m.v', folder);
    expect([status, JSON.parse(stdout).changed]).toEqual([1, false]);
  });

  test('is never made to broken text', () => {
    const broken = SLOW.replace('p2 <= p1;', 'p2 <= ;');
    const folder = folderWith({ 'slow.v': broken });
    expect(run('retime --write slow.v', folder)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^slow.v:5:\d+: error/),
    });
    expect(textIn(folder, 'slow.v')).toBe(broken);
  });
});

test("check reads a copy from elsewhere with the project's macros", () => {
  const text = 'module m (input clk, d, output reg q); always @(posedge clk) q <= `ifdef FLIP ! `endif d; endmodule';
  const folder = folderWith({ 'old.v': text, 'p/m.v': text, 'p/hdl-retime.json': { defines: { FLIP: 1 } } });
  expect(run('check --old old.v --new p/m.v', folder).status).toBe(0);
});

test.runIf(process.platform !== 'win32')('reads a pipe', () => {
  const script = 'cat slow.v | "$0" "$1" check --old /dev/stdin --new slow.v';
  expect(spawnSync('sh', ['-c', script, process.execPath, CLI], { cwd: folderWith({ 'slow.v': SLOW }) }).status).toBe(
    0,
  );
});

test.each([
  ['', 'Usage: hdl-retime'],
  ['slow.v', "A command has to come first, as in 'hdl-retime report slow.v'."],
  ['report', 'Name a Verilog file'],
  ['report --perod 3 slow.v', 'Did you mean --period?'],
  ['report --period 0 slow.v', 'above zero'],
  ['report --period clock=3 slow.v', "'slow' has no such clock. It has 'clk'."],
  ['report --target ice41 slow.v', "There is no target 'ice41'."],
  ['report --top fast slow.v', "There is no module 'fast'. The files hold 'slow'."],
  ['report -P W=1 slow.v', "'slow' has no parameter 'W'."],
  ['report lost.v', 'Cannot read lost.v: there is no such file.'],
  ['report empty.v', 'empty.v is empty.'],
  ['report .', 'is a folder'],
  ['report -f empty.v', 'empty.v names no source file.'],
  ['report --period 5 tb.v', 'it is a test bench'],
  ['report -f bad.f', "bad.f:1: Cannot find 'lost.v'."],
  ['retime slow.v bad.sdc', "bad.sdc:1:1: error: 'create_clock' needs a -period."],
  ['pipeline slow.v', 'Give --stages, or a --period to meet.'],
])("'hdl-retime %s' ends with 2 and says why", (args, message) => {
  const folder = folderWith({
    'slow.v': SLOW,
    'empty.v': '',
    'tb.v': 'module tb; initial $finish; endmodule',
    'bad.f': 'lost.v',
    'bad.sdc': 'create_clock clk',
  });
  expect(run(args, folder)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
