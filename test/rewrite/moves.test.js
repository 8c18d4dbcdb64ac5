import { describe, expect, test } from 'vitest';
import { topOf } from '../support/designs';
import { shown, stepAcross, verilog } from '../support/editing';

const moved = (text, code, direction, options) =>
  shown(stepAcross(topOf(text, { top: 'm', ...options }), code, direction));

const SUM = verilog`
  module m #(parameter W = 8, SEED = 5) (input clk, rst, input [W-1:0] a, b, output reg [W:0] y);
    reg [W-1:0] a_r, b_r;

    always @(posedge clk)
      if (rst) begin
        a_r <= SEED;
        b_r <= 1;
        y   <= 0;
      end else begin
        a_r <= a;
        b_r <= b;
        y   <= (a_r + b_r) ^ (a_r - b_r);  // mixed
      end
  endmodule`;

describe('a forward move', () => {
  test("writes the reset value in the parameters' terms, and keeps the registers that are still read", () => {
    expect(moved(SUM, 'a_r + b_r', 'forward')).toMatchInlineSnapshot(`
      "
      +  localparam [W-1:0] A_R_RESET = SEED;
      +  localparam [W-1:0] B_R_RESET = 1;
      +  reg [W:0] a_plus_b_r;
      +      a_plus_b_r <= A_R_RESET + B_R_RESET;
      -      y   <= (a_r + b_r) ^ (a_r - b_r);  // mixed
      +      a_plus_b_r <= a + b;
      +      y   <= a_plus_b_r ^ (a_r - b_r);  // mixed
      "
    `);
  });

  test('gives an initial value where zero is no longer right, but not on a chip', () => {
    const text = verilog`
      module m (input clk, input [7:0] a, output reg [7:0] y);
        reg [7:0] a_q;
        always @(posedge clk) begin
          a_q <= a;
          y <= (a_q + 8'd3) * 8'd5;
        end
      endmodule`;
    expect(moved(text, "a_q + 8'd3", 'forward')).toMatch(/\+ {2}reg \[7:0\] a_plus_3_q = (8'd)?3;/);
    const onChip = stepAcross(topOf(text, { target: 'osu018' }), "a_q + 8'd3", 'forward');
    expect(shown(onChip)).toContain('+  reg [7:0] a_plus_3_q;');
    expect(onChip.notes.join()).toContain('reset has been held for 1 clock cycle');
  });
});

describe('a backward move', () => {
  const text = verilog`
    module m (input clk, rst, input [7:0] a, output reg [7:0] y);
      reg [7:0] p;
      always @(posedge clk)
        if (rst) begin p <= 8'd7; y <= 0; end
        else begin p <= (a ^ 8'd1) * 8'd3; y <= p; end
    endmodule`;

  test('finds inputs that give the old reset value', () => {
    expect(moved(text, "(a ^ 8'd1) * 8'd3", 'backward')).toContain("8'd173");
  });

  test('does not hand a known value to a register that starts as x', () => {
    const sum = verilog`
      module m (input clk, input [7:0] a, output reg [7:0] y);
        reg [7:0] total = 0;
        always @(posedge clk) begin
          total <= total + a;
          y <= total;
        end
      endmodule`;
    expect(moved(sum, 'total + a', 'backward')).toMatch(/\+ {2}reg \[7:0\] a_q = 0;/);
  });

  test('round a loop keeps the register that another lands on, and says that it is later', () => {
    const sum = verilog`
      module m (input clk, input [7:0] a, output reg [7:0] y);
        reg [7:0] total = 0;
        always @(posedge clk) begin
          total <= total + a;
          y <= total ^ 8'd5;
        end
      endmodule`;
    const outcome = stepAcross(topOf(sum), 'total + a', 'backward');
    expect(shown(outcome)).not.toMatch(/^-.*reg /m);
    expect(outcome.newRegisters).toContainEqual({
      name: 'total',
      module: 'm',
      meaning: 'the old `total`, one cycle late',
    });
  });

  test('is refused where no inputs do', () => {
    expect(moved(text.replace("8'd3", "8'd2"), "(a ^ 8'd1) * 8'd2", 'backward')).toMatch(
      /no values before the logic .* 'p' its reset value/,
    );
  });
});

test('a single step reshapes the text that is in its way, and no other', () => {
  const text = verilog`
    module m (input clk, pick, input [7:0] a, b, output [7:0] y, z);
      reg [7:0] p, other;
      always @(posedge clk) begin
        if (pick) p <= a; else p <= b;
        if (pick) other <= b; else other <= a;
      end
      assign y = (p + 8'd1) ^ a;
      assign z = other ^ a;
    endmodule`;
  const changed = moved(text, "p + 8'd1", 'forward');
  expect(changed).toContain("<= p_next + 8'd1;");
  expect(changed).not.toContain('other_next');
});

describe('the text', () => {
  const edited = (text) => stepAcross(topOf(text), 'a_r + b_r', 'forward').changes[0].newText;

  test('keeps its line ends and its tabs', () => {
    const saved = (text) =>
      text.replaceAll('\n', '\r\n').replace(/^( {2})+/gm, (indent) => '\t'.repeat(indent.length / 2));
    expect(edited(saved(SUM))).toBe(saved(edited(SUM)));
  });

  test('gets no name that it has already', () => {
    expect(edited(SUM.replace('reg [W-1:0] a_r', 'wire a_plus_b_r;\n  reg [W-1:0] a_r'))).toContain(
      'a_plus_b_2_r <= a + b;',
    );
  });
});

describe('registers of other makes', () => {
  test('that a macro declares are made by the same macro', () => {
    const text =
      '`define FF(q, d, r) always_ff @(posedge clk) if (rst) q <= (r); else q <= (d);\n' +
      verilog`
      module m (input logic clk, rst, input logic [7:0] a, b, output logic [7:0] y);
        logic [7:0] a_q, b_q;
        @FF(a_q, a, 8'd1)
        @FF(b_q, b, 8'd2)
        assign y = (a_q + b_q) ^ 8'd9;
      endmodule`.replaceAll('@FF', '`FF');
    expect(moved(text, 'a_q + b_q', 'forward', { file: 'top.sv' })).toMatchInlineSnapshot(`
      "
      -  logic [7:0] a_q, b_q;
      -  \`FF(a_q, a, 8'd1)
      -  \`FF(b_q, b, 8'd2)
      -  assign y = (a_q + b_q) ^ 8'd9;
      +  logic [7:0] a_plus_b_q;
      +  \`FF(a_plus_b_q, a + b, 8'd3)
      +  assign y = a_plus_b_q ^ 8'd9;
      "
    `);
  });

  test('that are instances of a flip-flop stay instances', () => {
    const text = verilog`
      module dff #(parameter N = 1) (input clk, input [N-1:0] d, output reg [N-1:0] q);
        always @(posedge clk) q <= d;
      endmodule
      module m (input clk, input [7:0] a, b, output [7:0] y);
        wire [7:0] a_q, b_q;
        dff #(8) u_a (.clk(clk), .d(a), .q(a_q));
        dff #(8) u_b (.clk(clk), .d(b), .q(b_q));
        assign y = (a_q + b_q) ^ 8'd9;
      endmodule`;
    const wider = moved(text.replace('output [7:0] y', 'output [8:0] y'), 'a_q + b_q', 'forward');
    expect(wider).toContain('+  wire [8:0] a_plus_b_d = a + b;');
    expect(moved(text, 'a_q + b_q', 'forward')).toMatchInlineSnapshot(`
      "
      -  wire [7:0] a_q, b_q;
      -  dff #(8) u_a (.clk(clk), .d(a), .q(a_q));
      -  dff #(8) u_b (.clk(clk), .d(b), .q(b_q));
      -  assign y = (a_q + b_q) ^ 8'd9;
      +  wire [7:0] a_plus_b_q;
      +  dff #(8) u_a_plus_b (.clk(clk), .d(a + b), .q(a_plus_b_q));
      +  assign y = a_plus_b_q ^ 8'd9;
      "
    `);
  });
});

describe('a refusal says why', () => {
  const refusalWith = (old, text) => moved(SUM.replace(old, text), 'a_r + b_r', 'forward');

  test.each([
    ['reg [W-1:0] a_r, b_r;', '(* keep *) reg [W-1:0] a_r;\n  reg [W-1:0] b_r;', /'a_r' has to stay.*keep/],
    ['reg [W-1:0] a_r, b_r;', '(* retime = "off" *) reg [W-1:0] a_r;\n  reg [W-1:0] b_r;', /'a_r' has to stay.*retime/],
    ['b_r <= b;', 'if (a[0]) b_r <= b;', /differ in their clock, enable or reset/],
    ['endmodule', '`ifdef DEBUG\n  wire [W-1:0] probe = a_r;\n`endif\nendmodule', /'a_r' has to stay.*ifdef/],
    [
      'endmodule',
      '  always @(posedge clk) $display(a_r);\nendmodule',
      /'a_r' cannot be edited safely: it is named on line 14/,
    ],
  ])('%#: %s', (old, text, reason) => {
    expect(refusalWith(old, text)).toMatch(reason);
  });
});
