import { expect, test } from 'vitest';
import { offersAt, propose } from '../../server/src/analysis/editing/propose';
import { edited, fileText, topOf } from '../support/loops';
import { MACHINES } from '../support/loopStyles';

const SUM = `module sum #(parameter W = 8) (
    input  wire         clk,
    input  wire         rst,
    input  wire         ce,
    input  wire [W-1:0] x,
    output wire [W-1:0] y
);
    reg [W-1:0] total;

    // Wraps around.
    always @(posedge clk)
        if (rst) total <= 0;
        else if (ce) total <= total + x;

    assign y = total;
endmodule
`;

const SUM_X2 = `
// sum, 2 samples a cycle. The earliest sample is in the low bits of each port.
module sum_x2 #(parameter W = 8) (
    input  wire           clk,
    input  wire           rst,
    input  wire [1:0]     ce,
    input  wire [2*W-1:0] x,
    output wire [2*W-1:0] y
);
    genvar i;
    generate for (i = 0; i < 2; i = i + 1) begin : sample
        wire [W-1:0] x_now = x[i*W +: W];

        reg [W-1:0] total, total_next;

        // Wraps around.
        always @* begin
            total_next = total;
            if (rst) total_next = 0;
            else if (ce[i]) total_next = total + x_now;
        end

        assign y[i*W +: W] = total;

        // Each sample starts where the one before ends. Only the first has flip-flops.
        if (i == 0) begin : first
            always @(posedge clk) total <= sample[1].total_next;
        end else begin : later
            always @* total = sample[i-1].total_next;
        end
    end endgenerate
endmodule
`;

const byTwo = { kind: 'unfold', factor: 2 };

test('adds a module after the original, and says what it does', () => {
  const { text, behaviour, notes, before, after } = edited(topOf(SUM), byTwo);
  expect(text).toBe(SUM + SUM_X2);
  expect(behaviour).toContain("'clk' and 'rst' stay one bit");
  expect(notes[0]).toMatch(/iteration bound is .* a cycle, or .* a sample/);
  expect(after.registerBits).toBe(before.registerBits);
});

test('keeps line ends and tabs', () => {
  const restyled = (text) =>
    text.replace(/^( {4})+/gm, (indent) => '\t'.repeat(indent.length / 4)).replaceAll('\n', '\r\n');
  expect(edited(topOf(restyled(SUM)), byTwo).text).toBe(restyled(SUM + SUM_X2));
});

test('an enable can serve all samples', () => {
  const { text, behaviour } = edited(topOf(SUM), { ...byTwo, shared: ['ce'] });
  expect(text).toContain('else if (ce) total_next');
  expect(behaviour).toContain("'clk', 'rst' and 'ce' stay one bit");
});

test('is offered as a refactoring, never as a fix', () => {
  const top = topOf(fileText('examples/can_crc15.v'));
  const offers = offersAt(top, top.circuit.inputs[0]).filter(({ request }) => request.kind === 'unfold');
  expect(offers).toMatchObject([{ title: 'Unfold by 8', role: 'refactoring' }]);
});

test.each(Object.entries(MACHINES))('keeps the register bits of %s', (_, { text, file }) => {
  const { before, after } = edited(topOf(text, { file, top: 'top' }), byTwo);
  expect(after.registerBits).toBe(before.registerBits);
});

test.each([
  ['more than one clock', 'always @(posedge clk) a <= d; always @(posedge d) b <= a;'],
  ['both edges', 'always @(posedge clk) a <= d; always @(negedge clk) b <= a;'],
  ['a clock comes from logic', 'always @(posedge clk) a <= d; always @(posedge a) b <= d;'],
  ['also used as data', 'always @(posedge clk) a <= d; always @* b = a & clk;'],
  ['is a latch', 'always @* if (d) b = clk;'],
  ['is a black box', 'wire w; unknown u(.a(d), .y(w)); always @(posedge clk) b <= w;'],
  ['no source to unfold', 'wire w; SB_DFF u(.C(clk), .D(d), .Q(w)); always @* b = w;'],
  [
    'may change between samples',
    'always @(posedge clk) a <= d; always @(posedge clk or posedge a) if (a) b <= 0; else b <= d;',
  ],
  [
    'write port for each sample',
    'reg [11:0] at; reg m [0:4095]; always @(posedge clk) begin at <= at + 1; m[at] <= d; b <= m[at]; end',
  ],
])('refuses with "%s"', (reason, body) => {
  const top = topOf(`module top(input clk, d, output reg b); reg a; ${body} endmodule`);
  expect(propose(top, byTwo).reason).toContain(reason);
});

test('refuses a name that is taken, a factor out of range, and an input that is not there', () => {
  expect(propose(topOf(SUM + SUM_X2, { top: 'sum' }), byTwo).reason).toContain("a module 'sum_x2' already");
  for (const factor of [1, 2.5, 257])
    expect(propose(topOf(SUM), { ...byTwo, factor }).reason).toContain('from 2 to 256');
  expect(propose(topOf(SUM), { ...byTwo, shared: ['x'] }).reason).toContain("no one-bit input 'x'");
});
