import { registersOf, type Node } from '../../circuit/circuit';
import { entryOf, groupBy, largest, lazy } from '../../support/collections';
import { contains } from '../../support/source';
import type { Expression } from '../../syntax/ast';
import { keywordsOf } from '../../syntax/tokens';
import { rootOf, withoutParentheses } from '../../syntax/walk';
import { simpleName } from '../reading/blindSpots';
import { pieceOf, type EditableModule, type Root } from '../reading/editableModule';

const STAGE_SUFFIX = /_(q+|r+|reg|ff|dly|d(?=\d))\d*$/i;
const STAGE_PREFIX = /^(r|reg)_/;
const OTHER_AFFIX = /_(i|in|o|d|next|nxt|new|w)$|^(i|o|w|next)_/i;

const INFIXES: Record<string, string> = {
  ...{
    '+': 'plus',
    '-': 'minus',
    '*': 'times',
    '/': 'div',
    '%': 'mod',
    '**': 'pow',
    '&': 'and',
    '&&': 'and',
    '|': 'or',
    '||': 'or',
  },
  ...{ '^': 'xor', '~^': 'xnor', '^~': 'xnor', '<<': 'shl', '<<<': 'shl', '>>': 'shr', '>>>': 'shr' },
  ...{ '==': 'eq', '===': 'eq', '!=': 'ne', '!==': 'ne', '<': 'lt', '<=': 'le', '>': 'gt', '>=': 'ge' },
};
const NOUNS: Partial<Record<Node['op'], string>> = {
  ...{ add: 'sum', subtract: 'diff', multiply: 'product', divide: 'quotient', modulo: 'remainder', negate: 'negated' },
  ...{
    shiftLeft: 'shifted',
    shiftRight: 'shifted',
    shiftRightSigned: 'shifted',
    mux: 'choice',
    index: 'pick',
    concat: 'bits',
  },
  ...{
    and: 'masked',
    or: 'merged',
    xor: 'mixed',
    xnor: 'mixed',
    not: 'inverted',
    oddParity: 'parity',
    evenParity: 'parity',
  },
};
const UNARY_WORDS: Record<string, string> = {
  '-': 'neg',
  '~': 'not',
  '!': 'not',
  '&': 'all',
  '|': 'any',
  '^': 'parity',
};
const MAX_DESCRIPTION = 24;

/** A name without the marks of a register, a port or a next state. */
export const stripped = (name: string): string =>
  [STAGE_SUFFIX, OTHER_AFFIX, STAGE_PREFIX]
    .reduce((rest, affix) => rest.replace(affix, '') || rest, name)
    .replace(/[^\w$]/g, '_');

/** Names for new signals, in the habit of the module's own. */
export class Names {
  private readonly taken = new Set<string>();
  private readonly bases = new Map<object, string>();
  private readonly usedBases = new Set<string>();
  private readonly habit: { prefix: string; suffix: string };

  /** `rootBehind` tells which value a name in the text is a stage of. */
  constructor(
    private readonly module: EditableModule,
    private readonly rootBehind: (name: Expression) => Root | undefined = () => undefined,
  ) {
    const names = registersOf(module.elaboration.circuit)
      .filter(({ site }) => !site.instance.parent)
      .map(({ name = '' }) => name);
    const affixes = names.flatMap(
      (name) =>
        STAGE_SUFFIX.exec(name)?.[1]
          .replace(/^(q|r)\1+$/i, '$1')
          .replace(/^/, '_') ??
        STAGE_PREFIX.exec(name)?.[0] ??
        [],
    );
    const usual = largest(groupBy(affixes, (affix) => affix).values(), (uses) => uses.length)?.[0] ?? '_q';
    this.habit = usual.endsWith('_') ? { prefix: usual, suffix: '' } : { prefix: '', suffix: usual };
  }

  /** For the register that delays `root` by `depth` cycles. */
  stage(root: Root, depth: number): string {
    return this.stageOf(this.baseOf(root), depth);
  }

  private stageOf(base: string, depth: number): string {
    const { prefix, suffix } = this.habit;
    const marked = (count: number): string => {
      if (count === 1) return suffix === '_d' ? '_d1' : suffix;
      return count === 2 && /^_[qr]$/i.test(suffix) && !this.countsInDigits()
        ? suffix + suffix[1]
        : `${suffix}${count}`;
    };
    return this.unique((attempt) => prefix + base + (attempt === 0 ? '' : `_${attempt + 1}`) + marked(depth));
  }

  /** For a register that becomes a wire. It keeps its name unless that calls it a register. */
  wire(name: string): string {
    if (!STAGE_SUFFIX.test(name) && !STAGE_PREFIX.test(name)) return name;
    return this.isFree(stripped(name)) ? this.fresh(stripped(name)) : this.next(name);
  }

  /** For what a register loads. */
  next(name: string): string {
    const usual = ['_next', '_nxt', '_new'].find((suffix) =>
      [...this.module.text.words].some((word) => word.endsWith(suffix)),
    );
    const suffix = usual ?? (this.habit.suffix === '_q' && STAGE_SUFFIX.test(name) ? '_d' : '_next');
    return this.fresh((/\d$/.test(name) ? name : stripped(name)) + suffix);
  }

  /** For a register that follows `name`. */
  delayed(name: string, depth = 1): string {
    return this.stageOf(stripped(name), depth);
  }

