import { bitLength } from '../support/bits';
import { dataOf, isMuxCondition, registerOf, type Node } from '../circuit/circuit';
import type { Fabric } from './fabric';
import { beforeResizing, type Uses } from './uses';

const FEWEST_ARMS_OF_A_ROM = 16;

/** How many words a read picks from, if it is of a memory or of a `case` that holds only constants. */
function wordsReadBy(node: Node): number | undefined {
  if (node.op === 'memoryRead') return node.inputs[0].memory?.words;
  if (node.op !== 'mux' || node.inputs.length < 2 * FEWEST_ARMS_OF_A_ROM - 1) return undefined;
  const isTable = node.inputs.every((input, index) =>
    isMuxCondition(node, index) ? input.op === 'equal' : input.value !== undefined,
  );
  return isTable ? (node.inputs.length + 1) / 2 : undefined;
}

export const isWritten = (read: Node): boolean => read.op === 'memoryRead' && read.inputs[0].inputs.length > 0;

/** The depth of the block RAM that a read becomes if a register stands next to it. */
export function blockRamWordsOf(read: Node, { blockRam }: Fabric): number | undefined {
  const words = blockRam && wordsReadBy(read);
  if (!blockRam || !words) return undefined;
  const writeAddresses = read.op === 'memoryRead' ? read.inputs[0].inputs.filter((_, index) => index % 4 === 2) : [];
  const isWritable = writeAddresses.every((address) => address.value === undefined);
  return isWritable && words * read.width >= (isWritten(read) ? blockRam.minBits : blockRam.minRomBits)
    ? words
    : undefined;
}

function operandBitsOf(operand: Node): number {
  if (operand.value === undefined) return Math.min(operand.width, beforeResizing(operand).width);
  const magnitude = BigInt.asIntN(operand.width, operand.value);
  const size = magnitude < 0n ? -magnitude : magnitude;
  // A power of two is a shift.
  return (size & (size - 1n)) === 0n ? 0 : bitLength(size);
}

/** How many multiplier blocks a product takes; none if it is built of logic. */
export function dspBlocksOf(node: Node, { dsp }: Fabric): number {
  if (!dsp || node.op !== 'multiply' || node.value !== undefined) return 0;
  const [narrow, wide] = node.inputs.map(operandBitsOf).sort((a, b) => a - b);
  if (narrow < 2 || Math.min(node.width, narrow + wide) < dsp.minProductBits) return 0;
  // All but the top piece of an operand go in without a sign.
  const pieces = (bits: number, most: number): number => Math.ceil((bits - 1) / (most - 1));
  return pieces(wide, dsp.wideBits) * pieces(narrow, dsp.narrowBits);
}

export const absorbsRegisters = (node: Node, fabric: Fabric): boolean =>
  blockRamWordsOf(node, fabric) !== undefined || dspBlocksOf(node, fabric) > 0;

/** A block's own registers have no asynchronous reset. */
export const isAbsorbable = (node: Node): boolean =>
  node.op === 'register' && !registerOf(node).guards.some((guard) => guard.async);

/** The register that stands right behind a node, and is all that reads it. */
export function registerBehind(node: Node, uses: Uses): Node | undefined {
  const { reader, way } = uses.operatorAfter(node);
  return reader && isAbsorbable(reader) && dataOf(reader) === (way.at(-1) ?? node) ? reader : undefined;
}

/** The block that takes in the register behind it. */
export function blockBefore(register: Node, uses: Uses, fabric: Fabric): Node | undefined {
  const block = beforeResizing(dataOf(register));
  return absorbsRegisters(block, fabric) && registerBehind(block, uses) === register ? block : undefined;
}

/** A multiplier block has a register before its adder. It is used if an adder or a second register follows. */
export function isRegisteredBeforeAdder(product: Node, uses: Uses, fabric: Fabric): boolean {
  const register = dspBlocksOf(product, fabric) === 1 ? registerBehind(product, uses) : undefined;
  return !!register && (uses.operatorAfter(register).reader?.op === 'add' || !!registerBehind(register, uses));
}
