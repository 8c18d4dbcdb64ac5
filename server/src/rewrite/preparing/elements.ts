//   reg [7:0] tap [0:2];                         reg [7:0] tap0, tap1, tap2;
//   tap[0] <= x;                            →    tap0 <= x;
//   for (i = 1; i < 3; i = i + 1)                tap1 <= tap0;
//       tap[i] <= tap[i-1];                      tap2 <= tap1;
import { contains, type TextEdit } from '../../support/source';
import type { Assignment, Loop, Name, Statement } from '../../syntax/ast';
import { findAll } from '../../syntax/walk';
import { linesOf, spelledWith } from '../text/excerpts';
import { asNumber, atom, constantTerm, substitute, type Polynomial } from '../reading/polynomial';
import { assignmentLike } from '../text/statementEdits';
import { countOf, type Count } from './loopPieces';
import { accessOf, isAllZero, rowsOf, zeroLike, type Row } from './rows';
import type { Preparation, Workbench } from './workbench';

/** A longer row, written out, would be no pleasure to read. */
const MAX_ELEMENTS = 16;

/** One pass through a loop that is written out. */
interface Turn {
  counter: string;
  value: number;
}

const numberAt = (value: Polynomial, turn?: Turn): number | undefined =>
  asNumber(substitute(value, (factor) => (factor === turn?.counter ? constantTerm(turn.value) : atom(factor))));

const turnsOf = ({ counter, first, step, trips }: Count): Turn[] =>
  Array.from({ length: Math.max(0, trips) }, (_, index) => ({ counter, value: (asNumber(first) ?? 0) + step * index }));

/** Gives each element of a short row, whose length is a plain number, a name of its own. */
export const splitRows: Preparation = (bench) => new Splitting(bench).run();

class Splitting {
  private readonly names = new Map<Row, string[]>();
  private readonly loops = new Map<Loop, Turn[]>();

  constructor(private readonly bench: Workbench) {}

  run(): void {
    const { bench } = this;
    for (const row of rowsOf(bench)) if (bench.focus.isChosen(`split ${row.variable.name}`)) this.adopt(row);
    const wholeWrites = [...this.names.keys()].flatMap(({ variable }) =>
      bench.variables.writesOf(variable).filter(({ target }) => target.kind === 'name'),
    );
    const rewritten: Statement[] = [...this.loops.keys(), ...wholeWrites];
    for (const statement of rewritten) {
      bench.statements.removeWhole(statement);
      bench.statements.addLines(
        statement,
        'before',
        statement.kind === 'loop'
          ? this.unrolled(statement)
          : statement.kind === 'assignment'
            ? this.eachElement(statement)
            : [],
      );
    }
    for (const edit of this.renames())
      if (!rewritten.some(({ span }) => span.start <= edit.start && edit.end <= span.end))
        bench.replace(edit, edit.text);
    for (const counter of bench.variables.temporariesIn([...this.loops.keys()].map(({ start }) => start)))
      if (
        bench.isFree(counter) &&
        counter.mentions.every((mention) => rewritten.some(({ span }) => contains(span, mention.span)))
      )
        bench.items.remove(counter.declaration, counter.declarator);
  }

  private adopt(row: Row): void {
    const { bench } = this;
    const { variable, element, shift } = row;
    const length = asNumber(row.length) ?? Infinity;
    const start = variable.declarator.value;
    const process = bench.text.processOf(bench.variables.writesOf(variable)[0]);
    const loops = new Map<Loop, Turn[]>();
    const isWholeWriteKnown = (write: Assignment): boolean =>
      write.target.kind !== 'name' || write === shift?.statement || isAllZero(write.value);
    const isInParts =
      shift !== undefined || bench.variables.writesOf(variable).some(({ target }) => target.kind !== 'name');
    if (
      length > MAX_ELEMENTS ||
      !process ||
      !isInParts ||
      (start && !isAllZero(start)) ||
      !bench.variables.writesOf(variable).every(isWholeWriteKnown)
    )
      return;
    if (!variable.mentions.every((mention) => this.isConstant(mention, row, loops))) return;

    for (const [loop, turns] of loops) this.loops.set(loop, turns);
    const names = Array.from({ length }, (_, index) => bench.names.element(variable.name, index));
    this.names.set(row, names);
    bench.items.remove(variable.declaration, variable.declarator);
    for (const name of names) bench.declare('register', name, element, variable, process, start && '0');
    const note = `'${variable.name}' is written as ${length} separate registers, '${names[0]}' to '${names[length - 1]}'.`;
    bench.steps.push({ key: `split ${variable.name}`, opens: names, note });
  }

