import type { Circuit, Instance, Node } from '../../circuit/circuit';
import { coverageOfAny, type Coverage, type Named } from '../../project/constraints/names';
import type { Query } from '../../project/constraints/sheet';
import { lazy } from '../../support/collections';

export const holdsState = ({ op }: Node): boolean => op === 'register' || op === 'memory' || op === 'latch';

/** `u_core/u_alu/` */
function pathOf({ parent, path }: Instance): string {
  return parent ? `${pathOf(parent.instance)}${path.slice(parent.instance.path.length, -1)}/` : '';
}

/** A node as constraints know it, where its circuit's top is at `prefix`. */
export function namedOf(node: Node, prefix: string): Named {
  const { op, name = '', width } = node;
  const path = prefix + pathOf(node.site.instance);
  if (holdsState(node)) return { path, name, width, kinds: ['cell', 'net'] };
  if (path === '' && (op === 'input' || op === 'output'))
    return { path, name, width, kinds: ['port', 'net'], direction: op };
  return { path, name, width, kinds: path === '' ? ['net'] : ['net', 'pin'] };
}

/** The named nodes of a circuit, for queries to search. */
export class Objects {
  private readonly ends = lazy(() =>
    this.named((node) => holdsState(node) || node.op === 'input' || node.op === 'output'),
  );
  private readonly wires = lazy(() => this.named(({ op }) => op === 'wire' || op === 'opaque'));

  constructor(
    private readonly circuit: Circuit,
    readonly prefix: string,
  ) {}

  private named(isWanted: (node: Node) => boolean): { node: Node; named: Named }[] {
    const nodes = this.circuit.nodes.filter((node) => node.name !== undefined && isWanted(node));
    return nodes.map((node) => ({ node, named: namedOf(node, this.prefix) }));
  }

  find(queries: readonly Query[]): Map<Node, Coverage> {
    const seeksWires = queries.some(({ kind }) => kind === 'net' || kind === 'pin' || kind === 'any');
    const found = new Map<Node, Coverage>();
    for (const { node, named } of seeksWires ? [...this.ends(), ...this.wires()] : this.ends()) {
      const coverage = coverageOfAny(queries, named);
      if (coverage) found.set(node, coverage);
    }
    return found;
  }
}
