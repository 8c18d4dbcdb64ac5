import type { Model } from './model';
import ice40 from './models/ice40.json';
import osu018 from './models/osu018.json';
import xilinx7 from './models/xilinx7.json';
import { readModel } from './modelFile';
import { targetOf } from './modelTarget';
import { TargetError, type Target } from './target';
import { unit } from './unit';

export { TargetError };

export const BUILT_IN_MODELS = [ice40, xilinx7, osu018] as readonly Model[];

export const BUILT_IN_TARGETS: readonly Target[] = [...BUILT_IN_MODELS.map(targetOf), unit];

/** A built-in target by its name, or a model by its path. */
export function loadTarget(nameOrPath: string, readText: (path: string) => string): Target {
  const builtIn = BUILT_IN_TARGETS.find(({ name }) => name === nameOrPath);
  if (builtIn) return builtIn;
  if (/\.json$/i.test(nameOrPath)) return targetOf(readModel(nameOrPath, readText, BUILT_IN_MODELS));
  const names = BUILT_IN_TARGETS.map(({ name }) => name).join(', ');
  throw new TargetError(`There is no target '${nameOrPath}'. Choose one of ${names}, or a model in a .json file.`);
}
