import { describe, expect, test } from 'vitest';
import { CASES, EXAMPLES, refusalOf, topOf, transformed } from '../../support/stages';

const stages = (count, more = {}) => ({ kind: 'pipeline', stages: count, ...more });

const SUM = `module sum (
    input  wire [15:0] a, b, c,
    output wire [15:0] y
);
    wire [15:0] larger = a > b ? a : b;
    assign y = larger + c;
endmodule
`;

const withPorts = (ports, body = '') => `module top (input clk, input [7:0] a, output reg [7:0] y, ${ports});
  always @(posedge clk) y <= a * a + 1;
  ${body}
endmodule`;

describe('pipelining', () => {
  test('gives a module with no registers a clock, and says so', () => {
    const { text, behaviour, before, after } = transformed(SUM, stages(1));
    expect(text).toContain('module sum (\n    input  wire        clk,\n    input  wire [15:0] a, b, c,');
    expect(behaviour).toMatch(/^Every output comes 1 cycle later\..* gains the clock input 'clk'\.$/);
    expect(after.period).toBeLessThan(0.8 * before.period);
    expect(text).not.toMatch(/retime|initial|= 0/);
  });

  test('puts the clock last where a parent connects ports in order, and names that parent', () => {
    const parent = 'module user (input [15:0] x, output [15:0] y); sum u (x, x, x, y); endmodule';
    const { text, notes } = transformed(SUM + parent, stages(1), { top: 'sum' });
    expect(text).toMatch(/y,\n +input +wire +clk\n\);/);
    expect(notes).toContain("'user' uses this module, and must be adapted by hand.");
  });

  test('says so where a parent would be slower, since that has to be adapted anyway', () => {
    const source = `module mix (input clk, input [15:0] a, b, output reg [15:0] y);
  reg [15:0] a_q, b_q;
  always @(posedge clk) begin
    a_q <= a;
    b_q <= b;
    y <= (((((a_q + b_q) ^ a_q) + b_q) ^ a_q) + b_q) ^ a_q;
  end
endmodule
module user (input clk, input [15:0] x, z, output [15:0] y);
  wire [15:0] product = x * z;
  mix u (.clk(clk), .a(product), .b(z), .y(y));
endmodule`;
    const { notes, before, after } = transformed(source, stages(1), { top: 'mix' });
    expect(after.period).toBeLessThan(before.period);
    expect(notes.at(-1)).toMatch(/^Until then it would slow 'user' \(.* ns\)\.$/);
  });

  test("writes stages into the author's own blocks, with their enable and reset", () => {
    const { text, behaviour } = transformed(EXAMPLES['fir_filter.v'], stages(1));
    expect(text.match(/always/g)).toHaveLength(2);
    expect(text).toMatch(/if \(rst\) begin\s+out_valid_s1 <= 1'b0;\s+out_valid +<= 1'b0;\s+end else if \(ce\) begin/);
    expect(behaviour).toContain("counting those in which 'ce' is high");
    expect(behaviour).toContain("'out_valid' shows nothing stale");
  });

  test('keeps line ends, and delays on assignments', () => {
    const { text } = transformed(CASES['async_reset.v'].replaceAll('\n', '\r\n'), stages(2));
    expect(text).not.toMatch(/[^\r]\n/);
    expect(text).not.toMatch(/<= (?!#1)/);
  });

  test('finds the fewest stages that meet a period', () => {
    const fir = EXAMPLES['fir_filter.v'];
    const periodNs = transformed(fir, stages(1)).after.period * 1.05;
    const { title, after } = transformed(fir, { kind: 'pipeline', periodNs });
    expect(title).toMatch(/^Pipeline with 1 more stage:/);
    expect(after.period).toBeLessThanOrEqual(periodNs);
  });

  test('only retimes where that meets the period', () => {
    const text = CASES['tail_registers.v'];
    const { title, behaviour } = transformed(text, { kind: 'pipeline', periodNs: 0.85 * topOf(text).figures().period });
    expect([title.split(',')[0], behaviour]).toEqual(['Retime module', undefined]);
  });

  test('names the loop that keeps a period out of reach', () => {
    expect(refusalOf(CASES['gcd.v'], { kind: 'pipeline', periodNs: 3 })).toMatch(
      /^No number of stages.*feedback loop through 'x'/,
    );
  });

  test.each([
    ['multiplier', 16, '*'],
    ['adder', 128, '+'],
    ['subtractor', 128, '-'],
  ])('splits a wide %s, unless told not to', (_, width, operator) => {
    const text = `module top #(parameter W = ${width}) (input clk, input [W-1:0] a, b, output reg [2*W-1:0] y);
      always @(posedge clk) y <= a ${operator} b;
    endmodule`;
    const [split, whole] = [true, false].map((allowed) => transformed(text, stages(2, { split: allowed })));
    expect(split.notes.join()).toContain(`\`a ${operator} b\` is split`);
    expect(whole.text).toContain(`a ${operator} b`);
    expect(split.after.period).toBeLessThan(0.9 * whole.after.period);
  });

  test.each([
    ['input s_axis_tvalid, output s_axis_tready', 'assign s_axis_tready = y[0];', 's_axis_tvalid'],
    ['output outValid, input outReady', 'assign outValid = y[0];', 'outValid'],
    ['input wb_stb_i, output wb_ack_o', 'assign wb_ack_o = y[0];', 'wb_stb_i'],
    ['input push, output full', 'assign full = y[0];', 'push'],
  ])('refuses the handshake in %s', (ports, body, name) => {
    expect(refusalOf(withPorts(ports, body), stages(1))).toMatch(new RegExp(`^'${name}' and .* are a handshake`));
  });

  test('takes a ready that stalls everything for an enable', () => {
    const text = `module top (input clk, ready, in_valid, input [7:0] a, output reg valid, output reg [7:0] y);
      always @(posedge clk) if (ready) begin valid <= in_valid; y <= a * a + 1; end
    endmodule`;
    expect(transformed(text, stages(1)).behaviour).toContain("'ready' is high");
  });

  test.each([
    [CASES['synchronizer.v'], /more than one clock/],
    [withPorts('output reg z', 'always @(negedge clk) z <= a[0];'), /opposite clock edges/],
    [withPorts('output reg z', 'always @* if (a[1]) z = a[0];'), /is a latch/],
    [withPorts('output z', 'vendor u (.i(a[0]), .o(z));'), /source of 'vendor' is missing/],
    [withPorts('inout z'), /'z' goes both ways/],
  ])('says why it refuses (%#)', (text, reason) => {
    expect(refusalOf(text, stages(1))).toMatch(reason);
  });

  test.each([0, 1.5, 65])('refuses %d stages', (count) => {
    expect(refusalOf(SUM, stages(count))).toBe('The number of stages has to be from 1 to 64.');
  });
});
