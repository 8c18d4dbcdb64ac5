import { describe, expect, test } from 'vitest';
import { propose } from '../../server/src/analysis/editing/propose';
import { opened, SLOW } from '../support/projects';

const UNIT = { target: 'unit' };
const CLOCK = 'create_clock -name sys -period 10 [get_ports clk]\n';
const BOARD =
  'module board (input osc, input [7:0] a, output [7:0] y); wire c; BUFG g (.I(osc), .O(c)); slow u (c, a, a, a, y); endmodule';

const requiredIn = (files, settings = UNIT) =>
  Object.fromEntries(
    opened(files, settings)
      .report()
      .modules[0].clocks.map(({ name, required }) => [name, required]),
  );

describe('periods', () => {
  test.each([
    ['slow.sdc', CLOCK],
    ['constraints/arty.xdc', CLOCK],
    ['pins.pcf', 'set_frequency clk 100'],
  ])('come from %s', (name, text) => {
    const { constraints, modules } = opened({ 'slow.v': SLOW, [name]: text }, UNIT).report();
    expect(constraints).toEqual([name]);
    expect(modules[0].clocks).toMatchObject([{ name: 'clk', required: 10 }]);
  });

  test('reach a module through its parent and a clock buffer', () => {
    const files = { 'rtl/slow.v': SLOW, 'board.v': BOARD, 'board.xdc': 'create_clock -period 8 [get_ports osc]' };
    expect(requiredIn(files)).toEqual({ clk: 8 });
  });

  test("do not come from another design's file", () => {
    const other = { 'other/other.v': 'module other (input clk); endmodule', 'other/other.sdc': CLOCK };
    expect(requiredIn({ 'rtl/slow.v': SLOW, ...other })).toEqual({ clk: undefined });
    expect(requiredIn({ 'slow.v': SLOW, 't.sdc': 'create_clock -period 8 [get_ports osc]' })).toEqual({
      clk: undefined,
    });
  });

  test('are said to be missing where a file that the user named sets none', () => {
    const { diagnostics } = opened({ 'slow.v': SLOW, 't.sdc': '' }, { ...UNIT, constraintFiles: ['t.sdc'] }).report();
    expect(diagnostics).toMatchObject([
      { code: 'constraint', file: 't.sdc', message: expect.stringContaining('no period') },
    ]);
  });

  test('can be overridden by the name of the clock or of its port', () => {
    for (const byClock of [{ sys: 4 }, { clk: 4 }])
      expect(requiredIn({ 'slow.v': SLOW, 't.sdc': CLOCK }, { ...UNIT, periods: { byClock } })).toEqual({ clk: 4 });
  });

  test("of a generated clock follow its master's", () => {
    const design = `module m (input clk, d, output reg q);
      reg half; always @(posedge clk) half <= !half; always @(posedge half) q <= d; endmodule`;
    const generated = 'create_generated_clock -name h -source [get_ports clk] -divide_by 2 [get_pins half_reg/Q]';
    expect(requiredIn({ 'm.v': design, 'm.sdc': CLOCK + generated })).toEqual({ clk: 10, half: 20 });
  });
});

