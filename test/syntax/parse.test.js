import { describe, expect, test } from 'vitest';
import { lineOf, textOf } from '../../server/src/support/source';
import { Grammar } from '../../server/src/syntax/grammar/items';
import { findAll } from '../../server/src/syntax/walk';
import { sourcesOf } from '../support/designs';

const treeOf = (text, name = 'top.sv') => sourcesOf({ [name]: text }).listed[0];
const valueOf = (text) => findAll(treeOf(`module m; assign y = ${text}; endmodule`).units[0], 'assignment')[0].value;

function bracketed(node) {
  if (node.kind === 'binary') return `(${bracketed(node.left)} ${node.operator} ${bracketed(node.right)})`;
  if (node.kind === 'unary') return `(${node.operator}${bracketed(node.operand)})`;
  if (node.kind !== 'conditional') return textOf(node.span);
  return `(${bracketed(node.condition)} ? ${bracketed(node.whenTrue)} : ${bracketed(node.whenFalse)})`;
}

test("the grammar passes Chevrotain's checks, which users need not wait for", () => {
  expect(() => new Grammar(true)).not.toThrow();
});

test.each([
  ['a - b - c', '((a - b) - c)'],
  ['a | b ^ c & d == e < f << g + h * i ** j', '(a | (b ^ (c & (d == (e < (f << (g + (h * (i ** j)))))))))'],
  ['-a ** b', '((-a) ** b)'],
  ['a && &b || ~|c', '((a && (&b)) || (~|c))'],
  ['a ? b ? c : d : e ? f : g', '(a ? (b ? c : d) : (e ? f : g))'],
  ["4 'd 3 + p::q[1].r", "(4 'd 3 + p::q[1].r)"],
])('%s groups as %s', (text, grouped) => expect(bracketed(valueOf(text))).toBe(grouped));

test.each([
  ['12', { width: 32, signed: true, value: 12n }],
  ["8'shF_f", { width: 8, signed: true, value: 255n }],
  ["4'd19", { width: 4, value: 3n }],
  ["'h1_0000_0000", { width: 33, sizing: 'unsized' }],
  ["6'bx1?", { value: 2n, xBits: 0b111100n, zBits: 1n }],
  ["8'dz", { value: 0n, zBits: 255n }],
  ["'1", { sizing: 'fill', value: 1n }],
  ['1.5e3', { kind: 'real', value: 1500 }],
  ['"a\\n\\101"', { kind: 'string', value: 'a\nA' }],
])('the literal %s', (text, literal) => expect(valueOf(text)).toMatchObject(literal));

test("a .v file may use SystemVerilog's keywords as names, or as keywords", () => {
  for (const body of ['wire logic, bit, do;', 'logic a; always_comb a = 0;'])
    expect(treeOf(`module m; ${body} endmodule`, 'top.v').diagnostics).toEqual([]);
});

test("'(...)' stands for the ports that the body declares", () => {
  const [unit] = treeOf('module m(...); input a, b; output y; endmodule').units;
  expect(unit.ports.map(({ name }) => name)).toEqual(['a', 'b', 'y']);
});

test.each([
  'class c extends b; rand int x; constraint k { x < 3; } function new(); endfunction endclass',
  'covergroup g @(posedge clk); coverpoint a { bins low = {[0:3]}; } endgroup',
  'property p; @(posedge clk) a |-> ##[1:3] b; endproperty  named: assert property (p) else $error("no");',
  'default clocking @(posedge clk); endclocking  default disable iff (rst);',
  'specify (a => y) = (1:2:3); endspecify',
  'import "DPI-C" context function int f(input int x);',
  'initial begin fork #1 a = 0; wait (b); join_none force a = 1; -> done; q = new[2](q); end',
  'bind other monitor watch(.*);',
])('simulation code is read without complaint: %s', (body) => {
  expect(treeOf(`module m; ${body} endmodule`).diagnostics).toEqual([]);
});

describe('while typing', () => {
  const lines = [
    'module first(input a, output y); assign y = a; endmodule',
    'module typed(input clk, input [7:0] a, output reg [7:0] y);',
    '  wire [7:0] sum = a + 1;',
    '  always @(posedge clk) begin',
    '    if (a[0]) begin',
    '      y <= sum;',
    '    end',
    '    case (a)',
    '      0: y <= 1;',
    '    endcase',
    '  end',
    '  first inner(.a(a[0]), .y());',
    'endmodule',
    'module last(input a, output y); assign y = a; endmodule',
  ];

  test.each([
    [2, 'module typed(input clk, input [7:0 a, output reg [7:0] y);'],
    [2, 'module typed(input clk, input'],
    [3, '  wire [7:0] sum = a + 1'],
    [3, '  wire [7:0] sum = a +;'],
    [3, '  wire [7:0] sum = (a + 1;'],
    [3, "  wire [7:0] sum = 8'b12;"],
    [3, '  wire [7:0] sum = "a;'],
    [3, '  assign'],
    [4, '  always @(posedge) begin'],
    [5, '    if (a[0] begin'],
    [6, '      y <='],
    [6, '      y'],
    [6, '      y <= sum; §'],
    [6, '      y <= −sum;'],
    [7, ''],
    [9, '      0 y <= 1;'],
    [10, ''],
    [12, '  first inner(.a(a[0]), .'],
    [13, ''],
  ])('line %i as %j gets one error nearby, and costs only its module', (line, text) => {
    const { diagnostics, units } = treeOf(lines.with(line - 1, text).join('\n'));
    expect(diagnostics.map(({ code }) => code)).toEqual(['syntax']);
    expect(Math.abs(lineOf(diagnostics[0].span) - line)).toBeLessThanOrEqual(2);
    expect(units.map(({ name, broken }) => `${name.name} ${broken}`)).toEqual([
      'first false',
      'typed true',
      'last false',
    ]);
  });

  test('two breaks get two errors', () => {
    const text = lines.with(2, '  wire [7:0] sum = a +;').with(5, '      y <= * sum;').join('\n');
    expect(treeOf(text).diagnostics.map(({ span }) => lineOf(span))).toEqual([3, 6]);
  });
});
