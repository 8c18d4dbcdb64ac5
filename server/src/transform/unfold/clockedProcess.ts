import { integerOf } from '../../elaborate/expressions/constants';
import { wordsIn, type ModuleText } from '../../rewrite/text/moduleText';
import type { Variable } from '../../rewrite/text/scopes';
import { SourceError } from '../../support/diagnostics';
import { contains, textOf } from '../../support/source';
import type { Assignment, Dimension, Event, Expression, Loop, Process, Statement } from '../../syntax/ast';
import { findAll, rootOf, targetsOf } from '../../syntax/walk';
import { levelTested } from '../writing/clockedBlocks';
import { Unwritable } from '../writing/refusals';
import type { Unfolding } from './unfolding';

/** A process that runs on a clock edge. */
export interface Clocked {
  process: Process;
  events: Event[];
  /** What follows the event list. */
  body: Statement;
  /** The variables that keep their value from one edge to the next. */
  registers: Variable[];
  temporaries: Variable[];
  /** The variables of its loops that are declared outside it. */
  counters: Variable[];
}

/** Some of a register, as one process assigns it. */
export interface Piece {
  register: Variable;
  /** With constants, and the variables of `loops`. */
  target?: Expression;
  /** Outermost first. */
  loops: Loop[];
  /** Those of an array that `target` leaves open. */
  dimensions: Dimension[];
}

const soleStatement = (statement: Statement): Statement =>
  statement.kind === 'block' && statement.statements.length === 1 && statement.declarations.length === 0
    ? soleStatement(statement.statements[0])
    : statement;

/** The event list and the body of a process that runs on edges. */
export function edgesOf({ body, keyword }: Process): { events: Event[]; body: Statement } | undefined {
  const timed = soleStatement(body);
  const events = timed.kind === 'timed' && keyword !== 'initial' ? timed.events : undefined;
  return timed.kind === 'timed' && events?.some(({ edge }) => edge) ? { events, body: timed.body } : undefined;
}

const headerOf = ({ start, steps }: Loop): Assignment[] => [...start, ...steps];

export function clockedProcessesOf(unfolding: Unfolding): Clocked[] {
  const { text, declarations } = unfolding;
  const writtenBy = (assignments: Assignment[]): Variable[] => [
    ...new Set(assignments.flatMap(({ target }) => declarations.writtenBy(target))),
  ];
  for (const task of text.all('subroutine'))
    if (findAll(task, 'assignment').some(({ operator }) => operator === '<='))
      throw new Unwritable(`'${task.name.name}' assigns registers from outside a process`, task.span);
  return text.all('process').flatMap((process) => {
    const edges = edgesOf(process);
    if (!edges) return [];
    const assignments = findAll(process, 'assignment');
    const deferred = writtenBy(assignments.filter(({ operator }) => operator === '<='));
    const counters = writtenBy(findAll(process, 'loop').flatMap(headerOf));
    const isLocal = ({ declaration }: Variable): boolean => contains(process.span, declaration.span);
    const holds = (variable: Variable): boolean => {
      const drivers = unfolding.signalsOf(variable).flatMap((signal) => signal.drivers);
      return (
        deferred.includes(variable) ||
        (drivers.length === 0 ? !isLocal(variable) : drivers.some(({ node }) => node.id >= 0))
      );
    };
    const others = writtenBy(assignments).filter((variable) => !counters.includes(variable));
    const registers = others.filter(holds);
    const local = registers.find(isLocal);
    if (local) throw new Unwritable(`the register '${local.name}' is declared inside a process`, local.declarator.span);
    const temporaries = others.filter((variable) => !holds(variable));
    return { process, ...edges, registers, temporaries, counters: counters.filter((each) => !isLocal(each)) };
  });
}

const selectsOf = (target: Expression): Expression[] =>
  target.kind === 'index' || target.kind === 'partSelect' || target.kind === 'member'
    ? [...selectsOf(target.base), target]
    : [];

