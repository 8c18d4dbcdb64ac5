import { fullName, type Circuit, type Node } from '../../circuit/circuit';
import { entryOf } from '../../support/collections';
import type { Store } from '../terms/graph';

const MAX_BITS_AS_REGISTERS = 32_768;

export interface Memories {
  stores: Map<Node, Store>;
  /** Memories that are taken for one. That holds as long as they are written alike, which has to be proved. */
  pairs: [Node, Node][];
  /** Those without a partner that can be taken for registers, which is what the other circuit may have made of them. */
  small: Node[];
}

/** All but the name and the logic at its ports. */
function shapeOf(node: Node): string {
  const { words = 0, writePorts = [], initial = new Map<number, bigint>(), contentsUnknown } = node.memory ?? {};
  const contents = contentsUnknown
    ? `unknown ${fullName(node)}`
    : [...initial]
        .filter(([, value]) => value !== 0n)
        .sort(([a], [b]) => a - b)
        .join(' ');
  const ports = writePorts.map(({ low }, index) => `${low}+${node.inputs[4 * index + 3].width}`);
  return `${words}x${node.width} ${ports.join()} ${contents}`;
}

/** If it `shares` any, pairs memories of one shape: those of one name first, then the rest in order. Equal ROMs are always one. */
export function pairMemories(before: Circuit, after: Circuit, shares: boolean): Memories {
  const stores = new Map<Node, Store>();
  const roms = new Map<string, Store>();
  const shapes = new Map<Node, string>();
  const [old, current] = [before, after].map(({ nodes }) =>
    nodes.filter((node) => {
      if (!node.memory) return false;
      const { words, writePorts, initial, contentsUnknown } = node.memory;
      const fixed = writePorts.length === 0;
      const store = { id: stores.size + 1, words, contents: contentsUnknown ? undefined : initial, fixed };
      const shape = shapeOf(node);
      shapes.set(node, shape);
      stores.set(node, fixed ? entryOf(roms, shape, () => store) : store);
      return !fixed;
    }),
  );
  const pairs: [Node, Node][] = [];
  const paired = new Set<Node>();
  for (const byName of shares ? [true, false] : [])
    for (const node of old) {
      const store = stores.get(node);
      const match = current.find(
        (each) =>
          !paired.has(each) && shapes.get(each) === shapes.get(node) && (!byName || fullName(each) === fullName(node)),
      );
      if (!store || !match || paired.has(node)) continue;
      paired.add(node).add(match);
      stores.set(match, store);
      pairs.push([node, match]);
    }
  const isSmall = ({ memory, width }: Node): boolean =>
    memory !== undefined && !memory.contentsUnknown && memory.words * width <= MAX_BITS_AS_REGISTERS;
  const small = shares ? [...old, ...current].filter((node) => !paired.has(node) && isSmall(node)) : [];
  return { stores, pairs, small };
}
