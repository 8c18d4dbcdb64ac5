import { carriesUpward, isBitwise, isMuxCondition, type Node } from '../../circuit/circuit';
import type { Bindings, WriteBinding } from '../../elaborate/bindings';
import type { Elaboration } from '../../elaborate/elaborate';
import type { Signal } from '../../elaborate/scope';
import { typeOf } from '../../elaborate/expressions/sizing';
import { isUnpacked, type Type } from '../../elaborate/types';
import { contains, textOf } from '../../support/source';
import type { DataType, Expression } from '../../syntax/ast';
import { withoutParentheses, type SyntaxNode } from '../../syntax/walk';
import type { ModuleText } from '../text/moduleText';
import { asNumber, constantTerm, minus, plus, type Polynomial } from './polynomial';
import type { Widths } from './widths';

/** How to declare a register that holds a value. */
export interface RegisterType {
  signed: boolean;
  /** As it is written; empty for one bit. */
  range: string;
  /** The whole type, where it has a name. */
  named?: string;
  width: Polynomial;
  /** At the present parameters. */
  bits: number;
}

export const typeText = ({ signed, range, named }: Pick<RegisterType, 'signed' | 'range' | 'named'>): string =>
  named ?? [signed ? 'signed' : '', range].filter(Boolean).join(' ');

export function isSameType(a: RegisterType | undefined, b: RegisterType | undefined): boolean {
  return a !== undefined && b !== undefined && typeText(a).replace(/\s/g, '') === typeText(b).replace(/\s/g, '');
}

const KEEPS_LOW_BITS = new Set(['+', '-', '*', '&', '|', '^', '~^', '^~', '~', '<<', '<<<']);
const NEEDS_HIGH_BITS = new Set(['/', '%', '**', '>>', '>>>']);

/** Whether the low bits of the result are the same in any context that is wide enough to hold them. */
function isModular(syntax: Expression): boolean {
  const inner = withoutParentheses(syntax);
  if (inner.kind === 'conditional') return isModular(inner.whenTrue) && isModular(inner.whenFalse);
  if (inner.kind === 'unary') return !KEEPS_LOW_BITS.has(inner.operator) || isModular(inner.operand);
  if (inner.kind !== 'binary') return true;
  if (!KEEPS_LOW_BITS.has(inner.operator)) return !NEEDS_HIGH_BITS.has(inner.operator);
  return isModular(inner.left) && (inner.operator.startsWith('<<') || isModular(inner.right));
}

export class RegisterTypes {
  private readonly bindings: Bindings;

  constructor(
    private readonly elaboration: Elaboration,
    private readonly text: ModuleText,
    private readonly widths: Widths,
    private readonly consumers: Node[][],
  ) {
    this.bindings = elaboration.bindings;
  }

  /** A copy of a signal has its range as written, so that every select means the same. */
  ofSignal({ declarations, type }: Signal): RegisterType | undefined {
    const isAmongItems = declarations.every(({ declaration }) =>
      /^(module|generate(Block|Region))$/.test(this.text.parentOf(declaration)?.kind ?? ''),
    );
    return isAmongItems && !isUnpacked(type)
      ? this.ofDeclared(
          declarations.map(({ declaration }) => declaration.type),
          type,
        )
      : undefined;
  }

  /** `syntaxes` are all that is written of one type: a port may be declared twice. */
  ofDeclared(syntaxes: DataType[], type: Type): RegisterType | undefined {
    const width = this.widths.of(type.formula);
    const own = syntaxes.find(({ kind }) => kind !== 'builtinType');
    if (own?.kind === 'namedType' && own.span.origin !== 'inexact') {
      const named = textOf(own.span);
      return { signed: type.signed, range: '', named, width: width ?? this.widths.bitsOf(named), bits: type.width };
    }
    if (!width || own || type.shape.kind === 'real') return undefined;
    const packed = syntaxes.map((syntax) => syntax.packed).find((dimensions) => dimensions.length > 0) ?? [];
    if (packed.some(({ span }) => span.origin === 'inexact' || span.file !== this.text.file)) return undefined;
    const range = packed.length > 0 ? packed.map(({ span }) => textOf(span)).join('') : this.widths.rangeText(width);
    return { signed: type.signed, range, width, bits: type.width };
  }

  /** For an expression that is cut out of its context; undefined if it would mean something else alone. */
  ofExpression(node: Node): RegisterType | undefined {
    const binding = this.bindings.expressions.get(node);
    const full = binding && this.widths.of(binding.size.formula);
    if (!binding || !full) return undefined;
    const { signed } = binding.size;
    const own = typeOf(binding.syntax, { ...this.elaboration.context, scope: binding.scope });
    if (own.signed !== signed || isUnpacked(own) || this.mustKeepItsType(node, binding.syntax)) return undefined;
    const { width, bits } = this.narrowed(node, full, signed) ?? { width: full, bits: node.width };
    return { signed, range: this.widths.rangeText(width), width, bits };
  }

