//   q <= en ? d : q;                   →    if (en) q <= d;
//
//   always_comb begin                       always_comb begin
//     q_d = q_q;                       →      q_d = x;
//     if (en) q_d = x;                      end
//   end                                     always_ff @(posedge clk) if (en) q_q <= q_d;
//   always_ff @(posedge clk) q_q <= q_d;
// A register that feeds itself cannot leave its place. With the choice written as an enable, it can.
import { groupBy } from '../../support/collections';
import { contains, textOf } from '../../support/source';
import type { Assignment, Expression, If, Process, Statement } from '../../syntax/ast';
import { withoutParentheses } from '../../syntax/walk';
import { governed, linesOf, negated } from '../text/excerpts';
import { withComments } from '../text/lineEdits';
import type { Variable } from '../text/scopes';
import { assignmentLike } from '../text/statementEdits';
import { assignsWhole } from './dataFlow';
import { isClocked, type Preparation, type Workbench } from './workbench';

interface Load {
  register: Variable;
  statement: Assignment;
  /** The signal that it loads, where nothing else reads that. */
  next?: Variable;
}

export const exposeEnables: Preparation = (bench) => {
  const loads = bench.text.all('assignment').flatMap((statement) => loadOf(statement, bench) ?? []);
  for (const load of loads) fromChoice(load, bench);
  for (const process of bench.processes().filter((each) => !isClocked(each)))
    for (const statement of topLevelOf(process))
      if (statement.kind === 'if') fromDefault(statement, process, loads, bench);
};

function loadOf(statement: Assignment, bench: Workbench): Load | undefined {
  const { variables, text, focus } = bench;
  const [register, process] = [variables.of(statement.target), text.processOf(statement)];
  if (!register || !process || statement.operator !== '<=' || !bench.isWorkable(process)) return undefined;
  if (!bench.registersOf(register).some((node) => focus.isNear(node)) || !bench.isFree(register)) return undefined;
  const next = variables.of(withoutParentheses(statement.value));
  const isOwn =
    next && !next.isPort && bench.isFree(next) && next.mentions.filter((each) => variables.isRead(each)).length === 1;
  return { register, statement, next: isOwn ? next : undefined };
}

function topLevelOf({ body }: Process): Statement[] {
  const inner = body.kind === 'timed' ? body.body : body;
  return inner.kind === 'block' ? inner.statements : [inner];
}

function putUnder(condition: string, { statement, register }: Load, value: string, { statements }: Workbench): void {
  statements.removeWhole(statement);
  statements.addLines(statement, 'before', [`if (${condition}) ${assignmentLike(statement, register.name, value)}`]);
}

const bare = (syntax: Expression): string => textOf(withoutParentheses(syntax).span);

function fromChoice(load: Load, bench: Workbench): void {
  const { variables, text, items } = bench;
  const { register, statement, next } = load;
  const [write, other] = next ? variables.writesOf(next) : [];
  const continuous =
    write && !other && text.parentOf(write)?.kind === 'continuous' && write.target.kind === 'name'
      ? write.value
      : undefined;
  const written = continuous ?? next?.declarator.value ?? statement.value;
  const choice = withoutParentheses(written);
  const key = `enable ${register.name}`;
  if (choice.kind !== 'conditional' || !text.isEditable(choice.span) || !bench.focus.isChosen(key)) return;
  const arms = [choice.whenTrue, choice.whenFalse];
  const held = arms.findIndex((arm) => variables.of(withoutParentheses(arm)) === register);
  if (
    held < 0 ||
    !bench.isPortable(choice.condition) ||
    !items.isVisibleAt(bare(choice.condition), statement.span.start)
  )
    return;
  const value = bare(arms[1 - held]);
  if (written !== statement.value) bench.replace(written.span, value);
  const condition = held === 1 ? bare(choice.condition) : negated(bare(choice.condition));
  putUnder(condition, load, written === statement.value ? value : textOf(statement.value.span), bench);
  bench.steps.push({ key, opens: [register.name] });
}

/** An `if` that sets next states alone, each of which is its register's own value otherwise. */
function fromDefault(choice: If, process: Process, loads: Load[], bench: Workbench): void {
  const { variables, text, statements, items } = bench;
  const own = variables
    .temporariesIn(choice)
    .flatMap((next) => loads.find((load) => load.next === next) ?? [undefined]);
  const holds: Assignment[] = [];
  for (const load of own) {
    if (!load?.next || !assignsWhole([choice.then], load.next, variables)) return;
    const others = variables.writesOf(load.next).filter(({ span }) => !contains(choice.then.span, span));
    const isDefault = ({ span }: Assignment): boolean =>
      span.start < choice.span.end && topLevelOf(process).some((each) => each.span === span || each === choice);
    const isHold = (write: Assignment): boolean =>
      isDefault(write) && write.target.kind === 'name' && variables.of(write.value) === load.register;
    if (!others.every(isHold) || !items.isVisibleAt(bare(choice.condition), load.statement.span.start)) return;
    holds.push(...others.filter(({ span }) => !contains(choice.span, span)));
  }
  const registers = own.flatMap((load) => load?.register.name ?? []);
  const key = `enable ${registers.join()}`;
  if (own.length === 0 || !bench.isPortable(choice.condition) || !bench.focus.isChosen(key)) return;
  const body =
    choice.then.kind === 'block' && choice.then.declarations.length === 0 ? choice.then.statements : [choice.then];
  for (const statement of [choice, ...holds]) statements.removeWhole(statement);
  statements.addLines(
    choice,
    'before',
    body.flatMap(({ span }) => withComments(span, linesOf(span, text), text)),
  );
  for (const together of groupBy(
    own.flatMap((load) => load?.statement ?? []),
    (statement) => text.parentOf(statement),
  ).values()) {
    together.sort((a, b) => a.span.start - b.span.start);
    const lines = together.flatMap(({ span }) => withComments(span, linesOf(span, text), text));
    for (const statement of together) statements.moveAway(statement);
    statements.addLines(together[0], 'before', governed(`if (${bare(choice.condition)})`, lines, text, true));
  }
  bench.steps.push({ key, opens: registers });
}
