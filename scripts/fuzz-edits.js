// Retimes seeded random modules, and has Yosys with ABC and Icarus judge each edit, and Verilator lint one in five:
//   node scripts/run.js scripts/fuzz-edits.js --edits 2000 [--seed 1] [--keep FOLDER] [--no-judge]
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { editRandomModule, faultIn } from '../test/support/randomModules/edits';

const { values } = parseArgs({
  options: {
    edits: { type: 'string', default: '100' },
    seed: { type: 'string', default: '1' },
    keep: { type: 'string' },
    'no-judge': { type: 'boolean' },
  },
});

const counts = { modules: 0, edited: 0, withdrawn: 0, faulted: 0, crashed: 0 };

function keep(seed, { file, text, pair, otherParameters }) {
  if (!values.keep) return;
  const folder = path.join(values.keep, String(seed));
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, `old_${file}`), text);
  fs.writeFileSync(path.join(folder, 'parameters.json'), JSON.stringify(otherParameters));
  if (pair) fs.writeFileSync(path.join(folder, `new_${file}`), pair.after);
}

for (let seed = Number(values.seed); counts.edited < Number(values.edits); seed++) {
  const report = (kind, message) => {
    counts[kind]++;
    console.log(`seed ${seed} ${kind}: ${message}`);
  };
  counts.modules++;
  try {
    const result = editRandomModule(seed);
    keep(seed, result);
    if (result.withdrawn) report('withdrawn', result.withdrawn);
    if (!result.pair) continue;
    counts.edited++;
    const fault = !values['no-judge'] && faultIn(result, { lints: counts.edited % 5 === 0 });
    if (fault) report('faulted', fault);
  } catch (error) {
    report('crashed', error.stack);
  }
}
console.log(counts);
process.exitCode = counts.faulted + counts.crashed > 0 ? 1 : 0;
