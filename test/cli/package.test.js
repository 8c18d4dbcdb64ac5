import { execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json';
import { folderWith, ROOT, SLOW } from '../support/projects';

test('the package works outside the checkout, with nothing else installed', () => {
  const folder = folderWith({ 'package.json': {}, 'slow.v': SLOW });
  // What `npm test` passes to its scripts would point npm back at the checkout.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/i.test(name)));
  const shell = (command, cwd = folder) => execSync(command, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
  // A copy with no scripts, since packing would build again under the other tests' feet.
  const copy = folderWith({ 'package.json': { ...manifest, scripts: {} } });
  for (const name of ['dist', 'examples', 'schemas'])
    fs.cpSync(path.join(ROOT, name), path.join(copy, name), { recursive: true });

  shell(`npm pack "${copy}"`);
  shell(`npm install --offline --no-audit --no-fund ./hdl-retime-${manifest.version}.tgz`);
  expect(fs.readdirSync(path.join(folder, 'node_modules')).filter((name) => name[0] !== '.')).toEqual(['hdl-retime']);
  const program = path.join('node_modules', '.bin', 'hdl-retime');
  expect(shell(`${program} retime slow.v`)).toMatch(/^--- a\/slow.v\n/);
});
