// Starts the commands from V8's code cache, as compiling them takes longer than timing a small design.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import vm from 'node:vm';

type Bundle = (require: NodeJS.Require, filename: string, dirname: string) => void;

const bundle = path.join(__dirname, 'commands.cjs');
const cache = path.join(__dirname, 'commands.cache');

function runCommands(): void {
  // V8 passes over a cache that another version of it has made.
  const script = new vm.Script(`(function (require, __filename, __dirname) {${fs.readFileSync(bundle, 'utf8')}\n})`, {
    filename: bundle,
    cachedData: fs.existsSync(cache) ? fs.readFileSync(cache) : undefined,
  });

  // The build asks for this after a sample run, so that the cache holds the functions which that has called.
  if (process.env.HDL_RETIME_WRITE_CACHE)
    process.on('exit', () => {
      fs.writeFileSync(`${cache}.new`, script.createCachedData());
      fs.renameSync(`${cache}.new`, cache);
    });

  (script.runInThisContext() as Bundle)(createRequire(bundle), bundle, __dirname);
}

// The server lives long, and so is spared the memory that the commands take.
if (process.argv.slice(2).join(' ') === 'lsp --stdio') createRequire(bundle)('./server.cjs');
else runCommands();
