// One wide operator becomes several narrow ones, with wires between them where registers can stand:
//
//   y <= a * b;    →    wire [23:0] ab_0 = a * b[7:0];
//                       wire [23:0] ab_1 = a * b[15:8];
//                       wire [31:0] ab = {8'b0, ab_0} + {ab_1, 8'b0};
//                       y <= ab;
import type { Node } from '../../circuit/circuit';
import type { ExpressionBinding } from '../../elaborate/bindings';
import type { Elaboration } from '../../elaborate/elaborate';
import { typeOf } from '../../elaborate/expressions/sizing';
import type { ModuleText } from '../../rewrite/text/moduleText';
import {
  asNumber,
  atom,
  constantTerm,
  minus,
  plus,
  spell,
  times,
  type Polynomial,
} from '../../rewrite/reading/polynomial';
import { Widths } from '../../rewrite/reading/widths';
import { append } from '../../support/collections';
import { contains, textOf, type Span } from '../../support/source';
import type { Binary, Expression } from '../../syntax/ast';
import { rootOf, withoutParentheses, type SyntaxNode } from '../../syntax/walk';
import type { FreshNames } from '../writing/freshNames';
import { Editor, respelled, type Edit } from '../writing/editor';
import { Variables } from '../writing/variables';

/** A part of fewer bits than this gains nothing. */
const MIN_PART_BITS = { add: 4, multiply: 3 };
const MAX_LINE = 100;
const ONE = constantTerm(1);
const ZERO = constantTerm(0);
const SELF_SIZED = new Set([
  'name',
  'index',
  'partSelect',
  'member',
  'concatenation',
  'replication',
  'systemCall',
  'call',
  'cast',
]);

/** A value that can be written by itself, and sliced if it is a name. */
interface Value {
  text: string;
  width: Polynomial;
  signed: boolean;
}

interface Site {
  node: Node;
  binding: ExpressionBinding;
  syntax: Binary;
  /** The module item or generate item that holds it. */
  item: SyntaxNode;
}

const isZero = (polynomial: Polynomial): boolean => asNumber(polynomial) === 0;
const scaled = (polynomial: Polynomial, factor: number): Polynomial => times(polynomial, constantTerm(factor));

function siteOf(node: Node, { bindings }: Elaboration, text: ModuleText): Site | undefined {
  const binding = bindings.expressions.get(node);
  if (!binding?.portable || binding.syntax.kind !== 'binary' || !['add', 'subtract', 'multiply'].includes(node.op))
    return undefined;
  const { syntax } = binding;
  const ancestors = text.ancestorsOf(syntax);
  const index = ancestors.findIndex(({ kind }) => kind === 'generateBlock' || kind === 'generateRegion');
  const [item, list] = index < 0 ? [ancestors.at(-1)] : ancestors.slice(index - 1);
  const isPlaced = item && item.kind !== 'subroutine' && !(list?.kind === 'generateBlock' && list.bare);
  const isTyped = [binding.outer, syntax.span].every(
    (span) => span.origin === 'typed' && contains(text.unit.span, span),
  );
  return isPlaced && isTyped ? { node, binding, syntax, item } : undefined;
}

/** Whether the module's own text has an adder or a multiplier here that could be cut into parts. */
export const isSplittable = (node: Node, elaboration: Elaboration, text: ModuleText): boolean =>
  siteOf(node, elaboration, text) !== undefined;

class Splitter {
  readonly editor: Editor;
  readonly conditions: string[] = [];
  readonly done: Node[] = [];
  private readonly variables: Variables;
  private readonly widths: Widths;
  private readonly linesBefore = new Map<SyntaxNode, string[]>();
  private replacements: { span: Span; text: string }[] = [];
  private lines: string[] = [];

  constructor(
    private readonly elaboration: Elaboration,
    private readonly text: ModuleText,
    private readonly names: FreshNames,
  ) {
    this.editor = new Editor(text);
    this.variables = new Variables(text);
    this.widths = new Widths(elaboration, text);
  }

