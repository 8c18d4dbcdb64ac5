import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { coverageOfAny } from '../../server/src/project/constraints/names';
import { readConstraints } from '../../server/src/project/constraints/read';
import { DiskFiles } from '../../server/src/project/files';
import { describedIn, folderWith } from '../support/projects';

function sheetOf(text, name = 't.sdc', others = {}) {
  const folder = folderWith({ ...others, [name]: text });
  const sheet = readConstraints([path.join(folder, name)], new DiskFiles());
  const periods = Object.fromEntries(sheet.clocks.map(({ name, period }) => [name, period.ns]));
  return { ...sheet, folder, periods, faults: describedIn(folder, sheet.faults) };
}

describe('a 10 ns clock', () => {
  test.each([
    'create_clock -period 10 [get_ports clk]',
    'create_clock -add -name clk -period 10.00 -waveform {0 5} [get_ports { CLK100 }];',
    'create_clock \\\r\n  -p 10 clk  ;# the board',
    'create_clock -name {clk} -period "100 MHz" [get_ports {clk}]',
    'create_clock -period 10000ps clk',
    'set_units -time ps\ncreate_clock -period 10000 clk',
    'set mhz 100\ncreate_clock -period [expr {1000.0 / $mhz}] clk',
    'set p(main) 5; incr p(main) 5; create_clock -period $p(main) clk',
    'create_clock -period [expr 21 / 2] clk',
    'if {[info exists ::env(NO_SUCH_VARIABLE)]} { set p 1 } else { set p 10 }\ncreate_clock -period $p clk',
    'proc clock {name {p 10}} { create_clock -period $p [get_ports $name] }\nclock clk',
    'foreach {name p} {clk 10} { create_clock -name $name -period $p $name }',
    'create_clock -period 5 clk\ncreate_clock -period 10 clk',
    'derive_pll_clocks\nset_load 0.1 [all_outputs]\nset x [unknown]\ncreate_clock -period 10 clk',
    'source [file join [file dirname [info script]] common.tcl]\ncreate_clock -period $common clk',
  ])('%j', (text) => {
    expect(sheetOf(text, 't.sdc', { 'common.tcl': 'set common 10' })).toMatchObject({
      periods: { clk: 10 },
      faults: [],
    });
  });

  test.each([
    ['t.pcf', '# pins\nset_io -nowarn clk 35\nset_frequency clk 100 # fast'],
    ['t.LPF', 'LOCATE COMP "clk" SITE "G2";\nFREQUENCY PORT "clk"\n  100 MHZ;'],
  ])('in %s', (name, text) => {
    expect(sheetOf(text, name)).toMatchObject({ periods: { clk: 10 }, faults: [] });
  });
});

test.each([
  ['create_clock clk', "t.sdc:1: 'create_clock' needs a -period."],
  ['\ncreate_clock -period -1 clk', "t.sdc:2: The period '-1' is not above zero."],
  ['create_clock -period 10,5 clk', "'10,5' is not a number."],
  ['create_clock -period $p clk', "The variable 'p' is not set."],
  ['create_clock -period [expr 1/0] clk', 'divides by zero'],
  ['create_clock -period 10 [get_ports clk', 'This [ is never closed.'],
  ['source lost.tcl', "Cannot find 'lost.tcl'."],
  ['source t.sdc', "'t.sdc' reads itself."],
  ['while 1 {}', 'more than 500000 steps'],
  ['proc f {} { f }\nf', 'nest more than 100 deep'],
  ['set a xxxx\nwhile 1 { append a $a }', 'too much text'],
  [`set a ${'['.repeat(5000)}`, 'nest more than 100 deep'],
])('names the fault in file %#', (text, fault) => {
  const { faults, clocks } = sheetOf(text);
  expect(faults).toEqual([expect.stringContaining(fault)]);
  expect(clocks).toEqual([]);
});

test('runs no program and writes no file', () => {
  const { folder, faults } = sheetOf(`set here [file dirname [info script]]
    exec touch $here/ran
    puts [open $here/written w] text
    file delete $here/t.sdc
    create_clock -period [exec echo 10] clk`);
  expect(fs.readdirSync(folder)).toEqual(['t.sdc']);
  expect(faults).toEqual(["t.sdc:5: The command 'exec' is not supported. This command is left out."]);
});

test.each([
  ['[get_cells u_a/count_reg*]', 'all'],
  ['[get_cells {u_a/count_reg[*]}]', 'all'],
  ['[get_cells u_a/count_reg[2]]', 'some'],
  ['[get_cells {u_a/count_reg[0] u_a/count_reg[1] u_a/count_reg[2] u_a/count_reg[3]}]', 'all'],
  ['[get_cells u_a]', 'all'],
  ['[get_cells -hierarchical count_reg*]', 'all'],
  ['[get_cells -hier -filter {NAME =~ *count*}]', 'all'],
  ['[get_cells -hier -filter {NAME =~ *count* && LOC == X0}]', 'some'],
  ['[get_cells -regexp {u_a/count_reg\\[\\d+\\]}]', 'all'],
  ['[get_pins {u_a/count_reg[*]/D}]', 'all'],
  ['[get_pins {u_a/count_reg[*]/CE}]', 'some'],
  ['[get_registers {counter:u_a|count[*]}]', 'all'],
  ['{*|count[*]}', 'all'],
  ['[get_cells count_reg*]', undefined],
  ['[get_cells u_b/count_reg*]', undefined],
  ['[get_cells u_a/counter_reg*]', undefined],
  ['[get_ports count]', undefined],
  ['[remove_from_collection [all_registers] [get_cells u_a/count*]]', undefined],
])('%s names %s of the register u_a.count[3:0]', (objects, coverage) => {
  const { exceptions } = sheetOf(`set_false_path -to ${objects}`);
  const register = { path: 'u_a/', name: 'count', width: 4, kinds: ['cell', 'net'] };
  expect(coverageOfAny(exceptions[0].to, register)).toBe(coverage);
});
