import { isSource, type Node } from '../../circuit/circuit';
import { entryOf } from '../../support/collections';
import { contains, textOf, type TextEdit } from '../../support/source';
import type { Expression } from '../../syntax/ast';
import { spelledWith } from '../text/excerpts';
import { asNumber, spell } from '../reading/polynomial';
import { isSameType, typeText, type RegisterType } from '../reading/registerTypes';
import type { StageNames } from '../moving/stageNames';
import { obstacleAt, type Stage, type Stages } from '../moving/stages';
import { StartValues, writtenValue, type Occasion } from './startValues';
import { isZero, isZeroText, type Term } from './terms';
import { mayBeKnown } from './unknowns';
import { isReset } from '../reading/writtenRegisters';

export interface ValueRules {
  /** By register name: the values that nothing reads, so that any will do. */
  unread?: ReadonlyMap<string, Occasion[]>;
}

export interface Constant {
  name: string;
  text: string;
  /** The register that it was made for. */
  stage: Stage;
}

function filled({ width }: RegisterType, bit: 0 | 1): string {
  const bits = asNumber(width);
  if (bits === 1) return `1'b${bit}`;
  const count = spell(width);
  return bits !== undefined && bit === 0
    ? `${bits}'d0`
    : `{${/^[\w`]+$/.test(count) || count.startsWith('(') ? count : `(${count})`}{1'b${bit}}}`;
}

/** Spells the reset and power-up values of new registers. */
export class ValueTexts {
  /** The `localparam`s that the texts use, each after those that it uses. */
  readonly constants: Constant[] = [];
  private readonly solved = new Map<string, StartValues>();
  private readonly named = new Map<Stage, Map<Occasion, string>>();

  constructor(
    private readonly stages: Stages,
    private readonly names: StageNames,
    private readonly rules: ValueRules,
  ) {
    // A register that moves backward needs its values justified, also where no new one comes of it.
    for (const stage of stages.removed())
      for (const occasion of [
        'initial' as const,
        ...stage.pattern.resets.flatMap((_, index) => (isReset(stage.pattern.node, index) ? [index] : [])),
      ])
        this.valuesFor(stage, occasion);
  }

  /** Undefined where the register needs none: zero is right, its forerunners had none, and it was x in a simulator. */
  initial(stage: Stage): string | undefined {
    const hadOne = this.valuesFor(stage, 'initial')
      .forerunnersOf(stage)
      .some(({ pattern }) => pattern.initial);
    const needsOne = (): boolean => !isZero(this.termOf(stage, 'initial')) || mayBeKnown(stage, this.stages);
    return hadOne || needsOne() ? this.of(stage, 'initial') : undefined;
  }

  /** At the present parameters. */
  valueOf(stage: Stage, occasion: Occasion): bigint {
    return BigInt.asUintN(this.names.rootOf(stage).type.bits, this.termOf(stage, occasion).value);
  }

  of(stage: Stage, occasion: Occasion): string {
    const written = stage.origin === 'old' ? writtenValue(stage.pattern, occasion) : undefined;
    if (written) return textOf(written.span);
    const { type } = this.names.rootOf(stage);
    const term = this.termOf(stage, occasion);
    const same = type.named && term.kind !== 'text' ? this.ofNamedType(term, type, stage, occasion) : undefined;
    if (same) return same;
    if (term.kind === 'number') return this.literal(BigInt.asUintN(type.bits, term.value), type, stage, occasion);
    if (term.kind === 'ones') return filled(type, 1);
    if (term.kind === 'text' && isSameType(term.type, type)) return term.text;
    return this.named.get(stage)?.get(occasion) ?? this.formula(stage, occasion);
  }

  private valuesFor(stage: Stage, occasion: Occasion): StartValues {
    const registerClass = this.stages.classOf(stage);
    return entryOf(
      this.solved,
      `${occasion} ${registerClass}`,
      () => new StartValues(this.stages, registerClass, occasion, this.rules.unread),
    );
  }

  private termOf(stage: Stage, occasion: Occasion): Term {
    return this.valuesFor(stage, occasion).of(stage);
  }

