import { clockOf, fullName, isSource, writePortsOf, type Circuit, type Node } from '../circuit/circuit';
import type { Structure } from '../circuit/structure';
import { entryOf, lazy } from '../support/collections';

/** The registers and memories that one clock drives. */
export interface Domain {
  name: string;
  /** Absent for logic with no clock, whose ports count as registered outside. */
  clock: Node | undefined;
}

/** Past buffers, inverters and gates with one clock input: a gated clock has its source's edges. */
function rootClock(clock: Node, isClock: (node: Node) => boolean): Node {
  for (let node = clock; ;) {
    if (node.op === 'wire' || node.op === 'not' || (node.op === 'none' && node.inputs[0].width === 1))
      node = node.inputs[0];
    else if (node.op === 'and' || node.op === 'or') {
      const open = node.inputs.filter((input) => input.value === undefined).map((input) => rootClock(input, isClock));
      const clocks = open.length === 1 ? open : open.filter(isClock);
      return clocks.length === 1 ? clocks[0] : node;
    } else return node;
  }
}

function nameOf(root: Node, clock: Node): string {
  if (root.op === 'slice') return `${nameOf(root.inputs[0], clock)}[${root.offset}]`;
  return fullName(root) ?? fullName(clock) ?? 'clock';
}

export class Domains {
  readonly all: Domain[];
  private readonly byClock = new Map<Node, Domain>();
  /** For each node's id, the domains whose state it depends on within a cycle. */
  private readonly launchers: () => (readonly Domain[])[];

  constructor(circuit: Circuit, structure: Structure) {
    const clocks = circuit.nodes.filter(isSource).flatMap(clocksOf);
    const direct = new Set(clocks.map((clock) => rootClock(clock, () => false)));
    const isClock = (node: Node): boolean =>
      direct.has(node) ||
      (node.op === 'input' && /clk|clock/i.test(node.name ?? '') && !/en|gate/i.test(node.name ?? ''));
    const byRoot = new Map<number, Domain>();
    for (const clock of clocks) {
      const root = rootClock(clock, isClock);
      this.byClock.set(
        clock,
        entryOf(byRoot, structure.numberOf(root), () => ({ name: nameOf(root, clock), clock: root })),
      );
    }
    this.all =
      byRoot.size > 0
        ? [...byRoot.values()].sort((a, b) => a.name.localeCompare(b.name))
        : [{ name: '', clock: undefined }];
    this.launchers = lazy(() => {
      const launchers: (readonly Domain[])[] = [];
      for (const node of circuit.nodes)
        launchers[node.id] = isSource(node)
          ? this.of(node)
          : node.inputs.reduce((found: readonly Domain[], input) => union(found, launchers[input.id]), []);
      return launchers;
    });
  }

  ofClock(clock: Node): Domain {
    return this.byClock.get(clock) ?? this.all[0];
  }

  /** Of a register or a memory; none for anything else. */
  of(node: Node): Domain[] {
    return [...new Set(clocksOf(node).map((clock) => this.ofClock(clock)))];
  }

  launching(node: Node): readonly Domain[] {
    return this.launchers()[node.id];
  }
}

function clocksOf(node: Node): Node[] {
  return node.op === 'register' ? [clockOf(node)] : node.memory ? writePortsOf(node).map(({ clock }) => clock) : [];
}

function union(a: readonly Domain[], b: readonly Domain[]): readonly Domain[] {
  if (b.every((domain) => a.includes(domain))) return a;
  return a.length === 0 ? b : [...new Set([...a, ...b])];
}
