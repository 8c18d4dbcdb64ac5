import type { Signal } from '../../elaborate/scope';
import { contains, textOf } from '../../support/source';
import type { Assignment, Process } from '../../syntax/ast';
import { findAll, rootOf, targetsOf } from '../../syntax/walk';
import { edgesOf } from '../unfold/clockedProcess';
import { chained } from '../writing/layout';
import { Unwritable } from '../writing/unwritable';
import { chosen, enclosed, isPrimary, negated, rendered, type Operand } from './lookingAhead';
import { HELD, NextValues, processOf, type Next, type Test, type Update } from './nextValues';
import type { OperandReader, Tools } from './operands';

/** Copies of the function in one statement. */
const MAX_CASES = 12;

/** The function's next value, by cases. */
type Cases = string | { condition: string; whenTrue: Cases; whenFalse: Cases };

/** An assignment to add after one of the author's. */
export interface Addition {
  beside: Assignment;
  name: string;
  value: string;
}

const asExpression = (cases: Cases): string =>
  typeof cases === 'string'
    ? cases
    : chosen(cases.condition, asExpression(cases.whenTrue), asExpression(cases.whenFalse));

/** Works out what the new register loads: the function, pushed through the choices that make the next state. */
export class FlagLogic {
  readonly additions: Addition[] = [];
  /** For the two-process style: the variable that holds the new register's next value. */
  nextName: string | undefined;
  private budget = 0;

  constructor(
    private readonly tools: Tools,
    private readonly reader: OperandReader,
    private readonly flag: { name: string; isInverted: boolean },
  ) {}

  /** Where one process assigns all of the registers, the new one is assigned beside them. */
  addTo(process: Process): void {
    const { candidate, text } = this.tools;
    const { registers } = candidate;
    for (const update of new NextValues(
      registers.map(({ name }) => name),
      process,
      text,
    ).updates) {
      if (update.statement.operator !== '<=')
        throw new Unwritable('one of its registers is assigned by `=`', update.statement.span);
      const values = new Map(registers.map((register) => [register, update.values.get(register.name) ?? HELD]));
      const value = this.throughNextState(values) ?? asExpression(this.casesOf(values, update.path));
      this.additions.push({ beside: update.statement, name: this.flag.name, value });
    }
  }

  /** The body of a process of its own, for registers that different processes assign. */
  statementFor(processes: Map<Signal, Process>): string[] {
    const { text } = this.tools;
    const values = new Map(
      [...processes].map(([register, process]) => [
        register,
        new NextValues([register.name], process, text).final.get(register.name) ?? HELD,
      ]),
    );
    const step = text.indentStep();
    const { name } = this.flag;
    const statementOf = (cases: Cases): string[] => {
      if (typeof cases === 'string') return [`${name} <= ${cases};`];
      const arms: [string, string[][]][] = [];
      let rest: Cases = cases;
      for (; typeof rest !== 'string'; rest = rest.whenFalse)
        arms.push([
          `${arms.length > 0 ? 'else ' : ''}if (${rest.condition})`,
          [[`${name} <= ${asExpression(rest.whenTrue)};`]],
        ]);
      return chained(rest === name ? arms : [...arms, ['else', [statementOf(rest)]]], step);
    };
    return statementOf(this.casesOf(values, []));
  }

  /** At power-up, or wherever else all operands are constant. */
  valueOf(operands: Map<Signal, Operand>): string {
    const value = this.tools.ahead.at(operands);
    return this.flag.isInverted ? negated(value) : value;
  }

