import { describe, expect, test } from 'vitest';
import { findFault } from '../../server/src/analysis/editing/checking';
import { draftOfPass } from '../../server/src/analysis/editing/retiming/preparing';
import { drawFromDelayInstances } from '../../server/src/rewrite/ports/delayInstances';
import { peelDelayLines } from '../../server/src/rewrite/preparing/delayLines';
import { splitRows } from '../../server/src/rewrite/preparing/elements';
import { exposeEnables } from '../../server/src/rewrite/preparing/enables';
import { splitGenerateChains } from '../../server/src/rewrite/preparing/generateChains';
import { hoistTemporaries } from '../../server/src/rewrite/preparing/hoisting';
import { inlineCalls } from '../../server/src/rewrite/preparing/inlining';
import { extractNextStates } from '../../server/src/rewrite/preparing/nextState';
import { freeOutputs } from '../../server/src/rewrite/preparing/outputs';
import { regroupChains } from '../../server/src/rewrite/preparing/regrouping';
import { wakeSleepers } from '../../server/src/rewrite/preparing/startUp';
import { topOf } from '../support/designs';
import { changedLines, verilog } from '../support/editing';

/** What a preparation changes, once that is proved to keep the behaviour; undefined if it leaves the text alone. */
function prepared(pass, text, file = 'top.v') {
  const top = topOf(text, { file, top: 'm' });
  expect(top.faults()).toEqual([]);
  const draft = draftOfPass(top, top, pass);
  if (!draft) return undefined;
  expect(findFault(draft)).toBeUndefined();
  return changedLines(text, draft.changes[0].newText);
}

test('a statement stays between the comments that waive a warning for it', () => {
  const textWith = (off, on) =>
    `module m (input [7:0] a, output reg y);\n  reg [3:0] n;\n  always @* begin\n    ${off}\n` +
    `    n = a[0] + a[1] + a[2];\n    ${on}\n    y = n > 1;\n  end\nendmodule\n`;
  const waived = textWith('/* verilator lint_off WIDTH */', '/* verilator lint_on WIDTH */');
  expect(prepared(hoistTemporaries(0), textWith('', ''))).toContain('wire [3:0] n =');
  expect(prepared(hoistTemporaries(0), waived)).toBeUndefined();
});

describe('next-state logic', () => {
  test('takes a select of the whole range for the whole register', () => {
    const whole = verilog`
      module m (input clk, add, input [7:0] a, b, output [7:0] y);
        reg [7:0] total;
        always @(posedge clk)
          if (add) total[7:0] <= a + b;
          else total <= a - b;
        assign y = total;
      endmodule`;
    const changed = prepared(extractNextStates('none'), whole);
    expect(changed).toContain('total <= total_next;');
    expect(changed).not.toContain('total_next = total;');
  });

  const text = verilog`
    module m (input clk, rst, en, add, input [7:0] a, b, output [7:0] y);
      reg [7:0] total;
      always @(posedge clk)
        if (rst) total <= #1 0;
        else if (en) begin
          if (add) total <= #1 a + b;  // the usual way
          else total <= #1 a - b;
        end
      assign y = total;
    endmodule`;

  test('leaves the enable and the reset with the register', () => {
    expect(prepared(extractNextStates('none'), text)).toMatchInlineSnapshot(`
      "
      +  reg [7:0] total_next;
      +  always @* begin
      +    if (add) total_next = a + b;  // the usual way
      +    else total_next = a - b;
      +  end
      +
      -      if (add) total <= #1 a + b;  // the usual way
      -      else total <= #1 a - b;
      +      total <= #1 total_next;
      "
    `);
  });

  test('can take in the enable and the reset', () => {
    expect(prepared(extractNextStates('enables and resets'), text)).toMatchInlineSnapshot(`
      "
      -  always @(posedge clk)
      -    if (rst) total <= #1 0;
      +  reg [7:0] total_next;
      +  always @* begin
      +    total_next = total;
      +    if (rst) total_next = 0;
      -      if (add) total <= #1 a + b;  // the usual way
      -      else total <= #1 a - b;
      +      if (add) total_next = a + b;  // the usual way
      +      else total_next = a - b;
      +  end
      +
      +  always @(posedge clk)
      +    total <= #1 total_next;
      "
    `);
  });

  test('never takes in an asynchronous reset', () => {
    const changed = prepared(
      extractNextStates('enables and resets'),
      text.replace('posedge clk', 'posedge clk or posedge rst'),
    );
    expect(changed).toContain('total_next = total;');
    expect(changed).not.toContain('total_next = 0;');
  });

  test('gathers a struct that is assigned member by member', () => {
    const members = verilog`
      module m (input logic clk, input logic [3:0] a, b, output logic [7:0] y);
        typedef struct packed { logic [3:0] sum, diff; } pair_t;
        pair_t pair_q;
        always_ff @(posedge clk) begin
          pair_q.sum <= a + b;
          pair_q.diff <= a - b;
        end
        assign y = pair_q;
      endmodule`;
    expect(prepared(extractNextStates('none'), members, 'top.sv')).toMatchInlineSnapshot(`
      "
      +  pair_t pair_d;
      +  always_comb begin
      +    pair_d.sum = a + b;
      +    pair_d.diff = a - b;
      +  end
      +
      -    pair_q.sum <= a + b;
      -    pair_q.diff <= a - b;
      +    pair_q <= pair_d;
      "
    `);
  });

  test('takes the parts of a concatenation together', () => {
    const parts = verilog`
      module m (input clk, load, input [7:0] block, output [3:0] y);
        reg [3:0] a, b;
        always @(posedge clk)
          if (load) {a, b} <= block;
          else begin a <= b; b <= a + b; end
        assign y = a;
      endmodule`;
    expect(prepared(extractNextStates('none'), parts)).toContain('+    if (load) {a_next, b_next} = block;');
  });

  test('leaves a register that is kept', () => {
    expect(
      prepared(extractNextStates('none'), text.replace('reg [7:0] total', '(* keep *) reg [7:0] total')),
    ).toBeUndefined();
  });
});

