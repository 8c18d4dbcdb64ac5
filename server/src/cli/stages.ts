import { InvalidArgumentError, type Command } from 'commander';
import { MAX_STAGES } from '../analysis/editing/stages/pipelining';
import { MAX_FACTOR } from '../analysis/editing/stages/slowing';
import { runEdit, withEditFlags, type EditFlags } from './editing';

const NO_SPLIT_HELP = 'never cut a wide adder or multiplier into parts';

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    const number = /^\d+$/.test(text) ? Number(text) : NaN;
    if (!(number >= least && number <= most))
      throw new InvalidArgumentError(`Write a whole number from ${least} to ${most}.`);
    return number;
  };
}

export function addStages(program: Command): void {
  withEditFlags(program.command('pipeline'))
    .description('add register stages, so that every output comes some cycles later')
    .option('--stages <n>', 'how many (default: the fewest that meet --period)', wholeNumber(1, MAX_STAGES))
    .option('--no-split', NO_SPLIT_HELP)
    .action((files: string[], flags: EditFlags & { stages?: number; split: boolean }) =>
      runEdit(files, flags, { kind: 'pipeline', stages: flags.stages, split: flags.split }),
    );
  withEditFlags(program.command('cslow'))
    .description('make every register C deep, so that C independent streams take turns')
    .requiredOption('--factor <c>', 'how many streams', wholeNumber(2, MAX_FACTOR))
    .option('--no-split', NO_SPLIT_HELP)
    .action((files: string[], flags: EditFlags & { factor: number; split: boolean }) =>
      runEdit(files, flags, { kind: 'cslow', factor: flags.factor, split: flags.split }),
    );
  withEditFlags(program.command('systolic'))
    .description('remove broadcasts and rippling chains from an array of cells, with the least slow-down')
    .action((files: string[], flags: EditFlags) => runEdit(files, flags, { kind: 'systolic' }));
}
