import { assemble } from '../../circuit/assemble';
import { guardConditionsOf, registerOf, throughWires, type Circuit, type Node } from '../../circuit/circuit';
import { copyOf } from '../../circuit/copy';

/** For each guard of a register, whether the input `port` alone sets the register by it. */
export function resetGuardsOf(register: Node, port: string): boolean[] {
  return guardConditionsOf(register).map((condition, index) => {
    const source = throughWires(condition);
    return source.op === 'input' && source.name === port && registerOf(register).guards[index].value !== undefined;
  });
}

/** A copy of all that the outputs depend on. `change` may alter each node's copy. */
export function coneOfOutputs(circuit: Circuit, change?: (copy: Node, node: Node) => void): Circuit {
  const copies = copyOf(circuit);
  for (const node of circuit.nodes) change?.(copies[node.id], node);
  const [inputs, outputs] = [circuit.inputs, circuit.outputs].map((ports) => ports.map(({ id }) => copies[id]));
  return assemble(circuit.top, inputs, outputs, []);
}

/** A copy of a circuit in which `port` does not reset the chosen registers. */
export function withoutReset(circuit: Circuit, port: string, isChosen: (register: Node) => boolean): Circuit {
  return coneOfOutputs(circuit, (copy, node) => {
    if (!node.register || !isChosen(node)) return;
    const isReset = resetGuardsOf(node, port);
    copy.inputs = copy.inputs.filter((_, index) => !isReset[index - 2]);
    copy.register = { ...node.register, guards: node.register.guards.filter((_, index) => !isReset[index]) };
  });
}
