import type { Command } from 'commander';
import fs from 'node:fs';
import path from 'node:path';
import { calibrate, modelForLibrary } from '../analysis/calibrating';
import { InputError, reasonOf } from '../project/files';
import { countWithin, supervised } from './supervision';
import { harmless, print, printJson, wrapped } from './terminal';

interface CalibrateFlags {
  liberty: string;
  drivingCell?: string;
  output?: string;
  circuits?: number;
  cache?: string;
}

const DEFAULT_CIRCUITS = 100;
const [FEWEST_CIRCUITS, MOST_CIRCUITS] = [8, 1000];

function writing(file: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    throw new InputError(`Cannot write ${file}: ${reasonOf(error)}.`);
  }
}

async function run({
  liberty,
  drivingCell,
  output,
  circuits = DEFAULT_CIRCUITS,
  cache,
}: CalibrateFlags): Promise<void> {
  const base = modelForLibrary(liberty, drivingCell);
  // Minutes of work must not end in a file that cannot be written, or cannot be used as a target.
  if (output !== undefined && !/\.json$/i.test(output))
    throw new InputError(`A model's name ends in .json; ${output} does not.`);
  if (output !== undefined) writing(output, () => fs.accessSync(path.dirname(output), fs.constants.W_OK));
  if (cache !== undefined) writing(cache, () => fs.mkdirSync(cache, { recursive: true }));

  const { model, failures } = await supervised((supervision) => calibrate(base, { ...supervision, circuits, cache }));
  if (output === undefined) printJson(model);
  else writing(output, () => fs.writeFileSync(output, `${JSON.stringify(model, undefined, 2)}\n`));
  print(
    [
      ...failures.map((failure) => harmless(`Left out ${failure}`)),
      ...wrapped(`${model.method} ${model.accuracy}`, ''),
      ...(output === undefined ? [] : [harmless(`Use it with --target ${output}`)]),
    ],
    process.stderr,
  );
}

export function addCalibrate(program: Command): void {
  program
    .command('calibrate')
    .description('make a target for your own cell library, with your Yosys and OpenSTA')
    .requiredOption('--liberty <file>', 'the cell library')
    .option('-o, --output <model.json>', 'write the model to a file, in place of printing it')
    .option('--driving-cell <name>', 'the cell that drives each input (default: the second smallest inverter)')
    .option(
      '--circuits <count>',
      `how many circuits to fit on (default: ${DEFAULT_CIRCUITS})`,
      countWithin(FEWEST_CIRCUITS, MOST_CIRCUITS),
    )
    .option('--cache <dir>', "keep the tools' results, so that a stopped run goes on where it was")
    .action(run);
}
