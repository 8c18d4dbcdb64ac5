import type { Variable } from '../../rewrite/text/scopes';
import { contains } from '../../support/source';
import type { Assignment } from '../../syntax/ast';
import { levelTested, writesIn, type ClockedBlock, type Write } from '../writing/clockedBlocks';
import type { Control } from './controls';
import type { Variables } from '../writing/variables';

/** A register of the author's. Statements that follow its own give a new register the same enable and reset. */
export interface Host {
  variable: Variable;
  load: Assignment;
  reset?: Assignment;
}

export interface RegisterClass {
  enable?: Control;
  reset?: Control & { async: boolean };
}

type Levels = Partial<Record<keyof RegisterClass, boolean>>;

/** Whether each control is active where a statement runs; undefined if anything else decides that too. */
function levelsAt({ statement }: Write, controls: RegisterClass, { text }: Variables): Levels | undefined {
  const levels: Levels = {};
  if (statement.operator !== '<=' || !text.isEditable(statement.span)) return undefined;
  for (const ancestor of text.ancestorsOf(statement)) {
    if (['block', 'timed', 'process'].includes(ancestor.kind)) continue;
    if (ancestor.kind !== 'if') return undefined;
    const isTested = (['enable', 'reset'] as const).some((role) => {
      const control = controls[role];
      const level = control && levelTested(ancestor.condition, control.port);
      if (level !== undefined)
        levels[role] = (level === control?.activeHigh) === contains(ancestor.then.span, statement.span);
      return level !== undefined;
    });
    if (!isTested) return undefined;
  }
  return levels;
}

/** In the order of the text. */
export function hostsOf(wanted: RegisterClass, blocks: ClockedBlock[], variables: Variables): Host[] {
  const { enable, reset } = wanted;
  return blocks
    .filter(({ resets }) => resets.length === Number(reset?.async ?? false))
    .flatMap(({ body }) => {
      const writes = writesIn(body, variables)
        .filter(({ statement }) => contains(body.span, statement.span))
        .map((write) => ({ ...write, levels: levelsAt(write, wanted, variables) }));
      const resets = writes.filter(({ levels }) => levels?.reset && levels.enable === undefined);
      return writes.flatMap(({ variable, statement: load, levels }): Host[] => {
        if (!levels || levels.reset || levels.enable !== (enable && true)) return [];
        if (!reset) return [{ variable, load }];
        // A reset that comes last overrides the load.
        const overriding = resets.filter((each) => levels.reset === false || each.statement.span.start > load.span.end);
        const own = overriding.findLast((each) => each.variable === variable);
        return own ? [{ variable, load, reset: own.statement }] : [];
      });
    });
}
