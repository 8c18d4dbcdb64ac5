// Runs a script that imports the TypeScript source: node scripts/run.js SCRIPT [ARGUMENT...]
import { buildSync } from 'esbuild';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const [script, ...args] = process.argv.slice(2);
// Inside the project, so that the bundle finds its packages.
const outfile = path.join(import.meta.dirname, '..', 'node_modules', '.cache', `script-${process.pid}.mjs`);
buildSync({
  entryPoints: [script],
  outfile,
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  sourcemap: 'inline',
});
const { status } = spawnSync(process.execPath, ['--enable-source-maps', outfile, ...args], { stdio: 'inherit' });
fs.rmSync(outfile);
process.exitCode = status ?? 1;
