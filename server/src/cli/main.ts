import { Command, CommanderError } from 'commander';
import manifest from '../../../package.json';
import { InputError } from '../project/files';
import { addReport } from './report';
import { addRetime } from './retime';
import { EXIT, harmless, print } from './terminal';

const EXAMPLES = `
Examples:
  hdl-retime report fir.v                      the period, and what limits it
  hdl-retime report --period 10 -f design.f    fail unless the design meets 100 MHz
  hdl-retime retime fir.v                      the diff that makes it fastest
  hdl-retime retime --period 8 --write fir.v   meet 8 ns with the fewest registers

Exit status: 0 done, 1 a period is missed, the designs differ or an edit is refused,
2 wrong usage or unreadable input, 3 undecided.`;

async function main(): Promise<void> {
  const program = new Command('hdl-retime')
    .description(manifest.description)
    .version(manifest.version)
    .addHelpText('after', EXAMPLES)
    .showHelpAfterError("Run 'hdl-retime --help' for usage.")
    .exitOverride();
  addReport(program);
  addRetime(program);
  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof InputError) print([`hdl-retime: ${harmless(error.message)}`], process.stderr);
    else if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? EXIT.done : EXIT.usage;
  }
}

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});
void main();
