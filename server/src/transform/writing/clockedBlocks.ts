import type { ModuleText } from '../../rewrite/text/moduleText';
import type { Variable } from '../../rewrite/text/scopes';
import { textOf } from '../../support/source';
import type { Assignment, Event, Expression, Process, Statement } from '../../syntax/ast';
import { findAll, targetsOf, withoutParentheses } from '../../syntax/walk';
import { onLine, Refused } from './refusals';
import type { Variables } from './variables';

/** An `always` block with a clock. */
export interface ClockedBlock {
  process: Process;
  clock: Event;
  /** All that it runs. */
  body: Statement;
  /** What it runs under its asynchronous controls. */
  resets: Statement[];
  /** What it runs on a clock edge, when no such control is active. */
  ticking: Statement | undefined;
}

export interface Write {
  statement: Assignment;
  target: Expression;
  variable: Variable;
}

/** Past `begin` and `end` around one statement. */
export function unwrapped(statement: Statement): Statement {
  return statement.kind === 'block' && statement.statements.length === 1
    ? unwrapped(statement.statements[0])
    : statement;
}

export const eventText = ({ edge, signal }: Event): string => `${edge} ${textOf(signal.span)}`;

/** The level of `signal` at which a condition holds; undefined where the text does not tell. */
export function levelTested(condition: Expression, signal: string): boolean | undefined {
  const inner = withoutParentheses(condition);
  if (textOf(inner.span) === signal) return true;
  const tested = inner.kind === 'unary' ? inner.operand : inner.kind === 'binary' ? inner.left : undefined;
  const level = tested && levelTested(tested, signal);
  if (level === undefined) return undefined;
  if (inner.kind === 'unary') return ['!', '~'].includes(inner.operator) ? !level : undefined;
  if (inner.kind !== 'binary' || inner.right.kind !== 'number' || !/^[=!]==?$/.test(inner.operator)) return undefined;
  return level === ((inner.right.value === 1n) === inner.operator.startsWith('='));
}

function read(process: Process): ClockedBlock | undefined {
  const timed = unwrapped(process.body);
  if (process.keyword === 'initial' || timed.kind !== 'timed') return undefined;
  let edges = (timed.events ?? []).filter(({ edge }) => edge);
  if (edges.length === 0) return undefined;
  const resets: Statement[] = [];
  let ticking: Statement | undefined = timed.body;
  while (edges.length > 1 && ticking) {
    const test = unwrapped(ticking);
    const spellings = test.kind === 'if' ? findAll(test.condition, 'name').map(({ name }) => name) : [];
    const control = edges.find(({ signal }) => findAll(signal, 'name').some(({ name }) => spellings.includes(name)));
    if (test.kind !== 'if' || !control)
      throw new Refused(`The block ${onLine(process.span)} does not start by testing its asynchronous reset.`);
    const level = levelTested(test.condition, textOf(control.signal.span));
    const isThen: boolean = level === undefined || level === (control.edge === 'posedge');
    const reset = isThen ? test.then : test.else;
    if (reset) resets.push(reset);
    ticking = isThen ? test.else : test.then;
    edges = edges.filter((each) => each !== control);
  }
  return { process, clock: edges[0], body: timed.body, resets, ticking };
}

/** Those that assign something, in every generate branch. */
export function clockedBlocksIn(text: ModuleText): ClockedBlock[] {
  return text
    .all('process')
    .filter((process) => assignmentsIn(process, text).length > 0)
    .flatMap((process) => read(process) ?? []);
}

/** With those of the tasks that it calls. */
function assignmentsIn(root: object, text: ModuleText): Assignment[] {
  const bodies = new Set([root]);
  for (const body of bodies)
    for (const { call } of findAll(body, 'callStatement')) {
      const callee = call.kind === 'call' ? call.callee : call;
      for (const task of text.all('subroutine'))
        if (callee.kind === 'name' && task.name.name === callee.name) bodies.add(task);
    }
  return [...bodies].flatMap((body) => findAll(body, 'assignment'));
}

export function writesIn(root: object, variables: Variables): Write[] {
  return assignmentsIn(root, variables.text).flatMap((statement) =>
    targetsOf(statement.target).flatMap((target) => {
      const variable = variables.of(target);
      return variable?.declaration.role === 'signal' ? [{ statement, target, variable }] : [];
    }),
  );
}

/** Whether every way through a statement assigns a target that `matches`. */
export function alwaysAssigns(statement: Statement | undefined, matches: (target: Expression) => boolean): boolean {
  switch (statement?.kind) {
    case 'assignment':
      return targetsOf(statement.target).some(matches);
    case 'block':
      return statement.statements.some((each) => alwaysAssigns(each, matches));
    case 'if':
      return alwaysAssigns(statement.then, matches) && alwaysAssigns(statement.else, matches);
    case 'case':
      return (
        statement.items.some(({ labels }) => labels.length === 0) &&
        statement.items.every(({ body }) => alwaysAssigns(body, matches))
      );
    default:
      return false;
  }
}

/** Whether some use of a variable may see what an earlier cycle left in it. */
export function mayCarryOver(variable: Variable, variables: Variables): boolean {
  const { text } = variables;
  const isWhole = (target: Expression): boolean => target.kind === 'name' && variables.of(target) === variable;
  const isRead = variable.mentions.some((use) => {
    const ancestors = text.ancestorsOf(use);
    const assignment = ancestors.find((each) => each.kind === 'assignment');
    if (assignment?.operator === '=' && targetsOf(assignment.target).includes(use)) return false;
    return !ancestors.some((ancestor) =>
      ancestor.kind === 'loop'
        ? ancestor.start.some((each) => alwaysAssigns(each, isWhole))
        : ancestor.kind === 'block' &&
          ancestor.statements.some((each) => each.span.end <= use.span.start && alwaysAssigns(each, isWhole)),
    );
  });
  const isLocal = text.ancestorsOf(variable.declaration).some(({ kind }) => kind === 'subroutine' || kind === 'loop');
  return !isLocal && !variable.declaration.automatic && (isRead || variable.port !== undefined);
}
