// Bundles each program with all that it uses, so that a user installs nothing else.
import { build } from 'esbuild';
import fs from 'node:fs';
import path from 'node:path';

const root = path.join(import.meta.dirname, '..');
const common = { absWorkingDir: root, bundle: true, logLevel: 'warning', legalComments: 'linked' };
// tinyglobby hands its own location to createRequire, which takes a path too.
const define = { 'import.meta.url': '__filename' };
const forNode = { ...common, platform: 'node', format: 'cjs', target: 'node20', define };

await Promise.all([
  build({
    ...forNode,
    entryPoints: ['server/src/cli/main.ts'],
    outfile: 'dist/cli.cjs',
    banner: { js: '#!/usr/bin/env node' },
  }),
  build({
    ...forNode,
    entryPoints: { server: 'server/src/lsp/main.ts', worker: 'server/src/lsp/worker.ts' },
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
fs.chmodSync(path.join(root, 'dist', 'cli.cjs'), 0o755);
