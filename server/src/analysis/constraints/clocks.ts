import { clockOf, registersOf, type Node } from '../../circuit/circuit';
import { Structure } from '../../circuit/structure';
import { coverageOfAny, matchesPattern } from '../../project/constraints/names';
import type { Clock, Query, Sheet } from '../../project/constraints/sheet';
import { entryOf, largest, lazy } from '../../support/collections';
import { Domains, type Domain } from '../../timing/domains';
import type { Lineage } from '../reading/hierarchy';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { clockNetsOf, type ClockNet } from './clockNets';
import type { Placement } from './placement';

/** A clock of the constraint files, with its period worked out. */
export interface RunningClock {
  clock: Clock;
  periodNs: number;
}

/** A clock on one bit of a bus says nothing of the others. */
const reaches = (targets: readonly Query[], net: ClockNet): boolean =>
  coverageOfAny(
    targets.map((query) => (query.isInexact ? { ...query, isInexact: false } : query)),
    net,
  ) === 'all';

export function namesClock(queries: readonly Query[], name: string): boolean {
  return queries.some(
    ({ kind, patterns, of, isInexact, except = [] }) =>
      (kind === 'clock' || kind === 'any') &&
      !of &&
      !isInexact &&
      patterns.some((pattern) => matchesPattern(pattern, name)) &&
      !namesClock(except, name),
  );
}

function periodOf(clock: Clock, nets: ClockNet[], sheet: Sheet, derived: Clock[]): number | undefined {
  const { period } = clock;
  if ('ns' in period) return period.ns;
  const chain = [...derived, clock];
  const patternsOf = (queries: Query[]): string => queries.flatMap(({ patterns }) => patterns).join();
  const upstream = nets.flatMap((net) => net.upstream?.() ?? []);
  const master = sheet.clocks
    .filter((other) => !chain.includes(other))
    .find(({ name, targets }) =>
      period.master.length > 0 ? namesClock(period.master, name) : patternsOf(targets) === patternsOf(period.source),
    );
  const masterNs = master
    ? periodOf(master, upstream, sheet, chain)
    : fastestOn([...nets, ...upstream], sheet, chain)?.periodNs;
  return masterNs === undefined ? undefined : masterNs * period.factor;
}

/** Where several clocks can reach the same registers, the fastest decides. */
function fastestOn(nets: ClockNet[], sheet: Sheet, derived: Clock[] = []): RunningClock | undefined {
  const running = sheet.clocks
    .filter((clock) => !derived.includes(clock) && nets.some((net) => reaches(clock.targets, net)))
    .flatMap((clock) => {
      const periodNs = periodOf(clock, nets, sheet, derived);
      return periodNs === undefined ? [] : [{ clock, periodNs }];
    });
  return largest(running, ({ periodNs }) => -periodNs);
}

/** The clocks of one instance of a module. */
export class Clocks {
  private readonly nets = new Map<string, ClockNet[]>();
  private readonly running = new Map<string, RunningClock | undefined>();

  constructor(
    private readonly module: ModuleAnalysis,
    private readonly placement: Placement,
    readonly lineage: Lineage,
    readonly domains: () => Domains,
  ) {}

  netsOf({ name, clock }: Domain): ClockNet[] {
    return entryOf(this.nets, name, () => {
      const inputs = new Set<Node>(registersOf(this.module.circuit).map(clockOf));
      const own = [...inputs].filter((input) => this.domains().ofClock(input).name === name);
      return clock ? clockNetsOf([...own, clock], this.module, this.lineage) : [];
    });
  }

  clockOf(domain: Domain): RunningClock | undefined {
    const { sheet } = this.placement;
    if (sheet.clocks.length === 0) return undefined;
    if (domain.clock) return entryOf(this.running, domain.name, () => fastestOn(this.netsOf(domain), sheet));
    // Logic with no registers lies between ports, which a virtual clock can time.
    const virtual = sheet.clocks.flatMap((clock) =>
      clock.targets.length === 0 && 'ns' in clock.period ? [{ clock, periodNs: clock.period.ns }] : [],
    );
    return this.lineage.length === 0 ? largest(virtual, ({ periodNs }) => -periodNs) : undefined;
  }

  /** What a user may call a clock, the most telling first: its names in the top module come before its own. */
  namesOf(domain: Domain): string[] {
    if (!domain.clock) return [];
    const { top } = this.placement;
    const isTop = this.lineage.length === 0 || this.module.name === this.module.design.sources.options.top;
    const outer = this.netsOf(domain).map(({ path, name }) => path.replaceAll('/', '.') + name);
    const isOthers = top.ports.some((port) => port?.name === domain.name) && !outer.includes(domain.name);
    const named = this.clockOf(domain)?.clock.name;
    return [...(isTop ? [domain.name] : []), ...(named ? [named] : []), ...outer, ...(isOthers ? [] : [domain.name])];
  }

  /** Whether a query for clocks names the one that a domain runs on. */
  isNamed(domain: Domain, queries: readonly Query[]): boolean {
    const { clock } = this.clockOf(domain) ?? {};
    // A clock that the tool derives is called after its net.
    const own = queries.filter(({ kind }) => kind === 'clock');
    return (
      (clock ? namesClock(queries, clock.name) : namesClock(own, domain.name)) ||
      own.some(({ of, isInexact }) => of && !isInexact && this.netsOf(domain).some((net) => reaches(of, net)))
    );
  }
}

/** One for each instance of a module. */
export function clocksOf(module: ModuleAnalysis, placement: Placement): Clocks[] {
  const domains = lazy(() => new Domains(module.circuit, new Structure(module.circuit)));
  return placement.lineages.map((lineage) => new Clocks(module, placement, lineage, domains));
}
