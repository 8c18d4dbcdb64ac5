import { consumersOf } from '../../circuit/circuit';
import type { Elaboration } from '../../elaborate/elaborate';
import type { Signal } from '../../elaborate/scope';
import { editLines, unchanged } from '../../rewrite/text/lineEdits';
import { wordsIn, type ModuleText } from '../../rewrite/text/moduleText';
import { RegisterTypes, typeText } from '../../rewrite/reading/registerTypes';
import { StatementEdits } from '../../rewrite/text/statementEdits';
import { Widths } from '../../rewrite/reading/widths';
import { textOf, type Span, type TextEdit } from '../../support/source';
import type { Declaration, Expression, Item, Process } from '../../syntax/ast';
import { withoutParentheses } from '../../syntax/walk';
import { edgesOf } from '../unfold/clockedProcess';
import { freshNamesIn, stemOf } from '../writing/freshNames';
import { governed, insertedAbove, insertedBelow } from '../writing/layout';
import { disjoint, Unwritable } from '../writing/refusals';
import { comparisonsIn, findCandidates, likenessOf, type Candidate } from './candidates';
import { FlagLogic, type Addition } from './flagLogic';
import { LookingAhead, rendered } from './lookingAhead';
import { mayBeAssignedUnseen, processOf } from './nextValues';
import { OperandReader, type Tools } from './operands';

const RELATION_WORDS = { '==': 'is', '!=': 'not', '<': 'below', '<=': 'at_most', '>': 'above', '>=': 'reached' };
const MAX_NAME_LENGTH = 32;

export interface Precomputed {
  name: string;
  /** It holds the opposite of the expression. */
  isInverted: boolean;
  edits: TextEdit[];
}

/** A wire that is nothing but the expression, and so can become the register. */
interface Wire {
  name: string;
  declaration: Declaration;
  assignment?: Item;
}

/** `count_is_zero`, `a_above_b`, in the habit of the register's own name. */
function wishFor(candidate: Candidate, isInverted: boolean): string {
  const [comparison] = comparisonsIn(candidate);
  const { name } = comparison?.register ?? candidate.registers[0];
  const [prefix = '', suffix = ''] = [/^r_/.exec(name)?.[0], /_(q|r|reg|ff)$/.exec(name)?.[0]];
  const general = `${stemOf(name)}_${candidate.node.width === 1 ? 'flag' : 'ahead'}`;
  const other =
    comparison && (typeof comparison.other === 'string' ? comparison.other : withoutParentheses(comparison.other));
  const target =
    typeof other === 'string'
      ? other
      : other?.kind === 'name'
        ? stemOf(other.name).toLowerCase()
        : other?.kind === 'number' && other.value < 10_000n
          ? `${other.value}`
          : 'last';
  const specific = comparison && `${stemOf(name)}_${RELATION_WORDS[comparison.relation]}_${target}`;
  return (
    prefix + (specific && specific.length <= MAX_NAME_LENGTH ? specific : general) + (isInverted ? '_n' : '') + suffix
  );
}

function wireOf(
  { syntax, node, isImplicit }: Candidate,
  { bindings }: Elaboration,
  text: ModuleText,
  firstUse: number,
): Wire | undefined {
  const isIt = (value: Expression | undefined): boolean => value !== undefined && withoutParentheses(value) === syntax;
  const assignment = text.unit.items.find(
    (item) => item.kind === 'continuous' && item.assignments.length === 1 && isIt(item.assignments[0].value),
  );
  const target = assignment?.kind === 'continuous' ? textOf(assignment.assignments[0].target.span) : undefined;
  const signal = bindings.signals.find(
    ({ name, declarations }) => name === target || declarations.some(({ declarator }) => isIt(declarator.value)),
  );
  const declaration = signal?.declarations.at(0)?.declaration;
  if (!signal || !declaration || isImplicit || signal.direction || signal.type.width !== 1 || node.width !== 1)
    return undefined;
  const isAlone =
    declaration.declarators.length === 1 && text.unit.items.includes(declaration) && text.isEditable(declaration.span);
  return isAlone && declaration.span.end <= firstUse && !declaration.attributes
    ? { name: signal.name, declaration, assignment }
    : undefined;
}

/** `flag <= (a <= b)` */
const readable = (value: string): string => (/^[^?&|]* <=? [^?&|]*$/.test(value) ? `(${value})` : value);

function initialOf(register: Signal, { bindings }: Elaboration): Expression | undefined {
  return (
    register.declarations.find(({ declarator }) => declarator.value)?.declarator.value ??
    bindings.initialWrites.get(register)?.at(-1)?.value
  );
}

/** Keeps a function of the state in a register of its own. */
class Precomputation {
  private readonly processes = new Map<Signal, Process>();
  private readonly tools: Tools;
  private readonly reader: OperandReader;
  private readonly wire?: Wire;
  private readonly flag: { name: string; isInverted: boolean };

