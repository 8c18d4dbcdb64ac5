import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { elaborateOnce } from '../../server/src/analysis/reading/elaborationCache';
import { Blueprint } from '../../server/src/elaborate/hierarchy/blueprint';
import { elaborate } from '../../server/src/elaborate/elaborate';
import { SourceFile } from '../../server/src/support/source';
import { inMemory, sourcesOf } from '../support/designs';
import { describeElaboration } from '../support/structures';

/** How many instances were copied, given that the result is the one that building each gives. */
function copiesIn(texts) {
  const sources = sourcesOf(texts);
  const top = sources.listed[0].units.at(-1);
  const copyAs = vi.spyOn(Blueprint.prototype, 'copyAs');
  const [copied, built] = [true, false].map((copiesInstances) => elaborate(top, sources, { copiesInstances }));
  const copies = copyAs.mock.calls.length;
  copyAs.mockRestore();
  expect(built.diagnostics.filter(({ code }) => code !== 'latch')).toEqual([]);
  expect(describeElaboration(copied)).toEqual(describeElaboration(built));
  return copies;
}

test.each(['verilog.v', 'systemverilog.sv'])('copies of the modules of %s are what building them gives', (name) => {
  const text = fs.readFileSync(path.join(import.meta.dirname, 'constructs', name), 'utf8');
  const cases = Array.from(text.matchAll(/^module (\w+) .*`PORTS/gm), (match) => match[1]);
  const top = `module top(input clk, rst, input [15:0] a, b, c, ${cases.map((each) => `output [191:0] y_${each}`)});
    ${cases.map((each) => `${each} ${[0, 1, 2].map((n) => `${each}${n}(clk, rst, a, b, c, y_${each}[${64 * n} +: 64])`)};`).join('\n')}
    endmodule`;
  expect(copiesIn({ [name]: `${text}\n${top}` })).toBeGreaterThan(cases.length / 2);
});

const LEAF = `module leaf #(parameter int N = 1, SPARE = 0) (input [7:0] x, unused, output [7:0] z);
    wire [7:0] inner = x + N;
    function [7:0] peek(input [7:0] mask); peek = inner & mask; endfunction
    assign z = ~inner;
  endmodule`;

test.each([
  ['the same values', 'leaf #(3) u(a, a, y[i]);', 4],
  ['two values in turn', 'leaf #(i % 2) u(a, a, y[i]);', 2],
  ['values of their own', 'leaf #(i) u(a, a, y[i]);', 0],
  ['values that differ only at the declared width', "leaf #({i[0], 3'd0} + 4'd8 << 1) u(a, a, y[i]);", 2],
  ['values that only a parent reads', 'leaf #(3, i) u(a, a, ); assign y[i] = u.SPARE;', 0],
  ['names that lead into them', 'leaf u(a, ~a, ); assign y[i] = u.inner ^ u.unused ^ u.peek(a) ^ u.N;', 4],
  ['a defparam', 'leaf u(a, a, y[i]); defparam u.N = i;', 0],
])('six instances with %s', (_, body, copies) => {
  const top = `module top(input [7:0] a, output [5:0][7:0] y); for (genvar i = 0; i < 6; i++) begin : g ${body} end endmodule`;
  expect(copiesIn({ 'top.sv': `${LEAF}\n${top}` })).toBe(copies);
});

test('a change in one file leaves the others parsed and elaborated, though it defines their macros', () => {
  const texts = {
    'a.v': '`define W 3\nmodule a; endmodule',
    'b.v': 'module b(output [`W:0] y); assign y = 1; endmodule',
  };
  const before = sourcesOf(texts);
  const built = (sources) => elaborateOnce(sources.listed[1].units[0], sources, new Map(), false);
  const after = (text) => built(before.with(new SourceFile(inMemory('a.v'), text)));
  expect(after(`// A comment\n${texts['a.v']}`) === built(before)).toBe(true);
  expect(after(texts['a.v'].replace('3', '7')).circuit.outputs[0].width).toBe(8);
});
