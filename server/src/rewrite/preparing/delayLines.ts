//   reg [7:0] line [0:DEPTH-1];                  reg [7:0] line [0:DEPTH-2];
//   line[0] <= x;                           →    x_q <= x;
//   for (i = 1; i < DEPTH; i = i + 1)            line[0] <= x_q;
//       line[i] <= line[i-1];                    for (i = 1; i < DEPTH-1; i = i + 1)
//   assign y = line[DEPTH-1];                        line[i] <= line[i-1];
//                                                assign y = line[DEPTH-2];
import { textOf } from '../../support/source';
import type { Assignment, Expression, GenerateFor, Loop, Statement } from '../../syntax/ast';
import { rootOf, findAll } from '../../syntax/walk';
import { stripped } from '../text/names';
import { asNumber, constantTerm, minus, times, type Polynomial } from '../reading/polynomial';
import { assignmentLike } from '../text/statementEdits';
import { countOf, valueNow } from './loopPieces';
import { demandAtLeast } from './rangeChecks';
import { accessOf, isAllZero, isSlowerAtHead, rowsOf, zeroLike, type Access, type Row } from './rows';
import type { Preparation, Workbench } from './workbench';

const MAX_PEELED = 6;
/** One this short reads better with all of its registers named. */
const MAX_SPLIT = 4;

/** A row that only delays one value, which is read at its end alone. */
interface Line {
  row: Row;
  entry: { statement: Assignment; value: Expression };
  taps: Access[];
  /** Statements that set all of it to a constant, each with the one that a new register's can stand beside. */
  clears: { beside: Statement; write: Assignment }[];
  loops: (Loop | GenerateFor)[];
  /** At the present parameters. */
  depth: number;
}

/** Takes registers off one end of a delay line whose depth is a parameter, and gives them names of their own. */
export const peelDelayLines: Preparation = (bench) => {
  const lines = rowsOf(bench)
    .filter(({ length }) => (asNumber(length) ?? Infinity) > MAX_SPLIT)
    .flatMap((row) => lineOf(row, bench) ?? []);
  const done = new Set<Line>();
  for (const line of lines) {
    if (done.has(line)) continue;
    // Lines that one loop shifts get shorter together.
    const group = lines.filter((other) => other === line || other.loops.some((loop) => line.loops.includes(loop)));
    const loops = [...new Set(group.flatMap((each) => each.loops))];
    const written = findAll(
      loops.map(({ body }) => body),
      'assignment',
    ).map(({ target }) => bench.variables.of(rootOf(target)));
    if (
      group.some((each) => done.has(each)) ||
      !written.every((variable) => group.some(({ row }) => row.variable === variable))
    )
      continue;
    for (const each of group) done.add(each);
    peel(group, loops, bench);
  }
};

function lineOf(row: Row, bench: Workbench): Line | undefined {
  const { variables, text, module } = bench;
  const { variable, shift, length } = row;
  const [signal] = bench.signalsOf(variable);
  const isAt = (access: Access | undefined, place: Polynomial): boolean =>
    access !== undefined &&
    asNumber(access.count) === 1 &&
    asNumber(module.widths.expanded(minus(access.low, place))) === 0;
  const loopOf = (write: Assignment): Loop | GenerateFor | undefined =>
    text
      .ancestorsOf(write)
      .filter((each) => each.kind === 'loop' || each.kind === 'generateFor')
      .find(({ span }) => span.start > variable.declarator.span.start);
  const line: Omit<Line, 'entry'> = { row, taps: [], clears: [], loops: [], depth: 0 };
  let entry = shift && { statement: shift.statement, value: shift.entry };
  const shifts = new Set(shift ? [shift.rest] : []);

  for (const write of variables.writesOf(variable).filter((each) => each !== shift?.statement)) {
    const [target, loop] = [rootOf(write.target), loopOf(write)];
    const access = target.kind === 'name' ? accessOf(target, row, bench) : undefined;
    const isConstant = variables.readIn(write.value).length === 0;
    if (access?.syntax !== write.target || (loop && !countOf(loop, signal.scope, module))) return undefined;
    if (loop) line.loops.push(loop);
    if (isConstant && (write.target.kind !== 'name' || isAllZero(write.value))) {
      if (loop?.kind !== 'generateFor') line.clears.push({ beside: loop ?? write, write });
    } else if (loop && variables.of(rootOf(write.value)) === variable) shifts.add(write.value);
    else if (!loop && !entry && isAt(access, constantTerm(0))) entry = { statement: write, value: write.value };
    else return undefined;
  }
  const last = shift?.goesUp === false ? constantTerm(0) : minus(length, constantTerm(1));
  for (const mention of variable.mentions.filter((each) => variables.isRead(each))) {
    const access = accessOf(mention, row, bench);
    if (!access || !(shifts.has(access.syntax) || isAt(access, last))) return undefined;
    if (!shifts.has(access.syntax)) line.taps.push(access);
  }
  const start = variable.declarator.value;
  const far = valueNow(row.farBound, signal.scope, module);
  if (!entry || shifts.size === 0 || line.taps.length === 0 || far === undefined || (start && !isAllZero(start)))
    return undefined;
  const bits = shift && row.variable.declaration.type.packed.length === 1 ? bitsOf(shift.entry, bench) : 1;
  return { ...line, entry, depth: (far + Number(row.dimension.right !== undefined)) / bits };
}