describe('temporaries', () => {
  test('get a name for each value that they pass through', () => {
    const text = verilog`
      module m (input [7:0] a, b, top, output reg [7:0] y);
        always @* begin : clamp
          reg [8:0] sum;
          // one bit more, for the carry
          sum = a + b;
          y = sum[8:1];
          if (y > top) y = top;
        end
      endmodule`;
    expect(prepared(hoistTemporaries(0), text)).toMatchInlineSnapshot(`
      "
      +  reg [7:0] y_step1;
      +
      +  // one bit more, for the carry
      +  wire [8:0] sum = a + b;
      +
      +  always @*
      +    y_step1 = sum[8:1];
      +
      -    reg [8:0] sum;
      -    // one bit more, for the carry
      -    sum = a + b;
      -    y = sum[8:1];
      -    if (y > top) y = top;
      +    y = y_step1;
      +    if (y_step1 > top) y = top;
      "
    `);
  });

  test('are cut between the iterations of a loop, in terms of its bound', () => {
    const text = verilog`
      module m #(parameter N = 2) (input [7:0] a, key, output reg [7:0] y);
        integer i;
        always @* begin
          y = a;
          for (i = 0; i < N; i = i + 1) y = (y << 1) + key;
        end
      endmodule`;
    expect(prepared(hoistTemporaries(0), text)).toMatchInlineSnapshot(`
      "
      +  reg [7:0] y_step1;
      +  integer i2;
      -    y = a;
      -    for (i = 0; i < N; i = i + 1) y = (y << 1) + key;
      +    y_step1 = a;
      +    for (i2 = 0; i2 < N/2; i2 = i2 + 1) y_step1 = (y_step1 << 1) + key;
      +
      +  always @* begin
      +    y = y_step1;
      +    for (i = N/2; i < N; i = i + 1) y = (y << 1) + key;
      +  end
      "
    `);
  });

  test('stay where one is read before it is set, and so is a register', () => {
    const text = verilog`
      module m (input clk, input [7:0] a, output reg [7:0] y);
        reg [7:0] total;
        always @(posedge clk) begin
          total = total + a;
          y <= total * 3;
        end
      endmodule`;
    expect(prepared(hoistTemporaries(0), text)).toBeUndefined();
  });
});

