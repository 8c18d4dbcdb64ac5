import { Option, type Command } from 'commander';
import { runEdit, withEditFlags, type EditFlags } from './editing';

export function addRetime(program: Command): void {
  withEditFlags(program.command('retime'))
    .description('move registers, keeping every output the same in every cycle')
    .addOption(
      new Option(
        '--minimize <what>',
        'the default is the period or, with --period, the registers that meet it',
      ).choices(['period', 'registers']),
    )
    .action((files: string[], flags: EditFlags & { minimize?: 'period' | 'registers' }) =>
      runEdit(files, flags, { kind: 'retime', minimize: flags.minimize }),
    );
}
