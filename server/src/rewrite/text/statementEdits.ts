import { entryOf } from '../../support/collections';
import { textOf, type Span, type TextEdit } from '../../support/source';
import type { Assignment, Expression, Process, Statement } from '../../syntax/ast';
import { negated } from './excerpts';
import { editLines, removeFromList, unchanged, type Change } from './lineEdits';
import type { ModuleText } from './moduleText';
import type { Write } from '../reading/writtenRegisters';

/** One that copies the operator and delay of its neighbour, or lines that are ready. */
type NewStatement = { name: string; value: string } | { name?: undefined; lines: string[] };

interface Plan {
  isRemoved?: boolean;
  takesComments?: boolean;
  removedTargets: Set<Expression>;
  /** Values that are replaced whole, by their target. */
  values: Map<Expression, { span: Span; text: string }>;
  before: NewStatement[];
  after: NewStatement[];
}

const isNothing = (statement: Statement): boolean =>
  statement.kind === 'block' ? statement.statements.length === 0 : textOf(statement.span) === ';';

const partsOf = (side: Expression): Expression[] => (side.kind === 'concatenation' ? side.parts : [side]);

/** With the operator, the delay and the spacing of `model`. */
export function assignmentLike(model: Assignment, name: string, value: string, column = 0): string {
  const operator = model.at.file.text
    .slice(model.at.start, model.value.span.start)
    .replace(/\s*\/\*.*?\*\/|\s*\/\/.*/g, '')
    .replace(/\s+/g, ' ');
  const gap = model.at.start === model.target.span.end ? '' : ' ';
  return `${(name + gap).padEnd(column)}${operator}${value};`;
}

/** Adds, removes and changes assignments in processes, keeping the layout around them. */
export class StatementEdits {
  private readonly plans = new Map<Statement, Plan>();
  /** Changed lines that move to a new column, since no untouched line holds on to the old one. */
  private readonly realigns = new Set<Statement>();

  /** `isEdited` tells of text that someone else changes. */
  constructor(
    private readonly text: ModuleText,
    private readonly isEdited: (span: Span) => boolean = () => false,
  ) {}

  remove({ statement, target }: Pick<Write, 'statement' | 'target'>): void {
    this.planFor(statement).removedTargets.add(target);
  }

  setValue({ statement, target, value }: Write, text: string): void {
    if (text !== textOf(value.span)) this.planFor(statement).values.set(target, { span: value.span, text });
  }

  /** The new assignment stands under the same conditions as `beside`, and copies its delay. */
  add(beside: Write, side: 'before' | 'after', name: string, value: string): void {
    this.planFor(beside.statement)[side].push({ name, value });
  }

  addLines(beside: Statement, side: 'before' | 'after', lines: string[]): void {
    if (lines.length > 0) this.planFor(beside)[side].push({ lines });
  }

  /** Takes out a statement with all that it holds. */
  removeWhole(statement: Statement): void {
    this.planFor(statement).isRemoved = true;
  }

  /** Takes out a statement that will stand elsewhere, with its comments. */
  moveAway(statement: Statement): void {
    Object.assign(this.planFor(statement), { isRemoved: true, takesComments: true });
  }

  /** The edits, and the processes that have nothing left in them. */
  finish(): { edits: TextEdit[]; emptied: Process[] } {
    const processes = new Set(
      [...this.plans.keys()].flatMap((statement) =>
        this.text.ancestorsOf(statement).filter((each) => each.kind === 'process'),
      ),
    );
    const emptied = [...processes].filter(({ body }) => this.vanishes(body));
    return {
      emptied,
      edits: [...processes].filter((process) => !emptied.includes(process)).flatMap(({ body }) => this.editAlone(body)),
    };
  }

  private planFor(statement: Statement): Plan {
    return entryOf(this.plans, statement, () => ({
      removedTargets: new Set(),
      values: new Map(),
      before: [],
      after: [],
    }));
  }

