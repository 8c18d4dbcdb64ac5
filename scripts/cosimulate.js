// Compares this project's evaluation of a design with Icarus's or Verilator's, on random inputs:
// node scripts/run.js scripts/cosimulate.js --top MODULE [--simulator icarus|verilator] [--cycles N] [--seed N]
//   [-I DIR] [-D NAME=VALUE] [-P NAME=VALUE] [--idle INPUT=LEVEL] FILE...
import path from 'node:path';
import { parseArgs } from 'node:util';
import { Sources } from '../server/src/analysis/reading/sources';
import { elaborate } from '../server/src/elaborate/elaborate';
import { parameterFromText } from '../server/src/elaborate/parameters';
import { DiskFiles } from '../server/src/project/files';
import { DEFAULT_OPTIONS } from '../server/src/project/options';
import { WorkspaceIndex } from '../server/src/project/workspaceIndex';
import { cosimulate } from '../test/support/cosimulate';
import { describeDiagnostic } from '../test/support/designs';
import { randomFrom } from '../test/support/random';

const list = (short) => ({ type: 'string', multiple: true, default: [], ...(short && { short }) });
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    top: { type: 'string' },
    simulator: { type: 'string', default: 'icarus' },
    cycles: { type: 'string', default: '2000' },
    seed: { type: 'string', default: '1' },
    include: list('I'),
    define: list('D'),
    parameter: list('P'),
    idle: list(),
  },
});
const pairs = (texts, read = String) =>
  texts.map((text) => text.split('=')).map(([name, value = '1']) => [name, read(value)]);

const design = {
  files: positionals.map((file) => path.resolve(file)),
  includeDirs: values.include.map((folder) => path.resolve(folder)),
  defines: Object.fromEntries(pairs(values.define)),
  parameters: Object.fromEntries(pairs(values.parameter)),
};
const sources = new Sources({ ...DEFAULT_OPTIONS, ...design }, new DiskFiles(), new WorkspaceIndex());
const unit = sources.listed.flatMap((tree) => tree.units).find(({ name }) => name.name === values.top);
if (!unit) throw new Error('Name a module of these files with --top.');
const { circuit, diagnostics } = elaborate(unit, sources, {
  parameters: new Map(pairs(values.parameter, parameterFromText)),
});
for (const each of [...sources.allTrees().flatMap((tree) => tree.diagnostics), ...diagnostics])
  console.log(describeDiagnostic(each));

const { comparedBits, unknownBits, differences } = cosimulate(circuit, {
  ...design,
  idle: Object.fromEntries(pairs(values.idle, BigInt)),
  cycles: Number(values.cycles),
  random: randomFrom(Number(values.seed)),
  simulator: values.simulator,
});
console.log(`${values.top}: ${comparedBits} bits compared, ${unknownBits} unknown, ${differences.length} differences`);
for (const difference of differences.slice(0, 5)) console.log(JSON.stringify(difference));
process.exitCode = Number(differences.length > 0);
