import { diffLines } from 'diff';
import { describe, expect, test } from 'vitest';
import { offersAt, propose } from '../../server/src/analysis/editing/propose';
import { forecastOf } from '../../server/src/analysis/outlook/forecast';
import { edited, fileText, precomputing, topOf } from '../support/loops';

const moduleWith = (body) =>
  `module top #(parameter LAST = 999) (input clk, rst, en, input [15:0] d, output [15:0] y);\n${body}\n  assign y = count;\nendmodule\n`;

const counter = (test, step = "count + 1'b1", restart = '0') =>
  moduleWith(`  reg [15:0] count;
  always @(posedge clk) begin
    if (rst) begin
      count <= 0;
    end else if (${test}) begin
      count <= ${restart};
    end else begin
      count <= ${step};
    end
  end`);

function outcomeAt(text, code, options) {
  const top = topOf(text, options);
  return propose(top, precomputing(top, code));
}

/** The lines that the edit adds, without their indentation. */
function addedBy(text, code, options) {
  const outcome = outcomeAt(text, code, options);
  expect(outcome.reason).toBeUndefined();
  const added = diffLines(text, outcome.changes[0].newText).filter((part) => part.added);
  return added.flatMap(({ value }) => value.trim().split(/\s*\n\s*/));
}

describe('the GCD', () => {
  const top = topOf(fileText('test/cases/gcd.v'));

  test('gains a flag that waits for no subtraction', () => {
    const { text, before, after, behaviour } = edited(top, { kind: 'precompute' });
    expect(text).toContain("x_larger <= {1'b0, x} > {y, 1'b0};");
    expect(after.period).toBeLessThan(0.85 * before.period);
    expect(after.registerBits).toBe(before.registerBits + 1);
    expect(behaviour).toBeUndefined();
  });

  test('has it as a quick fix, and as a row of what would help', () => {
    const { node } = precomputing(top, 'x > y');
    expect(offersAt(top, top.circuit.nodes[node])).toContainEqual({
      title: "Precompute 'x > y'",
      request: { kind: 'precompute', node },
      role: 'fix',
    });
    const row = forecastOf(top).rows.find(({ request }) => request.kind === 'precompute');
    expect(row.period).toBe(edited(top, row.request).after.period);
  });
});

describe("a counter's flag is tested one step early", () => {
  test.each([
    ["count == 16'd999", "count + 1'b1", "count_is_999 <= count == 16'd998;"],
    ['count >= 1000', 'count + 1', 'count_reached_1000 <= count == 999;'],
    ['count == LAST', 'count + 1', 'count_is_last <= &count ? LAST == 0 : count == LAST - 1;'],
    ['&count', 'count + 1', "count_is_ones <= count == 16'hfffe;"],
    ['count == 0', 'count - 1', 'count_is_zero <= count == 1;'],
    ['count < 2', 'count - 1', 'count_below_2 <= count != 0 && count < 3;'],
  ])('%s, with %s', (test, step, line) => {
    expect(addedBy(counter(test, step, 'd'), test)).toContain(line);
  });
});

test('two processes get a next value for the flag, in their habit', () => {
  const text = moduleWith(`  reg [15:0] count, count_next;
  always @* begin
    count_next = count;
    if (en) begin
      count_next = count == 999 ? 0 : count + 1;
    end
  end
  always @(posedge clk) begin
    count <= count_next;
  end`);
  expect(addedBy(text, 'count == 999')).toEqual([
    'reg count_is_999, count_is_999_next;',
    'count_is_999_next = count_is_999;',
    'count_next = count_is_999 ? 0 : count + 1;',
    'count_is_999_next = !count_is_999 && count == 998;',
    'count_is_999 <= count_is_999_next;',
  ]);
});

test('a register macro is used for the flag too', () => {
  const text = `\`define FF(q, d, start) always @(posedge clk) if (rst) q <= (start); else q <= (d);
${moduleWith(`  reg [15:0] count;
  wire [15:0] count_d = count == 999 ? 0 : count + 1;
  \`FF(count, count_d, 0)`)}`;
  expect(addedBy(text, 'count == 999')).toContain("`FF(count_is_999, !count_is_999 && count == 998, 1'b0)");
});

test('a flag that is one at power-up gets an initial value, or on an ASIC the opposite sense', () => {
  const text = counter('count == 0', 'count - 1', 'd');
  expect(addedBy(text, 'count == 0')).toContain("reg count_is_zero = 1'b1;");
  expect(addedBy(text, 'count == 0', { target: 'osu018' })).toContain('reg count_is_zero_n;');
});

describe('what else names the register', () => {
  const text = counter('count == 999');
  const beside = (code) => text.replace('endmodule', `${code}\nendmodule`);
  const reasonFor = (source) => outcomeAt(source, 'count == 999', { top: 'top' }).reason;

  test('is no obstacle if it only reads', () => {
    expect(reasonFor(beside('`ifdef FORMAL\n  always @* assert (count <= 999);\n`endif'))).toBeUndefined();
    const ram =
      'reg [7:0] m [0:15]; reg [7:0] word; always @(posedge clk) begin m[d[3:0]] <= d[15:8]; word <= m[count[3:0]]; end';
    expect(reasonFor(beside(ram).replace('y = count', 'y = word'))).toBeUndefined();
  });

  test('is one if it may write', () => {
    expect(reasonFor(beside('`ifdef FAST_START\n  initial count = 990;\n`endif'))).toContain('may be assigned under');
    const bench = 'module bench; top dut(); initial dut.count = 990; endmodule';
    expect(reasonFor(text + bench)).toContain('named from outside');
  });

  test('is one if the author has pinned it', () => {
    expect(reasonFor(text.replace('reg [15:0]', '(* retime = "off" *) reg [15:0]'))).toContain('is pinned');
  });
});

test('an expression of an input is refused', () => {
  expect(outcomeAt(counter('count == d'), 'count == d').reason).toContain('registers and constants');
});

test('a module with nothing to gain is left alone', () => {
  const top = topOf(
    'module top(input clk, input [7:0] a, b, output reg [15:0] y); always @(posedge clk) y <= a * b; endmodule',
  );
  expect(propose(top, { kind: 'precompute' })).toMatchObject({ kind: 'refusal', isNeedless: true });
});