  /** For the instance that drives `signal`, in the manner of the one called `model` that drives `modelSignal`. */
  instance(model: string, modelSignal: string, signal: string): string {
    const shared = [modelSignal, stripped(modelSignal)].find((part) =>
      new RegExp(`(^|_)${part.replaceAll('$', '\\$')}(_|$)`).test(model),
    );
    if (shared) return this.fresh(model.replace(shared, shared === modelSignal ? signal : stripped(signal)));
    return this.fresh(`${/^[a-z]{1,3}(?=_|\d)/i.exec(model)?.[0] ?? 'u'}_${signal}`);
  }

  /** For one element of an array. */
  element(array: string, index: number): string {
    const mark = STAGE_SUFFIX.exec(array)?.[0] ?? '';
    const base = array.slice(0, array.length - mark.length);
    return this.fresh(`${base}${/\d$/.test(base) ? '_' : ''}${index}${mark}`);
  }

  /** `name`, with a number if it is taken. */
  fresh(name: string): string {
    return this.unique((attempt) => (attempt === 0 ? name : `${name}${/\d$/.test(name) ? '_' : ''}${attempt + 1}`));
  }

  constant(base: string, role: string): string {
    return this.unique((attempt) => `${base}_${role}${attempt === 0 ? '' : attempt + 1}`.toUpperCase());
  }

  baseOf(root: Root): string {
    return entryOf(this.bases, pieceOf(root, this.module.elaboration), () => {
      if (root.kind !== 'expression')
        return stripped(simpleName(root.kind === 'net' ? root.signal : root.register.signal));
      const syntax = this.module.elaboration.bindings.expressions.get(root.node)?.syntax;
      const description = syntax && this.describe(syntax);
      const base = description && description.length <= MAX_DESCRIPTION ? description : this.byPurpose(root.node);
      let numbered = base;
      for (let count = 2; this.usedBases.has(numbered); count++)
        numbered = `${base}${/\d$/.test(base) ? '_' : ''}${count}`;
      this.usedBases.add(numbered);
      return numbered;
    });
  }

  private readonly countsInDigits = lazy((): boolean =>
    [...this.module.text.words].some((word) => word.endsWith(`${this.habit.suffix}2`)),
  );

  private isFree(name: string): boolean {
    const { text, elaboration } = this.module;
    const isUsed = this.taken.has(name) || text.words.has(name) || elaboration.context.scope.ownerOf(name);
    return !isUsed && !keywordsOf.systemverilog.has(name);
  }

  private unique(candidate: (attempt: number) => string): string {
    for (let attempt = 0; ; attempt++) {
      const name = candidate(attempt);
      if (!this.isFree(name)) continue;
      this.taken.add(name);
      return name;
    }
  }

  /** `a_minus_b`, where the operands are simple enough to be named. */
  private describe(syntax: Expression): string | undefined {
    if (syntax.kind === 'unary') {
      const operand = this.operandName(syntax.operand);
      return operand && UNARY_WORDS[syntax.operator] && `${UNARY_WORDS[syntax.operator]}_${operand}`;
    }
    if (syntax.kind === 'call' && syntax.callee.kind === 'name') {
      const operands = syntax.arguments.map(({ value }) => value && this.operandName(value));
      const callee = syntax.callee.name.replace(/[^\w$]/g, '_');
      const full = [callee, ...operands].join('_');
      return operands.every(Boolean) && full.length <= MAX_DESCRIPTION ? full : callee;
    }
    if (syntax.kind !== 'binary') {
      const name = this.operandName(syntax);
      return name && !/^\d/.test(name) ? name : undefined;
    }
    const [left, right] = [syntax.left, syntax.right].map((operand) => this.operandName(operand));
    if (!left || !right || /^\d/.test(left) || !INFIXES[syntax.operator]) return undefined;
    return syntax.operator === '*' && /^[a-z]{2}$/.test(left + right)
      ? left + right
      : `${left}_${INFIXES[syntax.operator]}_${right}`;
  }

  private operandName(operand: Expression): string | undefined {
    const syntax = withoutParentheses(operand);
    if (syntax.kind === 'number') return syntax.value < 100_000n ? String(syntax.value) : undefined;
    if (syntax.kind === 'systemCall' && /signed$/.test(syntax.name)) return this.operandName(syntax.arguments[0]);
    if (syntax.kind === 'member') return syntax.member.name;
    const name = rootOf(syntax);
    if (name.kind !== 'name') return undefined;
    const root = this.rootBehind(name);
    const base = root ? this.baseOf(root) : name.name.toLowerCase().replace(/[^\w$]/g, '_');
    if (syntax.kind === 'index')
      return syntax.index.kind === 'number' ? `${base}_${syntax.index.value}` : `${base}_bit`;
    if (syntax.kind === 'partSelect')
      return `${base}_${syntax.right.kind === 'number' && syntax.right.value === 0n ? 'low' : 'part'}`;
    return base;
  }

  /** `y_sum`: what the value is, and what it is for. */
  private byPurpose(node: Node): string {
    const noun = NOUNS[node.op] ?? (node.width === 1 ? 'flag' : 'value');
    const write = [...this.module.elaboration.bindings.writes.values()].find(({ statement }) =>
      contains(statement.span, node.site.span),
    );
    return write ? `${stripped(simpleName(write.signal))}_${node.width === 1 ? 'flag' : noun}` : noun;
  }
}