function bitsOf(entry: Expression, { module }: Workbench): number {
  return (
    [...module.elaboration.bindings.expressions].find(
      ([, { outer }]) => outer.start === entry.span.start && outer.end === entry.span.end,
    )?.[0].width ?? 1
  );
}

function peel(group: Line[], loops: Line['loops'], bench: Workbench): void {
  const { module, focus, steps } = bench;
  const { widths } = module;
  const [{ row }] = group;
  // What is left of a vector must still have a part to shift.
  const least = group.some((line) => line.row.shift) ? 2 : 1;
  const most = Math.min(MAX_PEELED, ...group.map(({ depth }) => depth - least));
  const keys = Array.from({ length: Math.max(0, most) }, (_, index) => `peel ${row.variable.name} ${index}`).filter(
    (key) => focus.isChosen(key),
  );
  const count = keys.length;
  const process = bench.text.processOf(group[0].entry.statement);
  if (count === 0 || !process || !bench.isWorkable(process)) return;

  const lessen = (bound: Expression, stride: Polynomial): void => {
    const value = widths.valueOf(bound);
    if (value) bench.replace(bound.span, widths.spell(minus(value, times(stride, constantTerm(count)))));
  };
  for (const loop of loops) {
    const counted = countOf(loop, bench.signalsOf(row.variable)[0].scope, module);
    if (counted) lessen(counted.step === 1 ? counted.condition.right : counted.start, constantTerm(1));
  }
  const atHead = isSlowerAtHead(
    group.map(({ entry }) => entry.value),
    group.flatMap(({ taps }) => taps.map(({ syntax }) => syntax)),
    bench,
  );
  const names = group.map((line) => shorten(line, count, atHead, lessen, bench));
  const note = demandAtLeast(row.length, count + least, row.variable.declaration, bench);
  keys.forEach((key, index) =>
    steps.push({ key, opens: names.map((own) => own[atHead ? index : count - 1 - index]), note }),
  );
}

/** Returns the new registers, in the order that data passes them. */
function shorten(
  line: Line,
  count: number,
  atHead: boolean,
  lessen: (bound: Expression, stride: Polynomial) => void,
  bench: Workbench,
): string[] {
  const { statements, text, module } = bench;
  const { row, entry, taps, clears } = line;
  const { variable, stride, shift } = row;
  const base =
    atHead && entry.value.kind === 'name' ? entry.value.name : `${stripped(variable.name)}_${atHead ? 'head' : 'tail'}`;
  const names = Array.from({ length: count }, (_, index) => bench.names.delayed(base, index + 1));
  const last = names[count - 1];

  const farBoundsOf = (syntax: Expression): Expression[] => {
    if (shift?.goesUp === false) return [];
    return syntax.kind === 'index'
      ? [syntax.index]
      : syntax.kind === 'partSelect'
        ? [syntax.left, ...(syntax.mode === ':' ? [syntax.right] : [])]
        : [];
  };
  lessen(row.farBound, stride);
  if (shift?.rest.kind === 'partSelect') lessen(shift.rest.mode === '+:' ? shift.rest.right : shift.rest.left, stride);
  if (atHead) for (const bound of taps.flatMap(({ syntax }) => farBoundsOf(syntax))) lessen(bound, stride);
  else for (const { syntax } of taps) bench.replace(syntax.span, last);
  if (atHead) bench.replace(entry.value.span, last);

  const end = shift?.goesUp === false ? constantTerm(0) : times(minus(row.length, constantTerm(count + 1)), stride);
  const select =
    asNumber(stride) === 1 ? module.widths.spell(end) : `${module.widths.spell(end)} +: ${module.widths.spell(stride)}`;
  const values = [atHead ? textOf(entry.value.span) : `${variable.name}[${select}]`, ...names];
  statements.addLines(
    entry.statement,
    'before',
    names.map((name, index) => assignmentLike(entry.statement, name, values[index])),
  );

  const start = variable.declarator.value;
  for (const whole of [start, ...clears.map(({ write }) => (write.target.kind === 'name' ? write.value : undefined))])
    if (whole && whole.kind !== 'pattern') bench.replace(whole.span, zeroLike(whole));
  for (const { beside, write } of clears) {
    const value = write.target.kind === 'name' ? zeroLike(write.value) : textOf(write.value.span);
    statements.addLines(
      beside,
      'before',
      names.map((name) => assignmentLike(write, name, value)),
    );
  }
  const process = text.processOf(entry.statement);
  for (const name of names)
    if (process) bench.declare('register', name, row.element, variable, process, start && zeroLike(start));
  return names;
}
