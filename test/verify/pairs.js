/**
 * Right edits, each with slips that make it wrong: `[right text, wrong text]` within `after`.
 * The multipliers are too wide for a SAT solver to take apart.
 */

const PORTS = 'input clk, clk2, rst, en, en2, input [31:0] a, b, c, d, output [31:0] y';

export const moduleOf = (body, ports = PORTS) => `module top(${ports});\n${body}\nendmodule\n`;

export const SAME = {
  'forward across a multiplier, with an enable': {
    before: `reg [31:0] p, q; always @(posedge clk) if (en) begin p <= a; q <= b; end assign y = p * q + c;`,
    after: `reg [31:0] m; always @(posedge clk) if (en) m <= a * b; assign y = m + c;`,
    slips: [
      ['if (en)', 'if (en2)'],
      ['[31:0] m', '[30:0] m'],
      ['[31:0] m', '[31:0] m = 1'],
      ['posedge', 'negedge'],
      ['posedge clk', 'posedge clk2'],
    ],
  },
  'forward, with a synchronous reset and initial values': {
    before: `reg [31:0] p = 2, q = 7; assign y = p * q;
      always @(posedge clk) if (rst) begin p <= 3; q <= 5; end else if (en) begin p <= a; q <= b; end`,
    after: `reg [31:0] m = 14; assign y = m; always @(posedge clk) if (rst) m <= 15; else if (en) m <= a * b;`,
    slips: [
      ['14', '15'],
      ['<= 15', '<= 14'],
      ['if (rst)', 'if (rst && en)'],
      ['posedge clk', 'posedge clk or posedge rst'],
    ],
  },
  'backward, with an asynchronous reset': {
    before: `reg [31:0] m; assign y = m; always @(posedge clk or posedge rst) if (rst) m <= 6; else m <= a * b + c;`,
    after: `reg [31:0] p, q; assign y = p + q;
      always @(posedge clk or posedge rst) if (rst) begin p <= 4; q <= 2; end else begin p <= a * b; q <= c; end`,
    slips: [
      [' or posedge rst', ''],
      ['q <= 2', 'q <= 3'],
    ],
  },
  'signed operands of mixed width': {
    before: `reg signed [11:0] p; reg signed [19:0] q; assign y = p * q;
      always @(posedge clk) begin p <= a; q <= b; end`,
    after: `reg signed [31:0] m; assign y = m; always @(posedge clk) m <= $signed(a[11:0]) * $signed(b[19:0]);`,
    slips: [['$signed(b[19:0])', 'b[19:0]']],
  },
  'a divider': {
    before: `reg [31:0] p, q = 1; always @(posedge clk) begin p <= a; q <= b; end assign y = p / q;`,
    after: `reg [31:0] m; always @(posedge clk) m <= a / b; assign y = m;`,
    slips: [['a / b', 'a % b']],
  },
  'around a feedback loop': {
    before: `reg [31:0] s, t; assign y = t;
      always @(posedge clk) if (rst) begin s <= 0; t <= 0; end else begin s <= t * a + b; t <= s; end`,
    after: `reg [31:0] m, k, t; assign y = t;
      always @(posedge clk) if (rst) {m, k, t} <= 0; else begin m <= t * a; k <= b; t <= m + k; end`,
    slips: [['t * a', '(m + k) * a']],
  },
  'a whole accumulator, a cycle earlier': {
    before: `reg [31:0] p, q, s; assign y = s; always @(posedge clk) begin p <= a; q <= b; s <= s + p * q; end`,
    after: `reg [31:0] s, t; assign y = t; always @(posedge clk) begin s <= s + a * b; t <= s; end`,
    slips: [['y = t', 'y = s']],
  },
  'before and after a memory': {
    before: `reg [31:0] mem [0:1023]; reg [31:0] p, q, word, r; assign y = r;
      always @(posedge clk) begin
        p <= a; q <= b; if (en) mem[c[9:0]] <= p * q; word <= mem[d[9:0]]; r <= word * a + 1;
      end`,
    after: `reg [31:0] mem [0:1023]; reg [31:0] m, word, r = -1; assign y = r + 1;
      always @(posedge clk) begin m <= a * b; if (en) mem[c[9:0]] <= m; word <= mem[d[9:0]]; r <= word * a; end`,
    slips: [
      ['<= m;', '<= a * b;'],
      ['if (en)', 'if (en2)'],
      ['c[9:0]', 'c[8:0]'],
    ],
  },
  "across a ROM's read": {
    before: `reg [31:0] rom [0:255]; integer i; initial for (i = 0; i < 256; i = i + 1) rom[i] = i * i * 977;
      reg [7:0] p; always @(posedge clk) p <= a; assign y = rom[p];`,
    after: `reg [31:0] rom [0:255]; integer i; initial for (i = 0; i < 256; i = i + 1) rom[i] = i * i * 977;
      reg [31:0] r; always @(posedge clk) r <= rom[a[7:0]]; assign y = r;`,
    slips: [['i < 256', 'i < 255']],
  },
  'in two clock domains': {
    before: `reg [31:0] p, q, r, s, t, u; assign y = t + u;
      always @(posedge clk) begin p <= a; q <= b; r <= p * q; end
      always @(posedge clk2) begin s <= r; t <= s * c; u <= d; end`,
    after: `reg [31:0] m, r, s, t; assign y = t;
      always @(posedge clk) begin m <= a * b; r <= m; end
      always @(posedge clk2) begin s <= r; t <= s * c + d; end`,
    slips: [['s <= r', 's <= m']],
  },
  'on a divided clock': {
    before: `reg half; always @(posedge clk) half <= !half;
      reg [31:0] p, q; always @(posedge half) begin p <= a; q <= b; end assign y = p * q;`,
    after: `reg half; always @(posedge clk) half <= !half;
      reg [31:0] m; always @(posedge half) m <= a * b; assign y = m;`,
    slips: [['posedge half', 'posedge clk']],
  },
  'an enable made logic': {
    before: `reg [31:0] p, q; assign y = p * q; always @(posedge clk) begin if (en) p <= a; if (en2) q <= b; end`,
    after: `reg [31:0] p, q, m; assign y = m;
      wire [31:0] p_next = en ? a : p, q_next = en2 ? b : q;
      always @(posedge clk) begin p <= p_next; q <= q_next; m <= p_next * q_next; end`,
    slips: [['p_next * q_next', 'a * q_next']],
  },
  'an enable and a reset made logic, and moved backward': {
    before: `reg [31:0] m; assign y = m; always @(posedge clk) if (rst) m <= 9; else if (en) m <= a * b + c;`,
    after: `reg [31:0] p, q, held; reg rst_q, en_q; assign y = rst_q ? 9 : en_q ? p + q : held;
      always @(posedge clk) begin p <= a * b; q <= c; held <= y; rst_q <= rst; en_q <= en; end`,
    slips: [['rst_q <= rst', 'rst_q <= rst & en']],
  },
  'if and case as next-state logic': {
    before: `reg [31:0] s; assign y = s;
      always @(posedge clk) if (rst) s <= 0; else case (d[1:0])
        0: s <= s + a * b;
        1: if (en) s <= s * c;
        2: begin s <= a; if (en2) s <= s - b; end
      endcase`,
    after: `reg [31:0] s_q, s_d; assign y = s_q; always @(posedge clk) s_q <= s_d;
      always @* begin
        s_d = s_q;
        if (d[1:0] == 2) s_d = en2 ? s_q - b : a;
        if (d[1:0] == 1 && en) s_d = c * s_q;
        if (!d[1] && !d[0]) s_d = a * b + s_q;
        if (rst) s_d = 0;
      end`,
    slips: [[' && en', '']],
  },
  'a sum of products, regrouped around a register': {
    before: `reg [31:0] s; assign y = s; always @(posedge clk) if (en) s <= a * b + c * d + a * c - b + 5 * d;`,
    after: `reg [31:0] s, t; assign y = s + t;
      always @(posedge clk) if (en) begin s <= a * c + a * b; t <= d * 5 + (d * c - b); end`,
    slips: [['[31:0] s, t', '[31:0] s; reg [30:0] t']],
  },
  'a narrow part of a wide sum': {
    before: `reg [31:0] s; assign y = s; always @(posedge clk) s <= a[15:0] + b[15:0] + c[15:0] + d[15:0];`,
    after: `reg [16:0] s, t; assign y = s + t;
      always @(posedge clk) begin s <= a[15:0] + d[15:0]; t <= c[15:0] + b[15:0]; end`,
    slips: [['[16:0] s', '[15:0] s']],
  },
  'an adder split by a register': {
    before: `reg [31:0] s; assign y = s; always @(posedge clk) s <= a + b;`,
    after: `reg [16:0] low; reg [15:0] p, q; wire [15:0] high = p + q + low[16]; assign y = {high, low[15:0]};
      always @(posedge clk) begin low <= a[15:0] + b[15:0]; p <= a[31:16]; q <= b[31:16]; end`,
    slips: [[' + low[16]', '']],
  },
  'a multiplier split by a register': {
    before: `reg [31:0] s; assign y = s; always @(posedge clk) s <= a * b;`,
    after: `reg [31:0] low; reg [15:0] high; assign y = low + (high << 16);
      always @(posedge clk) begin low <= a * b[15:0]; high <= a * b[31:16]; end`,
    slips: [['<< 16', '<< 15']],
  },
  'XORs, regrouped around a register': {
    before: `reg [31:0] s; assign y = s; always @(posedge clk) s <= a ^ (b >> 3) ^ c ^ {32{^d}} ^ (a << 7) ^ a * b;`,
    after: `reg [31:0] s, t; reg u, v; assign y = s ^ {32{u ^ v}} ^ t;
      always @(posedge clk) begin
        s <= (a << 7) ^ c ^ b * a; t <= (b >> 3) ^ a; u <= ^d[31:9]; v <= ^d[8:0];
      end`,
    slips: [['8:0', '9:0']],
  },
  'an inlined function and a cut loop': {
    before: `function [31:0] round(input [31:0] x, k); round = (x * k) ^ (x >> 5); endfunction
      reg [31:0] x, s, t; integer i; assign y = t;
      always @* begin x = a; for (i = 0; i < 4; i = i + 1) x = round(x, b + i); end
      always @(posedge clk) begin s <= x; t <= s; end`,
    after: `reg [31:0] x, z, x_q, b_q, t; integer i, j; assign y = t;
      always @* begin x = a; for (i = 0; i < 2; i = i + 1) x = (x * (b + i)) ^ (x >> 5); end
      always @* begin z = x_q; for (j = 2; j < 4; j = j + 1) z = (z * (b_q + j)) ^ (z >> 5); end
      always @(posedge clk) begin x_q <= x; b_q <= b; t <= z; end`,
    slips: [['b_q + j', 'b + j']],
  },
  'a flag that selects the reset value': {
    before: `reg [31:0] m = 7; assign y = m + d;
      always @(posedge clk or posedge rst) if (rst) m <= 7; else if (en) m <= (a * b + c) << 1;`,
    after: `reg [31:0] p, q; reg loaded; assign y = (loaded ? (p + q) << 1 : 7) + d;
      always @(posedge clk) if (en) begin p <= a * b; q <= c; end
      always @(posedge clk or posedge rst) if (rst) loaded <= 0; else if (en) loaded <= 1;`,
    slips: [
      ['else if (en) loaded', 'else loaded'],
      ['reg loaded', 'reg loaded = 1'],
    ],
  },
  "a counter's precomputed terminal flag": {
    before: `reg [31:0] n; wire last = n == 199; assign y = last;
      always @(posedge clk) if (rst) n <= 0; else if (en) n <= last ? 0 : n + 1;`,
    after: `reg [31:0] n; reg last; assign y = last;
      always @(posedge clk)
        if (rst) {n, last} <= 0; else if (en) begin n <= last ? 0 : n + 1; last <= !last && n == 198; end`,
    slips: [['198', '199']],
  },
  'a precomputed flag that simulation never sees rise': {
    before: `reg [31:0] n; wire last = n == 99999999; assign y = last;
      always @(posedge clk) if (rst) n <= 0; else n <= last ? 0 : n + 1;`,
    after: `reg [31:0] n; reg last; assign y = last;
      always @(posedge clk) if (rst) {n, last} <= 0; else begin n <= last ? 0 : n + 1; last <= n == 99999998; end`,
    slips: [],
    unproved: [['99999998', '99999997']],
  },
  "a GCD's precomputed comparison": {
    before: `reg [31:0] p, q; assign y = p;
      always @(posedge clk) if (en) {p, q} <= {a, b}; else if (p > q) p <= p - q; else q <= q - p;`,
    after: `reg [31:0] p, q; reg larger; assign y = p; wire [31:0] pq = p - q, qp = q - p;
      always @(posedge clk)
        if (en) {p, q, larger} <= {a, b, a > b};
        else if (larger) {p, larger} <= {pq, pq > q};
        else {q, larger} <= {qp, p > qp};`,
    slips: [['pq > q', 'pq >= q']],
  },
  'a difference that one input in 2^32 shows': {
    before: `reg [31:0] m; assign y = m; always @(posedge clk) m <= a + b;`,
    after: `reg [31:0] p, q; assign y = p + q; always @(posedge clk) begin p <= a; q <= b; end`,
    slips: [['p <= a', "p <= a == 32'h5eed1e55 ? 0 : a"]],
  },
  'in logic that a random run leaves idle, with a name used again': {
    before: `wire go = d == 32'h12345678; reg [31:0] m = 7; assign y = m; always @(posedge clk) if (go) m <= a * b + c;`,
    after: `wire go = d == 32'h12345678; reg [31:0] m = 7, k; assign y = m + k;
      always @(posedge clk) if (go) begin m <= a * b; k <= c; end`,
    slips: [['k <= c', 'k <= b']],
  },
  'a memory as flip-flops': {
    before: `reg [31:0] mem [0:1]; always @(posedge clk) if (en) mem[a[0]] <= b * c; assign y = mem[d[0]];`,
    after: `reg [31:0] p, q; always @(posedge clk) if (en && a[0]) q <= b * c; else if (en) p <= b * c;
      assign y = d[0] ? q : p;`,
    slips: [['else if (en)', 'else']],
  },
  'a narrow signed term, twice in a regrouped sum': {
    before: `reg [31:0] s; assign y = s; wire signed [15:0] k = a;
      always @(posedge clk) s <= k + k + $signed(b * c) + $signed(d);`,
    after: `reg [31:0] s; assign y = s; wire signed [15:0] k = a;
      always @(posedge clk) s <= k + $signed(b * c) + ($signed(d) + k);`,
    slips: [['$signed(d)', 'd']],
  },
  'a state machine that is encoded anew': {
    before: `reg [2:0] s; assign y = s == 5;
      always @(posedge clk) if (rst) s <= 0; else if (en) s <= s == 5 || (s == 2 && en2) ? 0 : s + 1;`,
    after: `reg [2:0] j; assign y = j[2] && !j[1];
      always @(posedge clk) if (rst) j <= 0; else if (en) j <= j[1] && !j[2] && en2 ? 0 : {j[1:0], !j[2]};`,
    slips: [['j[1] && !j[2]', 'j[0] && !j[2]']],
  },
  'beside a latch': {
    before: `reg [31:0] p, q, l; always @(posedge clk) begin p <= a; q <= b; end always @* if (en) l = p * q;
      assign y = l;`,
    after: `reg [31:0] m, l; always @(posedge clk) m <= a * b; always @* if (en) l = m; assign y = l;`,
    slips: [['if (en)', 'if (en2)']],
  },
  'on both sides of a black box': {
    before: `localparam K = 3; reg [31:0] p, q, r, s; wire [31:0] fed = p * q, out; assign y = r + s;
      box #(.K(K)) u(.clk(clk), .i(fed), .o(out));
      always @(posedge clk) begin p <= a; q <= b; r <= out; s <= c; end`,
    after: `localparam K = 3; reg [31:0] m, t; wire [31:0] got; assign y = t;
      box #(.K(K)) u(.clk(clk), .i(m), .o(got));
      always @(posedge clk) begin m <= a * b; t <= got + c; end`,
    slips: [],
    unproved: [
      ['.i(m)', '.i(a * b)'],
      ['.i(m)', '.i($signed(m))'],
      ['.o(', '.p('],
      ['(got)', '({got[15:0], got[31:16]})'],
      ['.K(K)', '.K(4)'],
      ['K = 3', 'K = 4'],
      ['box', 'other_box'],
      ['.i(', '.j('],
      ['got + c', '~got + c'],
    ],
  },
  'a tristate output': {
    before: `reg [31:0] p, q; always @(posedge clk) begin p <= a; q <= b; end assign y = en ? p * q : 32'bz;`,
    after: `reg [31:0] m; always @(posedge clk) m <= a * b; assign y = en ? m : 32'bz;`,
    slips: [],
    unproved: [["32'bz", "32'b0"]],
  },
  'a bidirectional pin': {
    ports: new Array(2).fill('input clk, en, input [7:0] a, inout [7:0] pad, output [7:0] y'),
    before: `reg [7:0] p, q; always @(posedge clk) begin p <= a; q <= pad; end assign pad = en ? p + 1 : 8'bz, y = q;`,
    after: `reg [7:0] p = 1, q; always @(posedge clk) begin p <= a + 1; q <= pad; end assign pad = en ? p : 8'bz, y = q;`,
    slips: [],
    unproved: [
      ["8'bz", "8'b0"],
      ['q <= pad', 'q <= p'],
    ],
  },
  'across ports': {
    before: `reg [31:0] s; wire [31:0] m; assign y = s; product u(clk, a, b, m); always @(posedge clk) s <= m + c;
      endmodule module product(input clk, input [31:0] p, q, output reg [31:0] m); always @(posedge clk) m <= p * q;`,
    after: `reg [31:0] s, p, q; wire [31:0] m; assign y = s; product u(p, q, m);
      always @(posedge clk) begin p <= a; q <= b; s <= m + c; end
      endmodule module product(input [31:0] p, q, output [31:0] m); assign m = p * q;`,
    slips: [['u(p, q, m)', 'u(p, b, m)']],
  },
};

