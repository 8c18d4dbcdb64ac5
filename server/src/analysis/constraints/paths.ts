import type { Circuit, Node } from '../../circuit/circuit';
import type { PortDelay, Query, Sheet } from '../../project/constraints/sheet';
import type { Constraints, PathException } from '../../timing/constraints';
import { PS_PER_NS } from '../../timing/target';
import { namesClock, type Clocks } from './clocks';
import { holdsState, Objects } from './objects';
import { pathOfLineage } from './placement';

type Direction = PortDelay['direction'];

/** A sheet's delays and exceptions, for one instance of a module. */
class InstancePaths {
  private readonly objects: Objects;
  readonly delays = new Map<Node, PortDelay[]>();

  constructor(
    private readonly circuit: Circuit,
    private readonly sheet: Sheet,
    private readonly clocks: Clocks,
  ) {
    this.objects = new Objects(circuit, pathOfLineage(clocks.lineage));
    for (const delay of sheet.portDelays)
      for (const [port, coverage] of this.objects.find(delay.ports)) {
        // A delay for some of a port's bits leaves the others theirs.
        const kept = delay.adds || coverage === 'some' ? (this.delays.get(port) ?? []) : [];
        if (port.op === delay.direction && this.objects.prefix === '') this.delays.set(port, [...kept, delay]);
      }
  }

  delaysPs(direction: Direction): Map<Node, number> {
    const nsOf = ({ delayNs, isFromFall, clock }: PortDelay): number => {
      const period = this.sheet.clocks.find(({ name }) => namesClock(clock, name))?.period;
      return delayNs + (isFromFall && period && 'ns' in period ? period.ns / 2 : 0);
    };
    const ports = [...this.delays].filter(([{ op }]) => op === direction);
    return new Map(ports.map(([port, delays]) => [port, Math.round(Math.max(...delays.map(nsOf)) * PS_PER_NS)]));
  }

  /** The registers, memories and ports that run on the clocks which the queries name. */
  private clockedBy(queries: readonly Query[], direction: Direction): Node[] {
    if (!queries.some(({ kind }) => kind === 'clock' || kind === 'any')) return [];
    const domains = this.clocks.domains();
    const named = new Set(domains.all.filter((domain) => this.clocks.isNamed(domain, queries)));
    const isOnThem = ({ clock }: PortDelay): boolean =>
      this.sheet.clocks.some(({ name }) => namesClock(clock, name) && namesClock(queries, name));
    return [
      ...this.circuit.nodes.filter((node) => holdsState(node) && domains.of(node).some((domain) => named.has(domain))),
      ...[...this.delays].flatMap(([port, delays]) => (port.op === direction && delays.every(isOnThem) ? [port] : [])),
    ];
  }

  private wholly(queries: readonly Query[]): Node[] {
    return [...this.objects.find(queries)].flatMap(([node, coverage]) => (coverage === 'all' ? [node] : []));
  }

  private ends(queries: readonly Query[], direction: Direction): Set<Node> {
    const isEnd = (node: Node): boolean => holdsState(node) || (node.op === direction && this.objects.prefix === '');
    return new Set([...this.wholly(queries).filter(isEnd), ...this.clockedBy(queries, direction)]);
  }

  /** In the same order for every instance, so some may match nothing. */
  exceptions(): PathException[] {
    const written = this.sheet.exceptions.map(({ from, to, through, cycles }) => ({
      from: from && this.ends(from, 'input'),
      to: to && this.ends(to, 'output'),
      through: through && new Set(this.wholly(through)),
      cycles,
    }));
    return [...written, ...this.sheet.clockGroups.flatMap((groups) => this.between(groups))];
  }

  private between(groups: Query[][]): PathException[] {
    // A lone group stands against all other clocks.
    const [first] = groups.flat();
    const rest: Query[][] =
      groups.length === 1 && first ? [[{ kind: 'clock', patterns: ['*'], span: first.span }]] : [];
    const all = [...groups, ...rest];
    const membersOf = (index: number, direction: Direction): Node[] => {
      const earlier = new Set(this.clockedBy(all.slice(0, index).flat(), direction));
      return this.clockedBy(all[index], direction).filter((node) => !earlier.has(node));
    };
    const sinks = all.map((_, index) => membersOf(index, 'output'));
    return all.map((_, index) => ({
      from: new Set(membersOf(index, 'input')),
      to: new Set(sinks.toSpliced(index, 1).flat()),
      cycles: Infinity,
    }));
  }
}

/** A path is excused only where it is so in every instance. */
export function pathConstraintsOf(circuit: Circuit, sheet: Sheet, instances: Clocks[]): Constraints {
  if (sheet.portDelays.length + sheet.exceptions.length + sheet.clockGroups.length === 0) return {};
  const each = instances.map((clocks) => new InstancePaths(circuit, sheet, clocks));
  const [first, ...others] = each.map((paths) => paths.exceptions());
  const exceptions = first.map((exception, index) => {
    const [from, to, through] = (['from', 'to', 'through'] as const).map((side) => {
      const nodes = exception[side];
      return nodes && new Set([...nodes].filter((node) => others.every((other) => other[index][side]?.has(node))));
    });
    return { from, to, through, cycles: exception.cycles };
  });
  return {
    inputDelayPs: each[0].delaysPs('input'),
    outputDelayPs: each[0].delaysPs('output'),
    exceptions: exceptions.filter(({ from, to, through }) => [from, to, through].every((nodes) => nodes?.size !== 0)),
  };
}
