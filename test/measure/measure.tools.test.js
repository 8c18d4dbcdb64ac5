import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { designOf } from '../../server/src/analysis/calibrating';
import { measureModule } from '../../server/src/analysis/measuring';
import { samplesOf } from '../../server/src/measure/circuits/samples';
import { median } from '../../server/src/measure/fitting/fit';
import { Cancelled } from '../../server/src/support/cancellation';
import { BUILT_IN_MODELS } from '../../server/src/timing/targets';
import { folderWith, run } from '../support/projects';

const DESIGN = {
  'my rtl/top.v': `\`include "width.vh"
module top #(parameter W = 2) (input clk, input [W-1:0] a, b, c, output reg [W-1:0] y);
  reg [W-1:0] first, second;
  wire [W-1:0] sum;
  adder #(W) add (.a(a), .b(b), .y(sum));
  always @(posedge clk) begin
    first <= sum > c ? sum - c : \`FLOOR;
    second <= first;
    y <= second;
  end
endmodule`,
  'my rtl/adder.v':
    'module adder #(parameter W = 1) (input [W-1:0] a, b, output [W-1:0] y);\n  assign y = a + b;\nendmodule',
  'my headers/width.vh': '`define FLOOR 3',
};
const FILES = ['-P', 'W=12', '-I', 'my headers', 'my rtl/top.v', 'my rtl/adder.v'];

test.each(['ice40', 'osu018'])(
  'measure puts the real period of %s beside the estimate, before and after an edit',
  (target) => {
    const folder = folderWith(DESIGN);
    const { status, stdout, stderr } = run(['measure', '--json', '--retime', '--target', target, ...FILES], folder);
    expect(status, stderr).toBe(0);
    expect(stderr).toMatch(/After the edit: Synthesising/);
    const { before, after } = JSON.parse(stdout);
    for (const { period, estimate, criticalPath } of [before, after]) {
      expect(Math.abs(estimate / period - 1)).toBeLessThan(0.3);
      expect(criticalPath.at(-1).arrival).toBeCloseTo(period, 1);
    }
    expect(after.period).toBeLessThan(0.9 * before.period);
    expect(before.criticalPath[0]).toMatchObject({ file: 'my rtl/top.v', line: 2 });
    expect(before.criticalPath.at(-1)).toMatchObject({ name: 'first', file: 'my rtl/top.v', line: 3 });
    expect(before.endpointRank).toBe(1);
    expect(fs.readFileSync(path.join(folder, 'my rtl/top.v'), 'utf8')).toBe(DESIGN['my rtl/top.v']);
  },
);

test('measure fails when the real period misses the clock', () => {
  const { status, stdout } = run(['measure', '--target', 'osu018', '--period', '1', ...FILES], folderWith(DESIGN));
  expect(status).toBe(1);
  expect(stdout).toMatch(/Measured +Estimated[^]*Real critical path[^]*first +my rtl\/top.v:3/);
});

test('a measurement can be cancelled between tools', async () => {
  const controller = new AbortController();
  const onProgress = (step) => step.startsWith('Synthesising') && controller.abort();
  const measuring = measureModule(designOf(samplesOf(0)[0]).top(), { signal: controller.signal, onProgress });
  await expect(measuring).rejects.toThrow(Cancelled);
});

test.each(['ice40', 'osu018'])('%s agrees with its tools on circuits that it was not fitted on', async (target) => {
  const errors = [];
  for (const sample of samplesOf(50).filter(({ name }) => /^(add|extreme|shift|sum|countOnes)_/.test(name))) {
    const { before } = await measureModule(designOf(sample, target).top());
    errors.push(Math.abs(before.estimate / before.period - 1));
  }
  expect(median(errors)).toBeLessThan(0.15);
});

test('calibrate makes a model for a library that is twice as slow', () => {
  const { flow } = BUILT_IN_MODELS.find(({ name }) => name === 'osu018');
  const doubled = (list) => list.replace(/-?[\d.]+(e-?\d+)?/g, (digits) => String(2 * digits));
  const slower = fs
    .readFileSync(flow.liberty, 'latin1')
    .replace(/(?:cell_(?:rise|fall)|_constraint)\s*\([^}]*\}/g, (table) => table.replace(/values[^;]*/, doubled));
  const folder = folderWith({ ...DESIGN, 'slow.lib': slower });
  const { status, stderr } = run('calibrate --liberty slow.lib --circuits 8 -o slow.json', folder);
  expect(status, stderr).toBe(0);

  const periodUnder = (target) =>
    JSON.parse(run(['report', '--json', '--target', target, ...FILES], folder).stdout).modules[0].period;
  const ratio = periodUnder('slow.json') / periodUnder('osu018');
  expect(ratio).toBeGreaterThan(1.6);
  expect(ratio).toBeLessThan(2.4);
});