const CRC_PORTS = (width) => `input clk, rst, input [${width - 1}:0] d, output [${32 * width - 1}:0] y`;
const CRC_STEP = `function [31:0] step(input [31:0] s, input d);
  step = (s >> 1) ^ (s[0] ^ d ? 32'hedb88320 : 0); endfunction`;

/** The CRC after `bits` steps, with each state bit as one flat XOR of the bits that reach it. */
function flatCrc(bits) {
  let rows = Array.from({ length: 32 }, (_, bit) => 1n << BigInt(bit));
  const states = [];
  for (let step = 0; step <= bits; step++) {
    const terms = rows.map((row) => `^({d, s} & ${32 + bits}'h${row.toString(16)})`);
    states.push(`{${terms.reverse().join(', ')}}`);
    const feedback = rows[0] ^ (1n << BigInt(32 + step));
    rows = rows.map((_, bit) => (rows[bit + 1] ?? 0n) ^ ((0xedb88320 >>> bit) & 1 ? feedback : 0n));
  }
  return states;
}

const crcStates = flatCrc(32);

const crcOfByte = (byte) => Array.from({ length: 8 }).reduce((s) => (s >>> 1) ^ (s & 1 ? 0xedb88320 : 0), byte) >>> 0;
const crcTable = Array.from({ length: 256 }, (_, byte) => `${byte}: row = 32'h${crcOfByte(byte).toString(16)};`);

