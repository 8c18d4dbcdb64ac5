// Each module with `PORTS is one case. A simulator runs it beside our evaluation, on random inputs.
`define PORTS (input clk, input rst, input [15:0] a, input [15:0] b, input [15:0] c, output [63:0] y)

module context_sizes_operands `PORTS;
  wire [16:0] carry = a + b;
  wire [15:0] lost = (a + b) >> 1;
  wire [15:0] kept = (a + b + 0) >> 1;
  assign y = {carry, lost, kept, a + b > c, {a + b} > 17'd40000};
endmodule

module one_unsigned_operand_makes_all_unsigned `PORTS;
  wire signed [7:0] s = a[7:0], t = b[7:0];
  wire [15:0] both = s * t, mixed = s * b[7:0], part = s[7:0] + t;
  assign y = {both, mixed, part, s >>> c[2:0], s < t, s < b[7:0], s < -1, s < 8'hff};
endmodule

module parameter_types `PORTS;
  parameter [3:0] CUT = 8'hfa;
  parameter signed NEGATIVE = 4'b1100;
  parameter integer ROUNDED = 2.5;
  parameter real HALF = 0.5;
  localparam SCALED = $rtoi(HALF * 9), TEXT = "ab", WIDE = 1 << 4'd9;
  wire [15:0] extended = NEGATIVE;
  assign y = {extended, TEXT[15:0], CUT, CUT[2:1]} + ROUNDED * a + SCALED + WIDE + (HALF ? 1 : 0) + (0.2 && a[0]);
endmodule

module ascending_and_offset_ranges `PORTS;
  wire [0:15] up = a;
  wire [19:4] high = b;
  wire [3:-4] fraction = c[7:0];
  wire signed [2:0] at = b[2:0];
  assign y = {up[2:5], up[c[2:0]+:4], up[c[2:0]+7-:3], high[c[2:0]+4+:5], high[c[3:0]+4], fraction[at], fraction[-1:-3]};
endmodule

module indexed_writes `PORTS;
  reg [15:0] q = 0;
  reg [0:7] up = 0;
  reg [15:0] w;
  always @(posedge clk) begin
    q[a[3:0]] <= b[0];
    if (b[1]) q[c[1:0]*4+:4] <= b[7:4];
    up[a[3:0]] <= b[2];
  end
  always @* begin
    w = c;
    w[a[3:0]-:3] = b[2:0];
    w[7:6] = w[1:0];
  end
  assign y = {q, up, w};
endmodule

module blocking_beside_nonblocking `PORTS;
  reg [7:0] t = 0, u = 0, v = 0, late = 0, mixed = 0;
  always @(posedge clk) begin
    late <= t;
    t = a[7:0] + t;
    u <= t;
    t = t ^ b[7:0];
    if (c[0]) t = ~t;
    v <= t + u;
    mixed = b[7:0];
    if (c[1]) mixed <= a[7:0];
  end
  assign y = {u, v, late, mixed};
endmodule

module last_assignment_wins `PORTS;
  reg [7:0] p = 8'h5a, q = 1;
  always @(posedge clk) begin
    p <= a;
    if (b[0]) p[5:2] <= b[7:4];
    if (b[1]) {p[0], q} <= c[8:0];
    else if (b[2]) q[7] <= p[7];
    if (rst) p[7:4] <= 4'h9;
  end
  assign y = {p, q};
endmodule

module wildcard_cases `PORTS;
  localparam [7:0] PATTERNS = 8'b1?0?_01??;
  reg [3:0] p, q, r, s;
  always @* begin
    casez (a[3:0])
      PATTERNS[7:4]: p = 1;
      PATTERNS[3:0]: p = 2;
      {b[1:0], 2'b??}: p = 3;
      4'b000x: p = 4;
      default: p = 5;
    endcase
    casex (a[7:4]) 4'b1x0z: q = 1; {2{2'bx1}}: q = 2; default: q = 0; endcase
    case (a[1:0]) 2'b1x: r = 1; default: r = 2; 2'b00, 2'b01: r = 3; endcase
    casez (a[5:0]) 'bz1: s = 1; 6'b?10: s = 2; default: s = 3; endcase
  end
  assign y = {p, q, r, s, a[0] === 1'bx, a[1:0] !== 2'b0z};
endmodule

module case_sizes_and_order `PORTS;
  wire signed [2:0] s = a[2:0];
  reg [3:0] p, q, r, t;
  always @* begin
    case (s) -1: p = 1; 3: p = 2; default: p = 0; endcase
    case (s) -1: q = 1; 3'd6: q = 2; default: q = 0; endcase
    r = 9;
    (* full_case *) case (1'b1) b[0]: r = 1; b[1]: r = 2; b[2]: r = 3; endcase
    case (a[0] + b[0]) 2: t = 1; 1: t = 2; 1: t = 3; default: t = 4; endcase
  end
  assign y = {p, q, r, t};
endmodule

module asynchronous_controls `PORTS;
  wire clear = &a[2:0], rst_n = !rst;
  reg [3:0] p, q, r, s, t, unreset = 0, u;
  always @(posedge clk or negedge rst_n)
    if (~rst_n) p <= 5;
    else begin
      p <= p + a[3:0];
      unreset <= b[3:0];
    end
  always @(posedge clk or posedge rst or posedge clear) if (rst || clear) q <= 3; else q <= q + 1;
  always @(posedge clk or posedge rst) r <= rst ? 4'd7 : r ^ b[3:0];
  always @(negedge clk, posedge rst) begin
    s <= s - 1;
    if (rst == 1'b1) s <= 2;
  end
  always @(posedge clk or posedge rst) if (b[5] | rst) t <= 1; else if (b[6]) t <= t + 3;
  always @(posedge clk or posedge rst) if (rst) u <= 0; else if (clk) u <= c;
  assign y = {p, q, r, s, t, unreset, u};
endmodule

module derived_clocks `PORTS;
  reg half = 0;
  reg [7:0] slow = 0, ripple = 0;
  always @(posedge clk) half <= ~half;
  always @(posedge half) slow <= slow + a[7:0];
  always @(posedge slow[0]) ripple <= ripple + 1;
  assign y = {slow, ripple};
endmodule

module latches `PORTS;
  reg [3:0] held = 4'b1010, partly = 0;
  always @* if (a[2:0] == 5) held = b[3:0];
  always @(a or c) begin
    partly[1:0] = c[1:0];
    if (a[4]) partly[3:2] <= c[3:2];
  end
  assign y = {held, partly};
endmodule

module tristate_pad(inout [1:0] pad, input enable, input [1:0] data, output [1:0] seen);
  assign pad = enable ? data : 2'bz;
  assign seen = pad;
endmodule

module tristate_output(output reg [3:0] bus, input enable, input [3:0] data);
  always @* if (enable) bus = data; else bus = {4{1'bz}};
endmodule

module tristates `PORTS;
  tri1 [1:0] line;
  wire [1:0] seen;
  wire [3:0] bus;
  wire sda, gated;
  wand [1:0] all;
  wor [1:0] any;
  tristate_pad first(line, a[1:0] == 0, b[1:0], seen), second(.pad(line), .enable(a[1:0] == 1), .data(c[1:0]), .seen());
  tristate_output third(bus, a[2], b[7:4]);
  assign bus = a[2] ? 'bz : c[7:4];
  pullup (sda);
  assign sda = a[3] ? 1'b0 : 1'bz;
  assign sda = a[4] ? 1'b0 : 1'bz;
  pulldown (gated);
  notif0 (gated, b[8], a[5]);
  assign all = a[7:6], all = c[0] ? b[1:0] : 2'bz, any = a[7:6], any = b[3:2];
  assign y = {line, seen, bus, sda, gated, all, any};
endmodule

module gate_primitives `PORTS;
  wire [3:0] each, shared;
  nand #1 gates[3:0] (each, a[3:0], b[3:0]);
  xnor others[3:0] (shared, a[3:0], b[4], c[3:0]);
  not (first, second, a[5]);
  nor (third, first, second, c[9]);
  assign y = {each, shared, first, second, third};
endmodule

module functions `PORTS;
  function automatic integer factorial(input integer n);
    factorial = n < 2 ? 1 : n * factorial(n - 1);
  endfunction
  function integer log2;
    input [31:0] value;
    for (log2 = 0; value > 1; log2 = log2 + 1) value = value >> 1;
  endfunction
  function signed [3:0] narrowed(input [2:0] x);
    narrowed = {x, x[0]} ^ c[3:0];
  endfunction
  function [3:0] first_one(input [15:0] x);
    integer i;
    begin : search
      first_one = 15;
      for (i = 0; i < 16; i = i + 1)
        if (x[i]) begin
          first_one = i;
          disable search;
        end
    end
  endfunction
  wire [log2(factorial(5)):0] sized = a;
  reg [7:0] extended;
  always @(a or c) extended = narrowed(a);
  assign y = {sized, extended, first_one(b)};
endmodule

module tasks `PORTS;
  reg [7:0] count = 0, low, high, calls;
  task order(input [7:0] p, q, output [7:0] smaller, larger);
    if (p < q) {smaller, larger} = {p, q};
    else {smaller, larger} = {q, p};
  endtask
  task bump(inout [7:0] x);
    x = x + 1;
  endtask
  task tick;
    count <= count + 1;
  endtask
  always @(a or b) begin
    order(a, b, low, high);
    calls = 0;
    if (a[9]) bump(calls);
    repeat (2) bump(calls);
  end
  always @(posedge clk) if (c[0]) tick;
  assign y = {count, low, high, calls};
endmodule

module loops `PORTS;
  integer i, j;
  reg [7:0] ones, upto, found, carried;
  reg done;
  always @* begin
    ones = 0;
    for (i = 15; i >= 0; i = i - 1) ones = ones + a[i];
    upto = 0;
    for (j = 0; j < b[2:0]; j = j + 1) upto = upto + c[j];
    {done, found} = 0;
    for (j = 0; (j < 8) & !done; j = j + 1) if (b[j]) {done, found} = {1'b1, j[7:0]};
    for (j = 0; j < 3; j = j + 1) begin : round
      reg [7:0] sum;
      if (j == 0) sum = c;
      sum = sum + a[7:0];
      carried = sum;
    end
  end
  assign y = {ones, upto, found, carried};
endmodule

module memories `PORTS;
  reg [15:0] ram [0:7];
  reg [7:0] offset [11:4], through [0:3];
  reg [3:0] grid [0:2][0:2];
  reg [15:0] read = 0;
  reg [7:0] fresh = 0;
  integer i;
  initial for (i = 0; i < 9; i = i + 1) {ram[i%8], offset[i%8+4], through[i%4], grid[i/3][i%3]} = i * 987654321;
  always @(posedge clk) begin
    if (c[0]) ram[a[2:0]][7:0] <= b[7:0];
    if (c[1]) ram[a[5:3]][c[2]*8+:8] <= b[15:8];
    if (c[9]) ram[a[5:3]][c[2]*4+2+:4] <= b[3:0];
    read <= ram[a[8:6]];
    case (c[4:3])
      0: offset[a[3:0]] <= b;
      1: ;
      default: grid[a[1:0]][a[3:2]%3] <= b;
    endcase
    if (c[5]) through[a[1:0]] = b;
    fresh <= through[a[3:2]];
  end
  assign y = {read, fresh, offset[c[8:6]+4], grid[b[1:0]%3][b[3:2]%3], ram[3][11:4]};
endmodule

module tables `PORTS;
  reg [7:0] rom [0:15];
  reg [7:0] taps [0:3];
  wire [7:0] wires [0:3];
  reg [7:0] seed = 3, derived;
  integer i;
  initial begin
    rom[0] = 1;
    for (i = 1; i < 16; i = i + 1) rom[i] = rom[i-1] * 3;
    for (i = 0; i < 4; i = i + 1) taps[i] = i;
  end
  always @(posedge clk) begin
    taps[0] <= a;
    for (i = 1; i < 4; i = i + 1) taps[i] <= taps[i-1];
  end
  assign {wires[0], wires[1], wires[2], wires[3]} = {a, b};
  assign y = {rom[a[3:0]], taps[b[1:0]], wires[c[1:0]][6:1]};
endmodule

module power_up_values `PORTS;
  reg [7:0] p, q;
  initial begin
    p = 8'h12;
    p[7] = 1;
    q <= 8'h34;
    $display("%0t", $time);
  end
  always @(posedge clk) if (a[3:0] == 0) {p, q} <= b;
  assign y = {p, q};
endmodule

module scaled(x, z);
  parameter W = 4, BY = 1;
  input [W-1:0] x;
  output signed [W-1:0] z;
  assign z = x * BY;
endmodule

module scaled_inside(input [3:0] x, output [3:0] z);
  scaled inner(x, z);
endmodule

module ports_and_overrides `PORTS;
  wire [7:0] wider, each;
  wire [3:0] deep, chosen;
  wire [1:0] narrower;
  scaled #(4, 3) by_position(a, wider);
  scaled #(.BY(5)) by_name(.z(narrower), .x(a[1:0] + b[1:0]));
  scaled #(.BY(3)) several[1:0] (b[7:0], each);
  scaled_inside outer(c[3:0], deep);
  defparam outer.inner.BY = 7;
  scaled picked(c[3:0], chosen);
  generate if (1) begin : pick
    defparam picked.BY = 9;
  end endgenerate
  assign y = {wider, each, deep, chosen, narrower, outer.inner.x};
endmodule

module parity_tree #(parameter N = 16) (input [N-1:0] x, output z);
  generate
    if (N == 1) assign z = x;
    else begin : halves
      wire low, high;
      parity_tree #(N / 2) l(x[N/2-1:0], low);
      parity_tree #(N - N / 2) h(x[N-1:N/2], high);
      assign z = low ^ high;
    end
  endgenerate
endmodule

module generates `PORTS;
  genvar i;
  wire parity;
  generate
    for (i = 0; i < 8; i = i + 2) begin : stage
      wire [7:0] sum;
      case (i)
        0: assign sum = a;
        2, 4: assign sum = stage[i-2].sum + b[i+:4];
        default: assign sum = ~stage[i-2].sum;
      endcase
    end
  endgenerate
  parity_tree #(11) tree(c[10:0], parity);
  assign y = {stage[6].sum, parity};
endmodule

module words_that_feed_themselves `PORTS;
  wire [7:0] binary, shifted;
  wire [8:0] carry;
  assign binary = {a[7], binary[7:1] ^ a[6:0]};
  assign carry = {a[7:0] & b[7:0] | (a[7:0] ^ b[7:0]) & carry[7:0], c[0]};
  assign shifted = (shifted << 1) | b[7:0];
  assign y = {binary, carry, shifted};
endmodule

`define DIGITS 1F
`define SIZE 6
`define LARGER(p, q) ((p) > (q) ? (p) : (q))
module macros_in_numbers `PORTS;
  assign y = {8'h`DIGITS, `SIZE'd9, `LARGER(a, `LARGER(b, {c[7:0], c[15:8]}))};
endmodule
