import type { ModuleText } from '../../rewrite/text/moduleText';
import { contains } from '../../support/source';
import type { Assignment, CaseStatement, Expression, Process, Statement } from '../../syntax/ast';
import { findAll, rootOf, targetsOf, withoutParentheses } from '../../syntax/walk';
import { Unwritable } from '../writing/refusals';

/** What a variable will be, as far as a process has run. */
export type Next =
  | { kind: 'held' }
  | { kind: 'value'; syntax: Expression }
  /** Without a test where a `case` chooses in a way that no plain comparison spells. */
  | { kind: 'choice'; test?: Test; whenTrue: Next; whenFalse: Next };

/** A condition, or a selector that equals one of some labels. */
export interface Test {
  subject: Expression;
  labels?: Expression[];
}

/** A place where a function of the variables has to be assigned too. */
export interface Update {
  statement: Assignment;
  values: ReadonlyMap<string, Next>;
  /** The tests on the way to it. */
  path: [Test, boolean][];
}

export const HELD: Next = { kind: 'held' };

function assignmentsTo(name: string, root: object): Assignment[] {
  return findAll(root, 'assignment').filter(({ target }) =>
    targetsOf(target)
      .map(rootOf)
      .some((each) => each.kind === 'name' && each.name === name),
  );
}

/** The one process, other than an `initial`, that assigns a variable; undefined if there is no such. */
export function processOf(name: string, text: ModuleText): Process | undefined {
  const initials = text.all('process').filter(({ keyword }) => keyword === 'initial');
  const assignments = assignmentsTo(name, text.unit).filter(
    ({ span }) => !initials.some((each) => contains(each.span, span)),
  );
  const [first] = assignments;
  return first && text.all('process').find(({ span }) => assignments.every((each) => contains(span, each.span)));
}

/** Whether text that counts only under some defines may assign a variable. It goes by tokens, as that text has no tree. */
export function mayBeAssignedUnseen(name: string, text: ModuleText): boolean {
  return text.conditionalRegions().some((region) => {
    const images = text.tokensIn(region).map(({ image }) => image);
    const isTarget = (at: number): boolean =>
      /^([{,]|\+\+|--)$/.test(images[at - 1]) ||
      (!/^(\(|&&|\|\||=|<=)$/.test(images[at - 1]) && /^(\[|\.|<?=|[-+|&^*]=|<<=|>>=|\+\+|--)$/.test(images[at + 1]));
    return images.some((image, at) => image === name && isTarget(at));
  });
}

/** Follows some variables through one process. */
export class NextValues {
  readonly updates: Update[] = [];
  readonly final: ReadonlyMap<string, Next>;

  constructor(
    private readonly names: string[],
    private readonly process: Process,
    private readonly text: ModuleText,
  ) {
    this.final = this.through(process.body, new Map(names.map((name) => [name, HELD])), []);
  }

  private assigns(statement: Statement): boolean {
    return this.names.some((name) => assignmentsTo(name, statement).length > 0);
  }

  private through(statement: Statement, values: Update['values'], path: Update['path']): Update['values'] {
    if (!this.assigns(statement)) return values;
    switch (statement.kind) {
      case 'assignment':
        return this.assign(statement, values, path);
      case 'timed':
        return this.through(statement.body, values, path);
      case 'block':
        return statement.statements.reduce((before, each) => this.through(each, before, path), values);
      case 'if': {
        const test = { subject: statement.condition };
        const whenTrue = this.through(statement.then, values, [...path, [test, true]]);
        return this.merged(
          test,
          whenTrue,
          statement.else ? this.through(statement.else, values, [...path, [test, false]]) : values,
        );
      }
      case 'case':
        return this.throughCase(statement, values, path);
      default:
        throw new Unwritable('a loop assigns its registers', statement.span);
    }
  }

  private assign(statement: Assignment, values: Update['values'], path: Update['path']): Update['values'] {
    const { target, operator, value, span } = statement;
    if (target.kind !== 'name' || (operator !== '<=' && operator !== '='))
      throw new Unwritable('one of its registers is assigned in parts, or together with others', span);
    // In `FF(q, d, 0)`, the value is an argument.
    const isArgument = this.names.length === 1 && this.text.registerMacros().has(this.process);
    const given = isArgument ? withoutParentheses(value) : value;
    if (isArgument ? !this.text.isEditable(given.span) : !this.text.isEditable(span) || value.span.origin === 'inexact')
      throw new Unwritable('one of its registers is assigned by a macro or under an `ifdef', span);
    const after = new Map([...values, [target.name, { kind: 'value', syntax: given } as const]]);
    const block = this.text.parentOf(statement);
    const later = block?.kind === 'block' ? block.statements.slice(block.statements.indexOf(statement) + 1) : [];
    if (!later.some((each) => each.kind === 'assignment' && this.assigns(each)))
      this.updates.push({ statement, values: after, path });
    return after;
  }

  private throughCase(
    { items, selector, keyword, inside }: CaseStatement,
    values: Update['values'],
    path: Update['path'],
  ): Update['values'] {
    const arms = items.map(({ labels, body }) => {
      const test = keyword === 'case' && !inside && labels.length > 0 ? { subject: selector, labels } : undefined;
      return { test, labels, values: this.through(body, values, test ? [...path, [test, true]] : path) };
    });
    const otherwise = arms.find(({ labels }) => labels.length === 0)?.values ?? values;
    return arms
      .filter(({ labels }) => labels.length > 0)
      .reduceRight((rest, arm) => this.merged(arm.test, arm.values, rest), otherwise);
  }

  private merged(test: Test | undefined, a: Update['values'], b: Update['values']): Update['values'] {
    return new Map(
      this.names.map((name): [string, Next] => {
        const [whenTrue = HELD, whenFalse = HELD] = [a.get(name), b.get(name)];
        return [name, whenTrue === whenFalse ? whenTrue : { kind: 'choice', test, whenTrue, whenFalse }];
      }),
    );
  }
}