describe('delays and exceptions', () => {
  // Four operators end at `far`, two at `near`, and one at `y`.
  const PATHS = `module m (input clk, input [7:0] a, b, output [7:0] y);
    reg [7:0] slow, far, near;
    wire [7:0] mid = (slow + 1) * slow;
    always @(posedge clk) begin slow <= b; far <= (mid + 3) * slow; near <= (a + 1) * a; end
    assign y = far ^ near;
  endmodule`;

  test.each([
    ['', 4],
    ['set_input_delay -clock sys 3 [get_ports a*]', 5],
    ['set_input_delay -clock sys -min 3 [get_ports a*]', 4],
    ['set_output_delay -clock sys 6 [all_outputs]', 7],
    ['set_false_path -to [get_cells far_reg*]', 2],
    ['set_false_path -from [get_cells slow_reg*]', 2],
    ['set_false_path -from [get_cells near_reg*] -to [get_cells far_reg*]', 4],
    ['set_false_path -to [get_cells far_reg[0]]', 4],
    ['set_false_path -hold -to [get_cells far_reg*]', 4],
    ['set_false_path -through [get_nets mid*]', 2],
    ['set_multicycle_path 2 -to [get_cells far_reg*]', 2],
    ['set_multicycle_path 1 -hold -to [get_cells far_reg*]', 4],
  ])('%j gives a period of %d', (text, period) => {
    const { modules, diagnostics } = opened({ 'm.v': PATHS, 'm.sdc': CLOCK + text }, UNIT).report();
    expect(diagnostics).toEqual([]);
    expect(modules[0].period).toBe(period);
  });

  test('a name that matches nothing gets a warning', () => {
    const { diagnostics } = opened({ 'm.v': PATHS, 'm.sdc': `${CLOCK}set_false_path -to [get_cells fra*]` }).report();
    expect(diagnostics).toContainEqual(
      expect.objectContaining({ code: 'constraint', line: 2, message: "Nothing in 'm' matches 'fra*'." }),
    );
  });
});

describe('several clocks', () => {
  const TWO = `module two (input clk_a, clk_b, input [7:0] d, output reg [7:0] q);
    reg [7:0] r, sent, got;
    always @(posedge clk_a) begin r <= d; sent <= (r + 1) * r; end
    always @(posedge clk_b) begin got <= ((sent + 1) * sent + 2) * sent; q <= got + 1; end
  endmodule`;

  test('each has its period and its path, and a crossing is shown but not timed', () => {
    const [{ clocks, crossings, period }] = opened({ 'two.v': TWO }, UNIT).report().modules;
    const ends = ({ criticalPath }) => [criticalPath[0].name, criticalPath.at(-1).name];
    expect(period).toBe(2);
    expect(clocks.map((clock) => [clock.name, clock.period, ...ends(clock)])).toEqual([
      ['clk_a', 2, 'r', 'sent'],
      ['clk_b', 1, 'got', 'q'],
    ]);
    expect(crossings).toEqual([
      { from: 'clk_a', to: 'clk_b', senders: ['sent'], receivers: ['got'], file: 'two.v', line: 2 },
    ]);
  });

  test('a RAM with two clocks is a crossing', () => {
    const ram = `module ram (input w, r, input [3:0] a, b, d, output reg [3:0] q);
      reg [3:0] words [0:15]; always @(posedge w) words[a] <= d; always @(posedge r) q <= words[b]; endmodule`;
    expect(opened({ 'ram.v': ram }).report().modules[0].crossings).toMatchObject([
      { from: 'w', to: 'r', senders: ['words'], receivers: ['q'] },
    ]);
  });
});

const bench = (body) => `module tb; reg clk; slow dut (.clk(clk));\n${body}\nendmodule`;
const within = (body) => SLOW.replace('endmodule', `${body}\nendmodule`);

