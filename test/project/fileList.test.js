import path from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { MAX_LIST_DEPTH, readFileLists } from '../../server/src/project/fileList';
import { DiskFiles } from '../../server/src/project/files';
import { Reading } from '../../server/src/project/settings';
import { WorkspaceIndex } from '../../server/src/project/workspaceIndex';
import { describedIn, folderWith, namerIn } from '../support/projects';

const TREE = { 'a.v': '', 'b.sv': '', 'rtl/c.v': '', 'inc/d.vh': '', 'lib/e.v': '', 'my rtl/f g.v': '' };

function read(list, others = {}, name = 'all.f') {
  const folder = folderWith({ ...TREE, ...others, [name]: list });
  const reading = new Reading(new DiskFiles(), new WorkspaceIndex());
  const found = readFileLists([reading.files.require(path.join(folder, name))], folder, reading);
  for (const key of ['files', 'includeDirs', 'libraryFiles', 'libraryDirs', 'constraintFiles'])
    found[key] = found[key]?.map(namerIn(folder));
  return { ...found, faults: describedIn(folder, reading.diagnostics) };
}

afterEach(() => vi.unstubAllEnvs());

test('reads every option that bears on the design', () => {
  const list = `// sources
    +incdir+inc+rtl -Ilib +define+FAST+W=8 -DNAME="x y" +define+MASK=8'hff
    -y lib +libext+.v+.vlib -v rtl/c.v  # a library
    /* b.sv first */ b.sv a.v --top-module core -GDEPTH=4 t.sdc`;
  expect(read(list, { 't.sdc': '' })).toEqual({
    files: ['b.sv', 'a.v'],
    includeDirs: ['inc', 'rtl', 'lib'],
    defines: { FAST: '1', W: '8', NAME: '"x y"', MASK: "8'hff" },
    libraryDirs: ['lib'],
    libraryExtensions: ['.v', '.vlib'],
    libraryFiles: ['rtl/c.v'],
    parameters: { DEPTH: '4' },
    top: 'core',
    constraintFiles: ['t.sdc'],
    faults: [],
  });
});

test("passes over other tools' options and files", () => {
  const list = '-sverilog a.v -timescale 1ns/1ps +v2k -o out.v -Wall --threads 4 x.vhd sim.cpp waive.vlt -lca b.sv';
  expect(read(list)).toMatchObject({ files: ['a.v', 'b.sv'], faults: [] });
});

test.each([
  ['quoted', '"my rtl/f g.v"'],
  ['escaped', 'my\\ rtl/f\\ g.v'],
  ['alone on its line', 'my rtl/f g.v'],
  ['written on Windows', '"my rtl\\f g.v"\r\n'],
])('takes a path with spaces: %s', (_, list) => {
  expect(read(list)).toMatchObject({ files: ['my rtl/f g.v'], faults: [] });
});

test('takes patterns, in the order of their names', () => {
  expect(read('rtl/*.v // all\n*.sv', { 'rtl/b.v': '' })).toMatchObject({ files: ['rtl/b.v', 'rtl/c.v', 'b.sv'] });
  expect(read('none/*.v').faults).toEqual(["all.f:1: No file matches 'none/*.v'."]);
});

test('fills in variables, in each spelling', () => {
  vi.stubEnv('RTL_DIR', 'rtl');
  expect(read('$RTL_DIR/c.v ${RTL_DIR}/../a.v $(RTL_DIR)/../b.sv').files).toEqual(['rtl/c.v', 'a.v', 'b.sv']);
});

test('-f starts at the working folder, and -F at its own', () => {
  const others = { 'rtl/a.v': '', 'rtl/own.f': 'a.v' };
  expect(read('-f rtl/own.f', others).files).toEqual(['a.v']);
  expect(read('-F rtl/own.f', others).files).toEqual(['rtl/a.v']);
  expect(read('c.v', {}, 'rtl/list.f').files).toEqual(['rtl/c.v']);
});

test('a list that two others share is read once', () => {
  const others = { 'x.f': '-f common.f b.sv', 'y.f': '-f common.f', 'common.f': 'a.v' };
  expect(read('-f x.f -f y.f', others)).toMatchObject({ files: ['a.v', 'b.sv'], faults: [] });
});

test.each([
  ['a.v\nlost.v', "all.f:2: Cannot find 'lost.v'."],
  ['a.v\n$NO_SUCH_VARIABLE/a.v', "all.f:2: The variable 'NO_SUCH_VARIABLE' is not set"],
  ['a.v -f', "all.f:1: '-f' needs a value."],
  ['a.v -f all.f', 'all.f:1: This list includes itself: all.f → all.f.'],
  ['a.v +define+=3', "all.f:1: '=3' is not of the form NAME=VALUE."],
])('names the fault in %j, and keeps the rest', (list, fault) => {
  expect(read(list)).toMatchObject({ files: ['a.v'], faults: [expect.stringContaining(fault)] });
});

test('refuses lists that nest past the limit', () => {
  const chain = Array.from({ length: MAX_LIST_DEPTH + 1 }, (_, level) => [`${level}.f`, `-f ${level + 1}.f`]);
  expect(read('-f 0.f', Object.fromEntries(chain)).faults).toEqual([expect.stringContaining('more than 32 deep')]);
});
