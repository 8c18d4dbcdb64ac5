// Bundles each program with all that it uses, so that a user installs nothing else.
import { build } from 'esbuild';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const root = path.join(import.meta.dirname, '..');
const common = { absWorkingDir: root, bundle: true, logLevel: 'warning', legalComments: 'none', metafile: true };
// For the debugger: node scripts/build.js --sourcemap
const sourcemap = process.argv.includes('--sourcemap') && 'inline';
// tinyglobby hands its own location to createRequire, which takes a path too.
const define = { 'import.meta.url': '__filename' };
const forNode = { ...common, platform: 'node', format: 'cjs', target: 'node20', define, sourcemap };

const cli = path.join(root, 'dist', 'cli.cjs');
// V8 tells a stale code cache only by the length of its source.
fs.rmSync(path.join(root, 'dist', 'commands.cache'), { force: true });

const bundles = await Promise.all([
  build({
    ...forNode,
    entryPoints: ['server/src/cli/launch.ts'],
    outfile: 'dist/cli.cjs',
    banner: { js: '#!/usr/bin/env node' },
  }),
  build({
    ...forNode,
    entryPoints: {
      commands: 'server/src/cli/main.ts',
      server: 'server/src/lsp/main.ts',
      worker: 'server/src/lsp/worker.ts',
      extension: 'client/src/extension.ts',
    },
    external: ['vscode'],
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
  }),
  // The graph view, which the extension's webview and the HTML report share.
  build({
    ...common,
    entryPoints: ['media/graph/main.ts', 'media/graph/graph.css'],
    entryNames: 'graph',
    outdir: 'dist',
    target: 'chrome120',
    minify: true,
  }),
]);
fs.chmodSync(cli, 0o755);
const sample = ['report', '--no-project', path.join(root, 'examples', 'priority_queue.v')];
execFileSync(process.execPath, [cli, ...sample], { env: { ...process.env, HDL_RETIME_WRITE_CACHE: '1' } });

/** A bundled package's name, and its licence, which asks to go wherever the package does. */
function noticeOf(folder) {
  const read = (name) => fs.readFileSync(path.resolve(root, folder, name), 'utf8');
  const { name, version, license } = JSON.parse(read('package.json'));
  const files = fs.readdirSync(path.resolve(root, folder)).filter((each) => /^(licen[cs]e|notice)/i.test(each));
  return [`${name} ${version} (${license})`, ...files.map(read)].join('\n\n');
}

const inputs = bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const packages = new Set(inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
const notices = [...packages].sort().map(noticeOf);
fs.writeFileSync(path.join(root, 'dist', 'licenses.txt'), notices.join(`\n${'-'.repeat(80)}\n`));