describe('p1 stays', () => {
  test.each([
    ['a test bench', { 'tb.v': bench('initial $display(dut.p1);') }, 'a hierarchical reference on line 2 of tb.v'],
    ['a force', { 'tb.v': bench('initial force tb.dut.p1[0] = 0;') }, 'hierarchical reference'],
    ['a macro', { 'tb.v': bench('`define DUT tb.dut\nwire [7:0] w = `DUT.p1;') }, 'hierarchical reference'],
    [
      'a test bench hidden from synthesis',
      { 'tb.v': `\`ifndef SYNTHESIS\n${bench('initial $display(dut.p1);')}\n\`endif` },
      'hierarchical reference',
    ],
    [
      'a path through a parent',
      { 'board.v': BOARD, 'tb.v': 'module tb; board b (); initial $display(b.u.p1); endmodule' },
      'hierarchical reference',
    ],
    ['a bind', { 'props.sv': 'bind slow props p (.clk(clk), .value(p1));' }, 'a bind on line 1 of props.sv'],
    ['an assertion', { 'slow.sv': within('assert property (@(posedge clk) p1 != 3);') }, 'assertion'],
    ['an inactive branch', { 'slow.sv': within('`ifdef DEBUG\nwire [7:0] spy = p1;\n`endif') }, 'ifdef'],
    [
      'a false path',
      { 't.sdc': `${CLOCK}set_false_path -from [get_cells p1_reg*]` },
      'set_false_path on line 2 of t.sdc',
    ],
    ['an exception on one bit', { 't.sdc': `${CLOCK}set_max_delay 3 -to [get_pins p1_reg[0]/D]` }, 'set_max_delay'],
    ['a property', { 't.xdc': `${CLOCK}set_property DONT_TOUCH true [get_cells p1_reg*]` }, 'DONT_TOUCH'],
    [
      'an exception that cannot be read',
      { 't.sdc': `${CLOCK}set_false_path -to [get_cells $unknown/p1_reg*]` },
      'a timing exception',
    ],
    [
      "an exception in a parent's constraints",
      {
        'board.v': BOARD,
        'board.xdc': 'create_clock -period 8 [get_ports osc]\nset_multicycle_path 2 -to [get_cells u/p1_reg*]',
      },
      'set_multicycle_path',
    ],
  ])('where %s names it', (_, files, reason) => {
    const { report, top } = opened({ 'slow.sv': SLOW, ...files }, UNIT);
    expect(report().modules[0].pinned).toEqual([{ name: 'p1', reason: expect.stringContaining(reason) }]);
    for (const { newText } of propose(top(), { kind: 'retime' }).changes ?? [])
      expect(newText).toContain('p1 <= (a + b) * c + a;');
  });

  test('also within a parent', () => {
    const files = { 'board.v': BOARD, 'slow.v': SLOW, 'tb.v': bench('initial $display(dut.p1);') };
    expect(opened(files, UNIT).report().modules[0].pinned).toMatchObject([{ name: 'u.p1' }]);
  });
});

test.each([
  ['a port', bench('initial $display(dut.y);')],
  ['a comment', bench('// dut.p1')],
  ["a struct's member", bench('struct { int p1; } s; initial s.p1 = 0;')],
  ["another module's register", `module other; reg p1; endmodule\n${bench('other o (); initial o.p1 = 0;')}`],
])('naming %s pins nothing', (_, text) => {
  expect(opened({ 'slow.v': SLOW, 'tb.sv': text }, UNIT).report().modules[0].pinned).toEqual([]);
});

describe('a register that goes away', () => {
  const warningsWith = (files) =>
    propose(opened({ 'slow.v': SLOW, ...files }).top(), { kind: 'retime' }).notes.filter((note) => /away/.test(note));

  test.each([
    ['test bench', 'test_slow.py', 'import cocotb\nassert dut.p1.value == 0'],
    ['test bench', 'sim.cpp', '\ntop->rootp->slow__DOT__p1 = 0;'],
    ['wave file', 'view.gtkw', '@22\ntb.slow.p1[7:0]'],
    ['wave file', 'wave.do', '\nadd wave /tb/slow/p1'],
    ['constraint file', 't.xdc', 'create_clock -period 1 [get_ports clk]\nset_property LOC X0 [get_cells p1_reg[0]]'],
  ])('gets a warning where the %s %s names it', (kind, name, text) => {
    expect(warningsWith({ [name]: text })).toEqual([`The ${kind} ${name} names 'p1' (line 2), which goes away.`]);
  });

  test('gets none for a namesake', () => {
    expect(warningsWith({ 'plot.py': 'import cocotb\nline.p1 = 3', 'view.gtkw': 'tb.other.p1' })).toEqual([]);
  });
});