  /** Whether nothing of its own is left. What is added beside it may take its place. */
  private isRemoved(statement: Statement): boolean {
    const plan = this.plans.get(statement);
    const all = (statements: Statement[]): boolean => {
      const real = statements.filter((each) => !isNothing(each));
      return real.length > 0 && real.every((each) => this.vanishes(each));
    };
    if (plan?.isRemoved) return true;
    switch (statement.kind) {
      case 'assignment':
        return plan?.removedTargets.size === partsOf(statement.target).length;
      case 'block':
        return all(statement.statements);
      case 'if':
        return all(statement.else ? [statement.then, statement.else] : [statement.then]);
      case 'case':
        return all(statement.items.map(({ body }) => body));
      default:
        return 'body' in statement && this.vanishes(statement.body);
    }
  }

  private vanishes(statement: Statement): boolean {
    const plan = this.plans.get(statement);
    return this.isRemoved(statement) && (!plan || plan.before.length + plan.after.length === 0);
  }

  private editInside(statement: Statement, column?: number): TextEdit[] {
    switch (statement.kind) {
      case 'block':
        return this.editList(statement.statements);
      case 'timed':
      case 'loop':
      case 'foreach':
      case 'repeat':
        return this.editAlone(statement.body);
      case 'case':
        return statement.items.flatMap(({ body }) => this.editAlone(body));
      case 'if': {
        const { then, else: otherwise, condition } = statement;
        const canTurn =
          this.text.isCopyable(condition.span) &&
          otherwise?.kind !== 'if' &&
          this.text.parentOf(statement)?.kind === 'block';
        if (otherwise && canTurn && this.vanishes(then) && !this.isEdited(condition.span)) {
          const close = this.text.tokenBefore(then.span.start)?.end ?? then.span.start;
          const keyword = this.text.tokenBefore(otherwise.span.start)?.end ?? otherwise.span.start;
          const turned = {
            start: condition.span.start,
            end: condition.span.end,
            text: negated(textOf(condition.span)),
          };
          return [turned, { start: close, end: keyword, text: '' }, ...this.editAlone(otherwise)];
        }
        const dropsElse = otherwise && this.dropsElseOf(then);
        const rest = dropsElse
          ? [{ start: then.span.end, end: otherwise.span.end, text: '' }]
          : otherwise
            ? this.editAlone(otherwise)
            : [];
        return [...this.editAlone(then), ...rest];
      }
      case 'assignment':
        return this.editAssignment(statement, column);
      default:
        return [];
    }
  }

  private editAssignment(statement: Assignment, column: number | undefined): TextEdit[] {
    const plan = this.plans.get(statement);
    if (!plan) return [];
    const targets = partsOf(statement.target);
    const edits: TextEdit[] = [...plan.values.values()].map(({ span, text }) => ({
      start: span.start,
      end: span.end,
      text,
    }));
    if (column !== undefined && this.isRewritten(statement) && this.realigns.has(statement))
      edits.push({
        start: statement.target.span.end,
        end: statement.at.start,
        text: ' '.repeat(Math.max(1, column - textOf(statement.target.span).length)),
      });
    if (plan.removedTargets.size === 0) return edits;
    const gap = { start: statement.target.span.end, end: statement.at.start };
    if (gap.end - gap.start > 1 && /^ +$/.test(this.text.file.text.slice(gap.start, gap.end)))
      edits.push({ ...gap, text: ' ' });
    const isRemoved = (index: number): boolean => plan.removedTargets.has(targets[index]);
    for (const side of [statement.target, statement.value]) {
      const spans = partsOf(side).map(({ span }) => span);
      const [only, second] = spans.filter((_, index) => !isRemoved(index));
      // One name needs no braces.
      if (second) edits.push(...removeFromList(spans, isRemoved));
      else
        edits.push(
          { start: side.span.start, end: only.start, text: '' },
          { start: only.end, end: side.span.end, text: '' },
        );
    }
    return edits;
  }

  private isRewritten(statement: Assignment): boolean {
    return (
      statement.target.kind === 'name' &&
      this.text.startsLine(statement.span.start) &&
      (this.plans.get(statement)?.values.size ?? 0) > 0
    );
  }

