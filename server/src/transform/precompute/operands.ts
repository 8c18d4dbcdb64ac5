import { truncate } from '../../support/bits';
import { constantFor } from '../../elaborate/expressions/constants';
import type { Elaboration } from '../../elaborate/elaborate';
import type { Signal } from '../../elaborate/scope';
import { typeOf } from '../../elaborate/expressions/sizing';
import type { ModuleText } from '../../rewrite/text/moduleText';
import { asNumber, spell } from '../../rewrite/reading/polynomial';
import { isSameType, typeText, type RegisterType, type RegisterTypes } from '../../rewrite/reading/registerTypes';
import { entryOf } from '../../support/collections';
import { textOf, type TextEdit } from '../../support/source';
import type { Expression } from '../../syntax/ast';
import { findAll, withoutParentheses } from '../../syntax/walk';
import { Variables } from '../writing/variables';
import { signalsBehindCalls } from '../writing/calls';
import { stemOf, type FreshNames } from '../writing/freshNames';
import { Unwritable } from '../writing/refusals';
import { isZero, type Candidate } from './candidates';
import { enclosed, rendered, type LookingAhead, type Operand } from './lookingAhead';
import type { Next } from './nextValues';

const MAX_WIRES_FOLLOWED = 8;

/** A condition's value, where it is known. */
export type Decide = (condition: Expression) => boolean | undefined;

export interface Tools {
  candidate: Candidate;
  elaboration: Elaboration;
  text: ModuleText;
  types: RegisterTypes;
  names: FreshNames;
  ahead: LookingAhead;
  /** Those that put the new register in the place of the expression. */
  uses: TextEdit[];
}

/** Reads the values that are assigned to registers as operands of the function. */
export class OperandReader {
  /** The values that had to be named, so that they are cut to their register's width before they are tested. */
  readonly named = new Map<Expression, string>();
  readonly declarations: string[] = [];
  private readonly nameByText = new Map<string, string>();

  constructor(private readonly tools: Tools) {}

  typeOf(register: Signal): RegisterType {
    const type = this.tools.types.ofSignal(register);
    if (!type) throw new Unwritable(`the type of '${register.name}' cannot be written again`, register.span);
    return type;
  }

  /** The module's signal that `syntax` is, if it has the type of `register`. */
  twinOf(syntax: Expression, register: Signal): Signal | undefined {
    const { elaboration, types } = this.tools;
    const inner = withoutParentheses(syntax);
    const signal =
      inner.kind === 'name' ? elaboration.bindings.signals.find(({ name }) => name === inner.name) : undefined;
    return signal && isSameType(types.ofSignal(signal), this.typeOf(register)) ? signal : undefined;
  }

  /** The expression that a wire of the register's type stands for. */
  definitionOf(syntax: Expression, register: Signal): Expression | undefined {
    const { text } = this.tools;
    const wire = this.twinOf(syntax, register);
    if (!wire || wire.drivers.length !== 1 || wire.drivers[0].node.op === 'register') return undefined;
    const values = [
      ...wire.declarations.flatMap(({ declaration, declarator }) => (declaration.netType && declarator.value) || []),
      ...text.unit.items
        .flatMap((item) => (item.kind === 'continuous' ? item.assignments : []))
        .flatMap(({ target, value }) => (textOf(target.span) === wire.name ? value : [])),
    ];
    return values.find(({ span }) => text.isEditable(span));
  }

  /** Opens a `?:`, be it in the value or in the wire that the value names. */
  opened(next: Next, register: Signal): Next {
    if (next.kind !== 'value') return next;
    const inner = withoutParentheses(next.syntax);
    if (inner.kind === 'name' && inner.name === register.name) return { kind: 'held' };
    if (inner.kind === 'conditional' && inner.span.origin === 'typed') {
      const [whenTrue, whenFalse] = [inner.whenTrue, inner.whenFalse].map((syntax): Next => ({
        kind: 'value',
        syntax,
      }));
      return { kind: 'choice', test: { subject: inner.condition }, whenTrue, whenFalse };
    }
    const definition = this.definitionOf(inner, register);
    const isWorthOpening = definition && withoutParentheses(definition).kind === 'conditional';
    return isWorthOpening ? this.opened({ kind: 'value', syntax: definition }, register) : next;
  }

  zero(register: Signal): Operand {
    return this.literal(0n, register);
  }

  /** `standIn` is a variable that already holds the value, and so saves naming it. */
  read(syntax: Expression, register: Signal, decide: Decide = () => undefined, standIn?: string): Operand {
    const { ahead, elaboration } = this.tools;
    const text = (): string => this.inPlace(syntax, register) ?? standIn ?? this.nameFor(syntax, register);
    const hasFixedWidth = asNumber(this.typeOf(register).width) !== undefined;
    const isNumber =
      ahead.isLiteral(syntax) &&
      (hasFixedWidth || (syntax.kind === 'number' && syntax.value === 1n && syntax.sizing !== 'fill'));
    if (isZero(syntax)) return this.zero(register);
    if (isNumber)
      return this.literal(
        truncate(constantFor(syntax, register.type, elaboration.context).value, register.type.width),
        register,
      );
    const value = this.resolved(syntax, register, decide);
    const sides = value.kind === 'binary' && value.operator === '-' ? [value.left, value.right] : [];
    const [from, less] = sides.map((side) => this.twinOf(this.resolved(side, register, decide), register)?.name);
    const name = this.twinOf(syntax, register)?.name;
    return { text, name, step: stepOf(value, register), less: from === register.name ? less : undefined };
  }

