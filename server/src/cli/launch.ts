// Starts the program as quickly as V8 allows: for a small design, compiling takes longer than timing.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import v8 from 'node:v8';
import vm from 'node:vm';

type Bundle = (require: NodeJS.Require, filename: string, dirname: string) => void;

const SMALL_DESIGN_BYTES = 256 * 1024;

const bundle = path.join(__dirname, 'commands.cjs');
const cache = path.join(__dirname, 'commands.cache');
const args = process.argv.slice(2);

function bytesIn(file: string): number {
  return fs.existsSync(file) ? fs.statSync(file).size : 0;
}

/** A short run ends before most optimised code is of use. Later versions of V8 have another tier, and no such flag. */
function optimiseLessIfShort(): void {
  const isShort = args[0] === 'report' && args.reduce((bytes, arg) => bytes + bytesIn(arg), 0) < SMALL_DESIGN_BYTES;
  if (isShort && !args.includes('-f') && process.versions.v8.startsWith('11.3.'))
    v8.setFlagsFromString('--interrupt-budget=400000');
}

function runCommands(): void {
  // V8 passes over a cache that was made by another version of it, or under other flags.
  const script = new vm.Script(`(function (require, __filename, __dirname) {${fs.readFileSync(bundle, 'utf8')}\n})`, {
    filename: bundle,
    cachedData: fs.existsSync(cache) ? fs.readFileSync(cache) : undefined,
  });
  // The build asks for this with a sample run, so that the cache holds the functions which that has called.
  if (process.env.HDL_RETIME_WRITE_CACHE)
    process.on('exit', () => {
      fs.writeFileSync(`${cache}.new`, script.createCachedData());
      fs.renameSync(`${cache}.new`, cache);
    });
  else optimiseLessIfShort();
  (script.runInThisContext() as Bundle)(createRequire(bundle), bundle, __dirname);
}

// The server lives long, and so is spared the memory that the commands take.
if (args.join(' ') === 'lsp --stdio') createRequire(bundle)('./server.cjs');
else runCommands();
