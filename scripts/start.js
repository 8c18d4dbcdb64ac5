// Shows the report and the retiming diff for the files given, or for an example.
import { spawnSync } from 'node:child_process';
import path from 'node:path';

const root = path.join(import.meta.dirname, '..');
const given = process.argv.slice(2);
// npm runs scripts in the package's folder; the files are named from where the user stands.
const [args, cwd] = given.length > 0 ? [given, process.env.INIT_CWD] : [[path.join('examples', 'dot_product.v')], root];
const run = (command, flags) =>
  spawnSync(process.execPath, [path.join(root, 'dist', 'cli.cjs'), command, ...flags], { cwd, stdio: 'inherit' })
    .status;

const UNREADABLE = 2;
const reported = run(
  'report',
  args.filter((arg) => arg !== '--write'),
);
console.log();
process.exitCode = reported === UNREADABLE ? reported : (run('retime', args) ?? 1);
