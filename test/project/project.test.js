import fs from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import schema from '../../schemas/hdl-retime.schema.json';
import { Design } from '../../server/src/analysis/design';
import { ambiguitiesIn } from '../../server/src/analysis/findings';
import { DiskFiles } from '../../server/src/project/files';
import { projectFor } from '../../server/src/project/project';
import { HDL_FILE, listFiles, WorkspaceIndex } from '../../server/src/project/workspaceIndex';
import { folderWith, namerIn, opened, SLOW } from '../support/projects';

const isValid = new Ajv({ allowUnionTypes: true }).compile(schema);

const top = (body = '') =>
  `module top (input clk, input [7:0] d, output [7:0] q); leaf u (clk, d, q); ${body} endmodule`;
const leaf = (width) =>
  `module leaf #(parameter W = ${width}) (input clk, input [7:0] d, output [7:0] q);
     reg [W-1:0] r; always @(posedge clk) r <= d; assign q = r;
   endmodule`;

describe('the project file', () => {
  const FULL = {
    version: 1,
    top: 'top',
    files: ['rtl/*.v'],
    fileLists: ['more.f'],
    includeDirs: ['$HEADERS'],
    libraryFiles: ['cells.v'],
    libraryDirs: ['lib'],
    libraryExtensions: ['.vlib'],
    defines: { FAST: 1, NAME: '"x"' },
    parameters: {},
    variables: { HEADERS: 'inc' },
    constraints: ['t.sdc'],
    target: 'unit',
    period: { clk: 8.5 },
    boundary: 'both',
  };
  const TREE = {
    'rtl/top.v': top(),
    'rtl/defs.v': '`define X',
    'more.f': '+define+LISTED',
    'inc/a.vh': '',
    'cells.v': '',
    'lib/leaf.vlib': leaf(3),
    't.sdc': '',
  };

  test('sets all that its schema describes', () => {
    expect(Object.keys({ $schema: '', ...FULL }).sort()).toEqual(Object.keys(schema.properties).sort());
    expect(isValid(FULL)).toBe(true);
    const { options, named, faults, report } = opened({ ...TREE, 'hdl-retime.json': FULL });
    expect(faults).toEqual([]);
    expect(named(options.files)).toEqual(['rtl/defs.v', 'rtl/top.v']);
    expect(named(options.includeDirs)).toEqual(['inc', 'lib']);
    expect(named(options.constraintFiles)).toEqual(['t.sdc']);
    expect(options).toMatchObject({ top: 'top', target: 'unit', boundary: 'both' });
    expect(options.defines).toEqual({ FAST: '1', NAME: '"x"', LISTED: '1' });
    expect(report().modules[0]).toMatchObject({ registerBits: 3, clocks: [{ required: 8.5 }] });
  });

  test("gives way to the user's settings", () => {
    const settings = { target: 'ice40', defines: { FAST: '0' }, periods: { any: 4, byClock: {} } };
    const { options } = opened({ ...TREE, 'hdl-retime.json': FULL }, settings);
    expect(options).toMatchObject({ target: 'ice40', defines: { FAST: '0', LISTED: '1' } });
    expect(options.periods).toEqual({ any: 4, byClock: {} });
  });

  test('is the nearest above the source, and may have comments', () => {
    const files = { 'a/b/slow.v': SLOW, 'a/hdl-retime.json': '// ours\n{ "period": 3, }' };
    expect(opened({ ...files, 'hdl-retime.json': { period: 9 } }).options.periods.any).toBe(3);
  });

  test.each([
    [{ version: 2 }, 'is in format 2, and this HDL Retime reads format 1'],
    [{ version: '1' }, '"version" must be the number 1'],
    [{ includeDir: [] }, 'There is no setting "includeDir". Did you mean "includeDirs"?'],
    [{ period: 0 }, 'Expected a period in ns above zero'],
    [{ period: { clk: '10ns' } }, 'Expected a period in ns above zero'],
    [{ files: 'slow.v' }, 'Expected a list'],
    [{ top: 3 }, 'Expected a name in quotes'],
    [{ defines: ['A'] }, 'Expected names with values'],
    [{ boundary: 'none' }, 'Expected one of "outputs", "both", "free"'],
    [[], 'A project file holds one object'],
  ])('refuses %j, as the schema does', (content, message) => {
    expect(isValid(content)).toBe(false);
    expect(opened({ 'slow.v': SLOW, 'hdl-retime.json': content }).faults).toEqual([expect.stringContaining(message)]);
  });

  test.each([
    ['{\n"top": "a"\n"period": 3 }', 'hdl-retime.json:3: This is not valid JSON.'],
    ['', 'The file is empty.'],
    ['{ "period": 3,\n"period": 4 }', 'hdl-retime.json:2: "period" is set twice.'],
    ['{ "files": ["lost.v"] }', "Cannot find 'lost.v'."],
    ['{ "files": ["*.sv"] }', "No file matches '*.sv'."],
    ['['.repeat(100_000), 'This is not valid JSON.'],
  ])('names what is wrong with file %#', (content, message) => {
    expect(opened({ 'slow.v': SLOW, 'hdl-retime.json': content }).faults).toEqual([expect.stringContaining(message)]);
  });

  test('says which changes bear on it', () => {
    const { isAffectedBy, folder } = opened({ ...TREE, 'hdl-retime.json': FULL });
    const names = ['more.f', 'rtl/hdl-retime.json', 'rtl/new.v', 't.sdc', 'other.f', 'notes.md'];
    expect(names.filter((name) => isAffectedBy(path.join(folder, name)))).toEqual(names.slice(0, 4));
  });
});

