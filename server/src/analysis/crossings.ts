import { clockOf, isSource, writePortsOf, type Node } from '../circuit/circuit';
import { entryOf } from '../support/collections';
import type { Domain } from '../timing/domains';
import type { Timing } from '../timing/timing';

/** The paths from one clock to another. None of them is timed. */
export interface Crossing {
  from: Domain;
  to: Domain;
  /** Registers and memories, in the circuit's order. */
  senders: Node[];
  receivers: Node[];
}

/** What a register or a memory takes in at each of its clocks. */
function capturesOf(node: Node): { clock: Node; inputs: Node[] }[] {
  if (node.op === 'register') return [{ clock: clockOf(node), inputs: node.inputs.toSpliced(1, 1) }];
  return writePortsOf(node).map(({ clock, enable, address, data }) => ({ clock, inputs: [enable, address, data] }));
}

/** One for each ordered pair of clocks with a path between them. */
export function crossingsOf({ circuit, domains }: Timing): Crossing[] {
  if (domains.all.length < 2) return [];
  const found = new Map<string, { from: Domain; to: Domain; receivers: Set<Node>; cone: Set<Node> }>();
  for (const node of circuit.nodes)
    for (const { clock, inputs } of capturesOf(node)) {
      const to = domains.ofClock(clock);
      for (const input of inputs)
        for (const from of domains.launching(input).filter((domain) => domain !== to)) {
          const key = `${domains.all.indexOf(from)} ${domains.all.indexOf(to)}`;
          const { receivers, cone } = entryOf(found, key, () => ({
            from,
            to,
            receivers: new Set<Node>(),
            cone: new Set<Node>(),
          }));
          receivers.add(node);
          cone.add(input);
        }
    }
  return [...found.values()].map(({ from, to, receivers, cone }) => {
    for (const node of cone)
      for (const input of isSource(node) ? [] : node.inputs)
        if (domains.launching(input).includes(from)) cone.add(input);
    return { from, to, senders: [...cone].filter(isSource).sort((a, b) => a.id - b.id), receivers: [...receivers] };
  });
}

/** The same, with one entry for each receiver and the clocks by name. */
export function receptionsOf(timing: Timing): { register: Node; from: string; to: string }[] {
  return crossingsOf(timing).flatMap(({ from, to, receivers }) =>
    receivers.map((register) => ({ register, from: from.name, to: to.name })),
  );
}
