import { ones } from '../support/bits';
import { SourceError } from '../support/diagnostics';
import { LIMITS } from '../support/limits';
import type { Span } from '../support/source';
import type { NumberLiteral } from './ast';

const BITS_PER_DIGIT: Record<string, number> = { b: 1, o: 3, h: 4 };
const DIGITS: Record<string, RegExp> = { b: /^[01xz]+$/, o: /^[0-7xz]+$/, d: /^(\d+|x|z)$/, h: /^[\da-fxz]+$/ };
const INTEGER_WIDTH = 32;

const bitLength = (value: bigint): number => value.toString(2).length;

/** It is refused for its width, so its digits are never converted. */
function oversized(span: Span, digits: string): NumberLiteral {
  return {
    kind: 'number',
    span,
    width: digits.length,
    sizing: 'sized',
    signed: false,
    value: 0n,
    xBits: 0n,
    zBits: 0n,
  };
}

export function decimalLiteral(span: Span, digits: string): NumberLiteral {
  if (digits.length > LIMITS.width) return oversized(span, digits);
  const value = BigInt(digits.includes('_') ? digits.replaceAll('_', '') : digits);
  // A literal too large for an integer keeps its value and stays positive.
  const width = digits.length < 10 ? INTEGER_WIDTH : Math.max(INTEGER_WIDTH, bitLength(value) + 1);
  return { kind: 'number', span, width, sizing: 'unsized', signed: true, value, xBits: 0n, zBits: 0n };
}

export function fillLiteral(span: Span, text: string): NumberLiteral {
  const bit = (digit: string): bigint => (text[1].toLowerCase() === digit ? 1n : 0n);
  return {
    kind: 'number',
    span,
    width: 1,
    sizing: 'fill',
    signed: false,
    value: bit('1'),
    xBits: bit('x'),
    zBits: bit('z'),
  };
}

/** `text` is the part from the apostrophe on. */
export function basedLiteral(span: Span, size: string | undefined, text: string): NumberLiteral {
  const spelling = text
    .toLowerCase()
    .replace(/[\s_']/g, '')
    .replaceAll('?', 'z');
  const signed = spelling.startsWith('s');
  const base = spelling[signed ? 1 : 0];
  const digits = spelling.slice(signed ? 2 : 1) || '0';
  if (digits.length > LIMITS.width) return oversized(span, digits);
  if (!DIGITS[base].test(digits)) throw new SourceError('syntax', span, `This number has a digit that its base lacks.`);
  const isDecimal = base === 'd' && /^\d/.test(digits);
  const digitWidth = BITS_PER_DIGIT[base] ?? 1;
  const parse = (plain: string): bigint => BigInt((isDecimal ? '' : ({ o: '0o', h: '0x' }[base] ?? '0b')) + plain);
  const value = parse(digits.replace(/[xz]/g, '0'));
  const width = size ? Number(size.replaceAll('_', '')) : Math.max(INTEGER_WIDTH, bitLength(value));
  // An absurd size is refused later; it must not be allocated here.
  const fit = (bits: bigint): bigint => (bitLength(bits) > width ? bits & ones(width) : bits);
  const bitsOf = (mark: string): bigint => {
    if (!digits.includes(mark)) return 0n;
    const marked = parse([...digits].map((digit) => (digit === mark ? ones(digitWidth).toString(16) : '0')).join(''));
    const padding = digits[0] === mark ? ones(Math.min(width, LIMITS.width)) & ~ones(digits.length * digitWidth) : 0n;
    return fit(marked | padding);
  };
  const sizing = size ? 'sized' : 'unsized';
  return { kind: 'number', span, width, sizing, signed, value: fit(value), xBits: bitsOf('x'), zBits: bitsOf('z') };
}

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', v: '\v', f: '\f', a: '\x07' };

export function stringValue(image: string): string {
  return image.slice(1, -1).replace(/\\(\r\n?|\n|[0-7]{1,3}|x[\da-fA-F]{1,2}|.)/g, (_, escape: string) => {
    if (/^[\r\n]/.test(escape)) return '';
    if (/^[0-7]/.test(escape)) return String.fromCharCode(parseInt(escape, 8));
    if (/^x./.test(escape)) return String.fromCharCode(parseInt(escape.slice(1), 16));
    return ESCAPES[escape] ?? escape;
  });
}
