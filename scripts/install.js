// Installs the packages unless they are already as the lock file has them, so that one command works on a fresh clone.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const root = path.join(import.meta.dirname, '..');
const readJson = (file) => JSON.parse(fs.readFileSync(path.join(root, file), 'utf8'));

function isInstalled(name) {
  const manifest = `node_modules/${name}/package.json`;
  const locked = readJson('package-lock.json').packages[`node_modules/${name}`];
  return fs.existsSync(path.join(root, manifest)) && readJson(manifest).version === locked?.version;
}

if (!Object.keys(readJson('package.json').devDependencies).every(isInstalled)) {
  // npm passes its own path to the scripts that it runs.
  const args = [
    process.env.npm_execpath,
    'ci',
    '--global=false',
    '--prefix',
    root,
    '--include=dev',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
  ];
  process.exitCode = spawnSync(process.execPath, args, { cwd: root, stdio: 'inherit' }).status ?? 1;
}
