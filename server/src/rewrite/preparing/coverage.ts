import type { Expression, Statement } from '../../syntax/ast';
import { targetsOf } from '../../syntax/walk';
import { asNumber, constantTerm, minus, plus, type Polynomial } from '../reading/polynomial';
import type { Variable } from '../text/scopes';
import type { Workbench } from './workbench';

/** A member of a struct, or the indices from `low` up to, but not including, `end`. */
type Part = { member: string } | { low: Polynomial; end: Polynomial };

const ONE = constantTerm(1);

/** Which parts of one variable are sure to be assigned, at all parameters. */
class Coverage {
  constructor(
    private readonly variable: Variable,
    private readonly bench: Workbench,
  ) {}

  /** Undefined stands for all of it. */
  partsIn(statement: Statement | undefined): Part[] | undefined {
    switch (statement?.kind) {
      case 'assignment':
        return this.joined(targetsOf(statement.target).map((target) => this.partsOf(target)));
      case 'block':
        return this.joined(statement.statements.map((each) => this.partsIn(each)));
      case 'if':
        return this.common([statement.then, statement.else]);
      case 'case':
        return statement.items.some(({ labels }) => labels.length === 0)
          ? this.common(statement.items.map(({ body }) => body))
          : [];
      default:
        return [];
    }
  }

  joined(lists: (Part[] | undefined)[]): Part[] | undefined {
    const parts = lists.flatMap((list) => list ?? []);
    return lists.includes(undefined) || this.isAll(parts) ? undefined : parts;
  }

  private common(arms: (Statement | undefined)[]): Part[] | undefined {
    const [first, ...others] = arms.map((arm) => this.partsIn(arm)).filter((parts) => parts !== undefined);
    const isSame = (a: Part, b: Part): boolean =>
      'member' in a || 'member' in b
        ? 'member' in a && 'member' in b && a.member === b.member
        : this.areEqual(a.low, b.low) && this.areEqual(a.end, b.end);
    return first?.filter((part) => others.every((parts) => parts.some((each) => isSame(part, each))));
  }

  private partsOf(target: Expression): Part[] | undefined {
    const { variable, bench } = this;
    if (bench.variables.of(target) === variable) return undefined;
    if (!('base' in target) || bench.variables.of(target.base) !== variable) return [];
    if (target.kind === 'member') return [{ member: target.member.name }];
    const [a, b] = (target.kind === 'index' ? [target.index, target.index] : [target.left, target.right]).map((each) =>
      bench.variables.readIn(each).length === 0 ? bench.module.widths.valueOf(each) : undefined,
    );
    if (!a || !b) return [];
    const mode = target.kind === 'index' ? ':' : target.mode;
    if (mode === '+:') return [{ low: a, end: plus(a, b) }];
    return [{ low: mode === ':' ? b : plus(minus(a, b), ONE), end: plus(a, ONE) }];
  }

  private isAll(parts: Part[]): boolean {
    const { variable, bench } = this;
    const shape = bench.signalsOf(variable).at(0)?.type.shape;
    if (shape?.kind === 'struct')
      return shape.fields.every(({ name }) => parts.some((part) => 'member' in part && part.member === name));
    const range = variable.declaration.type.packed.at(0);
    const [top, bottom] = [range?.left, range?.right].map((bound) => bound && bench.module.widths.valueOf(bound));
    if (
      !top ||
      !bottom ||
      variable.declarator.unpacked.length > 0 ||
      shape?.kind !== 'array' ||
      shape.left < shape.right
    )
      return false;
    const reached = [bottom];
    for (const place of reached)
      for (const part of parts)
        if ('low' in part && this.areEqual(part.low, place) && !reached.includes(part.end)) reached.push(part.end);
    return reached.some((place) => this.areEqual(place, plus(top, ONE)));
  }

  private areEqual(a: Polynomial, b: Polynomial): boolean {
    return asNumber(this.bench.module.widths.expanded(minus(a, b))) === 0;
  }
}

/** Whether every way through the statements assigns all of `variable`, be it at once or part by part. */
export function coversWhole(statements: readonly Statement[], variable: Variable, bench: Workbench): boolean {
  const coverage = new Coverage(variable, bench);
  return coverage.joined(statements.map((each) => coverage.partsIn(each))) === undefined;
}
