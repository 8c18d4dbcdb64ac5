import { SourceFile } from '../../support/source';
import { MAX_TCL_NESTING, Parser, TclError, type Part } from './syntax';

/** As in Tcl, every value is text: `5` is whole and `5.0` is not, so `5 / 2` is 2. */
type Operand = () => string;

const NUMBER = /^\s*[-+]?(?:0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*$/i;

const isWhole = (text: string): boolean => /^\s*[-+]?(?:\d+|0x[\da-f]+)\s*$/i.test(text);

export function numberOf(text: string): number {
  if (!NUMBER.test(text) || Number.isNaN(Number(text))) throw new TclError(`'${text}' is not a number.`);
  return Number(text);
}

function textOf(value: number, whole: boolean): string {
  if (!Number.isFinite(value)) throw new TclError('This divides by zero, or has no finite value.');
  if (whole) return String(Math.floor(value));
  return /[.e]/.test(String(value)) ? String(value) : `${value}.0`;
}

export function isTrue(text: string): boolean {
  return /^(true|yes|on)$/i.test(text) || (!/^(false|no|off)$/i.test(text) && numberOf(text) !== 0);
}

type Operator = (left: Operand, right: Operand) => string;

const arithmetic =
  (compute: (a: number, b: number) => number): Operator =>
  (left, right) => {
    const [a, b] = [left(), right()];
    return textOf(compute(numberOf(a), numberOf(b)), isWhole(a) && isWhole(b));
  };

const comparison =
  (holds: (order: number) => boolean, asText = false): Operator =>
  (left, right) => {
    const [a, b] = [left(), right()];
    const isNumeric = !asText && NUMBER.test(a) && NUMBER.test(b);
    return String(Number(holds(isNumeric ? Number(a) - Number(b) : Number(a > b) - Number(a < b))));
  };

/** The loosest first. */
const LEVELS: Record<string, Operator>[] = [
  { '||': (left, right) => String(Number(isTrue(left()) || isTrue(right()))) },
  { '&&': (left, right) => String(Number(isTrue(left()) && isTrue(right()))) },
  {
    '==': comparison((order) => order === 0),
    '!=': comparison((order) => order !== 0),
    eq: comparison((order) => order === 0, true),
    ne: comparison((order) => order !== 0, true),
  },
  {
    '<': comparison((order) => order < 0),
    '<=': comparison((order) => order <= 0),
    '>': comparison((order) => order > 0),
    '>=': comparison((order) => order >= 0),
  },
  { '<<': arithmetic((a, b) => a * 2 ** b), '>>': arithmetic((a, b) => a / 2 ** b) },
  { '+': arithmetic((a, b) => a + b), '-': arithmetic((a, b) => a - b) },
  {
    '*': arithmetic((a, b) => a * b),
    '/': arithmetic((a, b) => a / b),
    '%': arithmetic((a, b) => a - b * Math.floor(a / b)),
  },
  { '**': arithmetic((a, b) => a ** b) },
];

const OPERATOR = /\s*(\|\||&&|[=!<>]=|<<|>>|\*\*|eq\b|ne\b|[-+*/%<>])/y;

/** `whole` is absent where the result is of the operands' kind. */
const FUNCTIONS = new Map<string, { compute: (...values: number[]) => number; whole?: boolean }>([
  ['abs', { compute: Math.abs }],
  ['min', { compute: Math.min }],
  ['max', { compute: Math.max }],
  ['int', { compute: Math.trunc, whole: true }],
  ['round', { compute: (value) => Math.sign(value) * Math.round(Math.abs(value)), whole: true }],
  ['double', { compute: Number, whole: false }],
  ['floor', { compute: Math.floor, whole: false }],
  ['ceil', { compute: Math.ceil, whole: false }],
  ['sqrt', { compute: Math.sqrt, whole: false }],
  ['pow', { compute: Math.pow, whole: false }],
]);

const MAX_OPERANDS = 1000;

class ExpressionReader {
  private readonly parser: Parser;
  private depth = 0;
  private operands = 0;

  constructor(
    private readonly text: string,
    private readonly substitute: (parts: Part[]) => string,
  ) {
    this.parser = new Parser(new SourceFile('', text.replace(/\\[ \t]*(?:\r\n?|\n)/g, ' ')));
  }

  whole(): Operand {
    const value = this.conditional();
    this.expect(/\s*$/y);
    return value;
  }

  private unreadable(): TclError {
    return new TclError(`The expression '${this.text.trim().slice(0, 60)}' cannot be read.`);
  }

  private expect(pattern: RegExp): void {
    if (!this.parser.take(pattern)) throw this.unreadable();
  }

  private conditional(): Operand {
    if (++this.depth > MAX_TCL_NESTING) throw this.unreadable();
    let value = this.binary(0);
    if (this.parser.take(/\s*\?/y)) {
      const [condition, whenTrue] = [value, this.conditional()];
      this.expect(/\s*:/y);
      const whenFalse = this.conditional();
      value = () => (isTrue(condition()) ? whenTrue() : whenFalse());
    }
    this.depth--;
    return value;
  }

  private binary(level: number): Operand {
    if (level === LEVELS.length) return this.unary();
    let value = this.binary(level + 1);
    for (;;) {
      const { offset } = this.parser;
      const symbol = this.parser.take(OPERATOR)?.[1] ?? '';
      if (!Object.hasOwn(LEVELS[level], symbol)) {
        this.parser.offset = offset;
        return value;
      }
      const [left, right] = [value, this.binary(symbol === '**' ? level : level + 1)];
      value = () => LEVELS[level][symbol](left, right);
    }
  }

  private unary(): Operand {
    if (++this.operands > MAX_OPERANDS) throw this.unreadable();
    const sign = this.parser.take(/\s*([-+!]?)/y)?.[1];
    if (!sign) return this.primary();
    const operand = this.unary();
    if (sign === '!') return () => String(Number(!isTrue(operand())));
    return () => arithmetic((_, value) => (sign === '-' ? -value : value))(() => '0', operand);
  }

  private primary(): Operand {
    const { parser } = this;
    const literal = parser.take(/0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|(?:true|false|yes|no|on|off)\b/iy)?.[0];
    if (literal) return () => literal;
    if (parser.next === '{') {
      const { file, start, end } = parser.braced();
      return () => file.text.slice(start, end);
    }
    if (/["$[]/.test(parser.next)) {
      const parts = parser.next === '"' ? parser.quoted() : [parser.part()];
      return () => this.substitute(parts);
    }
    const name = parser.take(/(\w*)\s*\(/y)?.[1];
    if (name === undefined) throw this.unreadable();
    const operands = [this.conditional()];
    while (name && parser.take(/\s*,/y)) operands.push(this.conditional());
    this.expect(/\s*\)/y);
    if (!name) return operands[0];
    const known = FUNCTIONS.get(name);
    if (!known) throw new TclError(`The function '${name}' is not supported.`);
    return () => {
      const values = operands.map((operand) => operand());
      const result = known.compute(...values.map(numberOf));
      const like = values.find((value) => Math.abs(Number(value)) === Math.abs(result)) ?? '';
      return textOf(result, known.whole ?? isWhole(like));
    };
  }
}

export function evaluateExpression(text: string, substitute: (parts: Part[]) => string): string {
  const value = new ExpressionReader(text, substitute).whole()();
  return NUMBER.test(value) && Number.isFinite(Number(value)) ? textOf(Number(value), isWhole(value)) : value;
}
