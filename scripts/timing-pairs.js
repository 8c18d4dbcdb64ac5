// Asks whether the estimate names the faster of a design and its edit, and so how small a gain can be trusted:
// node scripts/run.js scripts/timing-pairs.js [--target NAME] [--generated N] [--seeds N] [--cache FOLDER] [FILE...]
// Each file is retimed. Each generated circuit gets a pipeline stage, and then single moves, for better or worse.
import path from 'node:path';
import { parseArgs } from 'node:util';
import { designOf } from '../server/src/analysis/calibrating';
import { propose } from '../server/src/analysis/editing/propose';
import { toolInputOf } from '../server/src/analysis/measuring';
import { openTop } from '../server/src/cli/designOptions';
import { measureOnce } from '../server/src/measure/cache';
import { samplesOf } from '../server/src/measure/circuits/samples';
import { median } from '../server/src/measure/fitting/fit';
import { pathTo } from '../server/src/timing/timer';

/** No model is fitted on rounds this late. */
const FIRST_ROUND = 100;

const text = { type: 'string' };
const { values: flags, positionals: files } = parseArgs({
  allowPositionals: true,
  options: { target: { ...text, default: 'ice40' }, generated: { ...text, default: '20' }, seeds: text, cache: text },
});

const pairs = [];

/** Gives the edited module, unless the edit is refused. */
async function compare(name, before, request) {
  const outcome = propose(before, request);
  if (outcome.kind !== 'proposal') return undefined;
  const after = before.in(before.design.with(outcome.changes));
  const realPs = async (module) => {
    const input = { ...toolInputOf(module), target: module.design.target, seeds: Number(flags.seeds ?? 1) };
    return (await measureOnce(input, flags.cache)).periodPs;
  };
  const real = Math.log((await realPs(after)) / (await realPs(before)));
  const estimate = Math.log(after.timing().periodPs / before.timing().periodPs);
  pairs.push({ real, estimate });
  console.log([name.padEnd(24), request.kind, Math.exp(real).toFixed(2), Math.exp(estimate).toFixed(2)].join('\t'));
  return after;
}

async function compareEdits(sample) {
  const original = designOf(sample, flags.target).top();
  const staged = await compare(sample.name, original, { kind: 'pipeline', stages: 1, split: false });
  if (!staged) return false;
  const [clock] = staged.timing().clocks;
  const operators = pathTo(clock.endpoints[0].driver, clock).filter(({ site }) => site.operator);
  const moves = [
    { node: operators.at(0)?.id, direction: 'forward' },
    { node: operators.at(-1)?.id, direction: 'backward' },
  ];
  for (const move of operators.length > 0 ? moves : [])
    await compare(sample.name, staged, { kind: 'steps', steps: [move] });
  return true;
}

for (const file of files)
  await compare(path.basename(file), openTop([file], { target: flags.target, project: false }), { kind: 'retime' });
for (let round = FIRST_ROUND, left = Number(flags.generated); left > 0; round++)
  for (const sample of samplesOf(round))
    if (left > 0 && sample.name.startsWith('datapath') && (await compareEdits(sample))) left--;

const agreeing = (some) => `${some.filter(({ real, estimate }) => real * estimate > 0).length} of ${some.length}`;
const size = (logarithm) => 1 - Math.exp(-Math.abs(logarithm));
console.log(
  `Real periods over 10% apart, and the faster is named: ${agreeing(pairs.filter(({ real }) => Math.abs(real) > Math.log(1.1)))}`,
);
const misses = pairs.map(({ real, estimate }) => size(real - estimate));
console.log(`Median error of the ratio, over ${pairs.length} pairs: ${(100 * median(misses)).toFixed(1)}%`);
for (const [low, high] of [
  [0, 5],
  [5, 10],
  [10, 20],
  [20, 100],
]) {
  const some = pairs.filter(({ estimate }) => 100 * size(estimate) > low && 100 * size(estimate) <= high);
  console.log(`Estimates ${low}% to ${high}% apart, and the faster is named: ${agreeing(some)}`);
}
