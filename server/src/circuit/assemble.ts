import { knownValues } from './build';
import { isSource, type Circuit, type Instance, type Node } from './circuit';
import { evaluate } from './evaluate';

/** Until a node has its place, its `id` tells how far it has got: a set of all nodes would double the time. */
const LIVE = -2;
const ENTERED = -3;

/** Orders the nodes that an output or one of `kept` depends on. The rest is dead, as in a synthesiser. */
export function assemble(top: Instance, inputs: Node[], outputs: Node[], kept: Node[]): Circuit {
  const live: Node[] = [];
  const reach = (node: Node): void => {
    if (node.id === LIVE) return;
    node.id = LIVE;
    live.push(node);
  };
  for (const roots of [inputs, outputs, kept]) roots.forEach(reach);
  for (const node of live) node.inputs.forEach(reach);

  const nodes: Node[] = [];
  // A netlist is deeper than the call stack.
  const path: Node[] = [];
  const nextInputs: number[] = [];
  const enter = (node: Node): void => {
    if (node.id !== LIVE) return;
    node.id = ENTERED;
    path.push(node);
    nextInputs.push(isSource(node) ? node.inputs.length : 0);
  };
  for (const root of live)
    for (enter(root); path.length > 0;) {
      const node = path[path.length - 1];
      if (nextInputs[path.length - 1] < node.inputs.length) {
        enter(node.inputs[nextInputs[path.length - 1]++]);
        continue;
      }
      path.pop();
      nextInputs.pop();
      node.id = nodes.push(node) - 1;
      const values = node.op === 'constant' || isSource(node) ? undefined : knownValues(node.inputs);
      if (values) node.value = evaluate(node, values);
    }
  return { top, inputs, outputs, nodes };
}
