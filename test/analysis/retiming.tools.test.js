import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { propose } from '../../server/src/analysis/editing/propose';
import cases from '../cases/cases.json';
import { topOf } from '../support/designs';
import { refutedByIcarus, refutedByYosys, warnedOfByVerilator } from '../support/judges';
import { editRandomModule, faultIn } from '../support/randomModules/edits';
import { STYLES } from '../support/retimingStyles';

function pairOf(file) {
  const before = fs.readFileSync(path.join(import.meta.dirname, '..', 'cases', file), 'utf8');
  const top = topOf(before, { file });
  return { file, top: top.name, before, after: propose(top, { kind: 'retime' }).changes[0].newText };
}

const faultsIn = (pair) => [
  refutedByYosys(pair),
  refutedByIcarus(pair, topOf(pair.before, pair).circuit),
  warnedOfByVerilator(pair),
];

test.each(Object.entries(cases).filter(([, { faster }]) => faster))(
  'outside tools accept the edit of %s',
  (file, { also = [] }) => {
    const pair = pairOf(file);
    for (const flags of [[], ...also]) {
      const parameters = Object.fromEntries(flags.filter((flag) => flag !== '-P').map((flag) => flag.split('=')));
      expect(faultsIn({ ...pair, parameters })).toEqual([undefined, undefined, undefined]);
    }
  },
);

test('each of the outside tools finds a spoiled edit', () => {
  const pair = pairOf('two_instances.v');
  const faults = faultsIn({
    ...pair,
    after: pair.before.replace('wire [W:0]   sum = a + b;', 'reg [W:0] sum; always @* sum <= a - b;'),
  });
  expect(faults).toEqual(['the outputs differ', expect.stringContaining('became'), expect.stringContaining('COMBDLY')]);
});

test('outside tools accept the edits of random modules, and none had to be withdrawn', () => {
  const results = Array.from({ length: 60 }, (_, seed) => ({ seed, ...editRandomModule(seed) }));
  const edited = results.filter(({ pair }) => pair);
  expect(edited.length).toBeGreaterThan(15);
  expect(results.flatMap(({ seed, withdrawn }) => (withdrawn ? [[seed, withdrawn]] : []))).toEqual([]);
  expect(edited.map((result) => [result.seed, faultIn(result)]).filter(([, fault]) => fault)).toEqual([]);
});

test.each([
  ['merges of sums that close a circle', 1272],
  ['high bits that are zeros only at other parameters', 1764],
  ['a loop in a new process', 1789],
  ['a reset value that goes round a loop', 3074],
  ['a flag', 3614],
  ['logic that reads a value behind a flag', 10640],
  ['a flag in a delay line', 10096],
  ['a sum that comes to feed a flip-flop instance', 10834],
  ['a difference that comes to feed a flip-flop instance', 10131],
])('a random module with %s gets a right edit', (_, seed) => {
  const result = editRandomModule(seed);
  expect(result.withdrawn).toBeUndefined();
  expect(faultIn(result)).toBeUndefined();
});

// Icarus 11 reads neither a pattern for an array, nor one that both a process and an `assign` drive.
test.each(Object.entries(STYLES).filter(([name]) => !/pattern|several arrays/.test(name)))(
  'outside tools accept the edit of a module with %s',
  (_, before) => {
    const after = propose(topOf(before, { file: 'top.sv' }), { kind: 'retime' }).changes[0].newText;
    expect(faultsIn({ file: 'top.sv', top: 'top', before, after })).toEqual([undefined, undefined, undefined]);
  },
);