  split(site: Site, parts: number): void {
    const { node, binding, item } = site;
    const width = this.widths.of(binding.size.formula);
    if (!width) return;
    this.lines = [];
    const base = this.names.get(this.baseName(site), `split at ${site.syntax.at.start}`);
    const terms = node.op === 'multiply' ? this.product(site, base, width, parts) : this.sum(site, base, width, parts);
    if (!terms) return;
    this.declare(base, terms, width, binding.size.signed);
    for (const line of this.lines) append(this.linesBefore, item, line);
    this.replacements = [
      ...this.replacements.filter(({ span }) => !contains(binding.outer, span)),
      { span: binding.outer, text: base },
    ];
    this.done.push(node);
  }

  finish(): void {
    for (const { span, text } of this.replacements) this.editor.replace(span, text);
    for (const [{ span, kind }, lines] of this.linesBefore)
      this.editor.linesBefore(span, kind === 'process' ? [...lines, ''] : lines);
  }

  private baseName({ syntax, node }: Site): string {
    const nameOf = (operand: Expression): string | undefined => {
      const inner = withoutParentheses(operand);
      if (inner.kind === 'systemCall') return inner.arguments[0] && nameOf(inner.arguments[0]);
      const root = rootOf(inner);
      return root.kind === 'name' ? root.name.toLowerCase().replace(/_(q|r|reg|i)\d*$/, '') : undefined;
    };
    const [left, right] = [syntax.left, syntax.right].map(nameOf);
    const [infix, noun] =
      node.op === 'multiply' ? ['times', 'product'] : node.op === 'add' ? ['plus', 'sum'] : ['minus', 'difference'];
    if (!left || !right || left.length + right.length > 12) return noun;
    return node.op === 'multiply' && left.length + right.length === 2 ? left + right : `${left}_${infix}_${right}`;
  }

  private declare(name: string, terms: string[], width: Polynomial, signed: boolean): Value {
    const head = `wire ${signed ? 'signed ' : ''}[${spell(minus(width, ONE))}:0] ${name} =`;
    const line = `${head} ${terms.join(' ')};`;
    if (line.length <= MAX_LINE || terms.length === 1) this.lines.push(line);
    else
      this.lines.push(
        head,
        ...this.editor.indented(terms.map((term, index) => term + (index === terms.length - 1 ? ';' : ''))),
      );
    return { text: name, width, signed };
  }

  /** An operand at its own width, or at that of its context if that changes what it computes. */
  private operand(expression: Expression, { binding }: Site, full: Polynomial): Value & { bits: number } {
    const inner = withoutParentheses(expression);
    const text = respelled(expression.span, this.replacements);
    const { signed, width } = binding.size;
    const own = SELF_SIZED.has(inner.kind)
      ? typeOf(inner, { ...this.elaboration.context, scope: binding.scope })
      : undefined;
    const narrow = own && this.widths.of(own.formula);
    return own && narrow
      ? { text, width: narrow, signed, bits: own.width }
      : { text, width: full, signed, bits: width };
  }

  /** The same value under a name whose bits count down to zero. */
  private named(value: Value, name: string, { syntax }: Site): Value {
    if (this.replacements.some(({ text }) => text === value.text)) return value;
    const variable = this.variables.lookUp(value.text, syntax);
    const [range, second] = variable?.declaration.type.kind === 'builtinType' ? variable.declaration.type.packed : [];
    const isPlain = range?.right?.kind === 'number' && range.right.value === 0n && !second;
    return isPlain ? value : this.declare(this.names.get(name), [value.text], value.width, value.signed);
  }

  private repeated(count: Polynomial, bit: string): string[] {
    const number = asNumber(count);
    if (number === 0) return [];
    if (number === 1) return [bit];
    if (number !== undefined && bit === "1'b0") return [`${number}'b0`];
    return [`{${/^\w+$/.test(spell(count)) ? spell(count) : `(${spell(count)})`}{${bit}}}`];
  }

