import { asSigned } from '../support/bits';
import type { Node } from '../circuit/circuit';
import { dspBlocksOf, isRegisteredBeforeAdder } from './blocks';
import type { Lowering } from './lowering';
import { FALSE, Gate, isConstant, type Bits } from './network';
import { shiftedBy } from './selection';
import { bitsInside, finished, fitsIn, negated, plus, productOf, termOf, type Sum } from './sums';
import { beforeResizing } from './uses';
import { blockOutputs, constantBits, latestOf, significant, valueOf } from './words';

const ADDERS: ReadonlySet<string | undefined> = new Set(['add', 'subtract', 'negate']);

/** An addition, a subtraction, a negation or a product. */
export function lowerSum(lowering: Lowering, node: Node): Bits {
  const { network, sums, bitsOf } = lowering;
  const inBlock = inDspBlock(lowering, node);
  if (inBlock) return inBlock;
  const operand = (index: number): Sum => sums.get(node.inputs[index]) ?? termOf(bitsOf(node.inputs[index]));
  const sum =
    node.op === 'multiply'
      ? productOf(network, bitsOf(node.inputs[0]), bitsOf(node.inputs[1]), node.signed)
      : node.op === 'negate'
        ? negated(network, operand(0))
        : plus(network, operand(0), node.op === 'add' ? operand(1) : negated(network, operand(1)));
  if (!joinsNextAdder(lowering, node, sum)) return finished(network, sum);
  sums.set(node, sum);
  return bitsInside(sum);
}

function joinsNextAdder({ uses }: Lowering, node: Node, sum: Sum): boolean {
  const { reader, way } = uses.operatorAfter(node);
  const extensions = way.filter(({ op }) => op === 'zeroExtend' || op === 'signExtend');
  return (
    ADDERS.has(reader?.op) && extensions.every(({ op, inputs }) => fitsIn(sum, inputs[0].width, op === 'signExtend'))
  );
}

/** A product in multiplier blocks, or the one addition that such a block does after it. */
function inDspBlock(lowering: Lowering, node: Node): Bits | undefined {
  const { network, fabric, uses, products, bitsOf } = lowering;
  if (!fabric.dsp) return undefined;
  const blocks = dspBlocksOf(node, fabric);
  if (blocks > 0) {
    const operands = latestOf(network, node.inputs.flatMap(bitsOf));
    if (isConstant(operands)) return undefined;
    if (isRegisteredBeforeAdder(node, uses, fabric))
      return blockOutputs(network, Gate.DspMultiply, operands, 1, node.width);
    const product = network.add(Gate.DspMultiply, operands);
    if (blocks === 1) products.set(node, product);
    // Several blocks hand their sums on, one to the next.
    return blockOutputs(network, Gate.DspAdd, product, blocks, node.width);
  }
  if (node.op !== 'add') return undefined;
  for (const [index, input] of node.inputs.entries()) {
    const origin = beforeResizing(input);
    const [product, other] = [products.get(origin), node.inputs[1 - index]];
    if (product === undefined || uses.operatorAfter(origin).reader !== node) continue;
    for (const each of [origin, ...uses.operatorAfter(origin).way]) lowering.pass(each, [product]);
    const unfinished = lowering.sums.get(other);
    const addend = latestOf(network, unfinished ? finished(network, unfinished) : bitsOf(other));
    return blockOutputs(network, Gate.DspAdd, network.join(product, addend), 1, node.width);
  }
  return undefined;
}

/** A shift for a base of 2; otherwise products, by squaring. */
export function lowerPower({ network, bitsOf }: Lowering, node: Node): Bits {
  const [base, exponent] = node.inputs.map(bitsOf);
  const one = constantBits(1n, node.width);
  if (valueOf(base) === 2n) return shiftedBy(network, one, exponent, 1, FALSE);
  const times = (a: Bits, b: Bits): Bits => finished(network, productOf(network, a, b, node.signed));
  const known = valueOf(exponent);
  if (known !== undefined && asSigned(known, exponent.length) < 0n) return constantBits(0n, node.width);
  let [result, square] = [one, base];
  for (const [place, bit] of significant(exponent, false).entries()) {
    if (place > 0) square = times(square, square);
    const [before, product] = [result, bit === FALSE ? result : times(result, square)];
    result = product.map((each, index) => network.mux(bit, each, before[index]));
  }
  return result;
}
