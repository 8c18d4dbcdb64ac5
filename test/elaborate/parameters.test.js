import { describe, expect, test } from 'vitest';
import { elaborate } from '../../server/src/elaborate/elaborate';
import {
  describeParameter,
  neighboursOf,
  parameterFromText,
  parametersOf,
} from '../../server/src/elaborate/parameters';
import { elaborated, sourcesOf } from '../support/designs';

const respelled = (text) => describeParameter(parameterFromText(text));

describe('a parameter given as text', () => {
  test.each([
    '12',
    '-3',
    "8'd255",
    "1'b1",
    "-8'sd3",
    "32'hdeadbeef",
    "4'b1x0z",
    '2.5',
    '3.0',
    '"fast"',
    '""',
    'logic signed [7:0]',
  ])('%s is described as it was written', (text) => expect(respelled(text)).toBe(text));

  test('may be any constant expression', () => {
    expect(['1 << 4', "8'hFF", '1e3', '$clog2(9)'].map(respelled)).toEqual(['16', "8'd255", '1000.0', '4']);
  });

  test.each(['', 'fast', '1 +', '1; localparam b = 2', '1, b = 2', 'a + 1', "9999999999'd1"])(
    '%j is refused',
    (text) => {
      expect(() => parameterFromText(text)).toThrow(`'${text}' is not a parameter value: `);
    },
  );

  test('takes the type that the module declares', () => {
    const sources = sourcesOf('module top #(parameter [3:0] A = 1, parameter B = 2, localparam C = 3) (); endmodule');
    const parameters = new Map([['A', parameterFromText('-1')]]);
    const values = parametersOf(elaborate(sources.listed[0].units[0], sources, { parameters }));
    expect([...values].map(([name, value]) => `${name}=${describeParameter(value)}`)).toEqual(["A=4'd15", 'B=2']);
  });
});

test('neighbours keep the type, and stay within it', () => {
  const neighbours = (text) => neighboursOf(parameterFromText(text)).map(describeParameter);
  expect(neighbours('8')).toEqual(['9', '7', '17']);
  expect(neighbours('0')).toEqual(['1']);
  expect(neighbours("1'b1")).toEqual(["1'b0"]);
  expect([...neighbours('"a"'), ...neighbours('1.5'), ...neighbours('int')]).toEqual([]);
});

test('a black box keeps the name of its module', () => {
  const { circuit } = elaborated('module top(input a, output y); mystery box(a, y); endmodule');
  expect(circuit.nodes.filter(({ op }) => op === 'opaque').map(({ cell }) => cell)).toEqual(['mystery', 'mystery']);
});