  /** What a value comes to, through wires and the choices that are decided. */
  private resolved(syntax: Expression, register: Signal, decide: Decide, wires = MAX_WIRES_FOLLOWED): Expression {
    const inner = withoutParentheses(syntax);
    const holds = inner.kind === 'conditional' ? decide(inner.condition) : undefined;
    if (inner.kind === 'conditional' && holds !== undefined)
      return this.resolved(holds ? inner.whenTrue : inner.whenFalse, register, decide, wires);
    const definition = wires > 0 ? this.definitionOf(inner, register) : undefined;
    return definition ? this.resolved(definition, register, decide, wires - 1) : inner;
  }

  private literal(value: bigint, register: Signal): Operand {
    const { width, signed } = this.typeOf(register);
    const bits = asNumber(width);
    const plain =
      bits === undefined ? (value === 0n ? `{${enclosed(spell(width))}{1'b0}}` : `'d${value}`) : `${bits}'d${value}`;
    const text = (): string =>
      this.isSelected(register) ? this.declare(`${value}`, true, register) : signed ? `$signed(${plain})` : plain;
    return { text, literal: value };
  }

  /** Whether the function takes a part of the register, which only a name allows. */
  private isSelected({ name }: Signal): boolean {
    const { syntax } = this.tools.candidate;
    const selects = [...findAll(syntax, 'index'), ...findAll(syntax, 'partSelect'), ...findAll(syntax, 'member')];
    return selects.some(({ base }) => base.kind === 'name' && base.name === name);
  }

  /** The value's own text, if that means the same in any context. */
  private inPlace(syntax: Expression, register: Signal): string | undefined {
    const { ahead, elaboration, uses } = this.tools;
    const inner = withoutParentheses(syntax);
    if (this.twinOf(inner, register)) return textOf(inner.span);
    const isKnown = findAll(inner, 'name').every(
      (name) => name.package !== undefined || elaboration.context.scope.ownerOf(name.name),
    );
    if (
      !isKnown ||
      this.isSelected(register) ||
      !/^(name|number|index|partSelect|member|concatenation|replication)$/.test(inner.kind)
    )
      return undefined;
    const value = ahead.settledValue(inner, register);
    const fits = value !== undefined && value === truncate(value, register.type.width) && !register.type.signed;
    const isAlike =
      ahead.hasWidthOf(inner, register) && typeOf(inner, elaboration.context).signed === register.type.signed;
    return fits || isAlike ? rendered(inner, uses) : undefined;
  }

  private nameFor(syntax: Expression, register: Signal): string {
    const { ahead, uses, text } = this.tools;
    const [unseen] = findAll(syntax, 'call').length > 0 ? signalsBehindCalls(syntax, new Variables(text)) : [];
    if (unseen)
      throw new Unwritable(`a function that reads '${unseen.name}' gives the next value of '${register.name}'`);
    return entryOf(this.named, syntax, () =>
      this.declare(rendered(withoutParentheses(syntax), uses), ahead.isConstant(syntax), register),
    );
  }

  private declare(code: string, isConstant: boolean, register: Signal): string {
    const key = `${register.name} ${code}`;
    const known = this.nameByText.get(key);
    if (known) return known;
    const stem = stemOf(register.name);
    const wishes = isConstant
      ? [`${stem}_start`.toUpperCase()]
      : [`${stem}_${purposeOf(code, register)}`, `${stem}_new`];
    const name = this.tools.names.take(...wishes);
    const type = typeText(this.typeOf(register));
    this.nameByText.set(key, name);
    this.declarations.push([isConstant ? 'localparam' : 'wire', type, name, `= ${code};`].filter(Boolean).join(' '));
    return name;
  }
}

function stepOf(syntax: Expression, { name }: Signal): Operand['step'] {
  const inner = withoutParentheses(syntax);
  if (inner.kind !== 'binary' || (inner.operator !== '+' && inner.operator !== '-')) return undefined;
  const isOne = (side: Expression): boolean =>
    side.kind === 'number' && side.value === 1n && side.sizing !== 'fill' && side.span.origin === 'typed';
  const isOwn = (side: Expression): boolean => side.kind === 'name' && side.name === name;
  if (isOwn(inner.left) && isOne(inner.right)) return inner.operator === '+' ? 1 : -1;
  return inner.operator === '+' && isOne(inner.left) && isOwn(inner.right) ? 1 : undefined;
}

/** A word for what a new value of a register is: `count_up`, `count_down`. */
function purposeOf(code: string, { name }: Signal): string {
  const [, first, operator] = /^([\w$]+)\s*([-+]|<<|>>)?/.exec(code) ?? [];
  const words: Record<string, string> = { '+': 'up', '-': 'down', '<<': 'shifted', '>>': 'shifted' };
  return (first === name && words[operator]) || 'new';
}
