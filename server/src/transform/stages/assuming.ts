import { ones } from '../../support/bits';
import { dataOf, guardConditionsOf, isSource, registerOf, type Circuit, type Node } from '../../circuit/circuit';
import { evaluate } from '../../circuit/evaluate';

/** What follows within one cycle when some inputs or registers have known values. */
export class Assumption {
  private readonly values: (bigint | undefined)[] = [];
  /** For each node's id, an earlier node that it then equals, or itself. */
  private readonly copies: Node[] = [];

  constructor(circuit: Circuit, given: ReadonlyMap<Node, bigint>) {
    for (const node of circuit.nodes) {
      const copied = isSource(node) ? undefined : this.passedOnBy(node);
      this.copies[node.id] = copied ? this.copies[copied.id] : node;
      this.values[node.id] = node.value ?? given.get(node) ?? (copied ? this.valueOf(copied) : this.computed(node));
    }
  }

  valueOf(node: Node): bigint | undefined {
    return this.values[node.id];
  }

  /** What the next clock edge does to a register: it holds, or takes a known value. */
  fateOf(register: Node): 'holds' | bigint | undefined {
    const conditions = guardConditionsOf(register);
    const fates = new Set<'holds' | bigint | undefined>();
    const isDecided = registerOf(register).guards.some(({ activeHigh, value }, index) => {
      const level = this.valueOf(conditions[index]);
      if (level !== BigInt(!activeHigh)) fates.add(value ?? 'holds');
      return level === BigInt(activeHigh);
    });
    const data = dataOf(register);
    if (!isDecided) fates.add(this.copies[data.id] === register ? 'holds' : this.valueOf(data));
    return fates.size === 1 ? [...fates][0] : undefined;
  }

  private passedOnBy({ op, inputs }: Node): Node | undefined {
    if (op === 'wire' || op === 'output') return inputs[0];
    if (op !== 'mux') return undefined;
    const arms: Node[] = [];
    for (let index = 0; ; index += 2) {
      const level = index === inputs.length - 1 ? 1n : this.valueOf(inputs[index]);
      if (level !== 0n) arms.push(inputs[Math.min(index + 1, inputs.length - 1)]);
      if (level === 1n) break;
    }
    const meaningOf = (arm: Node): bigint | Node => this.valueOf(arm) ?? this.copies[arm.id];
    return arms.every((arm) => meaningOf(arm) === meaningOf(arms[0])) ? arms[0] : undefined;
  }

  private computed(node: Node): bigint | undefined {
    if (isSource(node) || node.op === 'memoryRead') return undefined;
    const values = node.inputs.map((input) => this.valueOf(input));
    if (values.every((value) => value !== undefined)) return evaluate(node, values);
    if ((node.op === 'and' || node.op === 'multiply') && values.includes(0n)) return 0n;
    return node.op === 'or' && values.includes(ones(node.width)) ? ones(node.width) : undefined;
  }
}
