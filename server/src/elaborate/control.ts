import { constant, logical, operation } from '../circuit/build';
import type { Node, Site } from '../circuit/circuit';
import type { Span } from '../support/source';
import { siteAt, type Context, type Exit, type Process } from './context';
import { valueBefore } from './places';
import { temporarySignal } from './signals';
import { BIT } from './types';
import { buildAll, Variables } from './variables';

export interface Arm {
  /** Lazy, since an arm after one that is always taken may not be legal at these parameters. */
  condition: () => Node;
  run: () => void;
}

/** Runs the first arm whose condition holds, or `otherwise`: all of them, where only the circuit can tell. */
export function branch(arms: Arm[], otherwise: () => void, site: Site, process: Process): void {
  const open: { condition: Node; run: () => void }[] = [];
  for (const arm of arms) {
    const condition = arm.condition();
    if (condition.value === undefined) open.push({ condition, run: arm.run });
    else if (condition.value !== 0n) {
      otherwise = arm.run;
      break;
    }
  }
  if (open.length === 0) return otherwise();

  const { variables, path } = process;
  const conditions = open.map((arm) => arm.condition);
  const implied = { span: site.span, instance: site.instance };
  try {
    const outcomes = [...open.map((arm) => arm.run), otherwise].map((run, index) => {
      const reached = (): Node => {
        const passed = conditions.slice(0, index).map((condition) => operation('not', 1, [condition], implied));
        return logical('and', [...passed, ...conditions.slice(index, index + 1)], implied);
      };
      const own = new Variables(variables);
      [process.variables, process.path] = [own, [...path, reached]];
      run();
      return own;
    });
    variables.merge(conditions, outcomes, site);
  } finally {
    [process.variables, process.path] = [variables, path];
  }
}

export function leave(exit: Exit, span: Span, process: Process, context: Context): void {
  exit.taken ??= temporarySignal(exit.kind, BIT, span, context);
  process.variables.write(exit.taken, 'blocking', 0, constant(1n, 1, siteAt(context, span)));
}

/** Calls `runNext` until it returns false. After a jump, the rest runs only where the jump was not taken. */
export function sequence(runNext: () => boolean, span: Span, process: Process, context: Context): void {
  while (runNext()) {
    const flags = context.exits.flatMap((exit) => exit.taken ?? []);
    if (flags.length === 0) continue;
    const site = siteAt(context, span);
    const taken = flags.map((flag) =>
      buildAll(process.variables.segmentsOf(flag, 'blocking'), valueBefore(flag, site, context), site),
    );
    const left = logical('or', taken, site);
    if (left.value === 0n) continue;
    const rest = (): void => {
      for (const flag of flags) process.variables.write(flag, 'blocking', 0, constant(0n, 1, site));
      sequence(runNext, span, process, context);
    };
    return branch([{ condition: () => left, run: () => undefined }], rest, site, process);
  }
}
