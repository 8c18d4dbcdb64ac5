import { bitLength } from '../circuit/bits';
import { constant, createNode } from '../circuit/build';
import { dataOf, guardConditionsOf, isMuxCondition, registerOf, throughWires, type Node } from '../circuit/circuit';
import { entryOf } from '../support/collections';

/** Forms in which two spellings of the same logic look alike. */
export class NormalForms {
  private readonly plainer = new Map<Node, Node>();
  private readonly widths = new Map<Node, number>();

  /** The same register, with its last guard as a multiplexer before its data; undefined if that guard is asynchronous. */
  withOneGuardLess(register: Node): Node | undefined {
    const { guards, ...rest } = registerOf(register);
    const guard = guards.at(-1);
    if (!guard || guard.async) return undefined;
    return entryOf(this.plainer, register, () => {
      const { width, site } = register;
      const arms = [guard.value === undefined ? register : constant(guard.value, width, site), dataOf(register)];
      const data = createNode(
        'mux',
        width,
        [...guardConditionsOf(register).slice(-1), ...(guard.activeHigh ? arms : arms.reverse())],
        site,
      );
      return createNode('register', width, [data, ...register.inputs.slice(1, -1)], site, {
        register: { ...rest, guards: guards.slice(0, -1) },
      });
    });
  }

  /** A two-way multiplexer's inputs, without inverters on its condition. */
  inputsOf(node: Node): Node[] {
    if (node.op !== 'mux' || node.inputs.length !== 3) return node.inputs;
    let [condition, whenTrue, whenFalse] = node.inputs;
    while ((condition.op === 'not' || condition.op === 'none') && condition.inputs[0].width === 1)
      [condition, whenTrue, whenFalse] = [condition.inputs[0], whenFalse, whenTrue];
    return [condition, whenTrue, whenFalse];
  }

  /** The bits from here up are always zero. */
  significantWidth(wired: Node): number {
    const node = throughWires(wired);
    return entryOf(this.widths, node, () => {
      if (node.value !== undefined) return bitLength(node.value);
      const widths = (): number[] =>
        node.inputs
          .filter((_, index) => node.op !== 'mux' || !isMuxCondition(node, index))
          .map((input) => this.significantWidth(input));
      switch (node.op) {
        case 'zeroExtend':
        case 'and':
        case 'or':
        case 'xor':
        case 'mux':
          return Math.max(...widths());
        case 'add':
          return Math.min(node.width, Math.max(...widths()) + 1);
        case 'multiply':
          return Math.min(
            node.width,
            widths().reduce((a, b) => a + b),
          );
        default:
          return node.width;
      }
    });
  }
}
