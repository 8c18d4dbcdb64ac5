import { describe, expect, test } from 'vitest';
import { fullName, isSource } from '../../server/src/circuit/circuit';
import { timeCircuit } from '../../server/src/timing/timing';
import { elaborated } from '../support/designs';
import { randomFrom } from '../support/random';
import { endsOf, only, targetFrom, timed } from '../support/timing';

const MODEL = only({ clockToOut: 100, setup: 10, gate: 1000, xor: 1000, mux: 1000, muxData: 1000 });

/** From `slow` to `p` are three LUTs, and from `quick` one. */
const TWO_PATHS = `module top (input clk, input [31:0] a, input b, output reg p, q, output out);
  reg [31:0] slow;
  reg quick;
  wire parity = ^slow;
  always @(posedge clk) begin slow <= a; quick <= b; p <= parity & quick; q <= ^slow[15:0]; end
  assign out = p ^ q;
endmodule`;
const ends = (constrain) => endsOf(timed(TWO_PATHS, MODEL, constrain).clocks[0]);
const except = (make) => ends((named) => ({ exceptions: [make(named)].flat() }));

describe('ports', () => {
  test('count as registered outside', () =>
    expect(ends()).toEqual({ p: 3110, q: 2110, out: 1110, slow: 110, quick: 110 }));

  test('take their delays in place of clock-to-out and set-up', () => {
    const delay = (nodes, op, ps) => new Map([...nodes].filter((node) => node.op === op).map((node) => [node, ps]));
    const constrain = (named) => ({
      inputDelayPs: delay(named('a'), 'input', 4000),
      outputDelayPs: delay(named('out'), 'output', 2000),
    });
    expect(ends(constrain)).toMatchObject({ slow: 4010, quick: 110, out: 3100 });
  });
});

describe('exceptions', () => {
  test('a false path from a register leaves the other paths to its ends', () => {
    const found = except((named) => ({ from: named('slow'), cycles: Infinity }));
    expect([found.p, found.q]).toEqual([1110, 110]);
  });

  test('a false path between two registers spares the rest', () =>
    expect(except((named) => ({ from: named('slow'), to: named('p'), cycles: Infinity }))).toMatchObject({
      p: 1110,
      q: 2110,
    }));

  test('a false path through a net', () =>
    expect(except((named) => ({ through: named('parity'), cycles: Infinity }))).toMatchObject({ p: 1110, q: 2110 }));

  test('a multicycle path needs a share of its length', () =>
    expect(except((named) => ({ from: named('slow'), cycles: 2 }))).toMatchObject({ p: 1555, q: 1055 }));

  test('the exception that names its ends more closely wins', () => {
    const both = (named) => [
      { from: named('slow'), to: named('q'), cycles: 10 },
      { from: named('slow'), cycles: 2 },
    ];
    expect(except(both)).toMatchObject({ p: 1555, q: 211 });
  });

  test('agree with a search of every path', () => {
    const unit = targetFrom('unit');
    for (let seed = 1; seed <= 60; seed++) {
      const random = randomFrom(seed);
      const pool = ['r0', 'r1', 'r2', 'a'];
      const gates = Array.from({ length: 9 }, (_, index) => {
        const line = `wire w${index} = ${random.pick(pool)} ^ ${pool.at(-1 - random.between(0, 2))};`;
        pool.push(`w${index}`);
        return line;
      });
      const { circuit } = elaborated(`module top (input clk, a, output reg r0, r1, r2);
        ${gates.join('\n')}
        always @(posedge clk) begin r0 <= w8; r1 <= w6; r2 <= w4; end
      endmodule`);
      const registers = circuit.nodes.filter(({ op }) => op === 'register');
      const operators = circuit.nodes.filter(({ op }) => op === 'xor');
      const some = (nodes) => (random.between(0, 1) ? new Set([random.pick(nodes)]) : undefined);
      const exceptions = Array.from({ length: 3 }, () => ({
        from: some(registers),
        to: some(registers),
        through: some(operators),
        cycles: random.pick([2, 4, Infinity]),
      }));

      const closeness = ({ from, to, through, cycles }) =>
        cycles === Infinity ? 8 : 4 * !!from + 2 * !!to + !!through;
      const pathsTo = (node) =>
        isSource(node) ? [[node]] : node.inputs.flatMap(pathsTo).map((path) => [...path, node]);
      const expected = {};
      for (const sink of registers)
        for (const path of pathsTo(sink.inputs[0])) {
          const matching = exceptions.filter(
            ({ from, to, through }) =>
              (from?.has(path[0]) ?? true) &&
              (to?.has(sink) ?? true) &&
              (!through || path.some((node) => through.has(node))),
          );
          const cycles = matching.sort((a, b) => closeness(a) - closeness(b)).at(-1)?.cycles ?? 1;
          const lengthPs = 1000 * path.filter(({ site }) => site.operator).length;
          if (cycles !== Infinity)
            expected[fullName(sink)] = Math.max(expected[fullName(sink)] ?? 0, lengthPs / cycles);
        }
      const { endpoints } = timeCircuit(circuit, unit, { exceptions }).clocks[0];
      expect(endsOf({ endpoints: endpoints.filter(({ sink }) => sink.op === 'register') }), `seed ${seed}`).toEqual(
        expected,
      );
    }
  });
});

