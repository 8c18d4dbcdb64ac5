// Small modules, each in one style that a transformation of loops has to see through. The last module is the top.

/** Serial CRCs, LFSRs and scramblers. `shared` names the inputs that have to be the same for all samples. */
export const LINEAR_LOOPS = {
  'a Fibonacci LFSR with an XNOR': {
    text: `module top(input clk, output y);
  reg [9:0] r = 0;
  always @(posedge clk) r <= {r[8:0], r[9] ~^ r[6]};
  assign y = r[9];
endmodule`,
  },
  'a reduction over masked taps': {
    text: `module top #(parameter N = 8, parameter [N-1:0] TAPS = 8'hb8) (input clk, rst, output [N-1:0] y);
  reg [N-1:0] r;
  always @(posedge clk) r <= rst ? 1 : {r[N-2:0], ^(r & TAPS)};
  assign y = r;
endmodule`,
  },
  'a self-synchronising scrambler': {
    text: `module top(input clk, rst_n, d, output q);
  reg [57:0] history;
  assign q = d ^ history[38] ^ history[57];
  always @(posedge clk or negedge rst_n)
    if (!rst_n) history <= {58{1'b1}};
    else history <= {history[56:0], q};
endmodule`,
  },
  'a statement for each bit, with an enable and a clear': {
    shared: ['enable', 'clear'],
    text: `module top(clk, clear, enable, d, crc);
  input clk, clear, enable, d;
  output [4:0] crc;
  reg [4:0] crc = 0;
  wire inv = d ^ crc[4];
  always @(posedge clk)
    if (clear) crc <= 5'h1f;
    else if (enable) begin
      crc[4] <= crc[3];
      crc[3] <= crc[2];
      crc[2] <= crc[1] ^ inv;
      crc[1] <= crc[0];
      crc[0] <= inv;
    end
endmodule`,
  },
  'blocking assignments in order': {
    text: `module top(input clk, rst, d, output reg [3:0] crc);
  reg inv;
  always @(posedge clk or posedge rst)
    if (rst) crc = 0;
    else begin
      inv = d ^ crc[3];
      crc[3] = crc[2];
      crc[2] = crc[1];
      crc[1] = crc[0] ^ inv;
      crc[0] = inv;
    end
endmodule`,
  },
  'a register for each bit, on the falling edge': {
    text: `module top(input clk, d, output y);
  reg a = 1, b = 0, c = 0;
  always @(negedge clk) a <= c ^ d;
  always @(negedge clk) b <= a ^ c;
  always @(negedge clk) c <= b;
  assign y = c;
endmodule`,
  },
  'a look-up table': {
    text: `module top(input clk, rst, input [1:0] d, output reg [7:0] crc);
  reg [7:0] row;
  always @*
    case (crc[7:6] ^ d)
      0: row = 8'h00;
      1: row = 8'h07;
      2: row = 8'h0e;
      default: row = 8'h09;
    endcase
  always @(posedge clk) crc <= rst ? 8'h00 : (crc << 2) ^ row;
endmodule`,
  },
  'a step in a module of its own': {
    text: `module step(input [6:0] from, input d, output [6:0] to);
  assign to = {from[5:0], 1'b0} ^ (from[6] ^ d ? 7'h09 : 7'h00);
endmodule
module top(input clk, rst, d, output reg [6:0] crc);
  wire [6:0] next;
  step u(.from(crc), .d(d), .to(next));
  always @(posedge clk) crc <= rst ? 0 : next;
endmodule`,
  },
  'a loop beside a counter': {
    text: `module top(input clk, rst, d, output done, output good);
  reg [4:0] crc;
  reg [2:0] count;
  always @(posedge clk)
    if (rst) begin
      crc <= 0;
      count <= 0;
    end else begin
      crc <= {crc[3:0], 1'b0} ^ ({5{crc[4] ^ d}} & 5'h05);
      count <= count + 1'b1;
    end
  assign done = &count;
  assign good = crc == 0;
endmodule`,
  },
  'a loop in a module below': {
    text: `module lfsr(input clk, rst, output reg [5:0] r);
  always @(posedge clk) r <= rst ? 6'd1 : {r[4:0], r[5] ^ r[4]};
endmodule
module top(input clk, rst, input [5:0] d, output [5:0] q);
  wire [5:0] noise;
  lfsr source(clk, rst, noise);
  assign q = d + noise;
endmodule`,
  },
};

