import { ceilLog2 } from '../../support/bits';
import { concat, constant, createNode, operation, resize, slice } from '../../circuit/build';
import { dataOf, fullName, type Circuit, type Node } from '../../circuit/circuit';
import { copyOf } from '../../circuit/copy';
import { circuitOf, implied, makeControlsLogic, onlyClockOf, requireCount, requireOnlyRegisters } from './copy';

/** Counts from 0 at power-up to `streams - 1`, and round again. No reset stops it: the streams keep their cycles. */
function streamCounter(streams: number, clock: Node, risingEdge: boolean): Node {
  const site = implied(clock);
  const width = ceilLog2(BigInt(streams));
  const number = (value: number): Node => constant(BigInt(value), width, site);
  const counter = createNode('register', width, [], site, { register: { risingEdge, guards: [] } });
  const isLast = createNode('equal', 1, [counter, number(streams - 1)], site);
  const next = createNode('add', width, [counter, number(1)], site);
  counter.inputs = [streams === 2 ** width ? next : createNode('mux', width, [isLast, number(0), next], site), clock];
  return counter;
}

/** Gives each stream its own part of a memory. The parts follow each other, or else start at multiples of a power of two. */
function grow(memory: Node, reads: Node[], counter: Node, streams: number, wordsAfter: number): void {
  if (!memory.memory) return;
  const { words, initial } = memory.memory;
  const bits = ceilLog2(BigInt(words));
  const isDense = wordsAfter === streams * words;
  const part = isDense ? words : 2 ** bits;
  const site = implied(memory);
  // An address that was too large stays so.
  const widened = (address: Node): Node => {
    const fitted = resize(address, Math.max(address.width, bits), false, site);
    if (!isDense || (words === 2 ** bits && fitted.width === bits))
      return concat([slice(fitted, 0, bits, site), counter, slice(fitted, bits, fitted.width - bits, site)], site);
    const width = Math.max(ceilLog2(BigInt(wordsAfter)), address.width, counter.width + bits) + 2;
    const [stream, word] = [counter, address].map((node) => resize(node, width, false, site));
    const [size, beyond] = [words, wordsAfter].map((value) => constant(BigInt(value), width, site));
    const inPart = operation('add', width, [operation('multiply', width, [stream, size], site), word], site);
    return operation('mux', width, [operation('less', 1, [word, size], site), inPart, beyond], site);
  };
  for (const read of reads) read.inputs[1] = widened(read.inputs[1]);
  memory.inputs = memory.inputs.map((input, index) => (index % 4 === 2 ? widened(input) : input));
  const contents = Array.from({ length: streams }, (_, stream) =>
    [...initial].map(([address, value]): [number, bigint] => [stream * part + address, value]),
  );
  memory.memory = {
    ...memory.memory,
    words: Math.max(wordsAfter, (streams - 1) * part + words),
    initial: new Map(contents.flat()),
  };
}

/** `before`, C-slowed and not yet retimed. */
export function interleaved(before: Circuit, after: Circuit, streams: number): Circuit {
  requireCount(streams, 1, 'streams');
  requireOnlyRegisters(before);
  const clock = onlyClockOf(before);
  const nodes = copyOf(before);
  const [inputs, outputs] = [before.inputs, before.outputs].map((ports) => ports.map(({ id }) => nodes[id]));
  for (const register of nodes.filter(({ op }) => op === 'register')) {
    makeControlsLogic(register, register);
    // The register that the logic reads is the last of its chain.
    for (let stage = 1; stage < streams; stage++)
      register.inputs[0] = { ...register, name: undefined, inputs: [dataOf(register), ...register.inputs.slice(1)] };
  }
  const port = inputs.find(({ name }) => name === clock?.name);
  const counter = clock && port && streams > 1 ? streamCounter(streams, port, clock.risingEdge) : undefined;
  for (const memory of nodes) {
    if (!counter || !memory.memory) continue;
    const wordsAfter =
      after.nodes.find((node) => node.memory && fullName(node) === fullName(memory))?.memory?.words ?? 0;
    // The streams can share a ROM.
    if (memory.inputs.length === 0 && wordsAfter <= memory.memory.words) continue;
    grow(
      memory,
      nodes.filter((node) => node.op === 'memoryRead' && node.inputs[0] === memory),
      counter,
      streams,
      wordsAfter,
    );
  }
  return circuitOf(before, inputs, outputs, nodes);
}
