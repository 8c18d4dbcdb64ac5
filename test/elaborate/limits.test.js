import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { LIMITS } from '../../server/src/support/limits';
import { elaborated, faultsOf } from '../support/designs';

const root = path.join(import.meta.dirname, '..', '..');
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'limits-'));
afterAll(() => fs.rmSync(folder, { recursive: true }));

const top = (body) => `module top(input clk, input [7:0] a, output logic [7:0] y);\n${body}\nendmodule\n`;
const times = (count, make, between = '\n') => Array.from({ length: count }, (_, index) => make(index)).join(between);
const figureOf = (limit) => LIMITS[limit].toLocaleString('en-US');

const PAST = [
  ['fileCharacters', () => top('assign y = a;').padEnd(LIMITS.fileCharacters + 1)],
  ['nesting', () => top(`assign y = ${'('.repeat(50_000)}a${')'.repeat(50_000)};`)],
  ['includeDepth', () => `\`include "top.sv"\n${top('')}`],
  ['macroDepth', () => `\`define A 1 + \`A + 1\n${top('assign y = `A;')}`],
  ['expandedTokens', () => times(40, (n) => `\`define M${n} \`M${n + 1} \`M${n + 1}\n`) + top('`define M40 ;\n`M0')],
  ['iterations', () => top('always_comb begin y = 0; for (int i = 0; i < 1_000_000_000; i++) y ^= a; end')],
  ['generatedBlocks', () => top('for (genvar i = 0; i < 1_000_000_000; i++) begin end')],
  ['callDepth', () => top('function automatic int f(int n); return f(n + 1) + f(n + 2); endfunction assign y = f(0);')],
  ['hierarchyDepth', () => top('top left(clk, a, y), right(clk, a, );')],
  ['width', () => top('wire [2_000_000_000:0] w = a; assign y = w;')],
  ['arrayBits', () => top('wire [7:0] w[100_000_000]; assign w[0] = a, y = w[0];')],
  ['elaboratedSize', () => top('always_comb for (int i = 0; i < 9999; i++) for (int j = 0; j < 9999; j++) y ^= a;')],
];

test('each limit has a case here, and a row in the docs', () => {
  expect(PAST.map(([limit]) => limit)).toEqual(Object.keys(LIMITS));
  const docs = fs.readFileSync(path.join(root, 'docs', 'language.md'), 'utf8');
  const rows = Array.from(
    docs
      .split('## Limits')[1]
      .split('\n## ')[0]
      .matchAll(/\| +([\d,]+) +\|/g),
    (row) => row[1],
  );
  expect(rows).toEqual(Object.keys(LIMITS).map(figureOf));
});

test.each(PAST)('past the limit on %s, it is named within a cap on memory and time', (limit, make) => {
  const file = path.join(folder, 'top.sv');
  fs.writeFileSync(file, make());
  const command = ['--max-old-space-size=400', path.join(root, 'dist', 'cli.cjs'), 'report', '--top', 'top', file];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8', timeout: 60_000 });
  expect(stdout + stderr).toContain(limit === 'fileCharacters' ? '32 MB' : figureOf(limit));
  expect(status).toBe(2);
});

test.each([
  ['operators', `assign y = ${times(5000, () => 'a', ' ^ ')};`],
  ["'?:'", `assign y = ${times(4000, (n) => `a == ${n} ? ${n + 1} :`)} 0;`],
  ["'else if'", `always_comb ${times(2000, (n) => `if (a == ${n}) y = ${n + 1}; else`)} y = 0;`],
  ['wires', `wire [7:0] w0 = a; ${times(4000, (n) => `wire [7:0] w${n + 1} = ~w${n};`)} assign y = w4000;`],
])('a chain of %s that is longer than the stack is deep is within the limits', (_, body) => {
  expect(faultsOf({ 'top.sv': top(body) })).toEqual([]);
});

test.each([
  ['instances', 'for (genvar i = 0; i < 9999; i++) row each(a);'],
  ['levels', 'for (genvar i = 0; i < 30; i++) for (genvar j = 0; j < 2 ** i; j++) wire w = a;'],
])('a design that is too large by its %s is refused before it is built', (_, body) => {
  const row = 'module row(input [7:0] a); for (genvar i = 0; i < 999; i++) wire w = ~a; endmodule\n';
  const { diagnostics, context } = elaborated({ 'top.sv': row + top(body) });
  expect(diagnostics.map(({ code }) => code)).toEqual(['limit']);
  expect(context.design.budget.spent).toBeLessThan(LIMITS.elaboratedSize / 10);
});

test.each([
  ['int i = 7; i >= 0; i++', ['limit']],
  ['int i = 0; i < 8; i = i + -1', ['limit']],
  ['int unsigned i = 99; i < 100; i--', []],
])('a counter that runs away from its bound is foreseen: %s', (header, codes) => {
  const body = `always_comb begin y = 0; for (${header}) y ^= a; end`;
  const { diagnostics, context } = elaborated({ 'top.sv': top(body) });
  expect(diagnostics.map(({ code }) => code)).toEqual(codes);
  expect(context.design.budget.spent).toBeLessThan(10_000);
});
