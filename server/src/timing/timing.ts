import type { Circuit } from '../circuit/circuit';
import { Structure } from '../circuit/structure';
import type { Constraints } from './constraints';
import { Domains } from './domains';
import type { Target } from './target';
import { timeClock, type ClockTiming } from './timer';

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

export function timeCircuit(circuit: Circuit, target: Target, constraints: Constraints = {}): Timing {
  const structure = new Structure(circuit);
  const domains = new Domains(circuit, structure);
  const delays = target.delaysPs(circuit);
  const clocks = domains.all
    .map((domain) => timeClock(circuit, delays, domain, domains, target))
    .sort((a, b) => b.periodPs - a.periodPs);
  return { circuit, target, constraints, structure, domains, clocks, periodPs: clocks[0].periodPs };
}
