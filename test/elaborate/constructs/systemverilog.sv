// Each module with `PORTS is one case. A simulator runs it beside our evaluation, on random inputs.
`define PORTS (input logic clk, rst, input logic [15:0] a, b, c, output logic [63:0] y)

package base_pkg;
  localparam int unsigned W = 6;
  typedef logic [W-1:0] word_t;
  function automatic word_t rotated(word_t x, int by = 1);
    return (x << by) | (x >> (W - by));
  endfunction
endpackage

package shapes_pkg;
  import base_pkg::*;
  typedef enum logic [2:0] {IDLE = 1, RUN, STEP[2], DONE = 7} state_e;
  typedef struct packed {
    logic signed [3:0] gain;
    word_t data;
    struct packed {logic [1:0] kind; logic last;} tag;
    state_e state;
  } packet_t;
  typedef union packed {
    packet_t packet;
    logic [1:0][7:0] bytes;
  } view_t;
  typedef struct packed {int unsigned depth; bit wide;} config_t;
  localparam config_t CONFIG = '{depth: 3, wide: 1'b1};
endpackage

module packages `PORTS;
  import base_pkg::rotated;
  base_pkg::word_t w;
  assign w = a;
  assign y = {rotated(w), rotated(.by(2), .x(b)), c[shapes_pkg::CONFIG.depth:0]};
endmodule

module structures import shapes_pkg::*; `PORTS;
  packet_t p, q, r, defaults;
  view_t view;
  logic [7:0] extended;
  assign p = a;
  assign view.bytes = {b[7:0], b[15:8]};
  always_comb begin
    q = '{gain: -2, data: p.data + 1, tag: '{c[1:0], 1'b1}, state: RUN};
    if (c[2]) q.tag.kind = view.packet.tag.kind;
    q.data[c[4:3]] = 1'b0;
    extended = p.gain;
    defaults = '{data: c[5:0], state: DONE, default: '1};
  end
  always_ff @(posedge clk or posedge rst)
    if (rst) r <= '{state: DONE, default: 0};
    else if (c[5]) r.gain <= p.gain >>> 1;
    else r.tag <= q.tag;
  assign y = {q, r, defaults, extended, p.gain < 0};
endmodule

module enumerations import shapes_pkg::*; `PORTS;
  state_e state, cast;
  always_ff @(posedge clk)
    if (rst) state <= state.first();
    else if (a[0]) state <= state.next();
    else if (a[1]) state <= state.prev();
  assign cast = state_e'(b[2:0]);
  assign y = {state, cast == STEP1, state == state.last(), 8'(state.num()), $bits(packet_t) == 16};
endmodule

module packed_dimensions `PORTS;
  typedef logic signed [3:0] nibble_t;
  logic [1:0][0:1][3:0] cube;
  nibble_t [3:0] signs;
  logic [3:0][3:0] written;
  logic [7:0] extended;
  assign cube = a;
  assign signs = b;
  assign extended = signs[c[1:0]];
  always_comb begin
    written = '0;
    written[c[1:0]][c[3:2]] = 1'b1;
    written[c[4]+:2] ^= a[7:0];
  end
  assign y = {cube[c[0]][c[1]], cube[1][0][2:1], cube[c[2]], signs[2:1], extended, written};
endmodule

module weighted_sum #(parameter int N = 3, parameter int WEIGHTS[N] = '{1, 1, 1}) (input logic [3:0] x[N], output logic [7:0] z[1:0]);
  always_comb begin
    z = '{default: 0};
    foreach (x[i]) z[i%2] += x[i] * WEIGHTS[i];
  end
endmodule

module unpacked_arrays `PORTS;
  localparam logic [3:0] TABLE[2][3] = '{'{1, 2, 3}, '{3{4'd9}}};
  logic [3:0] up[3], other[3], keyed[4];
  logic [7:0] sums[1:0];
  logic [3:0] history[2][3];
  assign up = '{a[3:0], a[7:4], a[11:8]};
  assign other = c[0] ? up : TABLE[c[1]];
  assign keyed = '{2: b[3:0], default: 4'h6};
  weighted_sum #(3, '{2, 3, 5}) sum(.x(other), .z(sums));
  always_ff @(posedge clk) begin
    history[0] <= up;
    history[1] <= history[0];
  end
  assign y = {sums[0], sums[1], other[2], keyed[c[3:2]], history[1][1], up == other, $size(TABLE, 2) == 3};
