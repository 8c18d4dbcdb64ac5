import { constant, logical, operation } from '../../circuit/build';
import type { Node, Site } from '../../circuit/circuit';
import type { Span } from '../../support/source';
import { siteAt, step, type Context, type Exit, type Process } from '../context';
import { valueBefore } from '../expressions/places';
import { temporarySignal } from '../signals';
import { BIT } from '../types';
import { buildAll, Variables } from './variables';

export interface Arm {
  /** One bit, and not constant. */
  condition: Node;
  run: () => void;
}

/** The conditions that lead to a statement. Only memory writes ask, so no logic is built until they do. */
export class Path {
  private node: Node | undefined;

  constructor(
    private readonly outer: Path | undefined,
    /** Those that failed, then the one that held; for a default, only those that failed. */
    private readonly conditions: Node[],
    private readonly taken: number,
  ) {}

  isTaken(site: Site): Node {
    const steps: Path[] = [this];
    for (const { outer } of steps) if (outer) steps.push(outer);
    const terms = (): Node[] =>
      steps
        .reverse()
        .flatMap(({ conditions, taken }) => [
          ...conditions.slice(0, taken).map((failed) => operation('not', 1, [failed], site)),
          ...conditions.slice(taken, taken + 1),
        ]);
    return (this.node ??= logical('and', terms(), site));
  }
}

/**
 * Runs each arm under its condition, the first that holds winning, and leaves the process in the default arm.
 * Returns the work of ending that arm. Chains of these are loops, since they can be longer than the stack is deep.
 */
export function fork(arms: Arm[], site: Site, process: Process, context: Context, full = false): () => void {
  const { variables, path } = process;
  const conditions = arms.map((arm) => arm.condition);
  const enter = (index: number): Variables => {
    process.path = new Path(path, conditions, index);
    return (process.variables = new Variables(variables));
  };
  const outcomes = arms.map((arm, index) => {
    const own = enter(index);
    arm.run();
    return own;
  });
  outcomes.push(enter(arms.length));
  // Every read looks through the branches around it.
  step(context, site.span, variables.depth >> 4);
  return () => {
    process.variables = variables;
    process.path = path;
    step(context, site.span, variables.merge(conditions, outcomes, site, full) >> 2);
  };
}

export function joinAll(joins: (() => void)[]): void {
  for (const join of joins.reverse()) join();
}

export function leave(exit: Exit, span: Span, process: Process, context: Context): void {
  exit.taken ??= temporarySignal(exit.kind, BIT, span, context);
  process.variables.write(exit.taken, 'blocking', 0, constant(1n, 1, siteAt(context, span)));
}

/** Calls `runNext` until it returns false. After a jump, the rest runs only where the jump was not taken. */
export function sequence(runNext: () => boolean, span: Span, process: Process, context: Context): void {
  const joins: (() => void)[] = [];
  while (runNext()) {
    if (!context.exits.some((exit) => exit.taken)) continue;
    const flags = context.exits.flatMap((exit) => exit.taken ?? []);
    const site = siteAt(context, span);
    const taken = flags.map((flag) =>
      buildAll(process.variables.segmentsOf(flag, 'blocking'), valueBefore(flag, site, context), site),
    );
    const left = logical('or', taken, site);
    if (left.value === 0n) continue;
    if (left.value === 1n) break;
    joins.push(fork([{ condition: left, run: () => undefined }], site, process, context));
    for (const flag of flags) process.variables.write(flag, 'blocking', 0, constant(0n, 1, site));
  }
  joinAll(joins);
}
