import { describe, expect, test } from 'vitest';
import { isSource } from '../../server/src/circuit/circuit';
import { samplesOf } from '../../server/src/measure/circuits/samples';
import { overheadPs } from '../../server/src/timing/target';
import { pathTo, splitPath, UNTIMED } from '../../server/src/timing/timer';
import { timeCircuit } from '../../server/src/timing/timing';
import { elaborated } from '../support/designs';
import { endsOf, only, targetFrom, timed } from '../support/timing';

const CELLS = { gate: 1, xor: 1, mux: 1, muxData: 1 };
const stored = (statement, width = 16) => `module top (input clk, rst, en, input [63:0] wide,
    input [${width - 1}:0] a, b, c, d, output reg [${width - 1}:0] y);
  always @(posedge clk) ${statement}
endmodule`;
const count = (delays, statement, base, width) => timed(stored(statement, width), only(delays, base)).periodPs;

describe('logic is packed into cells', () => {
  test.each([
    ['four inputs share a LUT', 'y <= (a & b) ^ (c | ~d);', 1],
    ['a fifth takes another', 'y <= ((a & b) ^ (c | ~d)) & {16{en}};', 2],
    ['a wide reduction is a tree', 'y <= ^wide;', 3],
    ['a chain of ORs is balanced', `y <= ${[...Array(16).keys()].map((bit) => `a[${bit}]`).join(' | ')};`, 2],
    ['constants fold', "y <= (a & 16'h0) | (b * 4) | (c ^ c);", 0],
    ['unused bits cost nothing', "y <= {^wide, a[0] & b[0]} & 2'b01;", 1],
    ['an enable goes to its pin', 'if (en) y <= a;', 0],
    ['so does a reset', 'if (rst) y <= 0; else y <= a;', 0],
  ])('%s', (_, statement, levels) => expect(count(CELLS, statement)).toBe(levels));

  test('a LUT of six inputs holds more', () => expect(count(CELLS, 'y <= &wide[35:0];', 'xilinx7')).toBe(2));

  test('an enable is a multiplexer where flip-flops have no pin for it', () =>
    expect(count(CELLS, 'if (en) y <= a;', 'osu018')).toBe(1));

  test('a register that can hold only one value is a constant', () => {
    const text = `module top (input clk, input [63:0] a, output reg y);
      reg off = 0, later = 0;
      always @(posedge clk) begin off <= 0; later <= off; y <= later & ^a; end
    endmodule`;
    expect(timed(text, only(CELLS)).periodPs).toBe(0);
  });
});

describe('arithmetic', () => {
  const CARRIES = { carry: 1, halfCarry: 1 };

  test('a carry chain grows by a place for each bit', () =>
    expect([8, 16, 32].map((width) => count(CARRIES, 'y <= a + b;', 'ice40', width))).toEqual([6, 14, 30]));

  test('two chained adders ripple side by side', () =>
    expect(count(CARRIES, 'y <= ((a + b) ^ c) + d;')).toBeLessThan(16));

  test('a comparison has to end before an adder behind it can start', () =>
    expect(count(CARRIES, 'y <= (a < b ? a : b) + c;')).toBeGreaterThan(28));

  test('a comparison with a constant inverts the variable, whichever way it is written', () =>
    expect(['a < 300', 'a > 300'].map((test) => count({ inverter: 1 }, `y <= ${test};`))).toEqual([1, 1]));

  test.each([
    ['a + b', 0],
    ['a + b + en', 0],
    ['a + b + c', 1],
    ['a + b + c + d', 2],
    ['a * 7', 1],
    ['a[7:0] * b[7:0]', 4],
  ])('%s has %i layers of full adders', (sum, layers) => expect(count({ compress: 1 }, `y <= ${sum};`)).toBe(layers));

  test('a product by a constant does not slow the chains beside it', () => {
    const delays = { carry: 100, wirePerFanOut: 100, load: 100, buffer: 100 };
    const text = (factor) => `module top (input [15:0] a, b, input [3:0] c, output [15:0] y, output [7:0] z);
      assign y = a + b, z = c * ${factor};
    endmodule`;
    const [plain, scaled] = [1, 11].map((factor) => endsOf(timed(text(factor), only(delays)).clocks[0]).y);
    expect(scaled).toBe(plain);
  });

  test('a divider has a row for each bit, unless it divides by a power of two', () =>
    expect(['b', '8'].map((by) => count({ divideRow: 1 }, `y <= a / ${by};`))).toEqual([16, 0]));

  test('a quotient by a constant has no more bits than it needs', () =>
    expect(count({ divideRow: 1 }, "y <= a[3:0] / 4'd7 == 14 ? b : c;")).toBe(0));

  test('a product and its addition share a DSP block', () =>
    expect(count({ dspMultiply: 10, dspAdd: 1, compress: 100, carry: 100 }, 'y <= a * b + c;', 'xilinx7')).toBe(11));
});

