// Spoils right edits on purpose until Yosys has refuted COUNT of them, and counts what the checker says of each:
//   node scripts/run.js scripts/spoil-edits.js COUNT
// The edits are the retimer's, of random modules. Where it finds none, the generator's own edit stands in.
import { compareModules } from '../server/src/analysis/comparing';
import { Design } from '../server/src/analysis/design';
import { propose } from '../server/src/analysis/editing/propose';
import { sourcesOf } from '../test/support/designs';
import { eachRefutedByYosys } from '../test/support/judges';
import { randomFrom } from '../test/support/random';
import { randomPair } from '../test/support/randomPairs';
import { spoilsOf } from '../test/support/spoiling';

const count = Number(process.argv[2]);
if (!(count > 0)) {
  console.error('Usage: node scripts/run.js scripts/spoil-edits.js COUNT');
  process.exit(2);
}

function topOf(text) {
  const { options, files, index } = sourcesOf(text);
  return Design.open(options, files, index).top();
}

const tally = { all: { refuted: 0, different: 0, undecided: 0, proved: 0 } };
for (let seed = 0; tally.all.refuted < count; seed++) {
  const random = randomFrom(seed);
  const pair = randomPair(random, { widths: [3, 4, 5, 6], size: 5 });
  const old = topOf(pair.before);
  const retimed = propose(old, { kind: 'retime' }).changes?.[0].newText;
  // A slip that leaves a combinational loop is rejected before the checker sees it.
  const spoils = spoilsOf({ ...pair, after: retimed ?? pair.after }, random, 3).filter(
    ({ after }) => topOf(after).faults().length === 0,
  );
  const refuted = eachRefutedByYosys(spoils);
  for (const { after, slip } of spoils.filter((_, index) => refuted[index]).slice(0, count - tally.all.refuted)) {
    const { verdict } = compareModules(old, topOf(after));
    if (verdict !== 'different') console.log(`Seed ${seed}, ${slip}: ${verdict}\n${pair.before}\n${after}`);
    for (const row of ['all', slip, retimed ? "the retimer's edits" : "the generator's edits"]) {
      tally[row] ??= { refuted: 0, different: 0, undecided: 0, proved: 0 };
      tally[row].refuted++;
      tally[row][verdict]++;
    }
  }
}
console.table(tally);
process.exitCode = tally.all.proved > 0 ? 1 : 0;