  constructor(
    private readonly candidate: Candidate,
    private readonly elaboration: Elaboration,
    private readonly text: ModuleText,
    private readonly hasPowerUp: boolean,
  ) {
    for (const register of candidate.registers) {
      const process = processOf(register.name, text);
      if (mayBeAssignedUnseen(register.name, text))
        throw new Unwritable(`'${register.name}' may be assigned under an \`ifdef`);
      if (!process || !edgesOf(process))
        throw new Unwritable(`'${register.name}' is not assigned by one clocked process`);
      this.processes.set(register, process);
    }
    const widths = new Widths(elaboration, text);
    const types = new RegisterTypes(elaboration, text, widths, consumersOf(elaboration.circuit));
    const names = freshNamesIn(elaboration);
    const ahead = new LookingAhead(candidate, elaboration, text, widths);
    this.tools = { candidate, elaboration, text, types, names, ahead, uses: [] };
    this.reader = new OperandReader(this.tools);
    // With no initial value to be had, the register holds whichever of the two is zero when the state is.
    const isInverted =
      !hasPowerUp && !this.hasInitialValue() && candidate.node.width === 1 && ahead.valueAt(new Map()) === 1n;
    const firstUse = Math.min(...[...this.processes.values()].map(({ span }) => span.start));
    this.wire = isInverted ? undefined : wireOf(candidate, elaboration, text, firstUse);
    this.flag = { name: this.wire?.name ?? names.take(wishFor(candidate, isInverted)), isInverted };
    this.tools.uses.push(...this.uses());
  }

  write(): Precomputed {
    const { text, reader, flag, wire } = this;
    const logic = new FlagLogic(this.tools, reader, flag);
    const processes = [...new Set(this.processes.values())].sort((a, b) => a.span.start - b.span.start);
    const edits: TextEdit[] = [];
    if (processes.length === 1) logic.addTo(processes[0]);
    else edits.push(this.ownProcess(processes, logic));
    const statements = new StatementEdits(text);
    const [signal] = this.candidate.registers;
    const isInMacro = ({ beside }: Addition): boolean => beside.span.origin !== 'typed';
    if (logic.additions.some(isInMacro)) edits.push(this.macroLike(processes[0], logic.additions.filter(isInMacro)));
    for (const { beside, name, value } of logic.additions.filter((each) => !isInMacro(each)))
      statements.add(
        { statement: beside, target: beside.target, value: beside.value, signal },
        'after',
        name,
        readable(value),
      );

    const initial = this.initialValue(logic);
    const isLogic = signal.declarations.some(
      ({ declaration: { type } }) => type.kind === 'builtinType' && type.keyword === 'logic',
    );
    const head = [isLogic ? 'logic' : 'reg', this.typeText()].filter(Boolean).join(' ');
    const declaration = `${head} ${flag.name}${initial}${logic.nextName ? `, ${logic.nextName}` : ''};`;
    const isInUse = ({ start, end }: Span): boolean =>
      this.tools.uses.some((use) => use.start <= start && end <= use.end && use.end - use.start > end - start);
    const named = [...reader.named].flatMap(([{ span }, name]) => (isInUse(span) ? [] : { ...span, text: name }));
    const replaced: Span[] = [...named, ...(wire ? [(wire.assignment ?? wire.declaration).span] : [])];
    const uses = this.tools.uses.filter(
      (use) => !replaced.some(({ start, end }) => start <= use.start && use.end <= end),
    );
    const touched = [
      ...uses,
      ...named,
      ...processes.map(({ span }) => span),
      ...logic.additions.map(({ beside }) => beside.span),
    ];
    const firstUse = Math.min(...touched.map(({ start }) => start));
    const [constants, wires] = [true, false].map((isConstant) =>
      reader.declarations.filter((line) => line.startsWith('localparam') === isConstant),
    );
    const valueUse = Math.min(...named.map(({ start }) => start), processes[0].span.start);
    if (wire)
      edits.push({
        ...wire.declaration.span,
        text: [...constants, declaration].join(text.lineEnding + text.indentAt(wire.declaration.span.start)),
      });
    else edits.push(this.declared([...constants, declaration], firstUse));
    if (wires.length > 0) edits.push(this.aboveUse(wires, valueUse));
    const { assignment } = wire ?? {};
    if (assignment) edits.push(...editLines([{ ...unchanged(assignment.span), removed: true }], text));
    return { ...flag, edits: disjoint([...edits, ...statements.finish().edits, ...uses, ...named]) };
  }