  /** Whether a mention takes the same elements at all parameters, once the loop around it, added to `loops`, is written out. */
  private isConstant(mention: Name, row: Row, loops: Map<Loop, Turn[]>): boolean {
    const { bench } = this;
    const access = accessOf(mention, row, bench);
    const count = access && asNumber(access.count);
    if (bench.variables.writerOf(mention)?.target === mention) return true;
    if (!access || count === undefined || (count > 1 && !row.isPacked)) return false;
    if (count > 1 && access.syntax !== mention && bench.variables.writerOf(mention)) return false;
    const isInside = (low: number | undefined): boolean =>
      low !== undefined && low >= 0 && low + count <= (asNumber(row.length) ?? 0);
    if (isInside(asNumber(access.low))) return true;
    const [loop, outer] = bench.text.ancestorsOf(mention).filter((each) => each.kind === 'loop');
    const counted = loop && !outer ? countOf(loop, bench.signalsOf(row.variable)[0].scope, bench.module) : undefined;
    if (
      !counted ||
      counted.trips > MAX_ELEMENTS ||
      [counted.first, counted.end].some((bound) => asNumber(bound) === undefined)
    )
      return false;
    const isFlat =
      findAll(loop.body, 'block').every(({ label, declarations }) => !label && declarations.length === 0) &&
      findAll(loop.body, 'jump').length === 0;
    loops.set(loop, turnsOf(counted));
    return (
      isFlat &&
      bench.text.isEditable(loop.span) &&
      turnsOf(counted).every((turn) => isInside(numberAt(access.low, turn)))
    );
  }

  private renames(turn?: Turn): TextEdit[] {
    return [...this.names].flatMap(([row, names]) =>
      row.variable.mentions.flatMap((mention) => {
        const access = accessOf(mention, row, this.bench);
        const low = access && numberAt(access.low, turn);
        if (!access || low === undefined) return [];
        const taken = names.slice(low, low + (asNumber(access.count) ?? 0)).reverse();
        return [{ ...access.syntax.span, text: taken.length === 1 ? taken[0] : `{${taken.join(', ')}}` }];
      }),
    );
  }

  private unrolled(loop: Loop): string[] {
    const { text, module } = this.bench;
    const body = loop.body.kind === 'block' ? loop.body.statements : [loop.body];
    return (this.loops.get(loop) ?? []).flatMap((turn) => {
      const counters = findAll(body, 'name').filter(({ name }) => name === turn.counter);
      const indices = findAll(body, 'index').flatMap(({ index }) => {
        const value = module.widths.valueOf(index);
        const number = value && numberAt(value, turn);
        return number === undefined ? [] : [{ ...index.span, text: String(number) }];
      });
      const edits = [
        ...this.renames(turn),
        ...indices,
        ...counters.map(({ span }) => ({ ...span, text: String(turn.value) })),
      ];
      const outermost = edits.filter(
        (edit, index) => !edits.slice(0, index).some(({ start, end }) => start <= edit.start && edit.end <= end),
      );
      return body.flatMap(({ span }) => linesOf(span, text, outermost));
    });
  }

  private eachElement(write: Assignment): string[] {
    const [{ shift }, names] = [...this.names].find(
      ([{ variable }]) => variable === this.bench.variables.of(write.target),
    ) ?? [{}, []];
    if (write !== shift?.statement) return names.map((name) => assignmentLike(write, name, zeroLike(write.value)));
    const inOrder = shift.goesUp ? names : names.toReversed();
    const values = [spelledWith(shift.entry.span, this.renames()), ...inOrder];
    return inOrder.map((name, index) => assignmentLike(write, name, values[index]));
  }
}
