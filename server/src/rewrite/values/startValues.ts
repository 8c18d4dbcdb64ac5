import { ones } from '../../support/bits';
import { registerOf, type Node } from '../../circuit/circuit';
import { evaluate, isDefined } from '../../circuit/evaluate';
import { overridableParameters } from '../../elaborate/hierarchy/modules';
import { append, entryOf } from '../../support/collections';
import { contains, textOf } from '../../support/source';
import type { Expression } from '../../syntax/ast';
import { Directive } from '../../syntax/tokens';
import type { SyntaxNode } from '../../syntax/walk';
import { simpleName } from '../reading/blindSpots';
import { asNumber } from '../reading/polynomial';
import { isSameType, type RegisterType } from '../reading/registerTypes';
import { Obstacle, type Stage, type Stages } from '../moving/stages';
import { applyToTerms, isNumberText, isSameTerm, isZero, isZeroText, ZERO, type Term } from './terms';
import type { WrittenRegister } from '../reading/writtenRegisters';

/** Which of a register's values is meant: the one at power-up, or that of the guard with this index. */
export type Occasion = 'initial' | number;

const MAX_TRIALS = 1000;

type Change = [Stage, Term];

class Undefined extends Obstacle {}

/** A backward move of a register whose value no inputs of the logic give. A flag register would get round it. */
export class Unjustified extends Obstacle {
  readonly register: WrittenRegister;

  constructor(
    { source, leavesAs = 0, pattern }: Stage,
    readonly occasion: Occasion,
    reason: string,
  ) {
    super(source, 'backward', leavesAs, reason);
    this.register = pattern;
  }
}

export function writtenValue(register: WrittenRegister, occasion: Occasion): Expression | undefined {
  return occasion === 'initial' ? register.initial : register.resets[occasion];
}

/** The values that the registers of one class take on one occasion, after a retiming. */
export class StartValues {
  private readonly chosen = new Map<Stage, Term>();
  /** For each new register before the logic, the old ones after it whose values it helps to make, or need not. */
  private readonly dependents = new Map<Stage, Stage[]>();
  private readonly idlers = new Map<Stage, Stage[]>();
  private readonly computed = new Map<Node, Map<number, Term>>();
  /** Whether widths or constants can be other than they are now. */
  private readonly varies: boolean;

  constructor(
    private readonly stages: Stages,
    registerClass: string,
    readonly occasion: Occasion,
    private readonly unread?: ReadonlyMap<string, Occasion[]>,
  ) {
    const { unit, tokens } = stages.module.text;
    this.varies =
      overridableParameters(unit).length > 0 ||
      stages.module.text.all('generateFor').length > 0 ||
      tokens.some((token) => token.tokenType === Directive || token.image === '::');
    const leaving = [...stages.old.values()].filter(
      (stage) => stage.leavesAs !== undefined && stages.classOf(stage) === registerClass,
    );
    const obstacles: Obstacle[] = [];
    for (const stage of leaving) {
      const free = this.freeStagesBehind(stage);
      const isRead = !this.isMadeByLogic(stage);
      for (const each of free) append(isRead ? this.dependents : this.idlers, each, stage);
      const obstacle = isRead ? this.justify(stage, free) : undefined;
      if (!obstacle) continue;
      obstacles.push(obstacle);
      for (const each of free) this.dependents.get(each)?.pop();
    }
    if (obstacles.length > 0) throw Object.assign(obstacles[0], { fellows: obstacles.slice(1) });
  }

  of(stage: Stage): Term {
    if (this.isMadeByLogic(stage)) return this.across(stage.source, stage.leavesAs ?? 0);
    if (stage.origin === 'old') return this.written(stage.pattern);
    return stage.origin === 'forward' ? this.across(stage.source, stage.layer) : (this.chosen.get(stage) ?? ZERO);
  }

  /** Whether a register moves on backward with no value of its own to keep, so that it has what the logic gives. */
  private isMadeByLogic({ origin, leavesAs, pattern }: Stage): boolean {
    const isUnread = this.unread?.get(pattern.declarator.name)?.includes(this.occasion) ?? false;
    return leavesAs !== undefined && (origin === 'backward' || (origin === 'old' && isUnread));
  }

