import { describe, expect, test } from 'vitest';
import { CASES, EXAMPLES, refusalOf, topOf, transformed } from '../../support/stages';

const by = (factor) => ({ kind: 'cslow', factor });

const TOGGLE = `module toggle (input clk, input en, output reg q);
    always @(posedge clk)
        if (en) q <= ~q;
endmodule
`;

describe('C-slow', () => {
  test('makes an enable act on one stream', () => {
    expect(transformed(TOGGLE, by(2)).text).toBe(`module toggle (input clk, input en, output reg q);
    reg q_s1;

    always @(posedge clk) begin
        q_s1 <= q;
        if (en) q_s1 <= ~q;
        q <= q_s1;
    end
endmodule
`);
  });

  test('spreads the registers round a loop, and reports both throughputs', () => {
    const { before, after, behaviour, notes } = transformed(EXAMPLES['round_loop.v'], by(4));
    expect(before.period / after.period).toBeGreaterThan(1.7);
    expect(behaviour).toMatch(/^'round_loop' runs 4 independent streams/);
    expect(notes.join()).toMatch(/Throughput is [\d.]+ MHz in all and [\d.]+ MHz for each stream/);
  });

  test('gives each stream its own part of a memory', () => {
    const { text, behaviour } = transformed(CASES['block_ram.v'], by(3));
    expect(text).toContain("stream <= stream == 2'd2 ? 2'd0 : stream + 2'd1;");
    expect(text).toContain('mem[{stream, waddr}] <= wdata;');
    expect(behaviour).toContain("copy of 'mem'");
  });

  test.each([2, 3])('by %i keeps a RAM whose read register has an enable', (factor) => {
    const ram = `module top (input clk, we, re, input [7:0] wa, ra, d, output reg [7:0] y);
    reg [7:0] mem [0:255];
    reg [7:0] q;
    always @(posedge clk)
        if (re) q <= mem[ra];
    always @(posedge clk) begin
        if (we) mem[wa] <= d;
        y <= y + q;
    end
\`ifdef TRACE
    always @(posedge clk) $display(y);
\`endif
endmodule
`;
    const { text } = transformed(ram, by(factor));
    expect(text).toContain('q_word <= mem[{stream, ra}];');
    expect([...topOf(text).pins().values()]).toContain("it is the read register of the RAM 'mem'");
  });

  test('says that an asynchronous reset is shared', () => {
    expect(transformed(CASES['async_reset.v'], by(2)).behaviour).toContain('clears all streams at once');
  });

  test('copies a module that another design uses too', () => {
    const user = (name) => `module ${name} (input clk, en, output q); toggle u (clk, en, q); endmodule\n`;
    const { text } = transformed(TOGGLE + user('mine') + user('other'), by(2), { top: 'mine' });
    expect(text.startsWith(TOGGLE)).toBe(true);
    expect(text).toContain('module mine (input clk, en, output q); toggle_c2 u');
    expect(text).toContain(user('other'));
  });

  test('slows registers in every `ifdef and generate branch', () => {
    const text = `module top #(parameter FANCY = 0) (input clk, input [3:0] a, output [3:0] y, z);
    reg [3:0] sum;
\`ifdef EXTRA
    reg [3:0] extra;
    assign z = extra;
\`else
    assign z = sum;
\`endif
    always @(posedge clk) begin
        sum <= sum + a;
\`ifdef EXTRA
        extra <= sum;
\`endif
    end
    generate if (FANCY) begin : g_fancy
        reg [3:0] held;
        always @(posedge clk) held <= sum;
        assign y = held;
    end else begin : g_plain
        assign y = sum;
    end endgenerate
endmodule`;
    const slowed = transformed(text, by(2)).text;
    const options = { defines: { EXTRA: '1' }, parameters: { FANCY: '1' } };
    expect([text, slowed].map((each) => topOf(each, options).figures().registerBits)).toEqual([12, 24]);
  });

  test('declares the stages of ports that need a define under one `ifdef', () => {
    const text = `module top (input clk, input a,
\`ifdef TRACE
    output reg first, output reg second,
\`endif
    output reg y);
    reg seen;
    always @(posedge clk) begin
        seen <= a;
        y <= seen;
\`ifdef TRACE
        first <= a;
        second <= first;
\`endif
    end
endmodule`;
    expect(transformed(text, by(2)).text).toMatch(/`ifdef TRACE\s+reg first_s1;\s+reg second_s1;\s+`endif/);
  });

  test.each([
    [CASES['synchronizer.v'], 2, /more than one clock/],
    ['module top (input a, output y); assign y = ~a; endmodule', 2, /no registers/],
    [TOGGLE, 1, /from 2 to 32/],
  ])('says why it refuses (%#)', (text, factor, reason) => {
    expect(refusalOf(text, by(factor))).toMatch(reason);
  });
});