/** Modules with state that is not linear. */
export const MACHINES = {
  'register macros': {
    file: 'top.sv',
    text: `\`define FF(q, d, start) always_ff @(posedge (clk) or negedge (rst_n)) begin \\
  if (!rst_n) begin q <= (start); end else begin q <= (d); end end
\`define IS_BIG (x > 5)
module top #(parameter int W = 4) (input logic clk, rst_n, input logic [W-1:0] x, output logic [W-1:0] y);
  logic [W-1:0] sum_q, sum_d;
  assign sum_d = \`IS_BIG ? sum_q + x : sum_q;
  \`FF(sum_q, sum_d, '0)
  assign y = sum_q;
endmodule`,
  },
  'a netlist with implicit nets': {
    text: `module dff(CK, Q, D); input CK, D; output Q; reg Q = 0; always @(posedge CK) Q <= D; endmodule
module top(CK, a, z);
  input CK, a;
  output z;
  dff f0(CK, g1, g2), f1(CK, g3, g1);
  nand (g2, a, g3);
  not (z, g1);
endmodule`,
  },
  'connections by name alone': {
    file: 'top.sv',
    text: `module sum(input logic clk, rst, input logic [3:0] x, output logic [3:0] y);
  always_ff @(posedge clk) y <= rst ? '0 : y + x;
endmodule
module top(input logic clk, rst, input logic [3:0] x, output logic [3:0] y, z);
  sum one(.clk, .rst, .x, .y);
  sum two(.*, .y(z));
endmodule`,
  },
  'unnamed generate branches': {
    text: `module top #(parameter FAST = 1) (input clk, input [3:0] x, output reg [3:0] y = 0);
  generate
    if (FAST) always @(posedge clk) y <= y + x;
    else begin
      reg [3:0] late = 0;
      always @(posedge clk) begin late <= x; y <= y + late; end
    end
  endgenerate
endmodule`,
  },
  'a delay line in an array': {
    text: `module top #(parameter N = 3) (input clk, rst, input [3:0] x, output [3:0] y);
  reg [3:0] tap [0:N-1];
  integer i;
  always @(posedge clk)
    if (rst) for (i = 0; i < N; i = i + 1) tap[i] <= 0;
    else begin
      tap[0] <= x;
      for (i = 1; i < N; i = i + 1) tap[i] <= tap[i-1] + x;
    end
  assign y = tap[N-1];
endmodule`,
  },
  'an array that a generate loop fills': {
    text: `module top #(parameter N = 3) (input clk, rst, input [3:0] x, output [3:0] y);
  reg [3:0] stage [0:N];
  always @(posedge clk) stage[0] <= rst ? 0 : x;
  genvar g;
  generate for (g = 0; g < N; g = g + 1) begin : line
    always @(posedge clk) stage[g+1] <= rst ? 0 : stage[g] - x;
  end endgenerate
  assign y = stage[N];
endmodule`,
  },
  'an enum and two processes': {
    file: 'top.sv',
    text: `module top(input logic clk, rst, go, output logic busy);
  typedef enum logic [1:0] {IDLE, RUN, DONE} state_t;
  state_t state, state_next;
  always_comb begin
    state_next = state;
    case (state)
      IDLE: if (go) state_next = RUN;
      RUN: state_next = DONE;
      default: state_next = IDLE;
    endcase
  end
  always_ff @(posedge clk)
    if (rst) state <= IDLE;
    else state <= state_next;
  assign busy = state != IDLE;
endmodule`,
  },
  'a register that is local to its process': {
    text: `module top(input clk, rst, input [3:0] x, output reg [3:0] y);
  always @(posedge clk) begin : work
    reg [3:0] total;
    reg [3:0] twice;
    twice = x << 1;
    total <= rst ? 0 : total + twice;
    y <= rst ? 0 : total;
  end
endmodule`,
  },
  'a function that reads a register, and a $display': {
    text: `module top(input clk, rst, input [3:0] x, output reg [3:0] y);
  function [3:0] mixed(input [3:0] value);
    mixed = value + y;
  endfunction
  always @(posedge clk) begin
    y <= rst ? 0 : mixed(x);
    if (x == 3) $display("three");
  end
endmodule`,
  },
  'a concatenation as the target, and an integer': {
    text: `module top(input clk, rst, input signed [3:0] x, output reg carry, output reg [0:3] sum, output integer n);
  always @(posedge clk)
    if (rst) begin {carry, sum} <= 0; n <= 0; end
    else begin {carry, sum} <= sum + x; n <= n + x; end
endmodule`,
  },
  'an ifdef, and escaped names': {
    text: `module top(input clk, rst, input [3:0] \\x.in , output reg [3:0] \\y.out );
\`ifdef SLOW
  wire [3:0] step = 1;
\`else
  wire [3:0] step = \\x.in ;
\`endif
  always @(posedge clk) \\y.out <= rst ? 0 : \\y.out + step;
endmodule`,
  },
  'a read-only table': {
    text: `module top(input clk, input [1:0] x, output reg [3:0] y = 0);
  reg [3:0] rom [0:3];
  initial begin rom[0] = 3; rom[1] = 9; rom[2] = 4; rom[3] = 7; end
  always @(posedge clk) y <= rom[x ^ y[1:0]];
endmodule`,
  },
  'no state at all': {
    text: `module top(input [3:0] a, b, output [4:0] y);
  assign y = a + b;
endmodule`,
  },
};
