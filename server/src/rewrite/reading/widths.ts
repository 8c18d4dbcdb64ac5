import type { Elaboration } from '../../elaborate/elaborate';
import type { Formula } from '../../elaborate/formula';
import type { Scope } from '../../elaborate/scope';
import { entryOf } from '../../support/collections';
import { contains, textOf } from '../../support/source';
import type { Expression } from '../../syntax/ast';
import { findAll } from '../../syntax/walk';
import type { ModuleText } from '../text/moduleText';
import {
  asNumber,
  atom,
  constantTerm,
  factorsOf,
  minus,
  plus,
  spell,
  substitute,
  times,
  type Polynomial,
} from './polynomial';

const ONE = constantTerm(1);
const OPERATIONS: Record<string, (a: Polynomial, b: Polynomial) => Polynomial> = { '+': plus, '-': minus, '*': times };
const NEEDS_NO_PARENTHESES = new Set(['number', 'name', 'parentheses', 'systemCall', 'call', 'member', 'index']);

/** Widths in the parameters' terms. */
export class Widths {
  private readonly definitions = new Map<string, Expression>();
  /** Names that are some signal's whole width, and so at least 1. Any other may be 0. */
  private readonly positive = new Set<string>();
  /** The operands of each maximum that had to be spelled out. */
  private readonly maxima = new Map<string, [Polynomial, Polynomial]>();
  private readonly known = new Map<Formula, Polynomial | undefined>();
  private readonly spaced: boolean;
  private readonly scope: Scope;

  constructor(
    { bindings, context }: Elaboration,
    private readonly text: ModuleText,
  ) {
    this.scope = context.scope;
    this.spaced = /\[\w+ - 1\s*:/.test(textOf(text.unit.span));
    for (const item of [...text.unit.header, ...text.unit.items])
      if (
        item.kind === 'declaration' &&
        item.role === 'localparam' &&
        item.type.packed.length === 0 &&
        text.isEditable(item.span)
      )
        for (const { name, value } of item.declarators) if (value) this.definitions.set(name, value);
    for (const formula of new Set(bindings.signals.map(({ type }) => type.formula))) {
      const width = typeof formula !== 'number' && this.of(formula);
      const [only, second] = width ? this.expanded(width).keys() : [];
      if (only && second === undefined) for (const factor of factorsOf(only)) this.positive.add(factor);
    }
    // Maxima may come out simpler, now that more is known to be positive.
    this.known.clear();
  }

  /** Undefined where this module has no way to spell it. */
  of(formula: Formula): Polynomial | undefined {
    if (typeof formula === 'number') return constantTerm(formula);
    return entryOf(this.known, formula, () => this.workedOut(formula));
  }

  private workedOut(formula: Exclude<Formula, number>): Polynomial | undefined {
    if (formula.kind === 'unknown') return undefined;
    if (formula.kind === 'type')
      return contains(this.text.unit.span, formula.parameter.span) ? this.bitsOf(formula.parameter.name) : undefined;
    if (formula.kind === 'expression') return this.valueOf(formula.expression);
    const [a, b] =
      formula.kind === 'range'
        ? [formula.high, formula.low].map((end) => this.valueOf(end))
        : formula.operands.map((each) => this.of(each));
    if (!a || !b) return undefined;
    if (formula.kind === 'range') return plus(minus(a, b), ONE);
    return formula.kind === 'sum' ? plus(a, b) : formula.kind === 'product' ? times(a, b) : this.max(a, b);
  }

  /** The width of a named type. */
  bitsOf(type: string): Polynomial {
    const width = `$bits(${type})`;
    this.positive.add(width);
    return atom(width);
  }

  max(a: Polynomial, b: Polynomial): Polynomial {
    let rivals: Polynomial[] = [];
    for (const operand of [a, b].flatMap((each) => this.operandsOf(each)))
      if (!rivals.some((rival) => this.isAtLeast(rival, operand)))
        rivals = [...rivals.filter((rival) => !this.isAtLeast(operand, rival)), operand];
    return rivals.reduce((first, second) => {
      const [x, y] = [first, second].map((each) => this.spell(each));
      const larger = `(${x} > ${y} ? ${x} : ${y})`;
      this.maxima.set(larger, [first, second]);
      return atom(larger);
    });
  }

  private operandsOf(width: Polynomial): Polynomial[] {
    return this.maxima.get(spell(width))?.flatMap((each) => this.operandsOf(each)) ?? [width];
  }

  /** In the author's spacing. */
  spell(value: Polynomial): string {
    return spell(value, this.spaced);
  }

  /** Whether `a >= b` at every parameter value. */
  isAtLeast(a: Polynomial, b: Polynomial): boolean {
    if (a.size === b.size && [...a].every(([monomial, coefficient]) => b.get(monomial) === coefficient)) return true;
    const excess = substitute(this.expanded(minus(a, b)), (factor) =>
      this.positive.has(factor) ? plus(atom(factor), ONE) : atom(factor),
    );
    if ([...excess.values()].every((coefficient) => coefficient >= 0)) return true;
    if (this.maxima.get(spell(b))?.every((each) => this.isAtLeast(a, each))) return true;
    return this.maxima.get(spell(a))?.some((each) => this.isAtLeast(each, b)) ?? false;
  }

  areEqual(a: Formula, b: Formula): boolean {
    const [x, y] = [this.of(a), this.of(b)];
    return x !== undefined && y !== undefined && asNumber(this.expanded(minus(x, y))) === 0;
  }

  /** `[2*W-1:0]`, or nothing for one bit. */
  rangeText(width: Polynomial): string {
    return asNumber(width) === 1 ? '' : `[${spell(minus(width, ONE), this.spaced)}:0]`;
  }

  /** With each `localparam` put in terms of the parameters. */
  expanded(polynomial: Polynomial, depth = 0): Polynomial {
    if (this.definitions.size === 0) return polynomial;
    return substitute(polynomial, (factor) => {
      const definition = depth < 16 ? this.definitions.get(factor) : undefined;
      const value = definition && this.valueOf(definition);
      return value ? this.expanded(value, depth + 1) : atom(factor);
    });
  }

  /** For an expression in a package: whether the module imports all that it names. */
  private meansTheSameHere(expression: Expression): boolean {
    return findAll(expression, 'name').every((name) => {
      const owner = this.scope.ownerOf(name.name);
      return name.package !== undefined || (owner !== undefined && owner !== this.scope);
    });
  }

  /** A constant expression; undefined where this module has no way to spell it. */
  valueOf(expression: Expression): Polynomial | undefined {
    const { span, kind } = expression;
    if (span.origin === 'inexact' || !(contains(this.text.unit.span, span) || this.meansTheSameHere(expression)))
      return undefined;
    const opaque = atom(NEEDS_NO_PARENTHESES.has(kind) ? textOf(span) : `(${textOf(span)})`);
    if (span.origin === 'macro') return opaque;
    if (kind === 'number') return textOf(span).includes('`') ? opaque : constantTerm(Number(expression.value));
    if (kind === 'parentheses') return this.valueOf(expression.inner) ?? opaque;
    if (kind !== 'binary' || !(expression.operator in OPERATIONS)) return opaque;
    const [a, b] = [this.valueOf(expression.left), this.valueOf(expression.right)];
    return a && b ? OPERATIONS[expression.operator](a, b) : opaque;
  }
}
