import { describe, expect, test } from 'vitest';
import { fullName, registersOf, throughWires } from '../../server/src/circuit/circuit';
import { Simulation } from '../../server/src/circuit/simulate';
import { elaborated, faultsOf } from '../support/designs';

const moduleOf = (body, before = '') => ({
  'top.sv': `${before} module top(input clk, rst, en, input [7:0] a, b, output logic [7:0] y); ${body} endmodule`,
});

function circuitOf(body, before, options) {
  const { circuit, diagnostics } = elaborated(moduleOf(body, before), options);
  expect(diagnostics.map(({ message }) => message)).toEqual([]);
  return circuit;
}

/** `y` after a rising edge for each row of inputs. */
function outputsOf(circuit, rows) {
  const simulation = new Simulation(circuit);
  return rows.map((row) => {
    simulation.set({ ...Object.fromEntries(Object.entries(row).map(([name, at]) => [name, BigInt(at)])), clk: 0n });
    simulation.set({ clk: 1n });
    return Number(simulation.outputs().y);
  });
}

const opsOf = (circuit, op) => circuit.nodes.filter((node) => node.op === op);

describe("a register's class", () => {
  const classOf = (body) =>
    registersOf(circuitOf(body)).map(({ register, inputs }) =>
      register.guards
        .map(({ async, activeHigh, value }, index) => {
          const condition = `${activeHigh ? '' : '!'}${throughWires(inputs[2 + index]).name}`;
          return `${async ? 'async ' : ''}${condition}: ${value ?? 'hold'}`;
        })
        .join(', '),
    );

  test.each([
    ['always @(posedge clk) y <= a;', ''],
    ['always @(posedge clk) if (en) y <= a;', '!en: hold'],
    ['always @(posedge clk) if (rst) y <= 5; else if (en) y <= a;', 'rst: 5, !en: hold'],
    ['always @(posedge clk) begin if (en) y <= a; if (rst == 0) y <= 5; end', '!rst: 5, !en: hold'],
    ['always @(posedge clk) if (en) y <= rst ? 0 : a;', '!en: hold'],
    ["always_ff @(posedge clk, negedge rst) if (~rst) y <= '1; else y <= a;", 'async !rst: 255'],
  ])('%s', (body, guards) => expect(classOf(body)).toEqual([guards]));

  test('may differ between the parts of a signal', () => {
    expect(classOf('always @(posedge clk) begin y <= a; if (rst) y[7:4] <= 0; end').sort()).toEqual(['', 'rst: 0']);
  });
});

test.each([
  ['(* keep *) reg [7:0] q;', 'it is marked keep'],
  ['(* ASYNC_REG = "TRUE" *) reg [7:0] q;', 'it is marked ASYNC_REG'],
  ['reg [7:0] q /* synthesis syn_preserve = 1 */;', 'it is marked syn_preserve'],
  ['(* retime = "on" *) reg [7:0] q;', false],
  ['(* keep = "false" *) reg [7:0] q;', undefined],
  ['reg [7:0] q; // keep the sum', undefined],
])('the pin of %s', (declaration, pin) => {
  expect(registersOf(circuitOf(`${declaration}\nalways @(posedge clk) q <= a; assign y = q;`))[0].pin).toBe(pin);
});

describe('arrays', () => {
  test('one that is written at a computed address is a memory, and a delay line is registers', () => {
    const ram = circuitOf('reg [7:0] m[256]; always @(posedge clk) begin m[a] <= b; y <= m[b]; end');
    expect(opsOf(ram, 'memory').map(({ memory }) => memory.words)).toEqual([256]);
    const line = circuitOf(
      'reg [7:0] m[2]; always @(posedge clk) begin m[0] <= a; m[1] <= m[0]; end assign y = m[en];',
    );
    expect(registersOf(line).map(fullName).sort()).toEqual(['m[0]', 'm[1]']);
  });

  test('a write past the end of an inner dimension is lost', () => {
    const circuit = circuitOf('reg [7:0] m[2][3]; always @(posedge clk) m[en][a] <= b; assign y = m[1][0];');
    const rows = [
      { en: 1, a: 0, b: 7 },
      { en: 0, a: 3, b: 9 },
    ];
    expect(outputsOf(circuit, rows)).toEqual([7, 7]);
  });

  test('$readmemh fills a ROM', () => {
    const body = 'reg [7:0] rom[4]; initial $readmemh("rom.hex", rom); assign y = rom[a];';
    const circuit = circuitOf(body, '', { unlisted: { 'rom.hex': '1f // first\n@2 a_0 0b' } });
    const rows = [0, 1, 2, 3].map((a) => ({ a }));
    expect(outputsOf(circuit, rows)).toEqual([0x1f, 0, 0xa0, 0x0b]);
  });
});

// The suites that run beside a simulator cannot hold these: Icarus 11 or Verilator 5.006 refuses or differs.
test.each([
  ['a static variable', 'always @(posedge clk) begin static logic [7:0] sum = 5; sum += a; y <= sum; end', [8, 26]],
  ['two loop counters', 'always_comb begin y = a; for (int i = 0, k = 3; i < 3; i++, k--) y += i * k; end', [7, 22]],
  ['a signal in a set', 'assign y = a inside {1, b};', [0, 1]],
  ['a sum that feeds its own high bits', "assign y = {y[3:0], 4'd0} + a;", [0x33, 0x32]],
  ["an input's default", 'plus one(.x(a), .z(y));', [4, 19]],
  ['a variable that starts from an argument', 'assign y = twice(a);', [6, 36]],
])('%s', (_, body, outputs) => {
  const before = `module plus(input [7:0] x, by = 1, output [7:0] z); assign z = x + by; endmodule
    function automatic [7:0] twice([7:0] x); logic [7:0] sum = x + x; return sum; endfunction`;
  const rows = [{ a: 3 }, { a: 18, b: 18 }];
  expect(outputsOf(circuitOf(body, before), rows)).toEqual(outputs);
});