describe('memories', () => {
  const memory = (read) => `module top (input clk, we, input [7:0] to, from, data, output reg [7:0] y);
    reg [7:0] words [0:255];
    always @(posedge clk) if (we) words[to] <= data;
    ${read}
  endmodule`;
  const delays = { ramRead: 1000, select: 1 };

  test('a registered read is a block RAM', () =>
    expect(timed(memory('always @(posedge clk) y <= words[from];'), only(delays)).periodPs).toBeGreaterThan(1000));

  test('a read with no register is a tree of multiplexers', () =>
    expect(timed(memory('always @* y = words[from];'), only(delays)).periodPs).toBe(8));
});

describe('wires', () => {
  test('grow with fan-out', () => {
    const fanned = (width) => count({ wirePerFanOut: 100 }, 'y <= en ? a : b;', 'ice40', width);
    expect([1, 4, 16].map(fanned)).toEqual([0, 200, 400]);
  });

  test('grow with the size of the design', () => {
    const sized = (width) => count({ wirePerSize: 100 }, 'y <= a ^ b;', 'ice40', width);
    expect(sized(2048)).toBeGreaterThan(sized(8) + 300);
  });

  test('are told apart from logic', () => {
    const delays = { clockToOut: 500, setup: 50, xor: 400, wire: 600 };
    const [clock] = timed(stored('y <= ^wide;'), only(delays)).clocks;
    const [{ driver, sink }] = clock.endpoints;
    expect(splitPath([...pathTo(driver, clock), sink], clock)).toEqual({ logicPs: 1750, wirePs: 1800, levels: 3 });
  });
});

test('target unit counts operators as they are written', () =>
  expect(timed(stored('y <= ((a & b) + c) * d;'), 'unit').periodPs).toBe(3000));

describe.each(['ice40', 'xilinx7', 'osu018', 'unit'])('the words of generated circuits under %s', (name) => {
  const target = targetFrom(name);

  test('have delays that sum to the period on the critical path, and to no more on any other', () => {
    for (const sample of samplesOf(7)) {
      const { circuit } = elaborated(sample.text);
      const [clock] = timeCircuit(circuit, target).clocks;
      const { delayPs, alonePs, arrivalPs, remainingPs, periodPs, endpoints } = clock;
      const reachedPs = new Float64Array(circuit.nodes.length);
      for (const node of circuit.nodes)
        if (!isSource(node))
          reachedPs[node.id] = delayPs[node.id] + Math.max(0, ...node.inputs.map(({ id }) => reachedPs[id]));
      const critical = pathTo(endpoints[0].driver, clock);
      const criticalPs = critical.reduce((sum, { id }) => sum + delayPs[id], overheadPs(target));
      expect(Math.max(...reachedPs) + overheadPs(target), sample.name).toBeLessThanOrEqual(periodPs);
      // A path from a block RAM straight to a pin has no operator to carry its time.
      if (critical.some((node) => !isSource(node) && node.site.operator))
        expect(criticalPs, sample.name).toBe(periodPs);
      for (const { id } of circuit.nodes) {
        if (delayPs[id] < 0 || alonePs[id] < delayPs[id]) expect.fail(`${sample.name}: the delays of node ${id}`);
        if (remainingPs[id] !== UNTIMED && arrivalPs[id] + remainingPs[id] > periodPs)
          expect.fail(`${sample.name}: node ${id} is late`);
      }
    }
  });

  test('give the same period when their statements are reordered', () => {
    for (const { name: sample, text } of samplesOf(8).filter(({ name }) =>
      /datapath|accumulator|ram|randomLogic/.test(name),
    )) {
      const [header, ...body] = text.split('\n').slice(0, -2);
      const declarations = body.flatMap(
        (line) => /^ {2}(wire [^=]*) =/.exec(line)?.[1].concat(';') ?? (/^ {2}reg/.test(line) ? line : []),
      );
      const statements = body
        .filter((line) => !/^ {2}reg/.test(line))
        .map((line) => line.replace(/^ {2}wire \S+/, 'assign'));
      const reordered = [header, ...declarations.reverse(), ...statements.reverse(), 'endmodule'].join('\n');
      expect(timed(reordered, name).periodPs, sample).toBe(timed(text, name).periodPs);
    }
  });
});
