import { ice40 } from './ice40';
import { TargetError, type Target } from './target';
import { unit } from './unit';

export { TargetError };

export const BUILT_IN_TARGETS: readonly Target[] = [ice40, unit];

/** A built-in target by its name, or a model by its path. */
export function loadTarget(nameOrPath: string, readText: (path: string) => string): Target {
  const builtIn = BUILT_IN_TARGETS.find(({ name }) => name === nameOrPath);
  if (builtIn) return builtIn;
  if (/\.json$/i.test(nameOrPath)) readText(nameOrPath);
  const names = BUILT_IN_TARGETS.map(({ name }) => name).join(', ');
  throw new TargetError(`There is no target '${nameOrPath}'. Choose one of ${names}.`);
}