  /** Where the author lines up the operators of a list, the column for new ones. */
  private alignmentOf(statements: Statement[]): number | undefined {
    const plain = statements.filter(
      (each): each is Assignment =>
        each.kind === 'assignment' && each.target.kind === 'name' && this.text.startsLine(each.span.start),
    );
    const columnOf = ({ at, span }: Assignment): number => at.start - span.start;
    const gaps = plain.map(({ at, target }) => at.file.text.slice(target.span.end, at.start));
    if (!gaps.some((gap) => /^ {2,}$/.test(gap)) || gaps.some((gap) => gap.includes('\t'))) return undefined;
    const staying = plain.filter((each) => !this.isRemoved(each));
    const added = statements.flatMap((each) => [
      ...(this.plans.get(each)?.before ?? []),
      ...(this.plans.get(each)?.after ?? []),
    ]);
    const needed = Math.max(
      ...added.map(({ name = '' }) => name.length + 1),
      ...staying.map(({ target }) => textOf(target.span).length + 1),
    );
    const untouched = staying.filter((each) => !this.isRewritten(each));
    if (untouched.length === 0) for (const statement of staying) this.realigns.add(statement);
    return Math.max(needed, ...untouched.map(columnOf));
  }

  private spell(beside: Statement, list: NewStatement[] = [], column = 0): string[] {
    return list.flatMap((each) =>
      each.name === undefined
        ? each.lines
        : beside.kind === 'assignment'
          ? [assignmentLike(beside, each.name, each.value, column)]
          : [],
    );
  }

  private changeOf(statement: Statement, column?: number): Change {
    const plan = this.plans.get(statement);
    const removed = this.isRemoved(statement);
    return {
      ...unchanged(statement.span),
      removed,
      takesComments: plan?.takesComments,
      before: this.spell(statement, plan?.before, column),
      after: this.spell(statement, plan?.after, column),
    };
  }

  private editList(statements: Statement[]): TextEdit[] {
    const column = this.alignmentOf(statements);
    const changes = statements.map((statement) => this.changeOf(statement, column));
    return [
      ...statements.filter((_, index) => !changes[index].removed).flatMap((each) => this.editInside(each, column)),
      ...editLines(changes, this.text),
    ];
  }

  /** Without its `else`, an inner `if` would take that of an outer one. */
  private dropsElseOf(arm: Statement): boolean {
    const choice = this.text.parentOf(arm);
    return (
      choice?.kind === 'if' &&
      choice.then === arm &&
      choice.else !== undefined &&
      this.vanishes(choice.else) &&
      this.text.parentOf(choice)?.kind !== 'if'
    );
  }

  /** A statement with no `begin` of its own gets one when it stops being exactly one. */
  private editAlone(statement: Statement): TextEdit[] {
    const { removed, before, after } = this.changeOf(statement);
    if (statement.kind === 'block' && !removed) return this.editInside(statement);
    const { start, end, file } = statement.span;
    const inside = removed ? [] : this.editInside(statement);
    const added = [...before, ...after];
    if (!removed && added.length === 0) return inside;
    const isArm = this.text.parentOf(statement)?.kind === 'case';
    if (removed && added.length <= 1 && !/^if\b/.test(added[0]))
      return [{ start, end, text: added[0] ?? (isArm ? ';' : 'begin end') }];

    const { text } = this;
    const opener = text.tokenBefore(start)?.end ?? start;
    const outer = text.lineEnding + text.indentAt(opener);
    const onOwnLine = text.startsLine(start);
    const inner = onOwnLine ? text.lineEnding + text.indentAt(start) : outer + text.indentStep();
    const opening: TextEdit = {
      start: opener,
      end: onOwnLine || /\S/.test(file.text.slice(opener, start)) ? opener : start,
      text: onOwnLine ? ' begin' : ` begin${inner}`,
    };
    // A comment after the statement stays on its line.
    const rest = text.restOfLine(end);
    const close = /^\s*\/\//.test(rest) ? end + rest.length : end;
    const gap = /^\s*(?=else\b)/.exec(file.text.slice(close, close + 200))?.[0];
    const joinsElse =
      gap !== undefined && !/\bend\s*\n\s*else\b/.test(textOf(text.unit.span)) && !this.dropsElseOf(statement);
    const closing = (lines: string[]): TextEdit => ({
      start: close,
      end: joinsElse ? close + gap.length : close,
      text: `${lines.map((line) => inner + line).join('')}${outer}end${joinsElse ? ' ' : ''}`,
    });
    if (removed) return [opening, { start, end, text: added.join(inner) }, closing([])];
    return [
      opening,
      { start, end: start, text: before.map((line) => line + inner).join('') },
      ...inside,
      closing(after),
    ];
  }
}
