// npm run test:editor [-- --code-server] [-- --grep TEXT]
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { runInEditor } from './host/launch.js';

const { values } = parseArgs({ options: { 'code-server': { type: 'boolean' }, grep: { type: 'string' } } });
const files = fs.readdirSync(import.meta.dirname).filter((name) => name.endsWith('.test.js'));
process.exitCode = await runInEditor(
  files.map((name) => path.join(import.meta.dirname, name)),
  { grep: values.grep, useCodeServer: values['code-server'] },
);
