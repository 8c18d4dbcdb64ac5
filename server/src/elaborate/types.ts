import { combine, type Formula } from './formula';

/** What Verilog's width and sign rules pass down to an operand. */
export interface Size {
  width: number;
  signed: boolean;
  formula: Formula;
}

export interface ArrayShape {
  kind: 'array';
  left: number;
  right: number;
  element: Type;
  unpacked: boolean;
}

export interface Field {
  name: string;
  low: number;
  type: Type;
}

export type Shape = { kind: 'bit' } | { kind: 'real' } | ArrayShape | { kind: 'struct'; fields: Field[] };

/** Every type is a vector of bits. An array's left element, packed or not, is its most significant. */
export interface Type extends Size {
  shape: Shape;
  /** The values of an enumeration, in order. */
  enumerators?: () => bigint[];
}

export const BIT: Type = { width: 1, signed: false, formula: 1, shape: { kind: 'bit' } };
export const REAL: Type = { width: 64, signed: true, formula: 64, shape: { kind: 'real' } };

const vectorShape = (width: number): ArrayShape => ({
  kind: 'array',
  left: width - 1,
  right: 0,
  element: BIT,
  unpacked: false,
});
/** Every operand of every operator needs one. */
const COMMON_SHAPES = Array.from({ length: 65 }, (_, width) => vectorShape(width));

export function vector(width: number, signed = false, formula: Formula = width): Type {
  return { width, signed, formula, shape: COMMON_SHAPES[width] ?? vectorShape(width) };
}

export const INTEGER = vector(32, true);

export const isReal = (type: Type): boolean => type.shape.kind === 'real';

export const lengthOf = ({ left, right }: { left: number; right: number }): number => Math.abs(left - right) + 1;

/** From right to left, which is from the least significant element up. */
export function indicesOf({ left, right }: { left: number; right: number }): number[] {
  return Array.from({ length: lengthOf({ left, right }) }, (_, position) => right + position * Math.sign(left - right));
}

/** The type of an operator whose operands size each other. */
export function commonType(a: Type, b: Type): Type {
  if (isReal(a) || isReal(b)) return REAL;
  return vector(Math.max(a.width, b.width), a.signed && b.signed, combine('max', a.formula, b.formula));
}

/** Anything can be indexed as the bits that it is made of. */
export function arrayShapeOf(type: Type): ArrayShape {
  return type.shape.kind === 'array' ? type.shape : vectorShape(type.width);
}

export function isUnpacked(type: Type): boolean {
  return type.shape.kind === 'array' && type.shape.unpacked;
}

/** The innermost element of an unpacked array: a memory's word. */
export function wordTypeOf(type: Type): Type {
  return type.shape.kind === 'array' && type.shape.unpacked ? wordTypeOf(type.shape.element) : type;
}

/** Two enumerations, or two structures, are the same only if they come from one definition. */
export function isSameType(a: Type, b: Type): boolean {
  if (a.width !== b.width || a.signed !== b.signed || a.enumerators !== b.enumerators) return false;
  const [p, q] = [a.shape, b.shape];
  if (p === q || p.kind !== 'array' || q.kind !== 'array') return p === q;
  return p.left === q.left && p.right === q.right && p.unpacked === q.unpacked && isSameType(p.element, q.element);
}

/** Types that differ in any way that matters have different descriptions. */
export function describeType(type: Type): string {
  if (isReal(type)) return 'real';
  let { shape, signed } = type;
  let dimensions = '';
  for (; shape.kind === 'array'; shape = shape.element.shape) {
    dimensions += `${shape.unpacked ? '$' : ''}[${shape.left}:${shape.right}]`;
    signed ||= shape.element.signed;
  }
  const fields = shape.kind === 'struct' ? shape.fields : [];
  const isUnion = fields.length > 1 && fields.every(({ low }) => low === 0);
  const members = fields.map((field) => `${describeType(field.type)} ${field.name};`).join(' ');
  const base = fields.length > 0 ? `${isUnion ? 'union' : 'struct'} { ${members} }` : 'logic';
  return [base, signed ? 'signed' : '', dimensions].filter(Boolean).join(' ');
}
