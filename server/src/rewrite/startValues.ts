import { ones } from '../circuit/bits';
import { registerOf, type Node } from '../circuit/circuit';
import { evaluate, isDefined } from '../circuit/evaluate';
import { overridableParameters } from '../elaborate/modules';
import { entryOf } from '../support/collections';
import { textOf } from '../support/source';
import type { Expression } from '../syntax/ast';
import { Directive } from '../syntax/tokens';
import { asNumber } from './polynomial';
import { isSameType } from './registerTypes';
import { Obstacle, type Stage, type Stages } from './stages';
import { applyToTerms, isNumberText, isSameTerm, isZero, isZeroText, ZERO, type Term } from './terms';
import type { WrittenRegister } from './writtenRegisters';

/** Which of a register's values is meant: the one at power-up, or that of the guard with this index. */
export type Occasion = 'initial' | number;

const MAX_TRIALS = 3000;

class Undefined extends Obstacle {}

export function writtenValue(register: WrittenRegister, occasion: Occasion): Expression | undefined {
  return occasion === 'initial'
    ? (register.declarator.value ?? register.initialWrite?.value)
    : register.resets[occasion]?.value;
}

/** The values that the registers of one class take on one occasion, after a retiming. */
export class StartValues {
  private readonly chosen = new Map<Stage, Term>();
  private readonly computed = new Map<Node, Map<number, Term>>();
  /** Whether widths or constants can be other than they are now. */
  private readonly varies: boolean;

  constructor(
    private readonly stages: Stages,
    registerClass: string,
    readonly occasion: Occasion,
  ) {
    const { unit, tokens } = stages.module.text;
    this.varies =
      overridableParameters(unit).length > 0 ||
      tokens.some((token) => token.tokenType === Directive || token.image === '::');
    const leaving = [...stages.old.values()].filter(
      (stage) => stage.leavesAs !== undefined && stages.classOf(stage) === registerClass,
    );
    leaving.forEach((stage, index) => this.justify(stage, leaving.slice(0, index + 1)));
  }

  of(stage: Stage): Term {
    if (stage.origin === 'old') return this.written(stage.pattern);
    if (stage.origin === 'forward') return this.across(stage.source, stage.layer);
    return stage.leavesAs === undefined ? (this.chosen.get(stage) ?? ZERO) : this.across(stage.source, stage.leavesAs);
  }

  private written(register: WrittenRegister): Term {
    const { initial = 0n, guards } = registerOf(register.node);
    const value = this.occasion === 'initial' ? initial : (guards[this.occasion].value ?? 0n);
    const syntax = writtenValue(register, this.occasion);
    const text = syntax ? textOf(syntax.span) : '0';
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
        return this.varies
          ? applyToTerms(node, terms, this.stages.module.elaboration.bindings)
          : { kind: 'number', value: evaluate(node, values) };
      },
    );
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
    for (const { origin, source: node, leavesAs: layer } of reached)
      for (const input of origin === 'backward' && layer !== undefined ? node.inputs : []) {
        const operand = this.stages.operandOf(node, input, layer ?? 0);
        if (operand) reached.add(operand);
      }
    return [...reached].filter((stage) => stage.origin === 'backward' && stage.leavesAs === undefined);
  }

  /** Finds values before the logic that give `stage` its own, and keep those of `settled`. It tries what a person would. */
  private justify(stage: Stage, settled: Stage[]): void {
    if (this.holds(stage)) return;
    const wanted = this.of(stage);
    const options = this.freeStagesBehind(stage).flatMap((free) =>
      this.candidates(free, wanted).map((term): [Stage, Term] => [free, term]),
    );
    let trials = 0;
    for (const changes of combinations(options)) {
      if (++trials > MAX_TRIALS) break;
      const before = changes.map(([free]): [Stage, Term] => [free, this.of(free)]);
      this.choose(changes);
      if (this.holds(stage) && settled.every((each) => this.holds(each))) return;
      this.choose(before);
    }
    throw new Obstacle(
      stage.source,
      'backward',
      stage.leavesAs ?? 0,
      `no values before the logic were found that give '${stage.pattern.signal.name}' its ${this.noun}`,
    );
  }

  private choose(changes: [Stage, Term][]): void {
    for (const [stage, term] of changes) this.chosen.set(stage, term);
    this.computed.clear();
  }

  private candidates({ source }: Stage, wanted: Term): Term[] {
    const type = this.stages.module.rootAt(source)?.type;
    if (!type) return [];
    const allOnes = ones(type.bits);
    const isRigid = !this.varies || asNumber(type.width) !== undefined;
    const fits = wanted.kind === 'text' ? isSameType(wanted.type, type) : wanted.value <= allOnes && isRigid;
    const filled: Term[] = type.bits === source.width ? [{ kind: isRigid ? 'number' : 'ones', value: allOnes }] : [];
    const one: Term[] = type.bits > 1 ? [{ kind: 'number', value: 1n }] : [];
    return [...(fits && !isZero(wanted) ? [wanted] : []), ...filled, ...one];
  }
}

/** One change, then the same value everywhere, then two changes. */
function* combinations(options: [Stage, Term][]): Generator<[Stage, Term][]> {
  for (const option of options) yield [option];
  for (const term of new Set(options.map(([, each]) => each.value)))
    yield options.filter(([, each]) => each.value === term);
  for (const [index, first] of options.entries())
    for (const second of options.slice(index + 1)) if (second[0] !== first[0]) yield [first, second];
}
