// Spoils right edits on purpose, and counts how the checker and an outside judge rule on them:
//   node scripts/run.js scripts/spoil-edits.js COUNT JUDGE [FILE...]
// JUDGE is run as `JUDGE --top MODULE --old FILE --new FILE`, and prints `refuted` if they differ. The edits are the
// retimer's, of each FILE and of random modules; where it has none for a random module, the generator's own stands in.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { compareModules } from '../server/src/analysis/comparing';
import { Design } from '../server/src/analysis/design';
import { propose } from '../server/src/analysis/editing/propose';
import { sourcesOf } from '../test/support/designs';
import { randomFrom } from '../test/support/random';
import { randomPair } from '../test/support/randomPairs';
import { SLIPS, spoiled } from '../test/support/spoiling';

const [count, judge, ...files] = process.argv.slice(2);
if (!(Number(count) > 0) || !judge) {
  console.error('Usage: node scripts/run.js scripts/spoil-edits.js COUNT JUDGE [FILE...]');
  process.exit(2);
}

function topOf(text, name) {
  const { options, files, index } = sourcesOf({ [name]: text });
  return Design.open(options, files, index).top();
}

function retimed(text, name) {
  const outcome = propose(topOf(text, name), { kind: 'retime' });
  return outcome.kind === 'proposal' ? outcome.changes[0].newText : undefined;
}

function* edits() {
  for (const file of files) {
    const [name, before] = [path.basename(file), fs.readFileSync(file, 'utf8')];
    const after = retimed(before, name);
    if (after) yield { name, before, after, source: 'retimer' };
  }
  for (let seed = 0; ; seed++) {
    const { before, after } = randomPair(randomFrom(seed), { widths: [3, 4, 5, 6], size: 4 });
    const own = retimed(before, 'top.v');
    yield { name: 'top.v', before, after: own ?? after, source: own ? 'retimer' : 'generator' };
  }
}

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'spoiled-'));
const random = randomFrom(1);
const tally = {};
let [refuted, missed] = [0, 0];
for (const { name, before, after, source } of edits()) {
  const old = topOf(before, name);
  const spoils = Object.keys(SLIPS).flatMap((slip) => [slip, slip].map(() => [spoiled(after, slip, random), slip]));
  for (const [text, slip] of new Map(spoils)) {
    if (!text || refuted >= Number(count)) continue;
    const paths = ['old', 'new'].map((side) => path.join(folder, `${missed}-${side}-${name}`));
    [before, text].forEach((each, side) => fs.writeFileSync(paths[side], each));
    const ruling = spawnSync(judge, ['--top', old.name, '--old', paths[0], '--new', paths[1]], { encoding: 'utf8' });
    if (ruling.error) throw ruling.error;
    const theirs = /^\w+/.exec(ruling.stdout)?.[0] ?? 'unread';
    const ours = compareModules(old, topOf(text, name)).verdict;
    for (const row of [slip, `edits by the ${source}`, 'all']) {
      tally[row] ??= {};
      tally[row][`${theirs}, ${ours}`] = (tally[row][`${theirs}, ${ours}`] ?? 0) + 1;
    }
    if (theirs === 'refuted') refuted++;
    if ((theirs === 'refuted' && ours === 'proved') || (theirs === 'proved' && ours === 'different')) {
      console.log(`The judge says ${theirs}, the checker ${ours}: ${paths.join(' ')}`);
      missed++;
    }
  }
  if (refuted >= Number(count)) break;
}
console.log("Columns: the judge's ruling, then the checker's.");
console.table(tally);
if (missed === 0) fs.rmSync(folder, { recursive: true });
process.exitCode = missed === 0 ? 0 : 1;
