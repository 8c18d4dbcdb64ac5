import type { Signal } from '../../elaborate/scope';
import { contains, textOf } from '../../support/source';
import type { Assignment, Process } from '../../syntax/ast';
import { findAll, rootOf, targetsOf, withoutParentheses } from '../../syntax/walk';
import { edgesOf } from '../unfold/clockedProcess';
import { chained } from '../writing/layout';
import { attempted, Unwritable } from '../writing/refusals';
import { chosen, enclosed, negated, rendered, type Operand } from './lookingAhead';
import { HELD, NextValues, processOf, type Next, type Test, type Update } from './nextValues';
import type { Decide, OperandReader, Tools } from './operands';

/** Copies of the function in one statement. */
const MAX_CASES = 12;

/** The function's next value, by cases. */
type Cases = string | { condition: string; whenTrue: Cases; whenFalse: Cases };

/** The conditions that are decided on one way through a process, by their text. */
type Known = ReadonlyMap<string, boolean>;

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
    const names = registers.map(({ name }) => name);
    for (const update of new NextValues(names, process, text).updates) {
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
  valueOf(operands: Map<Signal, Operand>, known: Known = new Map()): string {
    const stored = known.get(this.flag.name);
    const value = this.tools.ahead.at(operands, stored === undefined ? undefined : stored !== this.flag.isInverted);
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
    const followed = attempted(() => new NextValues([...variables.values()], process, text));
    if (followed instanceof Unwritable) return undefined;
    const [first] = variables.values();
    const name = names.take(
      this.flag.name.replace(/_(reg|q|r)$/, '') + (/_(next|nxt|d|n|new)$/.exec(first)?.[0] ?? '_next'),
    );
    for (const { statement, values: given, path } of followed.updates) {
      if ([...given.values()].includes(HELD)) continue;
      const nexts = new Map([...variables].map(([register, variable]) => [register, given.get(variable) ?? HELD]));
      this.additions.push({ beside: statement, name, value: this.valueBeside(nexts, variables, process, path) });
    }
    return (this.nextName = name);
  }

  /** The function of what the next-state `variables` have just been given. */
  private valueBeside(
    nexts: Map<Signal, Next>,
    variables: Map<Signal, string>,
    process: Process,
    path: Update['path'],
  ): string {
    const steady = path.filter(([{ subject }]) => !this.readsOwnWrites(subject, process));
    const known = this.knownAlong(steady);
    const isStable = (next: Next): boolean => next.kind === 'value' && !this.readsOwnWrites(next.syntax, process);
    const kinds = [...nexts].map(([register, next]) => this.reader.opened(next, register).kind);
    const isPlain = kinds.includes('value') && !kinds.includes('choice');
    if (!isPlain && [...nexts.values()].every(isStable)) return asExpression(this.casesOf(nexts, steady));
    const operandOf = (register: Signal, next: Next): Operand => {
      const variable = variables.get(register) ?? '';
      return next.kind === 'value' && isStable(next)
        ? this.reader.read(next.syntax, register, this.decider(known), variable)
        : { text: () => variable };
    };
    return this.valueOf(new Map([...nexts].map(([register, next]) => [register, operandOf(register, next)])), known);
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
    return isWide && !isReplaced ? `${enclosed(code)} != 0` : code;
  }

  private casesOf(values: Map<Signal, Next>, path: Update['path']): Cases {
    this.budget = MAX_CASES;
    return this.split(values, this.knownAlong(path));
  }

  private knownAlong(path: Update['path']): Known {
    return new Map(path.flatMap(([test, holds]) => this.factsFrom(test, holds)));
  }

  /** A test's own outcome, and what follows from it for its parts. */
  private factsFrom(test: Test, holds: boolean): [string, boolean][] {
    const condition = this.conditionOf(test);
    const inner = withoutParentheses(test.subject);
    const own: [string, boolean][] = [
      [condition, holds],
      [negated(condition), !holds],
    ];
    if (test.labels) return own;
    if (inner !== test.subject) return [...own, ...this.factsFrom({ subject: inner }, holds)];
    if (inner.kind === 'unary' && inner.operator === '!')
      return [...own, ...this.factsFrom({ subject: inner.operand }, !holds)];
    const parts = inner.kind === 'binary' && inner.operator === (holds ? '&&' : '||') ? [inner.left, inner.right] : [];
    return [...own, ...parts.flatMap((subject) => this.factsFrom({ subject }, holds))];
  }

  private decider(known: Known): Decide {
    return (subject) => known.get(this.conditionOf({ subject }));
  }

  private split(given: Map<Signal, Next>, known: Known): Cases {
    const values = new Map([...given].map(([register, next]) => [register, this.reader.opened(next, register)]));
    for (const [register, next] of values) {
      if (next.kind !== 'choice') continue;
      if (!next.test) throw new Unwritable(`a \`casez\` or \`casex\` chooses the next value of '${register.name}'`);
      const { test } = next;
      const condition = this.conditionOf(test);
      const arm = (holds: boolean): Cases =>
        this.split(
          new Map([...values, [register, holds ? next.whenTrue : next.whenFalse]]),
          new Map([...known, ...this.factsFrom(test, holds)]),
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
        next.kind === 'value'
          ? this.reader.read(next.syntax, register, this.decider(known))
          : { text: () => register.name, name: register.name },
      );
    }
    return this.valueOf(operands, known);
  }
}
