import path from 'node:path';
import { measureOnce } from '../measure/cache';
import { generatedSamples, type Sample } from '../measure/circuits/samples';
import { errorsOf, fit, median, scaledToFit, type Observation } from '../measure/fitting/fit';
import { GUESSES } from '../measure/fitting/guesses';
import { predictorFor } from '../measure/fitting/predictor';
import { flowForLibrary } from '../measure/liberty';
import { MeasureError, MissingToolError, type Supervision } from '../measure/tools';
import { DiskFiles } from '../project/files';
import { DEFAULT_OPTIONS } from '../project/options';
import { WorkspaceIndex } from '../project/workspaceIndex';
import type { Flow } from '../timing/flow';
import type { Model } from '../timing/model';
import { BUILT_IN_MODELS } from '../timing/targets';
import { Design } from './design';

export interface CalibrationOptions extends Supervision {
  /** How many to generate. */
  circuits: number;
  /** A folder that keeps the tools' results. */
  cache?: string;
}

export interface Calibration {
  model: Model;
  /** The circuits that the tools failed on, with their reasons. */
  failures: string[];
}

/** One circuit in so many is kept out of a first fit, to measure the error on. */
const HELD_OUT = 4;
/** Failing this often, the tools will fail on all. */
const MOST_FAILURES_IN_A_ROW = 3;

const fileOf = ({ name }: Sample): string => path.resolve(`${name}.v`);

export function designOf(sample: Sample, target = DEFAULT_OPTIONS.target): Design {
  const files = new DiskFiles();
  files.setBuffer(fileOf(sample), sample.text);
  return Design.open({ ...DEFAULT_OPTIONS, files: [fileOf(sample)], target }, files, new WorkspaceIndex());
}

/** Runs a model's flow on generated circuits, and gives the model the delays that agree best. */
export async function calibrate(base: Model & { flow: Flow }, options: CalibrationOptions): Promise<Calibration> {
  const { cache, signal, onProgress } = options;
  const samples = generatedSamples(options.circuits);
  const observations: Observation[] = [];
  const failures: string[] = [];
  let [tools, failuresInARow] = ['', 0];
  for (const [index, sample] of samples.entries()) {
    onProgress?.(`Measuring ${sample.name} (${index + 1} of ${samples.length})`, index / samples.length);
    try {
      const request = {
        sources: [{ path: fileOf(sample), text: sample.text }],
        top: sample.name,
        target: base,
        signal,
      };
      const real = await measureOnce(request, cache);
      observations.push({ real, predict: predictorFor(designOf(sample).top().circuit, base) });
      [tools, failuresInARow] = [real.tools, 0];
    } catch (error) {
      const isOwnFault = error instanceof MeasureError && !(error instanceof MissingToolError);
      if (!isOwnFault || ++failuresInARow === MOST_FAILURES_IN_A_ROW) throw error;
      failures.push(`${sample.name}: ${error.message}`);
    }
  }

  onProgress?.('Fitting', 1);
  const guess = scaledToFit({ ...base, delaysPs: GUESSES[base.flow.tool] }, observations);
  const isHeldOut = (_: Observation, index: number): boolean => index % HELD_OUT === 0;
  const trial = fit(
    guess,
    observations.filter((each, index) => !isHeldOut(each, index)),
  );
  const errors = errorsOf(trial, observations.filter(isHeldOut));
  const accuracy = `On ${errors.length} generated circuits that a trial fit had not seen, its median error was ${Math.round(100 * median(errors))}%. Real designs can be further off.`;
  const method = `It is fitted to ${tools} on ${observations.length} generated circuits.`;
  return { model: { ...fit(guess, observations), accuracy, method }, failures };
}

/** A model for a cell library, still with the delays of the built-in one. */
export function modelForLibrary(liberty: string, drivingCell?: string): Model & { flow: Flow } {
  const [{ formatVersion, accuracy, noise, fabric, delaysPs, chainShare }] = BUILT_IN_MODELS.filter(
    (each) => !each.fabric.fpga,
  );
  const name = path.basename(liberty, path.extname(liberty));
  const description = `The cells of ${path.basename(liberty)}, as Yosys maps them, without wires`;
  const flow = flowForLibrary(path.resolve(liberty), drivingCell);
  return { formatVersion, name, description, accuracy, method: undefined, noise, fabric, delaysPs, chainShare, flow };
}
