// Reads seeded mutations and truncations of the .v and .sv files in some folders, and counts the crashes:
// node scripts/run.js scripts/mutate.js [--count N] [--seed N] [--largest CHARACTERS] FOLDER...
// `--count 1 --seed N` makes the mutation that a report numbers N again, and prints it.
import { parseArgs } from 'node:util';
import { workspaceOf } from '../test/support/designs';
import { mutated, readInPlaceOf } from '../test/support/mutations';
import { randomFrom } from '../test/support/random';

const number = (fallback) => ({ type: 'string', default: String(fallback) });
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { count: number(20_000), seed: number(1), largest: number(Infinity) },
});
const [count, first, largest] = [values.count, values.seed, values.largest].map(Number);

const files = [];
for (const folder of positionals) {
  const workspace = await workspaceOf(folder);
  for (const file of workspace.paths.filter((each) => /\.s?v$/i.test(each)).sort()) {
    const { text } = workspace.files.read(file);
    if (text.length <= largest) files.push({ file, text, workspace });
  }
}

let [crashes, parsed] = [0, 0];
let slowest = { ms: 0 };
for (let seed = first; seed < first + count; seed++) {
  const random = randomFrom(seed);
  const { file, text, workspace } = random.pick(files);
  const changed = mutated(text, random);
  if (count === 1) console.log(changed);
  const before = process.cpuUsage();
  try {
    parsed += Number(!readInPlaceOf(file, changed, workspace).some(({ code }) => code === 'syntax'));
  } catch (error) {
    crashes++;
    console.log(`${seed}: ${file}: ${error.stack}`);
  }
  const ms = Math.round(process.cpuUsage(before).user / 1000);
  if (ms > slowest.ms) slowest = { ms, seed, file };
}
console.log(`${count} mutations of ${files.length} files, ${parsed} with no syntax error: ${crashes} crashes`);
console.log(`The slowest took ${slowest.ms} ms of CPU time: ${slowest.seed}, ${slowest.file}`);
process.exitCode = Number(crashes > 0);
