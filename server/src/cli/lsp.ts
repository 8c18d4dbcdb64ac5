import { createRequire } from 'node:module';
import type { Command } from 'commander';

export function addLsp(program: Command): void {
  program
    .command('lsp')
    .description('run the language server, for any editor')
    .option('--stdio', 'speak over standard input and output (the default)')
    .option('--clientProcessId <pid>', 'end when that process does')
    // A bundle of its own, so that the other commands do not pay for loading it.
    .action(() => void createRequire(__filename)('./server.cjs'));
}