  /** The old registers that a new one takes the place of. */
  forerunnersOf(stage: Stage): Stage[] {
    const reached = new Set([stage]);
    for (const each of reached) {
      const operands =
        each.origin === 'forward'
          ? each.source.inputs.flatMap((input) => this.stages.operandOf(each.source, input, each.layer) ?? [])
          : [];
      const followers =
        each.origin === 'backward' ? [...(this.dependents.get(each) ?? []), ...(this.idlers.get(each) ?? [])] : [];
      for (const other of [...operands, ...followers]) reached.add(other);
    }
    const found = [...reached].filter(({ origin }) => origin === 'old');
    return found.length > 0 ? found : [...this.stages.old.values()].filter(({ pattern }) => pattern === stage.pattern);
  }

  private written(register: WrittenRegister): Term {
    const { initial = 0n, guards } = registerOf(register.node);
    const value = this.occasion === 'initial' ? initial : (guards[this.occasion].value ?? 0n);
    const syntax = writtenValue(register, this.occasion);
    if (!syntax) return { kind: 'number', value };
    const text = textOf(syntax.span);
    const isSettled =
      !this.varies || isZeroText(text) || (isNumberText(text) && asNumber(register.type.width) !== undefined);
    return isSettled ? { kind: 'number', value } : { kind: 'text', value, text, type: register.type };
  }

  /** The value of `node` when its inputs are the registers of one layer. */
  private across(node: Node, layer: number): Term {
    return entryOf(
      entryOf(this.computed, node, () => new Map<number, Term>()),
      layer,
      () => {
        const terms = node.inputs.map((input) => {
          const stage = this.stages.operandOf(node, input, layer);
          return stage ? this.of(stage) : this.constant(input);
        });
        const values = terms.map(({ value }) => value);
        if (!isDefined(node, values))
          throw new Undefined(
            node,
            this.stages.lagOf(node) > 0 ? 'backward' : 'forward',
            layer,
            `its ${this.noun} would be x`,
          );
        if (!this.varies) return { kind: 'number', value: evaluate(node, values) };
        const term = applyToTerms(node, terms, this.stages.module.elaboration.bindings);
        return isZero(term) || !this.isCarriedRound(node) ? term : { kind: 'open', value: term.value };
      },
    );
  }

  /** Whether a loop hands this value to its next iteration, and so the result depends on how many there are. */
  private isCarriedRound(node: Node): boolean {
    const { elaboration, text } = this.stages.module;
    const write = elaboration.bindings.writes.get(node);
    if (!write || write.statement.operator === '<=') return false;
    const { statement, signal } = write;
    const isReadIn = ({ span }: SyntaxNode): boolean =>
      !contains(span, signal.span) &&
      text.tokensIn(span).filter(({ image }) => image === simpleName(signal)).length > 1;
    return text
      .ancestorsOf(statement)
      .some((each) => /^(loop|foreach|repeat|generateFor)$/.test(each.kind) && isReadIn(each));
  }

  private constant({ value = 0n, site }: Node): Term {
    return { kind: !this.varies || isNumberText(textOf(site.span)) ? 'number' : 'open', value };
  }

  private get noun(): string {
    return this.occasion === 'initial' ? 'power-up value' : 'reset value';
  }

  private holds(stage: Stage): boolean {
    try {
      return isSameTerm(this.across(stage.source, stage.leavesAs ?? 0), this.of(stage));
    } catch (error) {
      if (error instanceof Undefined) return false;
      throw error;
    }
  }

  /** The new registers whose values decide that of a register which moves backward. */
  private freeStagesBehind({ source, leavesAs = 0 }: Stage): Stage[] {
    const reached = new Set(source.inputs.flatMap((input) => this.stages.operandOf(source, input, leavesAs) ?? []));
    for (const stage of reached)
      for (const input of this.isMadeByLogic(stage) ? stage.source.inputs : []) {
        const operand = this.stages.operandOf(stage.source, input, stage.leavesAs ?? 0);
        if (operand) reached.add(operand);
      }
    return [...reached].filter((stage) => stage.origin === 'backward' && stage.leavesAs === undefined);
  }