  /** An enum takes only its own names, or a cast. */
  private ofNamedType({ kind, value }: Term, type: RegisterType, stage: Stage, occasion: Occasion): string | undefined {
    const { module, old } = this.stages;
    const alike = [...old.values()].find(
      (each) =>
        isSameType(each.pattern.type, type) &&
        this.stages.classOf(each) === this.stages.classOf(stage) &&
        this.termOf(each, occasion).value === value,
    );
    const written = alike && writtenValue(alike.pattern, occasion);
    if (written && kind === 'number') return textOf(written.span);
    const root = this.names.rootOf(stage);
    const signal = root.kind === 'net' ? root.signal : root.kind === 'load' ? root.register.signal : undefined;
    if (!signal || kind !== 'number') return undefined;
    const members = [...module.text.words].flatMap((name) => {
      const symbol = signal.scope.lookup({ name, span: signal.span });
      return symbol?.kind === 'constant' && symbol.type.shape === signal.type.shape
        ? [{ name, value: symbol.value }]
        : [];
    });
    if (signal.type.shape.kind === 'struct' && value === 0n) return "'0";
    return members.find((member) => member.value === value)?.name ?? `${type.named}'(${value})`;
  }

  /** In the style of the value that it stands beside. */
  private literal(value: bigint, type: RegisterType, { pattern }: Stage, occasion: Occasion): string {
    const syntax = writtenValue(pattern, occasion);
    const model = syntax ? textOf(syntax.span) : '0';
    const bits = asNumber(type.width);
    const isSized = /^(\d+\s*'|\{)/.test(model);
    if (value === 0n && isZeroText(model) && (!isSized || isSameType(pattern.type, type)) && !model.startsWith('`'))
      return model;
    if (value === 0n && model.startsWith('{')) return filled(type, 0);
    if (bits === 1 && (isSized || value === 1n)) return `1'b${value}`;
    if (bits === undefined || (!isSized && value < 256n))
      return value < 1n << 31n ? String(value) : `'h${value.toString(16)}`;
    return /'s?h/i.test(model) || value >= 1n << 16n ? `${bits}'h${value.toString(16)}` : `${bits}'d${value}`;
  }

  /** The logic that the register crossed, with constants in place of its inputs: right at every parameter value. */
  private formula(stage: Stage, occasion: Occasion): string {
    const { bindings } = this.stages.module.elaboration;
    const syntax = stage.origin === 'forward' ? this.definitionOf(stage.source) : undefined;
    const refusal = obstacleAt(
      stage,
      `its ${occasion === 'initial' ? 'power-up' : 'reset'} value cannot be written in the parameters' terms`,
    );
    if (!syntax) throw refusal;
    const cone = new Set([stage.source]);
    for (const node of cone)
      if (!bindings.reads.has(node) && !isSource(node)) for (const input of node.inputs) cone.add(input);
    const edits = [...cone].flatMap((node): TextEdit[] => {
      const read = bindings.reads.get(node);
      if (!read) return [];
      if (!contains(syntax.span, read.syntax.span)) throw refusal;
      const operand = this.stages.operandOf(node, node.inputs[0], stage.layer);
      if (!operand || !this.stages.module.rootAt(operand.source)) throw refusal;
      const isSelected = !bindings.expressions.has(node);
      return [{ ...read.syntax.span, text: this.operand(operand, occasion, isSelected) }];
    });
    return spelledWith(syntax.span, edits);
  }

  private definitionOf(node: Node): Expression | undefined {
    const { elaboration, text } = this.stages.module;
    const { writes, expressions } = elaboration.bindings;
    const root = this.stages.module.rootAt(node);
    if (root?.kind === 'load') return root.register.value;
    const write = writes.get(node.inputs[0]);
    const syntax =
      root?.kind === 'expression'
        ? expressions.get(node)?.syntax
        : write?.target.kind === 'name'
          ? write.value
          : undefined;
    const isPortable = [...expressions.values()].some(
      (binding) => binding.portable && (binding.syntax === syntax || binding.outer === syntax?.span),
    );
    return syntax && isPortable && text.isEditable(syntax.span) ? syntax : undefined;
  }

  /** A constant of exactly the register's type. */
  private operand(stage: Stage, occasion: Occasion, mustBeName: boolean): string {
    const root = this.names.rootOf(stage);
    const term = this.termOf(stage, occasion);
    if (!mustBeName && !root.type.signed && !root.type.named && (isZero(term) || term.kind === 'ones'))
      return filled(root.type, isZero(term) ? 0 : 1);
    return entryOf(
      entryOf(this.named, stage, () => new Map<Occasion, string>()),
      occasion,
      () => {
        const value = this.of(stage, occasion);
        const name = this.names.names.constant(
          stage.origin === 'old' ? stage.pattern.declarator.name : this.names.names.baseOf(root),
          occasion === 'initial' ? 'init' : 'reset',
        );
        const type = typeText({ ...root.type, range: root.type.range || '[0:0]' });
        this.constants.push({ name, text: `localparam ${type} ${name} = ${value};`, stage });
        return name;
      },
    );
  }
}
