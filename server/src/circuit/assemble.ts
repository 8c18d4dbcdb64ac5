import { stronglyConnected } from '../support/components';
import { knownValues } from './build';
import { isSource, type Circuit, type Instance, type Node } from './circuit';
import { evaluate } from './evaluate';
import { dependenciesOf } from './loops';

/** Orders the nodes that an output or one of `kept` depends on. The rest is dead, as in a synthesiser. */
export function assemble(top: Instance, inputs: Node[], outputs: Node[], kept: Node[]): Circuit {
  const live = new Set([...inputs, ...outputs, ...kept]);
  for (const node of live) for (const input of node.inputs) live.add(input);
  const nodes = stronglyConnected(live, dependenciesOf).flat();
  nodes.forEach((node, id) => {
    node.id = id;
    const values = isSource(node) || node.op === 'constant' ? undefined : knownValues(node.inputs);
    if (values) node.value = evaluate(node, values);
  });
  return { top, inputs, outputs, nodes };
}
