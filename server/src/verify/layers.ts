import { dataOf, isSource, registerOf, type Node } from '../circuit/circuit';
import { evaluate, isDefined } from '../circuit/evaluate';
import { entryOf } from '../support/collections';

/** A register that could stand at a node's output, if registers were moved forward to it. */
export interface Layer {
  /** A register with the same controls. Absent for a constant, which suits any. */
  like: Node | undefined;
  /** At power-up, then under each guard. A guard that holds has the power-up value as a filler. */
  valueAt(index: number): bigint;
}

/** Moves registers forward on paper. That needs no search: the values follow from the logic. */
export class Layers {
  private readonly known = new Map<Node, Map<number, Layer | undefined>>();

  /** `requireAlike` is told of each pair of registers that have to share their controls. */
  constructor(private readonly requireAlike: (a: Node, b: Node) => boolean) {}

  /** The layer that arrives after `depth` others; undefined if there is none. */
  at(node: Node, depth: number): Layer | undefined {
    const layers = entryOf(this.known, node, () => new Map<number, Layer | undefined>());
    if (!layers.has(depth)) layers.set(depth, this.find(node, depth));
    return layers.get(depth);
  }

  private find(node: Node, depth: number): Layer | undefined {
    const { value } = node;
    if (value !== undefined) return { like: undefined, valueAt: () => value };
    if (node.op === 'register') {
      if (depth > 0) return this.at(dataOf(node), depth - 1);
      const { initial = 0n, guards } = registerOf(node);
      return { like: node, valueAt: (index) => guards[index - 1]?.value ?? initial };
    }
    if (isSource(node)) return undefined;

    const inputs: Layer[] = [];
    let like: Node | undefined;
    for (const input of node.inputs) {
      const layer = this.at(input, depth);
      if (!layer || (like && layer.like && !this.requireAlike(like, layer.like))) return undefined;
      like ??= layer.like;
      inputs.push(layer);
    }
    const operands = Array.from({ length: 1 + (like?.register?.guards.length ?? 0) }, (_, index) =>
      inputs.map((layer) => layer.valueAt(index)),
    );
    if (!operands.every((values) => isDefined(node, values))) return undefined;
    const values = operands.map((each) => evaluate(node, each));
    return { like, valueAt: (index) => values[like ? index : 0] };
  }
}
