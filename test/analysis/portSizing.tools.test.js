import { describe, expect, test } from 'vitest';
import { compareModules } from '../../server/src/analysis/comparing';
import { propose } from '../../server/src/analysis/editing/propose';
import { topOf } from '../support/designs';
import { refutedByIcarus, refutedByYosys } from '../support/judges';

const CHILD = `module flop (input clk, input [8:0] d, output reg [8:0] q);
  always @(posedge clk) q <= d;
endmodule
`;

const design = (value, wires = '') => `${CHILD}
module top (input clk, input [3:0] a, b, c, output [8:0] y);
  wire [8:0] first, second;
  ${wires}
  flop f1 (.clk(clk), .d(${value}), .q(first));
  flop f2 (.clk(clk), .d(first), .q(second));
  flop f3 (.clk(clk), .d(second), .q(y));
endmodule
`;

const SUM = '(a + b) * c + (c ^ a)';
const pairOf = (before, after) => ({ file: 'top.v', top: 'top', before, after });

describe('arithmetic that is narrower than the port it feeds', () => {
  test('is not cut, and the refusal says what to do', () => {
    const { reason } = propose(topOf(design(SUM)), { kind: 'retime' });
    expect(reason).toMatch(/narrower than its port.*give it a wire/);
  });

  test.each([
    ['has a wire', design('value', `wire [8:0] value = ${SUM};`)],
    ['has an operand as wide as the port', design(`(a + b) * c + {5'b0, c ^ a}`)],
  ])('is cut, rightly for both Yosys and Icarus, once it %s', (_, before) => {
    const pair = pairOf(before, propose(topOf(before), { kind: 'retime' }).changes[0].newText);
    expect([refutedByYosys(pair), refutedByIcarus(pair, topOf(before).circuit)]).toEqual([undefined, undefined]);
  });

  test.each([
    ['a + b', 8, 'different'],
    ['~a', 8, 'different'],
    ['c[0] ? a << 1 : b', 8, 'different'],
    ['a ^ b', 8, 'proved'],
    ['a >> 1', 3, 'proved'],
  ])('%s, moved to a wire [%i:0], is %s, as it is for those tools', (value, high, verdict) => {
    const pair = pairOf(design(value), design('value', `wire [${high}:0] value = ${value};`));
    const refuted = refutedByYosys(pair) ?? refutedByIcarus(pair, topOf(pair.before).circuit);
    expect(refuted ? 'different' : 'proved').toBe(verdict);
    expect(compareModules(topOf(pair.before), topOf(pair.after)).verdict).toBe(verdict);
  });

  test("moved to a wire of its own width, it is different by the standard's reading alone", () => {
    const pair = pairOf(design('a + b'), design('value', 'wire [3:0] value = a + b;'));
    expect(refutedByYosys(pair)).toBeUndefined();
    expect(compareModules(topOf(pair.before), topOf(pair.after)).summary).toMatch(/^Different(?!.*Yosys)/);
  });
});
