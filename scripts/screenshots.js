// Writes docs/images from a real VS Code: npm run screenshots [-- SCENE]
import path from 'node:path';
import { runInEditor } from '../test/editor/host/launch.js';

const scenes = path.join(import.meta.dirname, '..', 'test', 'editor', 'screenshots.js');
process.exitCode = await runInEditor([scenes], { grep: process.argv[2], useCodeServer: true });
