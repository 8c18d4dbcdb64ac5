import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { offersAt, propose } from '../../server/src/analysis/editing/propose';
import { limitOf } from '../../server/src/analysis/outlook/limits';
import { fullName } from '../../server/src/circuit/circuit';
import cases from '../cases/cases.json';
import { topOf } from '../support/designs';
import { operatorAt, shown, verilog } from '../support/editing';

const caseOf = (file, options) =>
  topOf(fs.readFileSync(path.join(import.meta.dirname, '..', 'cases', file), 'utf8'), { file, ...options });
const retimed = (top, request = {}) => propose(top, { kind: 'retime', ...request });

describe.each(Object.entries(cases))('%s', (file, { faster, pinned = [], limit }) => {
  test('gets the edit, the pins and the limit that are expected of it', () => {
    const top = caseOf(file);
    const outcome = retimed(top);
    const after = outcome.kind === 'proposal' ? top.in(top.design.with(outcome.changes)) : top;
    expect(shown(outcome)).not.toContain('could not be proved');
    if (faster) expect(after.timing().periodPs).toBeLessThan(0.9 * top.timing().periodPs);
    for (const version of [top, after])
      expect([...version.pins().keys()].map(fullName)).toEqual(expect.arrayContaining(pinned));
    if (limit) expect(limitOf(top).kind).toBe(limit);
  });
});

describe('objectives', () => {
  const top = caseOf('tail_registers.v');

  test('a period that is within reach is met with no more registers than the least period needs', () => {
    const fastest = retimed(top);
    const periodNs = (fastest.before.period + fastest.after.period) / 2 + 1;
    const { after } = retimed(top, { periodNs });
    expect(after.period).toBeLessThanOrEqual(periodNs);
    expect(after.registerBits).toBeLessThan(fastest.after.registerBits);
  });

  test('a period that is met needs no edit', () => {
    expect(retimed(top, { periodNs: 100 })).toMatchObject({ isNeedless: true, reason: 'It already meets its clock.' });
  });

  test('fewer registers cost no speed', () => {
    const text = verilog`
      module m (input clk, input [7:0] a, b, c, output reg y, output reg [15:0] slow);
        reg [7:0] a_q, b_q;
        always @(posedge clk) begin
          {a_q, b_q} <= {a, b};
          y <= a_q == b_q;
          slow <= c * c * c;
        end
      endmodule`;
    const { before, after } = retimed(topOf(text), { minimize: 'registers' });
    expect(after.registerBits).toBe(before.registerBits - 15);
    expect(after.period).toBeLessThanOrEqual(before.period);
  });

  test('"Retime here" shortens the path at the cursor, and says what each new register holds', () => {
    const outcome = propose(top, { kind: 'here', node: operatorAt(top, 'a * b').id });
    expect(outcome.title).toMatch(/^Retime here: [\d.]+ → [\d.]+ ns, \+\d+ register bits$/);
    expect(outcome.moves.every(({ lag, from }) => lag > 0 && from.length > 0)).toBe(true);
    expect(outcome.newRegisters).toContainEqual({
      name: 'limit_q',
      module: 'tail_registers',
      meaning: '`limit`, one enabled cycle late',
    });
  });

  test('points between speed and size are offered', () => {
    const arrays = caseOf('array_pipeline.v');
    const between = offersAt(arrays, operatorAt(arrays, 'p > q')).filter(({ request }) => request.periodNs);
    expect(between.length).toBeGreaterThan(0);
    for (const { request } of between)
      expect(propose(arrays, request).after.period).toBeLessThanOrEqual(request.periodNs);
  });
});

describe('across ports', () => {
  const child = verilog`
    module scale (input [11:0] a, b, top, output [11:0] y);
      wire [23:0] product = a * b;
      assign y = product > top ? top : product[11:0];
    endmodule`;
  const parent = (name) =>
    verilog`
    module NAME (input clk, input [11:0] a, b, top, output reg [11:0] out);
      wire [11:0] result;
      reg [11:0] result_q;
      scale u (.a(a), .b(b), .top(top), .y(result));
      always @(posedge clk) begin
        result_q <= result;
        out <= result_q;
      end
    endmodule`.replace('NAME', name);
  const retimedWith = (unlisted) =>
    retimed(topOf({ 'top.v': parent('first') }, { unlisted: { 'scale.v': child, ...unlisted } }));

  test('one edit changes the child and every parent, and says that the latency changes', () => {
    const { changes, notes } = retimedWith({ 'second.v': parent('second') });
    expect(changes.map(({ file }) => path.basename(file)).sort()).toEqual(['scale.v', 'second.v', 'top.v']);
    expect(notes.join()).toContain("The latency of 'scale' changes");
  });

  test.each([
    ['has no register to give', 'module other (input [11:0] a, output [11:0] y); scale u (a, a, a, y); endmodule'],
    ['is a test bench', 'module bench; wire [11:0] y; scale u (1, 2, 3, y); initial $display(y); endmodule'],
  ])('the child stays as it is if one of its users %s', (_, text) => {
    expect(retimedWith({ 'other.v': text }).kind).toBe('refusal');
  });
});
