import { truncate } from '../support/bits';
import { isWiring, type Node, type Op, type Site, type UnknownBits } from './circuit';
import { evaluate } from './evaluate';

export type Details = Partial<
  Pick<Node, 'signed' | 'offset' | 'stride' | 'value' | 'name' | 'register' | 'memory' | 'pin' | 'cell' | 'unknown'>
>;

const NO_DETAILS: Details = {};

export function createNode(op: Op, width: number, inputs: Node[], site: Site, details = NO_DETAILS): Node {
  const { signed = false, offset = 0, stride = 0, value, name, register, memory, pin, cell, unknown } = details;
  return { id: -1, op, width, inputs, site, signed, offset, stride, value, name, register, memory, pin, cell, unknown };
}

export function constant(value: bigint, width: number, site: Site, unknown?: UnknownBits): Node {
  const node = createNode('constant', width, [], site);
  node.value = truncate(value, width);
  node.unknown = unknown;
  return node;
}

/** The inputs' values, when all are known. */
export function knownValues(nodes: readonly Node[]): bigint[] | undefined {
  if (nodes.length > 0 && nodes[0].value === undefined) return undefined;
  const values: bigint[] = [];
  for (const { value } of nodes) {
    if (value === undefined) return undefined;
    values.push(value);
  }
  return values;
}

/** A combinational node, or the constant that it comes to. */
export function operation(op: Op, width: number, inputs: Node[], site: Site, details?: Details): Node {
  const node = createNode(op, width, inputs, site, details);
  const values = knownValues(inputs);
  if (!values) return node;
  const unknown = inputs.some((input) => input.unknown)
    ? unknownThrough(
        node,
        inputs.map((input) => input.unknown),
      )
    : undefined;
  return constant(evaluate(node, values), width, { span: site.span, instance: site.instance }, unknown);
}

/** The x and z bits of a node, given its inputs'. */
export function unknownThrough(node: Node, given: (UnknownBits | undefined)[]): UnknownBits | undefined {
  if (!given.some(Boolean)) return undefined;
  if (!isWiring(node) || given.some((each) => each?.blurred)) return { xBits: 0n, zBits: 0n, blurred: true };
  const [xBits, zBits] = (['xBits', 'zBits'] as const).map((key) =>
    evaluate(
      node,
      given.map((each) => each?.[key] ?? 0n),
    ),
  );
  return (xBits | zBits) === 0n ? undefined : { xBits, zBits };
}

/** Bits outside `node` read as zero. */
export function slice(node: Node, low: number, width: number, site: Site): Node {
  if (low === 0 && width === node.width) return node;
  const [from, to] = [Math.max(low, 0), Math.min(low + width, node.width)];
  if (from >= to) return constant(0n, width, site);
  const inside = operation('slice', to - from, [node], site, { offset: from });
  if (to - from === width) return inside;
  return concat([constant(0n, from - low, site), inside, constant(0n, low + width - to, site)], site);
}

/** Least significant part first. */
export function concat(parts: Node[], site: Site): Node {
  const present = parts.filter((part) => part.width > 0);
  if (present.length === 1) return present[0];
  return operation(
    'concat',
    present.reduce((width, part) => width + part.width, 0),
    present,
    site,
  );
}

export function resize(node: Node, width: number, signed: boolean, site: Site): Node {
  if (width <= node.width) return slice(node, 0, width, site);
  return operation(signed ? 'signExtend' : 'zeroExtend', width, [node], site);
}

export function truth(node: Node, site: Site): Node {
  return node.width === 1 ? node : operation('any', 1, [node], site);
}

/** The `and` or the `or` of one-bit terms, without those that are constant. */
export function logical(op: 'and' | 'or', terms: Node[], site: Site): Node {
  const decisive = op === 'or' ? 1n : 0n;
  if (terms.some((term) => term.value === decisive)) return constant(decisive, 1, site);
  const open = terms.filter((term) => term.value === undefined);
  if (open.length === 0) return constant(1n - decisive, 1, site);
  return open.length === 1 ? open[0] : createNode(op, 1, open, site);
}
