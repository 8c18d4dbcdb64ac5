import { bitsOf } from '../../support/bits';
import { dataOf, guardConditionsOf, isSource, registerOf, type Node } from '../../circuit/circuit';
import { evaluate } from '../../circuit/evaluate';
import type { Elaboration } from '../../elaborate/elaborate';
import type { Signal } from '../../elaborate/scope';
import type { Type } from '../../elaborate/types';
import { and, choose, isConstant, isLinear, MAX_ATOMS, not, ONE, or, variableForm, xor, ZERO } from './bitAlgebra';
import type { Value } from './bitAlgebra';

/** One bit of one of the module's own signals. */
export interface Variable {
  signal: Signal;
  bit: number;
}

const constantBits = (value: bigint, width: number): Value[] =>
  Array.from({ length: width }, (_, bit) => (bitsOf(value, bit, 1) ? ONE : ZERO));

const unknownBits = (width: number): Value[] => new Array<Value>(width).fill(undefined);

function numberOf(bits: Value[]): bigint | undefined {
  return bits.every(isConstant) ? bits.reduceRight((high, { form }) => (high << 1n) | form, 0n) : undefined;
}

/** `[3]`, `[1][7]` or `.field[2]`: how the source names one bit of a type. */
export function selectOf({ shape }: Type, bit: number): string {
  if (shape.kind === 'struct') {
    const field = shape.fields.find(({ low, type }) => bit >= low && bit < low + type.width);
    return field ? `.${field.name}${selectOf(field.type, bit - field.low)}` : '';
  }
  if (shape.kind !== 'array') return '';
  const { left, right, element } = shape;
  const index = right + (left >= right ? 1 : -1) * Math.floor(bit / element.width);
  return `[${index}]${selectOf(element, bit % element.width)}`;
}

function added(a: Value[], b: Value[], carryIn: Value): Value[] {
  let carry = carryIn;
  return a.map((bit, at) => {
    const half = xor(bit, b[at]);
    const result = xor(half, carry);
    carry = xor(and(bit, b[at]), and(half, carry));
    return result;
  });
}

/** One of `valueAt`'s results, by an index of a few bits. */
function selected(index: Value[], width: number, valueAt: (index: bigint) => Value[]): Value[] {
  const open = index.flatMap((bit, at) => (isConstant(bit) ? [] : [at]));
  if (open.length > MAX_ATOMS || !index.every(isLinear)) return unknownBits(width);
  const known = numberOf(index.map((bit) => (isConstant(bit) ? bit : ZERO))) ?? 0n;
  let cases: { when: Value; value: bigint }[] = [{ when: ONE, value: known }];
  for (const at of open)
    cases = cases.flatMap(({ when, value }) => [
      { when: and(when, not(index[at])), value },
      { when: and(when, index[at]), value: value | (1n << BigInt(at)) },
    ]);
  return choose(
    cases.slice(0, -1).map(({ when }) => when),
    cases.map(({ value }) => valueAt(value)),
  );
}

