import type { Circuit, Node } from '../circuit/circuit';
import { Structure } from '../circuit/structure';
import { checkCancelled } from '../support/cancellation';
import type { Constraints } from './constraints';
import type { Marks } from './delayGraph';
import { Domains } from './domains';
import { timeClock } from './projection';
import type { Target } from './target';
import type { ClockTiming } from './timer';

export interface Timing {
  circuit: Circuit;
  target: Target;
  constraints: Constraints;
  structure: Structure;
  domains: Domains;
  /** Slowest first. */
  clocks: ClockTiming[];
  /** The slowest clock's. */
  periodPs: number;
}

function marksOf({ nodes }: Circuit, { exceptions = [] }: Constraints): Marks {
  const own = (sets: (ReadonlySet<Node> | undefined)[]): Set<Node> =>
    new Set(sets.flatMap((set) => [...(set ?? [])]).filter((node) => nodes[node.id] === node));
  return {
    named: own(exceptions.flatMap(({ from, through }) => [from, through])),
    tapped: own(exceptions.map(({ through }) => through)),
  };
}

export function timeCircuit(circuit: Circuit, target: Target, constraints: Constraints = {}): Timing {
  checkCancelled();
  const structure = new Structure(circuit);
  const domains = new Domains(circuit, structure);
  const graph = target.graphOf(circuit, structure, marksOf(circuit, constraints));
  const clocks = domains.all
    .map((domain) => timeClock({ circuit, target, constraints, domains, graph }, domain))
    .sort((a, b) => b.periodPs - a.periodPs);
  return { circuit, target, constraints, structure, domains, clocks, periodPs: clocks[0].periodPs };
}