/** A register is carried as a whole, unless other processes, or other copies of this one, assign parts of it. */
export function piecesOf(register: Variable, { process, counters }: Clocked, unfolding: Unfolding): Piece[] {
  const { text, declarations } = unfolding;
  const { unpacked } = register.declarator;
  const targetsIn = (root: object): Expression[] =>
    findAll(root, 'assignment')
      .flatMap(({ target }) => targetsOf(target))
      .filter((target) => declarations.of(target) === register);
  const isRepeated = text
    .ancestorsOf(process)
    .some(({ kind, span }) => kind === 'generateFor' && !contains(span, register.declarator.span));
  const isShared = [
    ...text.all('process').filter(({ keyword }) => keyword !== 'initial'),
    ...text.all('continuous'),
  ].some((other) => other !== process && targetsIn(other).length > 0);
  if (!isRepeated && !isShared) return [{ register, loops: [], dimensions: unpacked }];

  const pieces = targetsIn(process).map((whole): [string, Piece] => {
    const around = text.ancestorsOf(whole).filter((node) => node.kind === 'loop');
    const isCounter = (each: Variable): boolean => counters.includes(each) || each.scope.kind === 'loop';
    const variablesIn = (select: Expression): Variable[] =>
      findAll(select, 'name')
        .flatMap((name) => declarations.of(name) ?? [])
        .filter((each) => each !== register && each.declaration.role === 'signal');
    const selects = selectsOf(whole).filter((select) => variablesIn(select).every(isCounter));
    const target = selects.at(-1);
    const loops = target && variablesIn(target).length > 0 ? around.reverse() : [];
    const key = [...loops.flatMap((loop) => [...headerOf(loop), loop.condition]), target].map(
      (each) => each && textOf(each.span),
    );
    return [key.join(), { register, target, loops, dimensions: unpacked.slice(selects.length) }];
  });
  return [...new Map(pieces).values()];
}

/** The first and the last index of a dimension, as text. */
export function endsOf({ left, right, span }: Dimension, unfolding: Unfolding): { first: string; limit: string } {
  if (!left) throw new Unwritable('an array has no fixed size', span);
  if (!right) return { first: '0', limit: `< ${textOf(left.span)}` };
  const { context } = unfolding.plan.elaboration;
  let descends = right.kind === 'number' && (left.kind !== 'number' || left.value > right.value);
  try {
    descends = integerOf(left, context) > integerOf(right, context) || (descends && left.kind !== 'number');
  } catch (error) {
    // The bounds name what only a generate block knows, so the guess stands.
    if (!(error instanceof SourceError)) throw error;
  }
  const [low, high] = descends ? [right, left] : [left, right];
  return { first: textOf(low.span), limit: `<= ${textOf(high.span)}` };
}

/** One test of an asynchronous control, and what the process does while that is active. */
export interface AsyncArm {
  condition: Expression;
  /** Whether the control is active when the condition is false. */
  isNegated: boolean;
  statement: Statement;
  /** What runs otherwise. */
  rest?: Statement;
}

export function asyncArmsOf({ events, body }: Pick<Clocked, 'events' | 'body'>, text: ModuleText): AsyncArm[] {
  const arms: AsyncArm[] = [];
  for (let rest: Statement | undefined = body; rest && arms.length < events.length - 1; rest = arms.at(-1)?.rest) {
    const eventOf = (statement: Statement): Event | undefined =>
      events.find(
        ({ signal }) =>
          statement.kind === 'if' && wordsIn(textOf(statement.condition.span)).includes(textOf(rootOf(signal).span)),
      );
    const sole: Statement = soleStatement(rest);
    const test = sole.kind === 'block' ? sole.statements.findLast(eventOf) : sole;
    const event = test && eventOf(test);
    if (test?.kind !== 'if' || !event)
      throw new Unwritable('a process does not start by testing its asynchronous reset', text.parentOf(body)?.span);
    const { condition, then, else: otherwise } = test;
    const isNegated =
      otherwise !== undefined && levelTested(condition, textOf(event.signal.span)) === (event.edge === 'negedge');
    arms.push(
      isNegated
        ? { condition, isNegated, statement: otherwise, rest: then }
        : { condition, isNegated, statement: then, rest: otherwise },
    );
  }
  return arms;
}
