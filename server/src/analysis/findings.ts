import { fullName } from '../circuit/circuit';
import { distinct, type Diagnostic } from '../support/diagnostics';
import { timeText } from './figures';
import type { ModuleAnalysis } from './moduleAnalysis';
import { pathOf, stepsOf } from './paths';

/** More than this for one clock would bury the worst. */
const MAX_SLOW_PATHS = 20;

/** A path that misses its clock. `node` is the last before its end. */
export type SlowPath = Diagnostic & { node: number };

/** One for each statement at which a path ends too late, worst first. */
export function slowPathsOf(module: ModuleAnalysis): SlowPath[] {
  const { target } = module.design;
  return module.missedClocks().flatMap((clock) => {
    const requiredPs = module.requiredPs(clock) ?? Infinity;
    const found = new Map<unknown, SlowPath>();
    for (const endpoint of clock.endpoints) {
      const steps = stepsOf(pathOf(endpoint, clock), clock, target);
      const [start, end] = [steps[0], steps[steps.length - 1]];
      const lengthPs = endpoint === clock.endpoints[0] ? clock.periodPs : end.arrivalPs;
      if (lengthPs <= requiredPs || found.size === MAX_SLOW_PATHS) break;
      if (found.has(end.span)) continue;
      found.set(end.span, {
        code: 'slow-path',
        span: end.span,
        node: endpoint.driver.id,
        message:
          `The path from '${start.name}' to '${fullName(end.node) ?? end.name}' takes about ${timeText(lengthPs, target)}, ` +
          `${timeText(lengthPs - requiredPs, target)} more than the clock's ${timeText(requiredPs, target)}.`,
        related: steps.map(({ span, name, arrivalPs }) => ({
          span,
          message: `${timeText(arrivalPs, target)}  ${name}`,
        })),
      });
    }
    return [...found.values()];
  });
}

/** What reading the design's files and elaborating the module brought up. */
export function readingDiagnosticsOf(module: ModuleAnalysis): Diagnostic[] {
  const { diagnostics } = module.elaboration();
  return distinct([...module.design.sources.allTrees().flatMap((tree) => tree.diagnostics), ...diagnostics]);
}