describe('what cannot be built is named once, and is unknown', () => {
  test.each([
    ['always @(posedge clk) begin y <= a; @(posedge clk) y <= b; end', 'unsupported: Waiting for an event'],
    ['always @(posedge clk or posedge en) y <= a;', 'unsupported: A block with more than one clock'],
    ['always @(posedge clk or posedge rst) if (rst) y <= b; else y <= a;', "unsupported: Loading 'y' asynchronously"],
    ['always @* begin y = 0; while (y < a * b) y++; end', 'unsupported: A loop without a constant bound'],
    ['assign y = $random;', 'unsupported: The system function $random'],
    ['nmos (y[0], a[0], en);', "unsupported: The switch-level primitive 'nmos'"],
    ['assign y = missing + 1;', "undeclared: 'missing' is not declared"],
    ['import gone::*; assign y = WIDTH;', "missing-package: Cannot find the package 'gone'"],
    ['assign y = a[b:0];', "invalid: 'b' must be a constant"],
    ['assign y = a; assign y = b;', "conflicting-drivers: 'y' is driven from 2 places"],
    ['wire [7:0] w = y + a; assign y = w >> b;', 'combinational-loop: A combinational loop runs through'],
    ['mystery one(.d(a), .q(y)), two(.d(b));', "black-box: The module 'mystery' cannot be found"],
  ])('%s', (body, fault) => {
    const texts = moduleOf(`(* keep *) reg [7:0] rest; always @(posedge clk) rest <= a * b;\n${body}`);
    expect(faultsOf(texts)).toEqual([expect.stringContaining(fault)]);
    const { circuit } = elaborated(texts);
    const cone = new Set(circuit.outputs);
    for (const node of cone) for (const input of node.inputs) cone.add(input);
    expect([...cone].some(({ op }) => op === 'opaque')).toBe(true);
    expect(registersOf(circuit).map(fullName)).toContain('rest');
  });
});

test('a loop whose counter stands still is refused at once, unless its body counts', () => {
  const loopOf = (body) => moduleOf(`integer i; always_comb begin y = 0; for (i = 0; i < 40; i = i * 1) ${body} end`);
  expect(faultsOf(loopOf('y ^= a;'))).toEqual([expect.stringContaining('This loop runs more than')]);
  expect(faultsOf(loopOf('begin y ^= a; i++; end'))).toEqual([]);
});

test('a latch is noted unless it is meant', () => {
  expect(faultsOf(moduleOf('always @* if (en) y = a;'))).toEqual([expect.stringContaining("latch: 'y'")]);
  expect(opsOf(circuitOf('always_latch if (en) y = a;'), 'latch')).toHaveLength(1);
  expect(opsOf(circuitOf('always_comb case (en) 0: y = a; 1: y = b; endcase'), 'latch')).toEqual([]);
  expect(opsOf(circuitOf('always_comb case (en ^ rst) 0: y = a; 1: y = b; endcase'), 'latch')).toEqual([]);
  expect(faultsOf(moduleOf('always_comb case (en ^ a[1:0]) 0: y = a; 1: y = b; endcase'))).toHaveLength(1);
});

test("a vendor's flip-flop is a register, and its PLL ends paths without a note", () => {
  const circuit = circuitOf(`wire fast; SB_PLL40_CORE pll(.REFERENCECLK(clk), .PLLOUTCORE(fast));
    FDRE flop(.C(fast), .CE(en), .R(rst), .D(a[0]), .Q(y[0])); assign y[7:1] = 0;`);
  const [register] = registersOf(circuit);
  expect(register.register.guards).toHaveLength(2);
  expect(throughWires(register.inputs[1]).cell).toBe('SB_PLL40_CORE');
});

test('a test bench gets no figures and no complaints', () => {
  const text =
    'module tb; reg clk = 0; always #5 clk = ~clk; initial begin @(posedge clk) nowhere.x = 1; end endmodule';
  expect(elaborated(text)).toMatchObject({ unbuilt: 'testBench', diagnostics: [] });
});

test('a module whose defaults are placeholders waits for an instance', () => {
  const text = 'module m #(parameter type T = logic) (input T x, output y); assign y = x.valid; endmodule';
  expect(elaborated({ 'm.sv': text })).toMatchObject({
    unbuilt: 'needsParameters',
    diagnostics: [{ code: 'no-value' }],
  });
});

test.each([
  ['an assignment that stands twice', 'assign y = a; assign y = a;'],
  ['an assignment to an input that nothing reads', 'assign b = 0, y = a;'],
  ["'global' as a name", 'logic [7:0] global; assign global = a, y = global;'],
  ['a name from a generate block with no label', 'if (1) begin wire [7:0] w = a; end assign y = w;'],
])('%s is taken as other tools take it', (_, body) => {
  expect(outputsOf(circuitOf(body), [{ a: 200 }])).toEqual([200]);
});

test("another vendor's cell of a known name is a black box", () => {
  expect(faultsOf(moduleOf('GND ground(.Y(y[0]));'))).toEqual([expect.stringContaining('black-box')]);
});

test('a name that the nearest package lacks is taken from a namesake', () => {
  const unlisted = { 'p.sv': 'package p; endpackage', 'far/p.sv': 'package p; localparam N = 7; endpackage' };
  expect(outputsOf(circuitOf('assign y = p::N;', '', { unlisted }), [{}])).toEqual([7]);
});

test('a test bench may use macros that only its command line defines', () => {
  expect(faultsOf('module core_tb; core #(`WIDTH) dut(); endmodule')).toEqual([]);
});
