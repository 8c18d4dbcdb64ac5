import { InvalidArgumentError, type Command } from 'commander';
import { MAX_FACTOR } from '../analysis/editing/loops/unfolding';
import { runEdit, withEditFlags, type EditFlags } from './editing';

function factor(text: string): number {
  const value = /^\d+$/.test(text) ? Number(text) : 0;
  if (value < 2 || value > MAX_FACTOR) throw new InvalidArgumentError(`Write a whole number from 2 to ${MAX_FACTOR}.`);
  return value;
}

const names = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.split(',')];

/** The commands for a module that a feedback loop holds back. */
export function addLoopCommands(program: Command): void {
  withEditFlags(program.command('unfold'))
    .description('add a module TOP_xJ that takes J samples a cycle')
    .requiredOption('--factor <J>', 'samples a cycle', factor)
    .option('--shared <port>', 'a one-bit input, such as an enable, that serves all samples', names)
    .action((files: string[], flags: EditFlags & { factor: number; shared?: string[] }) =>
      runEdit(files, flags, { kind: 'unfold', factor: flags.factor, shared: flags.shared }),
    );
  withEditFlags(program.command('flatten'))
    .description('write the XOR logic of a CRC, an LFSR or a scrambler as balanced trees')
    .option('--pipeline-input', "also take the inputs' share out of the loop; outputs come one cycle later")
    .action((files: string[], flags: EditFlags & { pipelineInput?: boolean }) =>
      runEdit(files, flags, { kind: 'flatten', pipelinesInput: flags.pipelineInput }),
    );
  withEditFlags(program.command('precompute'))
    .description('shorten a loop by keeping a function of its state in a register; no output changes')
    .action((files: string[], flags: EditFlags) => runEdit(files, flags, { kind: 'precompute' }));
}