  private typeText(): string {
    const { node } = this.candidate;
    const type = node.width === 1 ? undefined : this.tools.types.ofExpression(node);
    if (node.width > 1 && !type) throw new Unwritable('it would mean something else outside its context');
    return type ? typeText(type) : '';
  }

  /** Puts the register wherever the function, or its opposite, is written. */
  private uses(): TextEdit[] {
    const { name, isInverted } = this.flag;
    const from = this.wire?.declaration.span.start ?? 0;
    return findCandidates(this.elaboration, this.text).flatMap((other) => {
      const likeness = likenessOf(this.candidate, other);
      const outer = this.text.parentOf(other.syntax);
      const isNegated = (likeness === 'opposite') !== isInverted;
      const isLoose =
        outer?.kind === 'parentheses' &&
        (!isNegated || this.text.parentOf(outer)?.kind !== 'unary') &&
        outer.span.origin === 'typed';
      const { span } = isLoose ? outer : other.syntax;
      const gap = /[\w$]/.test(span.file.text[span.start - 1]) ? ' ' : '';
      return likeness && span.start >= from ? { ...span, text: `${gap}${isNegated ? '!' : ''}${name}` } : [];
    });
  }

  private hasInitialValue(): boolean {
    return this.candidate.registers.some((register) => initialOf(register, this.elaboration));
  }

  private initialValue(logic: FlagLogic): string {
    const { reader } = this;
    if (!this.hasPowerUp && !this.hasInitialValue()) return '';
    const operands = new Map(
      this.candidate.registers.map((register) => {
        const initial = initialOf(register, this.elaboration);
        return [register, initial ? reader.read(initial, register) : reader.zero(register)];
      }),
    );
    // The author's own initial value stays as it is.
    for (const register of this.candidate.registers)
      reader.named.delete(initialOf(register, this.elaboration) ?? this.candidate.syntax);
    const value = logic.valueOf(operands);
    return /^\d+'[bh]0$/.test(value) && !this.hasInitialValue() ? '' : ` = ${value}`;
  }

  /** Another use of the macro that makes the author's register, with the new one's name and values. */
  private macroLike(process: Process, additions: Addition[]): TextEdit {
    const { text } = this;
    const given = new Map(
      additions.flatMap(({ beside, name, value }) =>
        [[beside.target, name] as const, [withoutParentheses(beside.value), value] as const].map(([{ span }, code]) => [
          span.start,
          { ...span, text: code },
        ]),
      ),
    );
    const uses = this.tools.uses.filter(
      (use) => ![...given.values()].some((each) => each.start <= use.start && use.end <= each.end),
    );
    const use = { ...process, span: text.extentOf(process) };
    return insertedBelow(use, [rendered(use, [...given.values(), ...uses])], text);
  }

  private ownProcess(processes: Process[], logic: FlagLogic): TextEdit {
    const { text } = this;
    const lists = processes.map((process) =>
      (edgesOf(process)?.events ?? []).map(({ edge, signal }) => `${edge} ${textOf(signal.span)}`).join(' or '),
    );
    const last = processes[processes.length - 1];
    if (processes.some(({ span }) => span.origin !== 'typed'))
      throw new Unwritable('a macro assigns one of its registers');
    if (new Set(lists).size > 1) throw new Unwritable('its registers do not share one asynchronous reset');
    if (!processes.every((process) => text.unit.items.includes(process)))
      throw new Unwritable('its registers are assigned in different generate blocks');
    return insertedBelow(
      last,
      ['', ...governed(`${last.keyword} @(${lists[0]})`, [logic.statementFor(this.processes)], text.indentStep())],
      text,
    );
  }

  /** After the last declaration that the lines or the registers need, if that comes before `firstUse`. */
  private declared(lines: string[], firstUse: number): TextEdit {
    const { text } = this;
    const words = new Set([...lines.flatMap(wordsIn), ...this.candidate.registers.map(({ name }) => name)]);
    const last = text.unit.items.findLast(
      (item) => item.kind === 'declaration' && item.declarators.some(({ name }) => words.has(name)),
    );
    const fits = last && last.span.end <= firstUse && text.isEditable(last.span);
    return fits ? insertedBelow(last, lines, text) : this.aboveUse(lines, firstUse);
  }

  private aboveUse(lines: string[], firstUse: number): TextEdit {
    const { text } = this;
    const user = text.itemAt(firstUse);
    if (!user || !text.isEditable(user.span)) throw new Unwritable('there is no place to declare its register');
    return insertedAbove(user, user.kind === 'process' ? [...lines, ''] : lines, text);
  }
}

/** `hasPowerUp` is false on a target whose registers take no initial value. */
export function precompute(
  candidate: Candidate,
  elaboration: Elaboration,
  text: ModuleText,
  hasPowerUp: boolean,
): Precomputed {
  return new Precomputation(candidate, elaboration, text, hasPowerUp).write();
}