describe('clocks', () => {
  const periodsOf = (text) => timed(text, MODEL).clocks.map(({ domain, periodPs }) => [domain.name, periodPs]);

  test('each has its own period, and a crossing is not timed', () => {
    const text = `module top (input fast, slow, input [63:0] a, output reg x, y, z);
      reg [63:0] f, s;
      always @(posedge fast) begin f <= a; x <= ^f[3:0]; z <= ^s; end
      always @(posedge slow) begin s <= a; y <= ^s[15:0]; end
    endmodule`;
    expect(periodsOf(text)).toEqual([
      ['slow', 2110],
      ['fast', 1110],
    ]);
  });

  test('a path between the two edges has half a period', () => {
    const text = `module top (input clk, input [3:0] a, output reg y);
      reg [3:0] r;
      always @(posedge clk) r <= a;
      always @(negedge clk) y <= ^r;
    endmodule`;
    expect(periodsOf(text)).toEqual([['clk', 2220]]);
  });

  test('a gated clock is its source', () => {
    const text = `module top (input clk, en, input [3:0] a, output reg y);
      reg [3:0] r;
      wire gated = clk & en;
      always @(posedge clk) r <= a;
      always @(posedge gated) y <= ^r;
    endmodule`;
    expect(periodsOf(text)).toEqual([['clk', 1110]]);
  });
});

describe('black boxes', () => {
  const text = `module top (input clk, input [3:0] a, output reg y);
    wire [3:0] first, second;
    box one (.in(^a), .out(first));
    box two (.in(^first), .out(second));
    always @(posedge clk) y <= ^second;
  endmodule`;
  const periodWith = (box) => timed(text, { ...MODEL, blackBoxes: box && { box } }).periodPs;

  test('have registers at their ports by default', () => expect(periodWith()).toBe(1110));
  test("take a model's clock-to-out and set-up", () =>
    expect(periodWith({ clockToOutPs: 3000, setupPs: 500 })).toBe(4500));
  test('in a generate loop are told apart', () => {
    const lanes = `module top (input [15:0] a, b, output [1:0] y);
      wire [1:0] in = {^a, b[0]}, out;
      for (genvar i = 0; i < 2; i = i + 1) begin : lane box one (.in(in[i]), .out(out[i])); end
      assign y = {out[1], out[0] & b[1]};
    endmodule`;
    expect(timed(lanes, { ...MODEL, blackBoxes: { box: { throughPs: 500 } } }).periodPs).toBe(2610);
  });
  test('pass paths on where the model makes them combinational', () =>
    expect(periodWith({ throughPs: 2000 })).toBe(7110));
});
