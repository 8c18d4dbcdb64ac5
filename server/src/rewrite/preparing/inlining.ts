//   assign y = clamp(a + b);        assign clamp_x = a + b;
//                              →    assign clamp_out = clamp_x > TOP ? TOP : clamp_x;
//                                   assign y = clamp_out;
import { groupBy } from '../../support/collections';
import { contains, textOf, type TextEdit } from '../../support/source';
import type { Call, Expression, Item, Statement, Subroutine } from '../../syntax/ast';
import { findAll } from '../../syntax/walk';
import type { TypeSpelling } from '../text/declarationText';
import { linesOf, spelledWith } from '../text/excerpts';
import { withComments } from '../text/lineEdits';
import { typeText } from '../reading/registerTypes';
import type { Variable } from '../text/scopes';
import { spellingOf } from './accesses';
import type { Preparation, Workbench } from './workbench';

/** A function whose body can stand in a process as it is, once its names are replaced. */
interface Inlinable {
  syntax: Subroutine;
  result: TypeSpelling;
  inputs: Variable[];
  locals: Variable[];
  statements: Statement[];
}

/** The name that takes the place of a call. */
type Result = TextEdit & { type: TypeSpelling };

const calleeOf = ({ callee }: Call): string | undefined =>
  callee.kind === 'name' && callee.package === undefined ? callee.name : undefined;

/** Writes out the slow calls of the module's own functions, so that a register can stand inside one. */
export const inlineCalls: Preparation = (bench) => {
  const { text, focus } = bench;
  const functions = new Map(text.all('subroutine').map((syntax) => [syntax.name.name, inlinable(syntax, bench)]));
  const calls = groupBy(text.all('call'), calleeOf);
  const inlined = new Map<Call, Result>();
  const outermost = (): Result[] =>
    [...inlined].flatMap(([call, edit]) =>
      text.ancestorsOf(call).some((each) => each.kind === 'call' && inlined.has(each)) ? [] : [edit],
    );

  // A call among another's arguments ends first.
  for (const call of text.all('call').sort((a, b) => a.span.end - b.span.end)) {
    const callee = functions.get(calleeOf(call) ?? '');
    const user = text
      .ancestorsOf(call)
      .find((each) => each.kind === 'process' || each.kind === 'continuous' || each.kind === 'declaration');
    if (!callee || !user || !bench.isWorkable(user) || !text.isEditable(call.span) || !focus.isSlow(call.span))
      continue;
    const key = `inline ${callee.syntax.name.name} ${calls.get(calleeOf(call))?.indexOf(call)}`;
    const isDeclaredInUser = user.kind === 'declaration' && user.declarators.length > 1;
    if (isDeclaredInUser || !bench.isPortable(call) || !focus.isChosen(key) || !argumentsOf(call, callee)) continue;
    inlined.set(call, { ...call.span, type: callee.result, text: inline(call, callee, user, outermost(), key, bench) });
  }
  for (const edit of outermost()) bench.replace(edit, edit.text);
  for (const [name, callee] of functions) {
    const own = calls.get(name) ?? [];
    const isNamedElsewhere =
      callee &&
      text.tokens.filter(
        ({ image, start }) => image === name && (start < callee.syntax.span.start || start >= callee.syntax.span.end),
      ).length > own.length;
    if (callee && own.length > 0 && own.every((call) => inlined.has(call)) && !isNamedElsewhere)
      bench.items.removeItem(callee.syntax);
  }
};

