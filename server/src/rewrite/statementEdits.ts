import { entryOf } from '../support/collections';
import { textOf, type Span, type TextEdit } from '../support/source';
import type { Assignment, Expression, Process, Statement } from '../syntax/ast';
import { editLines, removeFromList, unchanged, type Change } from './lineEdits';
import type { ModuleText } from './moduleText';
import type { Write } from './writtenRegisters';

interface NewAssignment {
  name: string;
  value: string;
}

interface Plan {
  removedTargets: Set<Expression>;
  /** Values that are replaced whole, by their target. */
  values: Map<Expression, { span: Span; text: string }>;
  before: NewAssignment[];
  after: NewAssignment[];
}

const partsOf = (side: Expression): Expression[] => (side.kind === 'concatenation' ? side.parts : [side]);

/** Adds, removes and changes assignments in processes, keeping the layout around them. */
export class StatementEdits {
  private readonly plans = new Map<Statement, Plan>();

  constructor(private readonly text: ModuleText) {}

  remove({ statement, target }: Write): void {
    this.planFor(statement).removedTargets.add(target);
  }

  setValue({ statement, target, value }: Write, text: string): void {
    if (text !== textOf(value.span)) this.planFor(statement).values.set(target, { span: value.span, text });
  }

  /** The new assignment stands under the same conditions as `beside`, and copies its delay. */
  add(beside: Write, side: 'before' | 'after', name: string, value: string): void {
    this.planFor(beside.statement)[side].push({ name, value });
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

  private isRemoved(statement: Statement): boolean {
    const plan = this.plans.get(statement);
    return statement.kind === 'assignment' && plan?.removedTargets.size === partsOf(statement.target).length;
  }

  private vanishes(statement: Statement): boolean {
    if (statement.kind === 'block')
      return statement.statements.length > 0 && statement.statements.every((each) => this.vanishes(each));
    if (statement.kind === 'if')
      return this.vanishes(statement.then) && (!statement.else || this.vanishes(statement.else));
    if (statement.kind === 'timed') return this.vanishes(statement.body);
    const plan = this.plans.get(statement);
    return this.isRemoved(statement) && plan?.before.length === 0 && plan.after.length === 0;
  }

  private editInside(statement: Statement, column?: number): TextEdit[] {
    switch (statement.kind) {
      case 'block':
        return this.editList(statement.statements);
      case 'timed':
        return this.editAlone(statement.body);
      case 'case':
        return statement.items.flatMap(({ body }) => this.editAlone(body));
      case 'if': {
        const { then, else: otherwise } = statement;
        // Without its `else`, an inner `if` would take that of an outer one.
        const dropsElse = otherwise && this.vanishes(otherwise) && this.text.parentOf(statement)?.kind !== 'if';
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
    if (column !== undefined && this.isRewritten(statement))
      edits.push({
        start: statement.target.span.end,
        end: statement.at.start,
        text: ' '.repeat(Math.max(1, column - textOf(statement.target.span).length)),
      });
    if (plan.removedTargets.size === 0) return edits;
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
      ...added.map(({ name }) => name.length + 1),
      ...staying.map(({ target }) => textOf(target.span).length + 1),
    );
    const untouched = staying.filter((each) => !this.isRewritten(each));
    return Math.max(needed, ...untouched.map(columnOf));
  }

  private spell(beside: Statement, list: NewAssignment[] = [], column = 0): string[] {
    if (beside.kind !== 'assignment') return [];
    const operator = beside.at.file.text
      .slice(beside.at.start, beside.value.span.start)
      .replace(/\s*\/\*.*?\*\/|\s*\/\/.*/g, '')
      .replace(/\s+/g, ' ');
    const gap = beside.at.start === beside.target.span.end ? '' : ' ';
    return list.map(({ name, value }) => `${(name + gap).padEnd(column)}${operator}${value};`);
  }

  private changeOf(statement: Statement, column?: number): Change {
    const plan = this.plans.get(statement);
    const removed = this.isRemoved(statement) || this.vanishes(statement);
    return {
      ...unchanged(statement.span),
      removed,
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

  /** A statement with no `begin` of its own gets one when it stops being exactly one. */
  private editAlone(statement: Statement): TextEdit[] {
    if (statement.kind === 'block') return this.editInside(statement);
    const { removed, before, after } = this.changeOf(statement);
    const { start, end, file } = statement.span;
    const inside = removed ? [] : this.editInside(statement);
    const added = [...before, ...after];
    if (!removed && added.length === 0) return inside;
    if (removed && added.length <= 1) return [{ start, end, text: added[0] ?? 'begin end' }];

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
    const closing = (lines: string[]): TextEdit => ({
      start: close,
      end: close,
      text: `${lines.map((line) => inner + line).join('')}${outer}end`,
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