  /** `value`, which is a name if it is signed, moved up by `shift` bits within `width`. */
  private placed({ text, width: own, signed }: Value, shift: Polynomial, width: Polynomial): string {
    const fill = signed ? `${text}[${spell(minus(own, ONE))}]` : "1'b0";
    const parts = [...this.repeated(minus(width, plus(own, shift)), fill), text, ...this.repeated(shift, "1'b0")];
    return parts.length === 1 ? text : `{${parts.join(', ')}}`;
  }

  /** How many bits each part has; the last takes what is left over. */
  private partWidth(width: Polynomial, parts: number, name: string, { item }: Site): Polynomial {
    const number = asNumber(width);
    if (number !== undefined) return constantTerm(Math.floor(number / parts));
    if ([...width.values()].every((coefficient) => coefficient % parts === 0))
      return new Map([...width].map(([monomial, coefficient]) => [monomial, coefficient / parts]));
    const whole = /^\w+$/.test(spell(width)) ? spell(width) : `(${spell(width)})`;
    const known = this.lines.find((line) => line.endsWith(` = ${whole} / ${parts};`));
    if (known) return atom(known.split(' ')[1]);
    const constant = this.names.get(`${name}_bits`.toUpperCase());
    const check = [
      `if (${constant} < 1) begin : ${this.names.get(`g_${name}_check`)}`,
      `${this.editor.step}${name}_needs_at_least_${parts}_bits too_narrow ();`,
      'end',
    ];
    const isInGenerate = this.text.ancestorsOf(item).length > 0;
    this.lines.push(`localparam ${constant} = ${whole} / ${parts};`);
    this.lines.push(...(isInGenerate ? check : ['generate', ...this.editor.indented(check), 'endgenerate']));
    this.conditions.push(`${spell(width)} ≥ ${parts}`);
    return atom(constant);
  }

  /** Lowest first. Only the highest has the value's sign. */
  private pieces(value: Value, size: Polynomial, parts: number): (Value & { shift: Polynomial })[] {
    return Array.from({ length: parts }, (_, index) => {
      const shift = scaled(size, index);
      const isTop = index === parts - 1;
      const end = isTop ? value.width : plus(shift, size);
      const text = `${value.text}[${spell(minus(end, ONE))}:${spell(shift)}]`;
      return { text, shift, width: minus(end, shift), signed: value.signed && isTop };
    });
  }

  private sum(site: Site, base: string, width: Polynomial, wanted: number): string[] | undefined {
    const parts = Math.min(wanted, Math.floor(site.node.width / MIN_PART_BITS.add));
    if (parts < 2) return undefined;
    const size = this.partWidth(width, parts, base, site);
    const [left, right] = [site.syntax.left, site.syntax.right].map((expression, index) => {
      const name = `${base}_${index === 0 ? 'left' : 'right'}`;
      let value: Value = this.operand(expression, site, width);
      if (!isZero(minus(width, value.width))) {
        const narrow = value.signed ? this.named(value, `${name}_narrow`, site) : value;
        value = { ...value, text: this.placed(narrow, ZERO, width), width };
      }
      return this.pieces(this.named(value, name, site), size, parts);
    });
    const { operator } = site.syntax;
    const results = left.map((_, index) => this.names.get(`${base}_${index}`));
    left.forEach((piece, index) => {
      const own = index === parts - 1 ? piece.width : plus(size, ONE);
      const carry = { text: `${results[index - 1]}[${spell(size)}]`, width: ONE, signed: false };
      const terms = [
        piece.text,
        `${operator} ${right[index].text}`,
        ...(index > 0 ? [`${operator} ${this.placed(carry, ZERO, own)}`] : []),
      ];
      this.declare(results[index], terms, own, false);
    });
    const bits = results.map((name, index) => (index === parts - 1 ? name : `${name}[${spell(minus(size, ONE))}:0]`));
    return [`{${bits.reverse().join(', ')}}`];
  }

