import { describe, expect, test } from 'vitest';
import { compareCircuits, findDifference } from '../../server/src/verify/equivalence';
import { elaborated } from '../support/designs';
import { BY_RULE, moduleOf, SAME } from './pairs';

const circuitOf = (body, ports) => elaborated(moduleOf(body, ports), { top: 'top' }).circuit;

describe.each(Object.entries({ ...SAME, ...BY_RULE }))('%s', (_, { before, after, ports, rule, slips, unproved }) => {
  const verdictOn = (text, effort) =>
    compareCircuits(circuitOf(before, ports?.[0]), circuitOf(text, ports?.[1]), { rule, effort });
  const spoiled = (right, wrong) => {
    expect(after).toContain(right);
    return after.replace(right, () => wrong);
  };

  test('is proved', () => expect(verdictOn(after, 'quick')).toMatchObject({ kind: 'proved' }));

  if (!rule)
    test('is proved the other way round', () =>
      expect(findDifference(circuitOf(after, ports?.[1]), circuitOf(before, ports?.[0]))).toBeUndefined());

  test.each(slips)('differs with %s made %s', (right, wrong) => {
    const { kind, trace } = verdictOn(spoiled(right, wrong), 'thorough');
    expect(kind).toBe('different');
    expect(trace.steps.at(-1).actual).not.toEqual(trace.steps.at(-1).expected);
  });

  test.each(unproved ?? [])('is not proved with %s made %s', (right, wrong) =>
    expect(verdictOn(spoiled(right, wrong), 'quick').kind).not.toBe('proved'),
  );
});

describe('what Verilog calls x', () => {
  test.each([
    ['a division by zero', 'assign y = a / b;', 'assign y = b == 0 ? 0 : a / b;'],
    ['a bit outside its vector', 'assign y = a[b[5:0]];', 'assign y = b[5] ? 0 : a[b[4:0]];'],
  ])('%s is not taken for zero', (_, unknown, zero) =>
    expect(compareCircuits(circuitOf(zero), circuitOf(unknown)).kind).toBe('undecided'),
  );
});

test.each([
  ['input clk, input [7:0] a, output [7:0] y', "the input 'clk' is new"],
  ['input [7:0] b, output [7:0] y', "the input 'a' is gone"],
  ['input [7:0] a, output [8:0] y', "the output 'y' has a width of 9, not 8"],
])('other ports are a difference: %s', (ports, why) => {
  const [before, after] = ['input [7:0] a, output [7:0] y', ports].map((each) => circuitOf('assign y = 0;', each));
  expect(compareCircuits(before, after)).toMatchObject({ kind: 'different', why });
});

test('an edit has to keep the value of a marked signal, but a check does not ask for that', () => {
  const [before, after] = ['a', '~a'].map((held) =>
    circuitOf(`(* keep *) reg [31:0] r = ${held === 'a' ? 0 : -1}; always @(posedge clk) r <= ${held};
      assign y = ${held.replace('a', 'r')};`),
  );
  expect(compareCircuits(before, after).kind).toBe('proved');
  expect(findDifference(before, after)).toMatch(/pinned signal 'r'/);
});

test('the lags of a retiming are given by operator', () => {
  const before = circuitOf(`reg [31:0] p, q, s; assign y = s;
    always @(posedge clk) begin p <= a; q <= b; s <= (p * q + c) ^ d; end`);
  const after = circuitOf(`reg [31:0] m, t, k; assign y = t ^ k;
    always @(posedge clk) begin m <= a * b; t <= m + c; k <= d; end`);
  expect(compareCircuits(before, after).lags).toMatchObject([
    { label: '*', lag: -1 },
    { label: '^', lag: 1 },
  ]);
});
