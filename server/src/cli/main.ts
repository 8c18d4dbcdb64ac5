import { Command, CommanderError } from 'commander';
import path from 'node:path';
import manifest from '../../../package.json';
import { kindOf } from '../project/fileKinds';
import { InputError, reasonOf } from '../project/files';
import { addCheck } from './check';
import { addCalibrate } from './calibrate';
import { layOutHelp } from './help';
import { addLoopCommands } from './loops';
import { addLsp } from './lsp';
import { addMeasure } from './measure';
import { addReport } from './report';
import { addRetime } from './retime';
import { addStages } from './stages';
import { EXIT, harmless, print } from './terminal';

function complain(message: string): void {
  const lines = harmless(message).replaceAll(` ${process.cwd()}${path.sep}`, ' ').split('\n');
  print(
    lines.map((line) => `hdl-retime: ${line}`),
    process.stderr,
  );
}

/** Says what went wrong, and gives the exit status. Node's own 1 would pass for a missed period. */
function statusAfter(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
  if (error instanceof InputError) {
    complain(error.message);
    return EXIT.usage;
  }
  const stack = process.env.HDL_RETIME_DEBUG && error instanceof Error ? error.stack : undefined;
  complain(`Internal error: ${reasonOf(error)}`);
  complain(
    stack ?? 'This is a fault in HDL Retime, not in your design. HDL_RETIME_DEBUG=1 shows the details to report.',
  );
  return EXIT.internal;
}

async function main(): Promise<void> {
  const program = new Command('hdl-retime')
    .description(manifest.description)
    .version(manifest.version)
    .showHelpAfterError("Run 'hdl-retime --help' for usage.")
    .exitOverride();
  addReport(program);
  addRetime(program);
  addLoopCommands(program);
  addStages(program);
  addCheck(program);
  addMeasure(program);
  addCalibrate(program);
  addLsp(program);
  layOutHelp(program);
  const [first = ''] = process.argv.slice(2);
  if (kindOf(first)) throw new InputError(`A command has to come first, as in 'hdl-retime report ${first}'.`);
  await program.parseAsync();
}

for (const stream of [process.stdout, process.stderr])
  stream.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may leave before the output ends.
    if (error.code === 'EPIPE') return;
    if (stream === process.stdout) complain(`Cannot write the output: ${reasonOf(error)}.`);
    process.exitCode = EXIT.usage;
  });
process.on('uncaughtException', (error) => process.exit(statusAfter(error)));
main().catch((error: unknown) => (process.exitCode = statusAfter(error)));
