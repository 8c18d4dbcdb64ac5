import { entryOf } from '../support/collections';
import { clockOf, guardConditionsOf, isSource, registerOf, type Circuit, type Node } from './circuit';

/** Tells which nodes compute the same function of the same sources, however often it is written out. */
export class Structure {
  private readonly numbers: Int32Array;

  constructor(circuit: Circuit) {
    this.numbers = new Int32Array(circuit.nodes.length);
    const firstWith = new Map<string, number>();
    for (const node of circuit.nodes) {
      const { id, op, width, signed, offset, stride, value, inputs } = node;
      if (isSource(node)) this.numbers[id] = id;
      else if (op === 'wire') this.numbers[id] = this.numberOf(inputs[0]);
      else {
        let shape = value?.toString(16) ?? `${op}${Number(signed)} ${offset} ${stride}`;
        if (value === undefined) for (const input of inputs) shape += ` ${this.numberOf(input)}`;
        this.numbers[id] = entryOf(firstWith, `${width} ${shape}`, () => id);
      }
    }
  }

  /** The id of the first node like this one. */
  numberOf(node: Node): number {
    return this.numbers[node.id];
  }

  /** Registers of one class load, hold and reset in the same cycles. Their reset values may differ. */
  classOf(register: Node): string {
    const { risingEdge, guards } = registerOf(register);
    const conditions = guardConditionsOf(register);
    const controls = guards.map(
      ({ activeHigh, async, value }, index) =>
        `${async ? 'async' : value === undefined ? 'hold' : 'set'}${activeHigh ? '' : '!'}${this.numberOf(conditions[index])}`,
    );
    return [`${risingEdge ? 'rise' : 'fall'}${this.numberOf(clockOf(register))}`, ...controls].join(' ');
  }
}
