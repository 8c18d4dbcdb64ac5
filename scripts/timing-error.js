// Compares a target's estimate with its real tools, on designs that it was not fitted on:
// node scripts/run.js scripts/timing-error.js [--target NAME] [--seeds N] [--cache FOLDER] DESIGNS.json
// The file holds [{ "name", "top", "files", "includeDirs" }], with paths from its own folder. A design that also has
// "period": { TARGET: NS } is held to that figure, and with --no-tools nothing is run.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { endpointRankOf, toolInputOf } from '../server/src/analysis/measuring';
import { openTop } from '../server/src/cli/designOptions';
import { measureOnce } from '../server/src/measure/cache';
import { median } from '../server/src/measure/fitting/fit';

const text = { type: 'string' };
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { target: { ...text, default: 'ice40' }, seeds: text, cache: text, 'no-tools': { type: 'boolean' } },
});
const percent = (share) => `${(100 * share).toFixed()}%`;
const within = (names = []) => names.map((name) => path.resolve(path.dirname(positionals[0]), name));

const rows = [];
for (const { name, top, files, includeDirs, period } of JSON.parse(fs.readFileSync(positionals[0], 'utf8'))) {
  const module = openTop(within(files), { top, I: within(includeDirs), target: flags.target, project: false });
  const request = { ...toolInputOf(module), target: module.design.target, seeds: Number(flags.seeds ?? 1) };
  const measured = flags['no-tools']
    ? undefined
    : await measureOnce(request, flags.cache).catch((error) => console.log(`${name}: ${error.message}`));
  const real = period?.[flags.target] ?? (measured && measured.periodPs / 1000);
  if (!real) continue;
  const estimate = module.timing().periodPs / 1000;
  const rank = measured && (endpointRankOf(measured, module.timing()) ?? Infinity);
  rows.push({ error: Math.abs(estimate / real - 1), rank });
  console.log([name.padEnd(24), real.toFixed(2), estimate.toFixed(2), percent(estimate / real - 1), rank].join('\t'));
}

const errors = rows.map(({ error }) => error);
const ranks = rows.flatMap(({ rank }) => rank ?? []);
console.log(`Median error ${(100 * median(errors)).toFixed(1)}%, worst ${percent(Math.max(...errors))}`);
console.log(`Within 30%: ${errors.filter((error) => error <= 0.3).length} of ${errors.length}`);
console.log(
  `The real path ends at one of the five worst endpoints: ${ranks.filter((rank) => rank <= 5).length} of ${ranks.length}`,
);