describe('with no set-up', () => {
  test('takes the nearest of several definitions, and says which', () => {
    const files = { 'b/top.v': top(), 'a/leaf.v': leaf(2), 'b/ip/leaf.v': leaf(5), 'leaf.v': leaf(7) };
    const { modules, diagnostics } = opened(files).report();
    expect(modules[0].registerBits).toBe(5);
    expect(diagnostics).toMatchObject([{ code: 'ambiguous', severity: 'info', file: 'b/top.v' }]);
    expect(diagnostics[0].message).toContain(`taken from ${path.join('b', 'ip', 'leaf.v')}, the nearest`);
  });

  test("prefers a definition whose ports fit, then one in a folder that is named like the user's", () => {
    const bitsWith = (files) => opened({ 'demo/xc7/top.v': top(), ...files }).report().modules[0].registerBits;
    expect(bitsWith({ 'demo/leaf.v': 'module leaf (input x); endmodule', 'lib/leaf.v': leaf(3) })).toBe(3);
    expect(bitsWith({ 'lib/ice40/leaf.v': leaf(2), 'lib/xc7/leaf.v': leaf(4) })).toBe(4);
  });

  test('a definition that the project lists wins, with no note', () => {
    const project = { files: ['b/top.v', 'a/leaf.v'] };
    const files = { 'b/top.v': top(), 'a/leaf.v': leaf(2), 'b/leaf.v': leaf(5), 'hdl-retime.json': project };
    expect(opened(files).report()).toMatchObject({ modules: [{ registerBits: 2 }, {}], diagnostics: [] });
  });

  test('says so where the top itself is listed twice', () => {
    const project = { files: ['a.v', 'b.v'] };
    const files = { 'defs.vh': '', 'a.v': SLOW, 'b.v': SLOW, 'hdl-retime.json': project };
    const { options, workspace } = opened(files, { target: 'unit' });
    const top = Design.open({ ...options, topFiles: undefined }, workspace.files, workspace.index).top();
    expect(ambiguitiesIn(top)).toMatchObject([{ message: expect.stringContaining('a.v, the first that is listed') }]);
  });

  test('the index takes a string of many megabytes', () => {
    const index = new WorkspaceIndex();
    index.update('rom.v', `localparam S = "${'a'.repeat(9_000_000)} module no"; module rom; endmodule`);
    expect(index.namesIn('rom.v', 'defines')).toEqual(['rom']);
  });

  test('finds packages, included files and macros anywhere', () => {
    const { modules, diagnostics } = opened({
      'rtl/m.sv': `\`include "sizes.svh"
        module m (input clk, input [31:0] d, output logic [p::A + \`B + \`C - 1:0] q); always_ff @(posedge clk) q <= d; endmodule`,
      'pkg/p.SV': 'package p; localparam A = 1; endpackage',
      'inc/sizes.svh': '`define B 2',
      'config dir/config.v': '`define C 4',
    }).report();
    expect(diagnostics).toEqual([]);
    expect(modules[0].registerBits).toBe(7);
  });

  test('an open buffer wins over the disk, and the disk returns when it closes', () => {
    const { report, workspace, folder } = opened({ 'top.v': top(), 'leaf.v': leaf(2) });
    const file = path.join(folder, 'leaf.v');
    workspace.files.setBuffer(file, leaf(6));
    expect(report().modules[0].registerBits).toBe(6);
    workspace.files.setBuffer(file, undefined);
    fs.writeFileSync(file, leaf(4));
    expect(report().modules[0].registerBits).toBe(4);
  });

  test("lists a module's uses with their parameters, test benches last", () => {
    const { design, unit } = opened({
      'leaf.v': leaf(1),
      'a_tb.v': 'module tb; leaf #(2) dut (); endmodule',
      'mid.v': 'module mid #(parameter N = 1) (input clk); leaf #(.W(2 * N)) u (.clk(clk)); endmodule',
      'top.v': 'module top (input clk); mid #(3) x (clk); mid #(4) y (clk); endmodule',
    }).top();
    const uses = design.hierarchy.usesOf(unit);
    expect(uses.map((use) => [use.path, design.module(unit, use.parameters).figures().registerBits])).toEqual([
      ['top.x.u', 6],
      ['top.y.u', 8],
      ['tb.dut', 2],
    ]);
  });

  test('paths in settings start at the root that holds the file', () => {
    const folder = folderWith({ 'one/a.v': '', 'two/rtl/b.v': '' });
    const folders = ['one', 'two'].map((name) => path.join(folder, name));
    const dirsFor = (file, roots) =>
      projectFor(
        file,
        { folders: roots, index: new WorkspaceIndex(), files: new DiskFiles() },
        { includeDirs: ['x\\inc'] },
      ).options.includeDirs.map(namerIn(folder));
    expect(dirsFor(path.join(folder, 'two/rtl/b.v'), folders)).toEqual(['two/x/inc']);
    expect(dirsFor('untitled:Untitled-1', folders)).toEqual(['one/x/inc']);
    expect(dirsFor(path.join(folder, 'two/rtl/b.v'), [])).toEqual(['two/rtl/x/inc']);
  });

  test('the search passes over hidden folders and build products, and ends at a link that leads in a circle', async () => {
    const folder = folderWith({ 'a/x.V': '', 'y.v': '', '.git/z.v': '', 'node_modules/z.v': '', 'obj_dir/z.v': '' });
    fs.symlinkSync(folder, path.join(folder, 'a', 'again'), 'junction');
    expect((await listFiles(folder, HDL_FILE)).map(namerIn(folder))).toEqual(['y.v', 'a/x.V']);
  });
});