test('a call is written out at the widths of its function', () => {
  const text = verilog`
    module m (input [7:0] a, b, output [7:0] y);
      function [7:0] mean(input [8:0] sum, input [7:0] top);
        mean = sum[8:1] > top ? top : sum[8:1];
      endfunction
      assign y = mean(a + b, b);
    endmodule`;
  expect(prepared(inlineCalls, text)).toMatchInlineSnapshot(`
    "
    -  function [7:0] mean(input [8:0] sum, input [7:0] top);
    -    mean = sum[8:1] > top ? top : sum[8:1];
    -  endfunction
    -  assign y = mean(a + b, b);
    +  wire [8:0] mean_sum = a + b;
    +  wire [7:0] mean_out = mean_sum[8:1] > b ? b : mean_sum[8:1];
    +
    +  assign y = mean_out;
    "
  `);
});

describe('a chain', () => {
  const text = verilog`
    module m (input clk, input [7:0] x, output [9:0] y);
      reg [7:0] x1, x2, x3;
      always @(posedge clk) {x1, x2, x3} <= {x, x1, x2};
      assign y = x + x1 - x2 + x3 * 3;
    endmodule`;

  test('becomes a tree, with its signs', () => {
    expect(prepared(regroupChains('tree'), text)).toContain('assign y = (x + x1) - (x2 - x3 * 3);');
  });

  test('is sorted so that a delay line can move into it', () => {
    expect(prepared(regroupChains('oldest first'), text)).toContain('assign y = x3 * 3 - x2 + x1 + x;');
  });
});

test('a choice of its own value becomes the enable of a register', () => {
  const text = verilog`
    module m (input logic clk, en, stall, input logic [7:0] a, output logic [7:0] y);
      logic [7:0] first_q, second_d, second_q;
      always_comb begin
        second_d = second_q;
        if (en) second_d = first_q + 1;
      end
      always_ff @(posedge clk) begin
        first_q <= stall ? first_q : a;
        second_q <= second_d;
      end
      assign y = second_q;
    endmodule`;
  expect(prepared(exposeEnables, text, 'top.sv')).toMatchInlineSnapshot(`
    "
    -    second_d = second_q;
    -    if (en) second_d = first_q + 1;
    +    second_d = first_q + 1;
    -    first_q <= stall ? first_q : a;
    -    second_q <= second_d;
    +    if (!stall) first_q <= a;
    +    if (en) begin
    +      second_q <= second_d;
    +    end
    "
  `);
});

describe('a row of registers', () => {
  test('is written out where its length is a number', () => {
    const text = verilog`
      module m (input clk, rst, input [3:0] x, output [3:0] y);
        reg [3:0] tap [0:2];
        integer i;
        always @(posedge clk)
          if (rst) begin
            for (i = 0; i < 3; i = i + 1) tap[i] <= 0;
          end else begin
            tap[0] <= x;
            for (i = 1; i < 3; i = i + 1) tap[i] <= tap[i-1];
          end
        assign y = tap[1] + tap[2];
      endmodule`;
    expect(prepared(splitRows, text)).toMatchInlineSnapshot(`
      "
      -  reg [3:0] tap [0:2];
      -  integer i;
      +  reg [3:0] tap0;
      +  reg [3:0] tap1;
      +  reg [3:0] tap2;
      -      for (i = 0; i < 3; i = i + 1) tap[i] <= 0;
      +      tap0 <= 0;
      +      tap1 <= 0;
      +      tap2 <= 0;
      -      tap[0] <= x;
      -      for (i = 1; i < 3; i = i + 1) tap[i] <= tap[i-1];
      +      tap0 <= x;
      +      tap1 <= tap0;
      +      tap2 <= tap1;
      -  assign y = tap[1] + tap[2];
      +  assign y = tap1 + tap2;
      "
    `);
  });

  test('gives up its first registers where its length is a parameter, which is then checked', () => {
    const text = verilog`
      module m #(parameter W = 4, D = 3) (input clk, input [W-1:0] x, output [W-1:0] y);
        reg [D*W-1:0] line = 0;
        always @(posedge clk) begin
          line <= {line[(D-1)*W-1:0], x};
        end
        assign y = line[D*W-1 -: W];
      endmodule`;
    expect(prepared(peelDelayLines, text)).toMatchInlineSnapshot(`
      "
      -  reg [D*W-1:0] line = 0;
      +  reg [D*W-W-1:0] line = 0;
      +  reg [W-1:0] x_q = 0;
      -    line <= {line[(D-1)*W-1:0], x};
      +    x_q <= x;
      +    line <= {line[D*W-2*W-1:0], x_q};
      -  assign y = line[D*W-1 -: W];
      +  assign y = line[D*W-W-1 -: W];
      +
      +  generate if (D < 3) begin : g_check_d
      +    D_must_be_at_least_3 stop ();
      +  end endgenerate
      "
    `);
  });

  test('stays whole where a signal indexes it', () => {
    const text = verilog`
      module m (input clk, input [3:0] x, input at, output [3:0] y);
        reg [3:0] tap [0:1];
        always @(posedge clk) begin tap[0] <= x; tap[1] <= tap[0]; end
        assign y = tap[at];
      endmodule`;
    expect([splitRows, peelDelayLines].map((pass) => prepared(pass, text))).toEqual([undefined, undefined]);
  });
});