function bitsThrough(node: Node, inputs: Value[][]): Value[] {
  const { op, width } = node;
  const [a, b] = inputs;
  const each = (bitAt: (bit: number) => Value): Value[] => Array.from({ length: width }, (_, bit) => bitAt(bit));
  const across = (gate: typeof xor): Value[] => each((bit) => inputs.map((input) => input[bit]).reduce(gate));
  const from = (low: number, fill: Value = ZERO): Value[] =>
    each((bit) => (low + bit < 0 ? ZERO : low + bit < a.length ? a[low + bit] : fill));
  const differs = (): Value => a.reduce((any: Value, bit, at) => or(any, xor(bit, b[at])), ZERO);
  // A synthesiser builds a reduction as a balanced tree.
  const parity = (bits: Value[]): Value =>
    bits.length <= 1
      ? [...bits, ZERO][0]
      : xor(parity(bits.slice(0, bits.length >> 1)), parity(bits.slice(bits.length >> 1)));
  const reduced = (): Value => a.filter(isConstant).reduce(xor, parity(a.filter((bit) => !isConstant(bit))));
  switch (op) {
    case 'wire':
    case 'output':
      return a;
    case 'zeroExtend':
    case 'slice':
      return from(node.offset);
    case 'signExtend':
      return each((bit) => a[Math.min(bit, a.length - 1)]);
    case 'concat':
      return inputs.flat();
    case 'not':
      return a.map(not);
    case 'and':
    case 'or':
    case 'xor':
      return across({ and, or, xor }[op]);
    case 'nand':
    case 'nor':
    case 'xnor':
      return across({ nand: and, nor: or, xnor: xor }[op]).map(not);
    case 'oddParity':
      return [reduced()];
    case 'evenParity':
      return [not(reduced())];
    case 'all':
    case 'any':
      return [a.reduce(op === 'all' ? and : or)];
    case 'notAll':
    case 'none':
      return [not(a.reduce(op === 'notAll' ? and : or))];
    case 'notEqual':
      return [differs()];
    case 'equal':
      return [not(differs())];
    case 'add':
      return added(a, b, ZERO);
    case 'subtract':
      return added(a, b.map(not), ONE);
    case 'negate':
      return added(a.map(not), constantBits(0n, width), ONE);
    case 'multiply':
      return b.reduce(
        (total: Value[], factor, shift) =>
          added(
            total,
            from(-shift).map((bit) => and(bit, factor)),
            ZERO,
          ),
        constantBits(0n, width),
      );
    case 'shiftLeft':
    case 'shiftRight':
      return selected(b, width, (distance) => from(Number(op === 'shiftLeft' ? -distance : distance)));
    case 'shiftRightSigned':
      return selected(b, width, (distance) => each((bit) => a[Math.min(bit + Number(distance), width - 1)]));
    case 'index':
      return selected(b, width, (index) =>
        from(node.offset + node.stride * Number(node.signed ? BigInt.asIntN(b.length, index) : index)),
      );
    case 'memoryRead': {
      const { memory } = node.inputs[0];
      if (!memory || memory.writePorts.length > 0 || memory.contentsUnknown) return unknownBits(width);
      return selected(b, width, (address) => constantBits(memory.initial.get(Number(address)) ?? 0n, width));
    }
    case 'mux':
      return choose(
        inputs.filter((_, at) => at % 2 === 0 && at < inputs.length - 1).map(([condition]) => condition),
        inputs.filter((_, at) => at % 2 === 1 || at === inputs.length - 1),
      );
    default:
      return unknownBits(width);
  }
}

/**
 * Each bit of a circuit as a sum over GF(2), where it is one. The variables are the bits of the module's own signals
 * at which linear logic starts: inputs, registers, and the results of other logic.
 */
export class LinearView {
  readonly variables: Variable[] = [];
  private readonly values: Value[][] = [];

  /** `held` gives some inputs a constant value. */
  constructor({ circuit, bindings, context }: Elaboration, held: ReadonlyMap<Node, bigint> = new Map()) {
    const named = new Map<Node, Variable>();
    for (const signal of bindings.signals)
      if (signal.scope === context.scope)
        for (const { node, low, tristate } of signal.drivers) if (!tristate) named.set(node, { signal, bit: low });
    for (const node of circuit.nodes) {
      const inputs = isSource(node) ? [] : node.inputs.map((input) => this.bitsOf(input));
      const value = held.get(node) ?? node.value ?? this.foldedValue(node, inputs);
      const bits =
        value !== undefined
          ? constantBits(value, node.width)
          : isSource(node)
            ? unknownBits(node.width)
            : bitsThrough(node, inputs);
      const first = named.get(node);
      // The lowest bit of a sum is an XOR, but nobody wants it taken out of its adder.
      const staysWhole = !bits.every(isLinear);
      this.values[node.id] = bits.map((bit, at) => {
        if (!first || (isLinear(bit) && !(staysWhole && bit.gate))) return bit;
        const meaning = isLinear(bit) ? undefined : bit;
        return { form: variableForm(this.variables.push({ ...first, bit: first.bit + at }) - 1), meaning };
      });
    }
  }

  bitsOf(node: Node): Value[] {
    return this.values[node.id];
  }

  /** What a register holds after the next edge. */
  nextBitsOf(register: Node): Value[] {
    const { guards } = registerOf(register);
    const conditions = guardConditionsOf(register).map((node, at) => {
      const [level] = this.bitsOf(node);
      return guards[at].activeHigh ? level : not(level);
    });
    const arms = guards.map(({ value }) =>
      value === undefined ? this.bitsOf(register) : constantBits(value, register.width),
    );
    return choose(conditions, [...arms, this.bitsOf(dataOf(register))]);
  }

  private foldedValue(node: Node, inputs: Value[][]): bigint | undefined {
    if (isSource(node) || node.op === 'memoryRead' || !inputs.every((bits) => bits.every(isConstant))) return undefined;
    return evaluate(
      node,
      inputs.map((bits) => numberOf(bits) ?? 0n),
    );
  }
}
