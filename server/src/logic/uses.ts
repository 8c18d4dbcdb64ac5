import { dataOf, isMuxCondition, type Circuit, type Node } from '../circuit/circuit';

const isResizing = ({ op, offset }: Node): boolean =>
  op === 'wire' || op === 'zeroExtend' || op === 'signExtend' || (op === 'slice' && offset === 0);

/** Who reads each node. Synthesis merges an operator into its reader only where it has no other. */
export class Uses {
  private readonly sole: (Node | undefined)[];
  private readonly loaded: (Node | undefined)[];

  /** `tapped` nodes keep a net of their own. */
  constructor(
    { nodes }: Circuit,
    readonly tapped: ReadonlySet<Node>,
  ) {
    const [counts, places] = [new Int32Array(nodes.length), new Int32Array(nodes.length)];
    this.sole = new Array<Node | undefined>(nodes.length).fill(undefined);
    for (const node of nodes)
      node.inputs.forEach(({ id }, place) => {
        this.sole[id] = counts[id]++ === 0 ? node : undefined;
        places[id] = place;
      });
    for (const node of tapped) if (nodes[node.id] === node) this.sole[node.id] = undefined;

    this.loaded = new Array<Node | undefined>(nodes.length).fill(undefined);
    for (let id = nodes.length - 1; id >= 0; id--) {
      const node = nodes[id];
      const reader = this.sole[id];
      if (!reader || (node.op !== 'mux' && node.op !== 'wire')) continue;
      if (reader.op === 'register') this.loaded[id] = dataOf(reader) === node ? reader : undefined;
      else if (reader.op !== 'mux' || !isMuxCondition(reader, places[id])) this.loaded[id] = this.loaded[reader.id];
    }
  }

  /** Its one reader, if it has no other. */
  readerOf(node: Node): Node | undefined {
    return this.sole[node.id];
  }

  /** The same, past wires and changes of width, which are in `way`. */
  operatorAfter(node: Node): { reader: Node | undefined; way: Node[] } {
    const way: Node[] = [];
    let reader = this.readerOf(node);
    for (; reader && isResizing(reader); reader = this.readerOf(reader)) way.push(reader);
    return { reader, way };
  }

  /** The register whose next value a multiplexer helps to choose, and nothing else. */
  registerLoadedBy(node: Node): Node | undefined {
    return this.loaded[node.id];
  }
}

/** The node that a value comes from, past wires and changes of width. */
export function beforeResizing(node: Node): Node {
  while (isResizing(node)) node = node.inputs[0];
  return node;
}