  /** A plain vector cannot be assigned to an enum, so what may be one is cut out only where an operator reads it. */
  private mustKeepItsType(node: Node, syntax: Expression): boolean {
    if (this.text.all('namedType').length + this.text.all('enumType').length === 0) return false;
    if (['unary', 'binary', 'inside', 'concatenation', 'replication', 'partSelect'].includes(syntax.kind)) return false;
    let whole: SyntaxNode = syntax;
    for (let parent; (parent = this.text.parentOf(whole)); whole = parent)
      if (parent.kind !== 'parentheses' && (parent.kind !== 'conditional' || parent.condition === whole)) break;
    const reader = this.text.parentOf(whole);
    if (reader?.kind !== 'assignment' && reader?.kind !== 'declaration')
      return !reader || ['call', 'pattern', 'instantiation'].includes(reader.kind);
    const isOwn = ({ statement }: WriteBinding): boolean => contains(statement.span, node.site.span);
    const declarations = [...this.bindings.writes.values()].find(isOwn)?.signal.declarations ?? [];
    return declarations.some(({ declaration }) => declaration.type.kind !== 'builtinType');
  }

  /** The nodes that `node` shares its context with on the way up, itself first. */
  private contextAbove(node: Node): Node[] {
    const [parent, other] = this.consumers[node.id];
    if (!parent || other || parent.width !== node.width || !parent.site.operator) return [node];
    const position = parent.inputs.indexOf(node);
    const isSized =
      parent.op === 'mux'
        ? !isMuxCondition(parent, position)
        : isBitwise(parent) || carriesUpward(parent) || (position === 0 && /^(shift|div|mod)/.test(parent.op));
    return isSized ? [node, ...this.contextAbove(parent)] : [node];
  }

  /** Fewer bits than the context has, where the others are never used or always zero. */
  private narrowed(node: Node, full: Polynomial, signed: boolean): { width: Polynomial; bits: number } | undefined {
    const above = this.contextAbove(node);
    const top = above[above.length - 1];
    const [after] = this.consumers[top.id];
    const write = this.bindings.writes.get(after?.op === 'slice' ? this.consumers[after.id][0] : after);
    const isWhole =
      write?.value &&
      write.target.kind === 'name' &&
      withoutParentheses(write.value) === this.bindings.expressions.get(top)?.syntax;
    const target = isWhole ? this.widths.of(write.signal.type.formula) : undefined;
    if (target && write?.value && node.site.operator && write.signal.type.width < node.width && isModular(write.value))
      return { width: target, bits: write.signal.type.width };

    const natural = signed ? undefined : this.naturalWidth(node);
    if (!natural || natural.bits >= node.width || !this.widths.isAtLeast(full, natural.width)) return undefined;
    // Linters take a sum that is one bit wider than its operands, and an integer literal beside anything.
    const isCarryRoom =
      above[1]?.op === 'add' &&
      asNumber(minus(full, natural.width)) === 1 &&
      target &&
      this.widths.isAtLeast(target, full);
    const hasInteger = asNumber(full) === 32 && above.slice(1).some((each) => this.hasIntegerOperand(each));
    return isCarryRoom || hasInteger ? natural : undefined;
  }

  private hasIntegerOperand(node: Node): boolean {
    const syntax = this.bindings.expressions.get(node)?.syntax;
    const operands = syntax?.kind === 'binary' && !/<<|>>/.test(syntax.operator) ? [syntax.left, syntax.right] : [];
    return operands.some((operand) => operand.kind === 'number' && operand.sizing === 'unsized');
  }

  /** A width at which an unsigned sum or product cannot overflow. */
  private naturalWidth(node: Node): { width: Polynomial; bits: number } | undefined {
    if (node.op === 'zeroExtend') {
      const [inner] = node.inputs;
      const width = this.widths.of(this.bindings.expressions.get(inner)?.size.formula ?? { kind: 'unknown' });
      return width && { width, bits: inner.width };
    }
    if (node.op !== 'add' && node.op !== 'multiply') return undefined;
    const [a, b] = node.inputs.map((input) => this.naturalWidth(input));
    if (!a || !b) return undefined;
    if (node.op === 'multiply') return { width: plus(a.width, b.width), bits: a.bits + b.bits };
    return { width: plus(this.widths.max(a.width, b.width), constantTerm(1)), bits: Math.max(a.bits, b.bits) + 1 };
  }
}