test('a generate loop is cut between its iterations', () => {
  const text = verilog`
    module m (input [7:0] x, key, output [7:0] y);
      wire [7:0] s [0:2];
      genvar i;
      assign s[0] = x;
      for (i = 0; i < 2; i = i + 1) begin : g_round
        assign s[i+1] = (s[i] ^ key) + i;
      end
      assign y = s[2];
    endmodule`;
  expect(prepared(splitGenerateChains, text)).toMatchInlineSnapshot(`
    "
    -  wire [7:0] s [0:2];
    +  wire [7:0] s_part1 [0:1];
    +  wire [7:0] s [1:2];
    +  wire [7:0] s_step1;
    -  assign s[0] = x;
    -  for (i = 0; i < 2; i = i + 1) begin : g_round
    +  assign s_part1[0] = x;
    +  for (i = 0; i < 1; i = i + 1) begin : g_round_part1
    +    assign s_part1[i+1] = (s_part1[i] ^ key) + i;
    +  end
    +
    +  assign s_step1 = s_part1[1];
    +  assign s[1] = s_step1;
    +
    +  for (i = 1; i < 2; i = i + 1) begin : g_round
    "
  `);
});

test('an instance of a delay line gives a stage through its parameter', () => {
  const text = verilog`
    module delay #(parameter W = 1, DEPTH = 1) (input clk, input [W-1:0] d, output [W-1:0] q);
      reg [W-1:0] line [0:DEPTH-1];
      integer i;
      always @(posedge clk) begin
        line[0] <= d;
        for (i = 1; i < DEPTH; i = i + 1) line[i] <= line[i-1];
      end
      assign q = line[DEPTH-1];
    endmodule
    module m (input clk, input [2:0] a, b, output [2:0] y);
      wire [2:0] sum = a + b;
      delay #(.W(3), .DEPTH(3)) u (.clk(clk), .d(sum), .q(y));
    endmodule`;
  expect(prepared(drawFromDelayInstances(0), text)).toMatchInlineSnapshot(`
    "
    -  delay #(.W(3), .DEPTH(3)) u (.clk(clk), .d(sum), .q(y));
    +  reg [2:0] sum_q;
    +  always @(posedge clk)
    +    sum_q <= sum;
    +
    +  delay #(.W(3), .DEPTH(2)) u (.clk(clk), .d(sum_q), .q(y));
    "
  `);
});

test('an output is parted from its register', () => {
  const text = verilog`
    module m (input clk, input [7:0] a, output reg [7:0] y = 3);
      always @(posedge clk) y <= a + 1;
    endmodule`;
  expect(prepared(freeOutputs, text)).toMatchInlineSnapshot(`
    "
    -module m (input clk, input [7:0] a, output reg [7:0] y = 3);
    -  always @(posedge clk) y <= a + 1;
    +module m (input clk, input [7:0] a, output wire [7:0] y);
    +  reg [7:0] y_q = 3;
    +
    +  always @(posedge clk) y_q <= a + 1;
    +
    +  assign y = y_q;
    "
  `);
});

test('a process that reads only initialised registers gets an event at time zero', () => {
  const text = verilog`
    module m (input clk, input [7:0] a, output reg [7:0] y);
      reg [7:0] a_q = 3;
      always @(posedge clk) a_q <= a;
      always @* y = a_q + 1;
    endmodule`;
  expect(prepared(wakeSleepers([]), text)).toContain('+  initial a_q = 3;');
  expect(prepared(wakeSleepers(['y from a_q']), text)).toBeUndefined();
});