  /** `count_reg <= count_next`: the new register gets a next value too, beside each that `count_next` is given. */
  private throughNextState(values: Map<Signal, Next>): string | undefined {
    const { text, names } = this.tools;
    const variables = new Map<Signal, string>();
    for (const [register, next] of values) {
      const twin = next.kind === 'value' ? this.reader.twinOf(next.syntax, register) : undefined;
      if (twin) variables.set(register, twin.name);
    }
    const [process, other] = new Set([...variables.values()].map((name) => processOf(name, text)));
    if (this.nextName || variables.size < values.size || !process || other !== undefined || edgesOf(process))
      return undefined;
    const [first] = variables.values();
    const name = names.take(
      this.flag.name.replace(/_(reg|q|r)$/, '') + (/_(next|nxt|d|n|new)$/.exec(first)?.[0] ?? '_next'),
    );
    for (const { statement, values: given } of new NextValues([...variables.values()], process, text).updates) {
      if ([...given.values()].includes(HELD)) continue;
      const nexts = new Map([...variables].map(([register, variable]) => [register, given.get(variable) ?? HELD]));
      const operands = new Map<Signal, Operand>();
      const isStable = (next: Next): boolean => next.kind === 'value' && !this.readsOwnWrites(next.syntax, process);
      for (const [register, next] of nexts) {
        const variable = variables.get(register) ?? '';
        operands.set(
          register,
          next.kind === 'value' && isStable(next)
            ? this.reader.read(next.syntax, register, variable)
            : { text: () => variable },
        );
      }
      const holds = [...nexts].every(([register, next]) => this.reader.opened(next, register).kind === 'held');
      this.additions.push({ beside: statement, name, value: holds ? this.flag.name : this.valueOf(operands) });
    }
    return (this.nextName = name);
  }

  private readsOwnWrites(syntax: object, process: Process): boolean {
    const written = findAll(process, 'assignment')
      .filter(({ operator }) => operator !== '<=')
      .flatMap(({ target }) => targetsOf(target).map((part) => textOf(rootOf(part).span)));
    return findAll(syntax, 'name').some(({ name }) => written.includes(name));
  }

  /** Text can move only if it names no variable that its process changes as it runs. */
  private checkMovable(syntax: Test['subject']): void {
    const process = this.tools.text.all('process').find(({ span }) => contains(span, syntax.span));
    if (process && this.readsOwnWrites(syntax, process))
      throw new Unwritable('the next value of one of its registers depends on a temporary variable', syntax.span);
  }

  private conditionOf({ subject, labels }: Test): string {
    const code = rendered(subject, this.tools.uses);
    if (labels) return labels.map((label) => `${enclosed(code)} == ${enclosed(rendered(label, []))}`).join(' || ');
    const { bindings } = this.tools.elaboration;
    const isWide = [...bindings.expressions].some(([node, { outer }]) => outer === subject.span && node.width > 1);
    const isReplaced = this.tools.uses.some(
      ({ start, end }) => start === subject.span.start && end === subject.span.end,
    );
    return isWide && !isReplaced ? `${isPrimary(code) ? code : `(${code})`} != 0` : code;
  }

  private casesOf(values: Map<Signal, Next>, path: Update['path']): Cases {
    this.budget = MAX_CASES;
    return this.split(values, new Map(path.map(([test, holds]) => [this.conditionOf(test), holds])));
  }

  private split(given: Map<Signal, Next>, known: Map<string, boolean>): Cases {
    const values = new Map([...given].map(([register, next]) => [register, this.reader.opened(next, register)]));
    for (const [register, next] of values) {
      if (next.kind !== 'choice') continue;
      if (!next.test) throw new Unwritable(`a \`casez\` or \`casex\` chooses the next value of '${register.name}'`);
      const condition = this.conditionOf(next.test);
      const arm = (holds: boolean): Cases =>
        this.split(
          new Map([...values, [register, holds ? next.whenTrue : next.whenFalse]]),
          new Map([...known, [condition, holds]]),
        );
      const holds = known.get(condition);
      if (holds !== undefined) return arm(holds);
      this.checkMovable(next.test.subject);
      return { condition, whenTrue: arm(true), whenFalse: arm(false) };
    }
    if (this.budget-- === 0) throw new Unwritable(`its next value has more than ${MAX_CASES} cases`);
    if ([...values.values()].every(({ kind }) => kind === 'held')) return this.flag.name;
    const operands = new Map<Signal, Operand>();
    for (const [register, next] of values) {
      if (next.kind === 'value' && !this.reader.twinOf(next.syntax, register)) this.checkMovable(next.syntax);
      operands.set(
        register,
        next.kind === 'value' ? this.reader.read(next.syntax, register) : { text: () => register.name },
      );
    }
    return this.valueOf(operands);
  }
}