function inlinable(syntax: Subroutine, { text, variables }: Workbench): Inlinable | undefined {
  const { body, returns, name, span } = syntax;
  const declared = body.declarations.flatMap((declaration) =>
    declaration.kind === 'declaration' && declaration.role === 'signal' ? [declaration] : [],
  );
  if (
    !returns ||
    span.origin !== 'typed' ||
    !text.isCopyable(span) ||
    declared.length < body.declarations.length ||
    declared.length === 0
  )
    return undefined;
  const own = declared.flatMap((declaration) =>
    declaration.declarators.flatMap((each) => variables.lookUp(each.name, declaration) ?? []),
  );
  const [only] = body.statements;
  const statements =
    body.statements.length === 1 && only.kind === 'block' && only.declarations.length === 0
      ? only.statements
      : body.statements;
  const last = statements.at(-1);
  const result = spellingOf({
    declaration: { ...declared[0], type: returns },
    declarator: { ...name, whole: span, unpacked: [] },
  });
  const isPlain =
    own.every(
      (each) => spellingOf(each) && !each.declarator.value && (each.declaration.direction ?? 'input') === 'input',
    ) &&
    findAll(body, 'jump').every((jump) => jump === last && jump.value) &&
    findAll(statements, 'block').every(({ label }) => label === undefined) &&
    findAll(body, 'name').every((each) => each.span.origin === 'typed' || !variables.of(each)) &&
    !findAll(body, 'call').some((call) => calleeOf(call) === name.name);
  if (!result || !last || !isPlain) return undefined;
  return {
    syntax,
    result,
    statements,
    inputs: own.filter((each) => each.declaration.direction),
    locals: own.filter((each) => !each.declaration.direction),
  };
}

function argumentsOf(call: Call, { inputs }: Inlinable): Expression[] | undefined {
  const values = inputs.flatMap(
    ({ name }, index) =>
      call.arguments.find((each, place) => (each.name ? each.name.name === name : place === index))?.value ?? [],
  );
  return values.length === inputs.length ? values : undefined;
}

/** Returns the name of the result. `inner` are the calls within the arguments that are written out already. */
function inline(call: Call, callee: Inlinable, user: Item, inner: Result[], key: string, bench: Workbench): string {
  const { text, variables, names } = bench;
  const { syntax, inputs, locals, statements } = callee;
  const stem = syntax.name.name;
  const made: string[] = [];
  const fresh = (role: string): string => made[made.push(names.fresh(`${stem}_${role}`)) - 1];
  const lines: string[] = [];
  const opening: string[] = [];
  const edits: TextEdit[] = [];
  const values = argumentsOf(call, callee) ?? [];

  for (const variable of [...inputs, ...locals]) {
    const type = spellingOf(variable);
    const value = inputs.includes(variable) ? values[inputs.indexOf(variable)] : undefined;
    if (!type || variable.mentions.length === 0) continue;
    const isSet = variables.writesOf(variable).length > 0;
    const given = value && variables.of(value);
    const givenType = given
      ? spellingOf(given)
      : inner.find(({ start, end }) => start === value?.span.start && end === value.span.end)?.type;
    const isAlias = value && !isSet && givenType && typeText(givenType) === typeText(type);
    const name = isAlias ? spelledWith(value.span, inner) : fresh(variable.name);
    edits.push(...variable.mentions.map(({ span }) => ({ ...span, text: name })));
    if (isAlias) continue;
    if (value && !isSet) lines.push(...bench.define(name, type, undefined, user, spelledWith(value.span, inner)));
    else bench.declare('register', name, type, undefined, user);
    if (value && isSet) opening.push(`${name} = ${spelledWith(value.span, inner)};`);
  }

  const result = fresh('out');
  const isResult = (each: Expression): boolean =>
    each.kind === 'name' && each.name === stem && contains(syntax.span, each.span);
  edits.push(
    ...findAll(statements, 'name')
      .filter(isResult)
      .map(({ span }) => ({ ...span, text: result })),
  );
  const last = statements[statements.length - 1];
  if (last.kind === 'jump' && last.value)
    edits.push({ start: last.span.start, end: last.value.span.start, text: `${result} = ` });
  const formula =
    last.kind === 'jump' || (last.kind === 'assignment' && isResult(last.target)) ? last.value : undefined;
  if (formula && statements.length === 1 && opening.length === 0)
    lines.push(...bench.define(result, callee.result, undefined, user, spelledWith(formula.span, edits)));
  else {
    bench.declare('register', result, callee.result, undefined, user);
    const body = statements.flatMap(({ span }) => withComments(span, linesOf(span, text, edits), text));
    lines.push(...(lines.length > 0 ? [''] : []), ...bench.combinational([...opening, ...body]));
  }
  bench.items.insert(user, 'before', [...lines, '']);
  bench.steps.push({
    key,
    opens: made,
    reshapes: made,
    note: `'${result}' is \`${textOf(call.span).replace(/\s+/g, ' ')}\`, written out.`,
  });
  return result;
}
