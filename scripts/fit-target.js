// Fits a built-in target to its real tools, on generated circuits alone, and writes its file:
// node scripts/run.js scripts/fit-target.js ice40|osu018 CIRCUITS [CACHE_FOLDER]
import fs from 'node:fs';
import { calibrate } from '../server/src/analysis/calibrating';

const [name, circuits, cache] = process.argv.slice(2);
const file = `server/src/timing/models/${name}.json`;
const base = fs.existsSync(file) && JSON.parse(fs.readFileSync(file, 'utf8'));
if (!base?.flow || !(Number(circuits) >= 8)) {
  console.error('Give ice40 or osu018, and a number of circuits from 8 up.');
  process.exit(2);
}

const onProgress = (step) => process.stderr.isTTY && console.error(step);
const { model, failures } = await calibrate(base, { circuits: Number(circuits), cache, onProgress });
// A built-in target states its error on public designs, which timing-error.js measures.
fs.writeFileSync(file, `${JSON.stringify({ ...model, accuracy: base.accuracy }, undefined, 2)}\n`);
console.log([...failures, model.method, model.accuracy].join('\n'));