  private product(site: Site, base: string, width: Polynomial, wanted: number): string[] | undefined {
    const { node, syntax, binding } = site;
    const factors = [syntax.left, syntax.right].map((expression, index) => ({
      ...this.operand(expression, site, width),
      name: `${base}_${index === 0 ? 'left' : 'right'}`,
      isConstant: node.inputs[index].value !== undefined,
      parts: 1,
    }));
    for (let total = 1; total < wanted; total *= 2) {
      const [widest] = factors
        .filter(({ isConstant }) => !isConstant)
        .sort((a, b) => b.bits / b.parts - a.bits / a.parts);
      if (widest && widest.bits / widest.parts >= 2 * MIN_PART_BITS.multiply) widest.parts *= 2;
    }
    if (factors.every(({ parts }) => parts === 1)) return undefined;
    const [left, right] = factors.map((factor) =>
      factor.parts === 1
        ? [{ ...factor, shift: ZERO, isWhole: true }]
        : this.pieces(
            this.named(factor, factor.name, site),
            this.partWidth(factor.width, factor.parts, factor.name.replace(/_left$/, ''), site),
            factor.parts,
          ),
    );
    const fits = this.widths.isAtLeast(width, plus(factors[0].width, factors[1].width));
    const terms = left
      .flatMap((a) => right.map((b) => [a, b]))
      .map((pair, index) => {
        const signed = binding.size.signed && pair.some((piece) => piece.signed);
        const spellings = pair.map((piece) => {
          const text =
            'isWhole' in piece && !/^[\w$]+(\[[^\]]*\])*$|^\(.*\)$|^\$\w+\(.*\)$/.test(piece.text)
              ? `(${piece.text})`
              : piece.text;
          return !signed || 'isWhole' in piece ? text : piece.signed ? `$signed(${text})` : `$signed({1'b0, ${text}})`;
        });
        const [shift, natural] = (['shift', 'width'] as const).map((key) => plus(pair[0][key], pair[1][key]));
        const [room, needed, ...own] = [minus(width, shift), natural, pair[0].width, pair[1].width].map(asNumber);
        const isCut =
          room !== undefined && needed !== undefined && own.every((bits) => (bits ?? 0) + Number(signed) <= room);
        const size = fits ? natural : isCut ? constantTerm(Math.min(room, needed)) : width;
        const part = this.declare(this.names.get(`${base}_${index}`), [spellings.join(' * ')], size, signed);
        if (fits || isCut || isZero(shift)) return this.placed(part, fits || isCut ? shift : ZERO, width);
        return `(${part.text} << ${spell(shift).includes('+') ? `(${spell(shift)})` : spell(shift)})`;
      });
    if (terms.length !== 4) return terms.map((term, index) => (index === 0 ? term : `+ ${term}`));
    return [`(${terms[0]}`, `+ ${terms[1]})`, `+ (${terms[2]}`, `+ ${terms[3]})`];
  }
}

export interface Split {
  edits: Edit[];
  /** The operators that were cut, as they are written. */
  operators: string[];
  /** What the parameters have to satisfy from now on. */
  conditions: string[];
}

/** Cuts each operator into about `parts` narrower ones. The module behaves as it did. */
export function writeSplit(
  elaboration: Elaboration,
  text: ModuleText,
  nodes: Node[],
  parts: number,
  names: FreshNames,
): Split {
  const sites = nodes.flatMap((node) => siteOf(node, elaboration, text) ?? []);
  const splitter = new Splitter(elaboration, text, names);
  const distinct = [...new Map(sites.map((site) => [site.syntax, site])).values()];
  // An operator that is the operand of another goes first.
  distinct.sort((a, b) => a.syntax.span.end - b.syntax.span.end || b.syntax.span.start - a.syntax.span.start);
  for (const site of distinct) splitter.split(site, parts);
  splitter.finish();
  return {
    edits: splitter.editor.edits,
    operators: splitter.done.map(({ site }) => textOf(site.span)),
    conditions: [...new Set(splitter.conditions)],
  };
}
