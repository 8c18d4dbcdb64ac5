import { clockOf, isSource, registerOf, writePortsOf, type Circuit, type Node } from '../circuit/circuit';
import { listsOf, rangesOf, type Capture, type DelayGraph, type Marks } from './delayGraph';
import { PS_PER_NS, type Target } from './target';

/** One point for each node, and one for each input at which paths end. */
function graphAsWritten({ nodes }: Circuit, { tapped }: Marks): DelayGraph {
  const captures: Capture[] = [];
  const drivers: Node[] = [];
  const pointsAt = (inputs: Node[]): number[] => inputs.map((input) => nodes.length + drivers.push(input) - 1);
  for (const sink of nodes) {
    if (sink.op === 'register') {
      const clock = { net: clockOf(sink), risingEdge: registerOf(sink).risingEdge };
      captures.push({ sink, clock, points: pointsAt(sink.inputs.toSpliced(1, 1)) });
    } else if (sink.op === 'memory')
      for (const { clock, risingEdge, data, address, enable } of writePortsOf(sink))
        captures.push({ sink, clock: { net: clock, risingEdge }, points: pointsAt([data, address, enable]) });
    else if (sink.op === 'output') captures.push({ sink, input: sink.inputs[0], points: pointsAt([sink]) });
    else if (isSource(sink)) for (const input of sink.inputs) captures.push({ sink, input, points: pointsAt([input]) });
  }

  const size = nodes.length + drivers.length;
  const arcs = listsOf(size, (point, add) => {
    if (point >= nodes.length) add(drivers[point - nodes.length].id);
    else if (!isSource(nodes[point])) for (const { id } of nodes[point].inputs) add(id);
  });
  const [delayPs, alonePs] = [new Float64Array(arcs.items.length), new Float64Array(nodes.length)];
  const launchers = new Int32Array(size).fill(-1);
  for (const node of nodes) {
    if (isSource(node)) launchers[node.id] = node.id;
    else if (node.site.operator)
      delayPs.fill((alonePs[node.id] = PS_PER_NS), arcs.first[node.id], arcs.first[node.id + 1]);
  }
  return {
    arcs,
    delayPs,
    wirePs: new Float64Array(delayPs.length),
    levels: new Float32Array(delayPs.length).map((_, arc) => delayPs[arc] / PS_PER_NS),
    launchers,
    captures,
    taps: new Map([...tapped].map((node) => [node.id, node])),
    points: rangesOf(
      nodes.length,
      (id) => id,
      (id, add) => add(id),
    ),
    alonePs,
    finishPs: new Float64Array(nodes.length),
  };
}

export const unit: Target = {
  name: 'unit',
  description: 'The textbook model: every operator or gate costs 1',
  accuracy: 'It counts operators as they are written, and stands for no device.',
  textbook: true,
  asic: false,
  clockToOutPs: 0,
  setupPs: 0,
  noise: 0,
  blackBoxes: new Map(),
  absorbsRegisters: () => false,
  graphOf: (circuit, _, marks) => graphAsWritten(circuit, marks),
};
