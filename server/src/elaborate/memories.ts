import { bitsOf, withBits } from '../support/bits';
import { concat, constant, createNode, logical, operation, resize, slice } from '../circuit/build';
import type { Node } from '../circuit/circuit';
import { unsupported } from '../support/diagnostics';
import type { Expression } from '../syntax/ast';
import { landingOf, replaced, type Write } from './statements/assignments';
import { constantFor } from './expressions/constants';
import { checkWidth, operatorSite, siteAt, step, type Context, type Process } from './context';
import { addressOf, type Place } from './expressions/places';
import type { Signal } from './scope';
import { arrayShapeOf, isUnpacked, lengthOf, wordTypeOf, type Type } from './types';
import type { Timing } from './statements/variables';

/** The word that a place names, as the running process sees it. */
export function readMemory(place: Place, signal: Signal, memory: Node, context: Context): Node {
  const { process } = context;
  const site = siteAt(context, place.syntax.span);
  const address = addressOf(place, context);
  if (process?.kind === 'initial' && address.value !== undefined && !memory.memory?.contentsUnknown)
    return constant(memory.memory?.initial.get(Number(address.value)) ?? 0n, memory.width, site);

  const at = operatorSite(context, place.syntax.span, `${signal.name}[]`, place.rootSyntax.span);
  let word = createNode('memoryRead', memory.width, [memory, address], at);
  for (const write of process?.memoryWrites.blocking ?? []) {
    if (write.memory !== memory) continue;
    step(context, site.span, 4);
    context.design.localUses++;
    const width = Math.max(address.width, write.address.width);
    const addresses = [address, write.address].map((each) => resize(each, width, false, site));
    const hits = logical('and', [write.enable, operation('equal', 1, addresses, site)], site);
    const high = write.low + write.data.width;
    const parts = [slice(word, 0, write.low, site), write.data, slice(word, high, word.width - high, site)];
    word = createNode('mux', word.width, [hits, concat(parts, site), word], site);
  }
  return word;
}

export function writeMemory(write: Write, memory: Node, timing: Timing, process: Process, context: Context): void {
  const { place, node } = write;
  const { span } = place.syntax;
  const site = siteAt(context, span);
  const address = addressOf(place, context);
  const enable = process.path?.isTaken(site) ?? constant(1n, 1, site);
  const landing = landingOf(place.steps, node, memory.width, site);
  if (process.kind === 'initial') {
    if (!landing || address.value === undefined || landing.node.value === undefined || enable.value === undefined)
      throw unsupported(span, 'An initial value that is not constant');
    const { initial, words } = memory.memory ?? { words: 0 };
    const word = Number(address.value);
    if (word < words)
      initial?.set(word, withBits(initial.get(word) ?? 0n, landing.low, landing.node.width, landing.node.value));
    return;
  }
  if (process.kind !== 'clocked') throw unsupported(span, 'Writing a memory other than on a clock edge');
  const writes = process.memoryWrites[timing];
  if (landing) {
    if (landing.node.width > 0) writes.push({ memory, enable, address, data: landing.node, low: landing.low });
    return;
  }

  // A computed part of a word: each aligned lane becomes a port with its own enable.
  const [{ dynamic, width, offset }] = place.steps;
  const isAligned = width === Math.abs(dynamic?.stride ?? 0) && offset % width === 0 && place.steps.length === 1;
  const lane = isAligned ? width : 1;
  const zeros = constant(0n, memory.width, site);
  const data = replaced(zeros, place.steps, node, site);
  const mask = replaced(zeros, place.steps, constant(-1n, node.width, site), site);
  step(context, span, (4 * memory.width) / lane);
  for (let low = 0; low < memory.width; low += lane)
    writes.push({
      memory,
      enable: logical('and', [enable, slice(mask, low, 1, site)], site),
      address,
      data: slice(data, low, lane, site),
      low,
    });
}

/** The number of the memory word that stands `position` words from the low end of an array's bits, or the reverse. */
export function wordAt(type: Type, position: number): number {
  if (!isUnpacked(type)) return 0;
  const { left, right, element } = arrayShapeOf(type);
  const stride = element.width / wordTypeOf(element).width;
  const index = Math.floor(position / stride);
  return (left >= right ? index : lengthOf({ left, right }) - 1 - index) * stride + wordAt(element, position % stride);
}

/** Gives a whole memory its power-up contents. */
export function fillMemory({ type }: Signal, memory: Node, value: Expression, context: Context): void {
  const { initial, words } = memory.memory ?? { words: 0 };
  initial?.clear();
  const word = wordTypeOf(type);
  const [only, other] = value.kind === 'pattern' ? value.items : [];
  // One word stands for all, since the whole may be wider than any value can be.
  const isUniform = only?.key === 'default' && !other && only.value.kind === 'number' && word.shape.kind !== 'struct';
  if (!isUniform) checkWidth(type.width, value.span);
  const bits = isUniform ? constantFor(only.value, word, context).value : constantFor(value, type, context).value;
  if (bits === 0n) return;
  step(context, value.span, words);
  for (let position = 0; position < words; position++)
    initial?.set(wordAt(type, position), isUniform ? bits : bitsOf(bits, position * word.width, word.width));
}
