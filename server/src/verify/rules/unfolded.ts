import { ceilLog2 } from '../../support/bits';
import { concat, constant, createNode, resize, slice } from '../../circuit/build';
import { clockOf, dataOf, guardConditionsOf, writePortsOf, type Circuit, type Node } from '../../circuit/circuit';
import { copyOf } from '../../circuit/copy';
import { redirect } from '../../circuit/wiring';
import { Unproved } from '../budget';
import { circuitOf, guardsOf, implied, onlyClockOf, requireCount, requireOnlyRegisters, underGuards } from './copy';

/** What `read` gives once the writes of the earlier samples are done. */
function afterWrites(read: Node, writes: ReturnType<typeof writePortsOf>, words: number): Node {
  const site = implied(read);
  const [, address] = read.inputs;
  return writes.reduce((word: Node, write) => {
    const width = Math.max(address.width, write.address.width, ceilLog2(BigInt(words)) + 1);
    const [ours, theirs] = [address, write.address].map((each) => resize(each, width, false, site));
    const isSame = createNode('equal', 1, [ours, theirs], site);
    const isInside = createNode('less', 1, [theirs, constant(BigInt(words), width, site)], site);
    const hits = createNode('and', 1, [write.enable, isInside, isSame], site);
    const high = write.low + write.data.width;
    const written = concat(
      [slice(word, 0, write.low, site), write.data, slice(word, high, word.width - high, site)],
      site,
    );
    return createNode('mux', word.width, [hits, written, word], site);
  }, read);
}

/** `before`, with its logic once for each sample. A one-bit input that `after` has not widened serves all samples. */
export function unfolded(before: Circuit, after: Circuit, samples: number): Circuit {
  requireCount(samples, 1, 'samples');
  requireOnlyRegisters(before);
  const clock = onlyClockOf(before);
  const copies = Array.from({ length: samples }, () => copyOf(before));
  const [first] = copies;

  const inputs = before.inputs.map((port) => {
    const isShared =
      port.width === 1 &&
      (port.name === clock?.name || after.inputs.some(({ name, width }) => name === port.name && width === 1));
    const wide = { ...port, width: isShared ? 1 : samples * port.width };
    copies.forEach((nodes, sample) =>
      redirect(nodes[port.id], isShared ? wide : slice(wide, sample * port.width, port.width, implied(port))),
    );
    return wide;
  });
  const outputs = before.outputs.map((port) => {
    const parts = copies.map((nodes) => nodes[port.id].inputs[0]);
    return createNode('output', samples * port.width, [concat(parts, implied(port))], port.site, { name: port.name });
  });

  for (const { id, op, memory } of before.nodes) {
    if (op === 'register') {
      const nexts = copies.map((nodes) => underGuards(guardsOf(nodes[id]), dataOf(nodes[id]), nodes[id]));
      const resets = guardsOf(first[id]).filter(({ guard }) => guard.async);
      if (resets.some((_, index) => !isSteady(guardConditionsOf(before.nodes[id])[index], inputs)))
        throw new Unproved('an asynchronous reset that can differ between samples cannot be unfolded');
      copies.slice(1).forEach((nodes, earlier) => redirect(nodes[id], nexts[earlier]));
      first[id].inputs = [nexts[samples - 1], clockOf(first[id]), ...resets.map(({ condition }) => condition)];
      first[id].register &&= { ...first[id].register, guards: resets.map(({ guard }) => guard) };
    } else if (memory) {
      const writes = copies.map((nodes) => writePortsOf(nodes[id]));
      for (const read of before.nodes.filter((node) => node.op === 'memoryRead' && node.inputs[0].id === id))
        copies.forEach((nodes, sample) => {
          const own = { ...nodes[read.id], inputs: [first[id], nodes[read.id].inputs[1]] };
          redirect(nodes[read.id], afterWrites(own, writes.slice(0, sample).flat(), memory.words));
        });
      first[id].inputs = copies.flatMap((nodes) => nodes[id].inputs);
      first[id].memory = { ...memory, writePorts: copies.flatMap(() => memory.writePorts) };
    } else if (op === 'opaque') for (const nodes of copies.slice(1)) redirect(nodes[id], first[id]);
  }
  return circuitOf(before, inputs, outputs, first);
}

/** Whether a signal follows from the inputs that stay one bit wide. */
function isSteady(signal: Node, inputs: Node[]): boolean {
  const cone = new Set([signal]);
  for (const node of cone) {
    if (node.op === 'register' || node.op === 'memory') return false;
    if (node.op === 'input' && inputs.some(({ name, width }) => name === node.name && width !== node.width))
      return false;
    for (const input of node.inputs) cone.add(input);
  }
  return true;
}
