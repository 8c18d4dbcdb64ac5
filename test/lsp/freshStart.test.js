import fc from 'fast-check';
import { pathToFileURL } from 'node:url';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { expect, it } from 'vitest';
import { lineEdits } from '../../server/src/lsp/lineEdits';
import { CHAIN, editorOn } from './fixtures.js';

const child = (body) => `\`include "defs.vh"
module child #(parameter W = 4) (input clk, input [W-1:0] a, output reg [W-1:0] s);
    always @(posedge clk) s <= ${body};
endmodule
`;
const top = (width, body) => `module top import sizes::*; (input clk, input [N-1:0] a, output reg [N-1:0] y);
    wire [${width}-1:0] s;
    reg [N-1:0] p;
    child #(${width}) u (.clk(clk), .a(a), .s(s));
    always @(posedge clk) begin p <= ${body}; y <= p; end
endmodule
`;

/** The versions that each file goes through, some of them broken. */
const VERSIONS = {
  'top.sv': [
    top('N', 's + a - s'),
    top(3, '(s ^ a) * s + a'),
    top('N', 's +'),
    `// A note\n${top(8, 'missing')}`,
    CHAIN,
  ],
  'child.v': [child('`STEP(a)'), child('`STEP(s) + a'), child('a ^'), child('a * a + `STEP(a)'), ''],
  'defs.vh': ['`define STEP(x) (x + 1)\n', '`define STEP(x) ((x * x) ^ x)\n', '// Nothing\n'],
  'sizes.sv': [8, 12, ''].map((width) => `package sizes; localparam N = ${width}; endpackage\n`),
  'top.sdc': [1, 2.5, 40.25].map((ns) => `create_clock -period ${ns} [get_ports clk]\n`),
};
const OPEN = ['top.sv', 'child.v'];
const SETTINGS = [{ target: 'unit' }, { target: 'ice40' }, { target: 'unit', period: 1, boundary: 'both' }];

const version = fc.constantFrom(
  ...Object.entries(VERSIONS).flatMap(([name, all]) => all.map((text) => ({ name, text }))),
);
const change = fc.record({
  what: fc.oneof({ arbitrary: version, weight: 6 }, fc.record({ settings: fc.constantFrom(...SETTINGS) })),
  /** Otherwise the next change interrupts the analysis. */
  waits: fc.boolean(),
});

async function stateOf(document, { at }) {
  const modules = (await document.overview()).modules;
  const state = { diagnostics: document.published(), modules };
  const root = at('.');
  return JSON.parse(JSON.stringify(state).replaceAll(pathToFileURL(root).href, '').replaceAll(root, ''));
}

it.each([1, 2, 3])('gives the results of a fresh start after any changes (seed %i)', async (seed) => {
  const texts = Object.fromEntries(Object.entries(VERSIONS).map(([name, [first]]) => [name, first]));
  let [settings] = SETTINGS;
  const used = await editorOn(texts, { settings });
  const documents = new Map(OPEN.map((name) => [name, used.open(name)]));
  // Stale figures do depend on the past, so each run ends on texts that parse.
  const sound = Object.entries(VERSIONS).map(([name, all]) => ({ what: { name, text: all[seed % 2] } }));
  for (const { what, waits } of [...fc.sample(change, { seed, numRuns: 40 }), ...sound]) {
    if (what.settings) used.client.configure((settings = what.settings));
    else if (documents.has(what.name)) documents.get(what.name).setText((texts[what.name] = what.text));
    else {
      used.write(what.name, (texts[what.name] = what.text));
      const changes = [{ uri: pathToFileURL(used.at(what.name)).href, type: 2 }];
      used.client.notify('workspace/didChangeWatchedFiles', { changes });
    }
    if (waits) await used.client.request('hdlRetime/overview', { uri: documents.get('top.sv').uri });
  }
  const fresh = await editorOn(texts, { settings });
  for (const [name, document] of documents) {
    const expected = await stateOf(fresh.open(name), fresh);
    expect(expected.modules).toHaveLength(1);
    expect(await stateOf(document, used)).toEqual(expected);
  }
});

it('turns any text into any other by whole lines', () => {
  const text = fc.array(fc.constantFrom('a', 'b;', '🙂', '\n', '\n', '\r\n', '\r')).map((parts) => parts.join(''));
  const applied = (from, to) => TextDocument.applyEdits(TextDocument.create('', '', 1, from), lineEdits(from, to));
  fc.assert(
    fc.property(text, text, (from, to) => applied(from, to) === to),
    { seed: 1, numRuns: 1000 },
  );
});
