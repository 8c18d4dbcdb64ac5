import { asSigned, ones } from '../../support/bits';
import { constant, operation, unknownThrough } from '../../circuit/build';
import { isMuxCondition, isWiring, type Node, type Site, type UnknownBits } from '../../circuit/circuit';
import { entryOf } from '../../support/collections';
import type { NumberLiteral } from '../../syntax/ast';

/** Values hold x and z as zeros, but `casez`, `===` and tristate drivers must tell them apart. */
export function literalNode(literal: NumberLiteral, width: number, site: Site): Node {
  const { value, xBits, zBits, sizing } = literal;
  // Without a size, a leading x or z fills the context.
  const extend = (bits: bigint): bigint => (sizing === 'sized' ? bits : asSigned(bits, literal.width) & ones(width));
  const unknown = (xBits | zBits) === 0n ? undefined : { xBits: extend(xBits), zBits: extend(zBits) };
  return constant(sizing === 'fill' ? extend(value) : value, width, site, unknown);
}

/** The x and z bits of an expression's value, which may be a concatenation of signals and literals. */
export function unknownBitsOf(node: Node): UnknownBits | undefined {
  if (node.op === 'constant') return node.unknown;
  return isWiring(node) && node.name === undefined ? unknownThrough(node, node.inputs.map(unknownBitsOf)) : undefined;
}

/** Ones where and when a driver's value is z; undefined if it never is. Nets are not followed. */
export function releasedBitsOf(root: Node): Node | undefined {
  const known = new Map<Node, Node>();
  const maskOf = (node: Node): Node =>
    entryOf(known, node, () => {
      const { op, width, offset, inputs, unknown } = node;
      const site = { span: node.site.span, instance: node.site.instance };
      if (op !== 'mux' && !(isWiring(node) && inputs.length > 0)) return constant(unknown?.zBits ?? 0n, width, site);
      const isData = (index: number): boolean => op !== 'mux' || !isMuxCondition(node, index);
      const masks = inputs.map((input, index) => (isData(index) ? maskOf(input) : input));
      if (masks.every((mask, index) => !isData(index) || mask.value === 0n)) return constant(0n, width, site);
      return op === 'wire' ? masks[0] : operation(op, width, masks, site, { offset });
    });
  const mask = maskOf(root);
  return mask.value === 0n ? undefined : mask;
}