  /** Finds values before the logic that give `stage` its own, and keep those of the registers before it. */
  private justify(stage: Stage, free: Stage[]): Unjustified | undefined {
    if (this.holds(stage)) return undefined;
    const affected = (changes: Change[]): Stage[] => [
      ...new Set(changes.flatMap(([each]) => this.dependents.get(each) ?? [])),
    ];
    const tryOut = (changes: Change[], isBetter: () => boolean): boolean => {
      const before = changes.map(([each]): Change => [each, this.of(each)]);
      this.choose(changes);
      if (isBetter() && affected(changes).every((each) => each === stage || this.holds(each))) return true;
      this.choose(before);
      return false;
    };
    // First what a person would try, which also holds at any width.
    const options = free.flatMap((each) => this.candidates(each, this.of(stage)).map((term): Change => [each, term]));
    let trials = 0;
    for (const changes of combinations(options)) {
      if (++trials > MAX_TRIALS) break;
      if (tryOut(changes, () => this.holds(stage))) return undefined;
    }
    // Then bit by bit, from the lowest wrong one up, as a sum or a product by an odd number is undone.
    const rigid = free.filter((each) => this.isRigid(each) && this.of(each).kind === 'number');
    const flips = rigid.flatMap((each) =>
      Array.from({ length: this.typeOf(each)?.bits ?? 0 }, (_, bit) => [each, 1n << BigInt(bit)] as const),
    );
    for (
      let right = this.rightBits(stage);
      right !== Infinity && trials < 2 * MAX_TRIALS;
      right = this.rightBits(stage)
    ) {
      const flip = ([each, bit]: (typeof flips)[0]): boolean =>
        ++trials < 2 * MAX_TRIALS &&
        tryOut([[each, { kind: 'number', value: this.of(each).value ^ bit }]], () => this.rightBits(stage) > right);
      if (!flips.some(flip)) break;
    }
    if (this.holds(stage)) return undefined;
    const reason = `no values before the logic were found that give '${stage.pattern.declarator.name}' its ${this.noun}`;
    return new Unjustified(stage, this.occasion, reason);
  }

  /** How many of the low bits are as they have to be. */
  private rightBits(stage: Stage): number {
    try {
      const wrong = this.across(stage.source, stage.leavesAs ?? 0).value ^ this.of(stage).value;
      return wrong === 0n ? Infinity : (wrong & -wrong).toString(2).length - 1;
    } catch (error) {
      if (error instanceof Undefined) return -1;
      throw error;
    }
  }

  private typeOf({ source }: Stage): RegisterType | undefined {
    return this.stages.module.rootAt(source)?.type;
  }

  private isRigid(stage: Stage): boolean {
    const type = this.typeOf(stage);
    return type !== undefined && (!this.varies || asNumber(type.width) !== undefined);
  }

  private choose(changes: Change[]): void {
    for (const [stage, term] of changes) this.chosen.set(stage, term);
    this.computed.clear();
  }

  private candidates(stage: Stage, wanted: Term): Term[] {
    const type = this.typeOf(stage);
    if (!type) return [];
    const allOnes = ones(type.bits);
    const isRigid = this.isRigid(stage);
    const fits = wanted.kind === 'text' ? isSameType(wanted.type, type) : wanted.value <= allOnes && isRigid;
    const filled: Term[] =
      type.bits === stage.source.width ? [{ kind: isRigid ? 'number' : 'ones', value: allOnes }] : [];
    const one: Term[] = type.bits > 1 ? [{ kind: 'number', value: 1n }] : [];
    return [...(fits && !isZero(wanted) ? [wanted] : []), ...filled, ...one, ...(isZero(this.of(stage)) ? [] : [ZERO])];
  }
}

/** One change, then the same value everywhere, then two changes. */
function* combinations(options: Change[]): Generator<Change[]> {
  for (const option of options) yield [option];
  for (const term of new Set(options.map(([, each]) => each.value)))
    yield options.filter(([, each]) => each.value === term);
  for (const [index, first] of options.entries())
    for (const second of options.slice(index + 1)) if (second[0] !== first[0]) yield [first, second];
}
