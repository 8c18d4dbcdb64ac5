/** Modules `top` whose text has to be reshaped before a register can move. */
export const STYLES = {
  'registers cleared in one statement': `module top(clk, rst_n, en, a, b, c, y);
  parameter N = 10;
  input clk, rst_n, en; input [N-1:0] a, b, c; output [2*N-1:0] y;
  reg [2*N-1:0] s1, s2, y;
  wire [2*N-1:0] t = a * b + c * c;
  always @(posedge clk or negedge rst_n)
    if (~rst_n) {s1, s2, y} <= 0;
    else if (en) {s1, s2, y} <= {t, s1, s2};
endmodule
`,

  'a flag in a struct': `module top #(parameter int W = 10) (input logic clk, rst, input logic v_i, input logic [W-1:0] a_i, b_i, c_i, output logic v_o, output logic [2*W-1:0] d_o);
  typedef struct packed { logic v; logic [2*W-1:0] d; } beat_t;
  beat_t s_d, s_q, t_q;
  always_comb begin
    s_d.v = v_i;
    s_d.d = a_i * b_i + b_i * c_i;
  end
  always_ff @(posedge clk) begin
    if (rst) begin s_q <= '0; t_q <= '0; end
    else begin s_q <= s_d; t_q <= s_q; end
  end
  assign v_o = t_q.v;
  assign d_o = t_q.d;
endmodule
`,

  'a generate loop that chains choices': `module top #(parameter W = 12, N = 4)(input clk, input [N*W-1:0] x, output reg [W-1:0] y);
  wire [W-1:0] m [0:N-1]; reg [W-1:0] r;
  assign m[0] = x[W-1:0];
  genvar i;
  generate for (i = 1; i < N; i = i + 1) begin : g
    assign m[i] = x[i*W +: W] > m[i-1] ? x[i*W +: W] : m[i-1];
  end endgenerate
  always @(posedge clk) begin r <= m[N-1]; y <= r; end
endmodule
`,

  'a register assigned in two halves': `module top(input clk, input [15:0] a, b, c, output reg [31:0] y);
  reg [31:0] r;
  always @(posedge clk) begin
    r[15:0] <= (a + b) > c ? a + b - c : c;
    r[31:16] <= (a - b) > c ? a - b - c : a;
    y <= r;
  end
endmodule
`,

  'a register assigned member by member': `module top #(parameter W = 12)(input logic clk, input logic [W-1:0] a, b, c, output logic [2*W-1:0] y);
  typedef struct packed { logic [W-1:0] hi, lo; } pair_t;
  pair_t r;
  always_ff @(posedge clk) begin
    r.hi <= (a + b) > c ? a + b - c : c;
    r.lo <= (a - b) > c ? a - b - c : a;
    y <= r;
  end
endmodule
`,

  'a register in each generate iteration': `module top #(parameter D = 3)(input clk, input [9:0] a, b, c, output [19:0] y);
  wire [19:0] s [0:D];
  assign s[0] = a * b + c * a;
  genvar i;
  for (i = 0; i < D; i = i + 1) begin : st
    reg [19:0] q;
    always @(posedge clk) q <= s[i];
    assign s[i+1] = q;
  end
  assign y = s[D];
endmodule
`,

  'a generate loop that delays several arrays': `module top #(parameter int D = 3, W = 10)(input logic clk, rst_n, en, v, input logic [W-1:0] a, b, output logic [2*W-1:0] y, output logic vo);
  logic [W-1:0] as [D+1];
  logic [W-1:0] bs [D+1];
  logic vs [D+1];
  assign as[0] = a;
  assign bs[0] = b;
  assign vs[0] = v && a != 0;
  generate
    for (genvar i = 1; i <= D; i++) begin : g_stage
      always_ff @(posedge clk or negedge rst_n)
        if (!rst_n) begin
          as[i] <= '0;
          bs[i] <= '0;
          vs[i] <= 1'b0;
        end else if (en) begin
          as[i] <= as[i-1];
          bs[i] <= bs[i-1];
          vs[i] <= vs[i-1];
        end
    end
  endgenerate
  assign y = (as[D] + bs[D]) * bs[D] + as[D];
  assign vo = vs[D];
endmodule
`,

  'an array cleared by a pattern': `module top #(parameter D = 3)(input logic clk, rst, input logic [9:0] a, b, c, output logic [19:0] y);
  logic [19:0] z [D];
  always_ff @(posedge clk)
    if (rst) z <= '{default: '0};
    else begin
      z[0] <= a * b + c * a;
      for (int k = 1; k < D; k++) z[k] <= z[k-1];
    end
  assign y = z[D-1];
endmodule
`,
};