export const BY_RULE = {
  'a CRC table, flattened': {
    rule: { kind: 'same' },
    ports: new Array(2).fill('input clk, input [31:0] d, output [31:0] y'),
    before: `function [31:0] row(input [7:0] at); case (at) ${crcTable.join(' ')} endcase endfunction
      reg [31:0] s, next; integer i; assign y = s; always @(posedge clk) s <= next;
      always @* begin next = s; for (i = 0; i < 4; i = i + 1) next = (next >> 8) ^ row(next[7:0] ^ d[8*i +: 8]); end`,
    after: `reg [31:0] s; assign y = s; always @(posedge clk) s <= ${crcStates[32]};`,
    slips: [['s <= ', 's <= d[3] ^ ']],
  },
  'late by two, from combinational logic': {
    rule: { kind: 'late', cycles: 2 },
    ports: ['input [31:0] a, b, c, output [31:0] y', 'input clk, input [31:0] a, b, c, output [31:0] y'],
    before: `assign y = a * b + c;`,
    after: `reg [31:0] m, k, s; assign y = s; always @(posedge clk) begin m <= a * b; k <= c; s <= m + k; end`,
    slips: [
      ['m + k', 'm + c'],
      ['y = s', 'y = m + k'],
    ],
  },
  'late, with a stall and a reset': {
    rule: {
      kind: 'late',
      cycles: 1,
      advance: { port: 'en', activeHigh: true },
      reset: { port: 'rst', activeHigh: true, async: false },
    },
    before: `reg [31:0] s; assign y = s; always @(posedge clk) if (rst) s <= 0; else if (en) s <= a * b + c;`,
    after: `reg [31:0] m, k, s; assign y = s;
      always @(posedge clk) if (rst) {m, k, s} <= 0; else if (en) begin m <= a * b; k <= c; s <= m + k; end`,
    slips: [
      ['{m, k, s} <= 0', '{m, s} <= 0'],
      ['else if (en)', 'else'],
    ],
  },
  'late, where only the valid flag is reset': {
    rule: {
      kind: 'late',
      cycles: 2,
      advance: { port: 'en', activeHigh: true },
      reset: { port: 'rst', activeHigh: true, async: false },
      refill: { quiet: ['valid'] },
    },
    ports: new Array(2).fill('input clk, rst, en, go, input [31:0] a, b, c, output reg valid, output reg [31:0] y'),
    before: `always @(posedge clk) begin if (en) begin y <= a * b + c; valid <= go; end if (rst) valid <= 0; end`,
    after: `reg [31:0] p, q, k, m = 5, kk; reg [1:0] v;
      always @(posedge clk) begin
        if (en) begin p <= a; q <= b; k <= c; m <= p * q; kk <= k; y <= m + kk; {valid, v} <= {v, go}; end
        if (rst) {valid, v} <= 0;
      end`,
    slips: [['{valid, v} <= 0', 'valid <= 0']],
  },
  'three streams through a loop with an enable and a reset': {
    rule: { kind: 'interleaved', streams: 3 },
    before: `reg [31:0] s; assign y = s; always @(posedge clk) if (rst) s <= 5; else if (en) s <= s * a + b;`,
    after: `reg [31:0] m, k, held, t, s; reg en_q, rst_q; assign y = s;
      always @(posedge clk) begin
        m <= s * a; k <= b; held <= s; en_q <= en; rst_q <= rst;
        t <= rst_q ? 5 : en_q ? m + k : held; s <= t;
      end`,
    slips: [
      ['rst_q ? 5', 'rst ? 5'],
      [': held', ': t'],
    ],
  },
  'two streams with a memory': {
    rule: { kind: 'interleaved', streams: 2 },
    before: `reg [31:0] mem [0:15]; reg [31:0] r; assign y = r;
      always @(posedge clk) begin if (en) mem[a[3:0]] <= b; r <= mem[c[3:0]] * d; end`,
    after: `reg [31:0] mem [0:31]; reg [31:0] word, d_q, r; reg stream; assign y = r;
      always @(posedge clk) begin
        stream <= !stream; if (en) mem[{stream, a[3:0]}] <= b;
        word <= mem[{stream, c[3:0]}]; d_q <= d; r <= word * d_q;
      end`,
    slips: [['stream <= !stream', 'stream <= 0']],
  },
  'a filter, unfolded by two': {
    rule: { kind: 'unfolded', samples: 2 },
    ports: [
      'input clk, rst, en, input [23:0] x, output [23:0] y',
      'input clk, rst, input [1:0] en, input [47:0] x, output [47:0] y',
    ],
    before: `reg [23:0] s, t; assign y = s;
      always @(posedge clk) if (rst) {s, t} <= 0; else if (en) begin s <= s * t + x; t <= s; end`,
    after: `reg [23:0] s, t; wire [23:0] s1 = rst ? 0 : en[0] ? s * t + x[23:0] : s, t1 = rst ? 0 : en[0] ? s : t;
      assign y = {s1, s};
      always @(posedge clk)
        if (rst) {s, t} <= 0; else if (en[1]) begin s <= s1 * t1 + x[47:24]; t <= s1; end else {s, t} <= {s1, t1};`,
    slips: [
      ['{s1, s}', '{s, s1}'],
      [' else {s, t} <= {s1, t1};', ''],
    ],
  },
  'CRC-32, unfolded by 32 and flattened': {
    rule: { kind: 'unfolded', samples: 32 },
    ports: [CRC_PORTS(1), CRC_PORTS(32)],
    before: `${CRC_STEP} reg [31:0] s; assign y = s; always @(posedge clk) s <= rst ? -1 : step(s, d);`,
    after: `reg [31:0] s; assign y = {rst ? {992{1'b1}} : {${crcStates.slice(1, 32).reverse().join(', ')}}, s};
      always @(posedge clk) s <= rst ? -1 : ${crcStates[32]};`,
    slips: [['s <= rst ? -1 :', 's <= rst ? -1 : d[17] ^']],
  },
  'equal matrices': {
    rule: { kind: 'same' },
    ports: new Array(2).fill('input clk, rst, en, input [31:0] d, output [31:0] y'),
    before: `${CRC_STEP} reg [31:0] s, next; integer i; assign y = s;
      always @* begin next = s; for (i = 0; i < 32; i = i + 1) next = step(next, d[i]); end
      always @(posedge clk) if (rst) s <= -1; else if (en) s <= next;`,
    after: `reg [31:0] s; assign y = s; always @(posedge clk) if (rst) s <= -1; else if (en) s <= ${crcStates[32]};`,
    slips: [["{d, s} & 64'h", "{d, s} & ~64'h"]],
  },
};
