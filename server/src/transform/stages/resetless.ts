import { assemble } from '../../circuit/assemble';
import { guardConditionsOf, registerOf, throughWires, type Circuit, type Node } from '../../circuit/circuit';

/** For each guard of a register, whether the input `port` alone sets the register by it. */
export function resetGuardsOf(register: Node, port: string): boolean[] {
  return guardConditionsOf(register).map((condition, index) => {
    const source = throughWires(condition);
    return source.op === 'input' && source.name === port && registerOf(register).guards[index].value !== undefined;
  });
}

/** A copy of a circuit in which `port` does not reset the chosen registers. */
export function withoutReset(circuit: Circuit, port: string, isChosen: (register: Node) => boolean): Circuit {
  const copies = circuit.nodes.map((node): Node => ({ ...node }));
  for (const node of circuit.nodes) {
    const isReset = node.register && isChosen(node) ? resetGuardsOf(node, port) : [];
    const copy = copies[node.id];
    copy.inputs = node.inputs.filter((_, index) => !isReset[index - 2]).map(({ id }) => copies[id]);
    copy.register = node.register && {
      ...node.register,
      guards: node.register.guards.filter((_, index) => !isReset[index]),
    };
  }
  const [inputs, outputs] = [circuit.inputs, circuit.outputs].map((ports) => ports.map(({ id }) => copies[id]));
  return assemble(circuit.top, inputs, outputs, copies);
}