endmodule

module array_queries `PORTS;
  logic [2:9][3:0] v[5:1];
  assign y = {4'($left(v)), 4'($right(v, 2)), 4'($low(v, 2)), 4'($high(v)), 8'($bits(v)), 4'($dimensions(v)),
              4'($unpacked_dimensions(v)), 5'($countones(a)), 5'($countbits(b, '0)), $onehot(c[2:0]), $onehot0(c[2:0]),
              5'($clog2(a))};
endmodule

module casts_and_fills `PORTS;
  localparam W = 5;
  logic [11:0] p, q, r, s;
  byte tiny;
  assign p = signed'(a[3:0]);
  assign q = W'(a[3:0] + b[3:0]);
  assign r = 12'(signed'(b[3:0])) + '1;
  assign tiny = c;
  assign s = unsigned'(tiny) + int'(2.5);
  assign y = {p, q, r, s, a[3:0] == '1, shortint'(tiny) < 0};
endmodule

module streams `PORTS;
  logic [15:0] bits, bytes, nibbles;
  logic [7:0] p, q;
  assign bits = {<<{a}};
  assign bytes = {<<byte{b}};
  assign nibbles = {<<4{c[7:0], a[7:0]}};
  assign {>>{p, q}} = c;
  assign y = {bits, bytes, nibbles, q, p};
endmodule

module set_membership `PORTS;
  logic [3:0] p, q, r;
  always_comb begin
    case (a[3:0]) inside
      [0:3], 4'b1?11: p = 1;
      [4:7]: p = 2;
      [8:15]: p = 3;
    endcase
    unique case (b[1:0]) 0: q = 4; 1: q = 5; 2, 3: q = 6; endcase
    r = 7;
    priority casez (c[2:0]) 3'b1??: r = 1; 3'b?1?: r = 2; endcase
  end
  assign y = {p, q, r, a[3:0] inside {1, [4:6], 4'b11?0}, a[3:0] ==? 4'b1x0?, a[3:0] !=? 4'b??11};
endmodule

module jumps `PORTS;
  logic [7:0] skipped, counted, nested;
  function automatic int first_pair(logic [15:0] x);
    for (int i = 0; i < 4; i++) for (int j = 0; j < 4; j++) if (x[4*i+j] && i != j) return 10 * i + j;
    return -1;
  endfunction
  always_comb begin
    automatic int n = 0;
    skipped = 0;
    for (int i = 0; i < 8; ++i) begin
      if (a[i]) continue;
      if (b[i] && b[i+8]) break;
      skipped += i;
    end
    counted = 1;
    do begin
      counted <<= 1;
      counted |= c[n];
      n++;
    end while (n < 5);
    nested = 0;
    for (int i = 0; i < 3; i++)
      for (int j = 0; j < 3; j++) begin
        if (c[3*i+j]) break;
        nested -= 3 - i;
      end
  end
  assign y = {skipped, counted, nested, 8'(first_pair(a & b))};
endmodule

module subroutine_arguments `PORTS;
  logic [7:0] p, q, total;
  function automatic void swap(inout logic [7:0] x, z);
    {x, z} = {z, x};
  endfunction
  function automatic logic split(input logic [15:0] x, output logic [7:0] low);
    low = x[7:0];
    return x[15];
  endfunction
  function automatic logic [7:0] folded(logic [15:0] x);
    logic [7:0] low;
    logic top = split(x, low);
    return low ^ {8{top}};
  endfunction
  always_comb begin
    {p, q} = a;
    if (p > q) swap(p, q);
    void'(split(b, total));
  end
  assign y = {p, q, total, c[0] ? folded(a) : folded(b)};
endmodule

module delayed #(parameter type T = logic, parameter T RESET = '0) (input logic clk, rst, input T d, output T q, input logic enable);
  always_ff @(posedge clk) if (rst) q <= RESET; else if (enable) q <= d;
endmodule

module type_parameters `PORTS;
  shapes_pkg::packet_t d, q;
  logic [1:0][2:0] pair;
  logic enable;
  assign {d, enable} = {a, c[0]};
  delayed #(.T(shapes_pkg::packet_t), .RESET(16'h1234)) packets(.*);
  delayed #(logic [1:0][2:0]) pairs(.clk, .rst, .d(b[5:0]), .q(pair), .enable);
  assign y = {q.data, q.state, pair[1]};
endmodule

interface stream_if #(parameter int W = 4) (input logic clk);
  logic [W-1:0] data;
  logic valid, ready, moves;
  assign moves = valid && ready;
  modport source(output data, valid, input ready);
  modport sink(input clk, data, valid, moves, output ready);
endinterface

module stream_source(stream_if.source out, input logic [15:0] x);
  assign {out.data, out.valid} = x;
endmodule

module stream_sink(stream_if.sink in, output logic [7:0] sum);
  initial sum = 0;
  assign in.ready = ~sum[0] | in.data[0];
  always @(posedge in.clk) if (in.moves) sum <= sum + in.data;
endmodule

module stream_sinks(stream_if.sink in[2], output logic [1:0][7:0] sums);
  for (genvar i = 0; i < 2; i++) begin : each
    stream_sink sink(in[i], sums[i]);
  end
endmodule

module interfaces `PORTS;
  stream_if #(7) one(clk);
  stream_if two[2] (clk);
  stream_source first(one.source, a), second(two[0], b), third(.out(two[1]), .x(c));
  stream_sink sink(one, y[7:0]);
  stream_sinks sinks(two, y[23:8]);
  assign y[63:24] = one.data;
endmodule

`define FF(q, d, value = '0) \
  always_ff @(posedge clk or posedge rst) if (rst) q <= (value); else q <= (d);
`define STAGE(name, d) \
  logic [$bits(d)-1:0] name``_q; \
  `FF(name``_q, d)

module registers_from_macros `PORTS;
  logic [7:0] count;
  `FF(count, count + 1, 8'd200)
  `STAGE(sum, a + b)
  `STAGE(again, sum_q)
  assign y = {count, again_q};
endmodule

module real_constants `PORTS;
  function automatic real scaled(real x);
    return x * 2.0 ** 6;
  endfunction
  localparam real PI = 3.14159265;
  localparam int SINE = scaled($sin(PI / 5)), STEPS = $ceil(100e6 / 115200 / 16), BITS = $clog2(int'($sqrt(1000.0)));
  assign y = {16'(a * SINE), 8'(STEPS), b[BITS:0]};
endmodule

module variables_in_blocks `PORTS;
  logic [7:0] p = 0, q = 0;
  logic [7:0] ram[4] = '{default: 8'h11};
  logic [7:0] rom[3:0] = '{1, 2, 3, 4};
  always @(posedge clk) begin
    automatic logic [7:0] fresh = a[7:0];
    p <= p + fresh;
    fresh++;
    q <= fresh;
    ram[b[1:0]] <= c[7:0];
  end
  assign y = {p, q, ram[b[3:2]], rom[b[5:4]]};
endmodule

module beside_simulation_code `PORTS;
  string label;
  logic [7:0] q = 0;
  longint stamp;
  always @(posedge clk) begin
    q <= q + a[7:0];
    label = q[0] ? "odd" : "even";
    stamp <= $time;
    if (label == "neither") $display("%s", label);
    assert (q !== 'x) else $error("unknown");
  end
  assign y = q;
endmodule
