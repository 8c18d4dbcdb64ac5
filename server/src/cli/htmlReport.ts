import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { precomputedAnswers } from '../analysis/graph/snapshot';
import type { ModuleAnalysis } from '../analysis/moduleAnalysis';
import type { FileNamer } from '../analysis/report';
import { SNAPSHOT_ID, type Snapshot } from '../protocol/graphSnapshot';
import type { Report } from '../protocol/report';

/** The graph view as it is bundled. */
export interface PageAssets {
  script: string;
  style: string;
}

/** They lie beside the bundle that this is part of. */
function bundledAssets(): PageAssets {
  const read = (name: string): string => fs.readFileSync(path.join(__dirname, name), 'utf8');
  return { script: read('graph.js'), style: read('graph.css') };
}

const escaped = (text: string): string => text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** One page that needs no other file and no network. It names files as the reader does, never by absolute path. */
export function htmlReport(
  report: Report,
  top: ModuleAnalysis,
  nameOf: FileNamer,
  { script, style }: PageAssets = bundledAssets(),
): string {
  const answers = JSON.stringify(precomputedAnswers(top), (key, value: unknown) =>
    key === 'file' && typeof value === 'string' ? nameOf(value) : value,
  );
  const snapshot: Snapshot = { report, answers: JSON.parse(answers) as Snapshot['answers'] };
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${hashOf(style)}; script-src ${hashOf(script)}`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(top.name)}: timing</title>
<style>${style}</style>
</head>
<body class="standalone">
<noscript>This report needs JavaScript.</noscript>
<script type="application/json" id="${SNAPSHOT_ID}">${JSON.stringify(snapshot).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>`;
}
