import type { Command } from 'commander';
import { EXAMPLES } from './examples';

/** The commands in the order that the help lists them. */
const GROUPS: Record<string, string[]> = {
  'Look at a design:': ['report', 'check', 'measure'],
  'Edit it, and keep every output:': ['retime', 'precompute', 'flatten'],
  'Edit it, and trade latency or area for speed:': ['pipeline', 'cslow', 'unfold', 'systolic'],
  'Set up:': ['calibrate', 'lsp'],
};
const FIRST_EXAMPLES = ['report', 'retime', 'pipeline', 'check'];

const EXIT_STATUSES = `
Exit status: 0 done; 1 a period is missed, the designs differ or an edit is
refused; 2 wrong usage or unreadable input; 3 undecided; 70 an internal error.`;

const examplesOf = (name: string): string[] =>
  (EXAMPLES[name] ?? []).map(([args, effect]) => `  # ${effect}\n  hdl-retime ${name} ${args}`);

const examplesText = (examples: string[]): string => `\nExamples:\n${examples.join('\n\n')}`;

/** Call this once the program has its commands. */
export function layOutHelp(program: Command): void {
  const order = Object.values(GROUPS).flat();
  const rankOf = (command: Command): number => order.indexOf(command.name());
  for (const command of program.commands) {
    const name = command.name();
    const [group = 'Other commands:'] = Object.entries(GROUPS).find(([, names]) => names.includes(name)) ?? [];
    command.helpGroup(group).showHelpAfterError(`Run 'hdl-retime ${name} --help' for usage.`);
    if (name in EXAMPLES) command.addHelpText('after', examplesText(examplesOf(name)));
  }
  program
    .usage('<command> [options] [file...]')
    .configureHelp({
      subcommandTerm: (command) => command.name(),
      visibleCommands: ({ commands }) => commands.toSorted((a, b) => rankOf(a) - rankOf(b)),
    })
    .addHelpText('after', examplesText(FIRST_EXAMPLES.map((name) => examplesOf(name)[0])))
    .addHelpText('after', `\n'hdl-retime <command> --help' lists a command's options.\n${EXIT_STATUSES}`);
}
