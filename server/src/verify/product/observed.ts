import { fullName, isMuxCondition, isWiring, type Circuit, type Node } from '../../circuit/circuit';
import { lineOf, textOf } from '../../support/source';

export function describe(node: Node): string {
  const name = fullName(node) ?? node.site.operator?.label;
  return `${name === undefined ? 'the logic' : `'${name}'`} on line ${lineOf(node.site.span)}`;
}

/** Gives each node a key that its counterpart in the other circuit has too. Equal keys count on in source order. */
export function keyed(nodes: readonly Node[], keyOf: (node: Node) => string): Map<string, Node> {
  const counts = new Map<string, number>();
  return new Map(
    nodes
      .toSorted((a, b) => a.site.span.start - b.site.span.start)
      .map((node) => {
        const key = keyOf(node);
        counts.set(key, (counts.get(key) ?? 0) + 1);
        return [`${key} ${counts.get(key)}`, node];
      }),
  );
}

/** What a black box does is not known, so its counterpart must have the same name, parameters and ports. */
export function keyOfOpaque({ site, name, cell, width }: Node): string {
  const what = site.identity ?? [name, textOf(site.span).replace(/\s+/g, ' ')];
  return JSON.stringify([site.instance.path, cell, width, what]);
}

/** A z reads as 0 where a register or a latch holds it, so the checker also follows what selects a z. */
function tristateControls({ nodes }: Circuit): Node[] {
  const floats = new Set<Node>();
  const controls: Node[] = [];
  for (const node of nodes) {
    if (node.unknown?.zBits) floats.add(node);
    else if ((isWiring(node) || node.op === 'mux') && node.inputs.some((input) => floats.has(input))) {
      floats.add(node);
      if (node.op === 'mux') controls.push(...node.inputs.filter((_, index) => isMuxCondition(node, index)));
    }
  }
  return controls;
}

/** Logic that is kept although nothing in the circuit reads it: a construct that is not supported does. */
function looseEnds({ nodes }: Circuit): Node[] {
  if (!nodes.some((node) => node.op === 'opaque' && node.cell === undefined && node.inputs.length > 0)) return [];
  const read = new Set(nodes.flatMap((node) => node.inputs));
  return nodes.filter(
    (node) =>
      !read.has(node) &&
      node.value === undefined &&
      !node.pin &&
      !['input', 'output', 'opaque', 'register'].includes(node.op),
  );
}

export interface Observed {
  subject: string;
  nodes: Node[];
  isOutput: boolean;
}

/** What the world outside can see of a circuit, by keys that the other circuit has too. */
export function observedIn(circuit: Circuit, withMarked: boolean): Map<string, Observed> {
  const observed = new Map<string, Observed>();
  const add = (kind: string, nodes: Node[], keyOf: (node: Node) => string, seen: (node: Node) => Node[]): void => {
    for (const [key, node] of keyed(nodes, keyOf))
      observed.set(`${kind} ${key}`, {
        subject: `${kind} ${describe(node)}`,
        nodes: seen(node),
        isOutput: node.op === 'output',
      });
  };
  const itself = (node: Node): Node[] => [node];
  const named = (node: Node): string => fullName(node) ?? '';
  const placed = (node: Node): string => node.site.instance.path;
  add('the output', circuit.outputs, named, itself);
  add(
    'the black box',
    circuit.nodes.filter((node) => node.op === 'opaque' && node.inputs.length > 0),
    keyOfOpaque,
    (node) => node.inputs,
  );
  add('the tristate control', tristateControls(circuit), placed, itself);
  add('the unread signal', looseEnds(circuit), placed, itself);
  const marked = withMarked ? circuit.nodes.filter((node) => node.op === 'wire' && typeof node.pin === 'string') : [];
  add('the pinned signal', marked, named, itself);
  return observed;
}
