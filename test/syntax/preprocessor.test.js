import { describe, expect, test } from 'vitest';
import { SourceFile, textOf } from '../../server/src/support/source';
import { preprocess } from '../../server/src/syntax/preprocessor';
import { findAll } from '../../server/src/syntax/walk';
import { faultsOf, sourcesOf } from '../support/designs';

function expanded(text, includes = {}) {
  const { tokens, faults } = preprocess(new SourceFile('/top.sv', text), {
    macros: new Map(),
    findInclude: (name) => (name in includes ? new SourceFile(`/${name}`, includes[name]) : undefined),
    findMacroFile: () => undefined,
  });
  expect(faults).toEqual([]);
  return tokens.map(({ image }) => image).join(' ');
}

describe.each(['\n', '\r\n', '\r'])('with lines that end in %j', (lineEnd) => {
  test.each([
    ['a plain macro', '`define W 8\n`W', '8'],
    ['a comment after a definition', '`define W 8 // bits\n`W x', '8 x'],
    ['a continued line', '`define S a \\\n b\n`S c', 'a b c'],
    ['a continued comment', '`define S a // first \\\n b\n`S c', 'a b c'],
    ['arguments with commas inside', '`define F(x, y) y x\n`F({a, b}, f(c, d))', 'f ( c , d ) { a , b }'],
    ['a blank before the parenthesis', '`define P (x)\n`P', '( x )'],
    ['default arguments', '`define F(x, y = 2) x y\n`F(1) `F(1, ) `F(, 3)', '1 2 1 2 3'],
    ['a macro as its own argument', '`define F(x) [x]\n`F(`F(a))', '[ [ a ] ]'],
    ['pasting', '`define Q(x) x``_q\n`Q(sum)', 'sum_q'],
    ['pasting that makes a comment', '`define C(x) /``* x *``/ y\n`C(a)', 'y'],
    ['quoting', '`define S(x) `"x `\\`"x`\\`"`"\n`S(a)', '"a \\"a\\""'],
    ['a string, which holds no argument', '`define S(x) "x"\n`S(a)', '"x"'],
    ['a macro that finishes a number', "`define D 1F\n8'h`D", "8 'h1F"],
    ['a macro that defines one', '`define M(x) `define N x\n`M(3)\n`N', '3'],
    ['undef', '`define A\n`undef A\n`ifdef A a `else b `endif', 'b'],
    ['elsif', '`define B\n`ifdef A a `elsif B b `elsif B c `else d `endif', 'b'],
    ['a branch within an inactive one', '`ifdef A `ifndef B a `else b `endif `endif c', 'c'],
    ['a branch within a macro', '`define M `ifdef A a `else b `endif\n`M\n`define A\n`M', 'b a'],
    ['translate_off', 'a // synopsys translate_off\nb /* synthesis translate_on */ c', 'a c'],
    ['directives that say nothing of logic', '`timescale 1ns / 1ps\n`celldefine a `resetall', 'a'],
    ['the line number', '\n\n`__LINE__', '3'],
  ])('%s', (_, text, tokens) => expect(expanded(text.replaceAll('\n', lineEnd))).toBe(tokens));
});

test('an include brings its text and its macros, and a macro may name it', () => {
  const includes = { 'a.vh': '`ifndef A\n`define A 1\nonce\n`endif' };
  expect(expanded('`define FILE "a.vh"\n`include `FILE\n`include "a.vh"\n`A', includes)).toBe('once 1');
});

test('ranges lead back to what was typed', () => {
  const text = '`define SUM(p, q) p + q\n`define ONE 1\nmodule m; assign x = a * `ONE, y = `SUM(b - c, d); endmodule';
  const spans = findAll(sourcesOf(text).listed[0].units[0], 'binary').map(({ span }) => [textOf(span), span.origin]);
  expect(spans.slice(0, 2)).toEqual([
    ['a * `ONE', 'typed'],
    ['`SUM(b - c, d)', 'macro'],
  ]);
  expect(spans[2][1]).toBe('inexact');
});

test('macros pass from file to file in the order listed, or are found in the workspace', () => {
  const user = 'module m(output [`W:0] y); assign y = 0; endmodule';
  expect(faultsOf({ 'a.v': '`define W 3', 'b.v': user })).toEqual([]);
  expect(faultsOf({ 'b.v': user }, { unlisted: { 'a.v': '`define W 3' } })).toEqual([]);
});

test.each([
  ['module m; wire w = `W; endmodule', '1 preprocessor: Macro `W is not defined.'],
  ['`ifdef A\nmodule m; endmodule', '1 preprocessor: This `ifdef has no `endif.'],
  ['module m; endmodule\n`endif', '2 preprocessor: This `endif has no `ifdef.'],
  ['`define F(x) x\nmodule m; wire w = `F(1, 2); endmodule', '2 preprocessor: Macro `F takes 1 argument.'],
  ['`define F(x, y) x\nmodule m; wire w = `F(1); endmodule', "2 preprocessor: Macro `F needs a value for 'y'."],
  ['`include "gone.vh"\nmodule m; endmodule', "1 missing-include: Cannot find the include file 'gone.vh'."],
])('%j has one fault', (text, fault) => expect(faultsOf(text)).toEqual([fault]));
