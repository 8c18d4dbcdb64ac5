import type { Pins } from '../moves/pins';
import { periodFor } from '../project/options';
import type { Constraints } from '../timing/constraints';
import type { Domain } from '../timing/domains';
import { PS_PER_NS } from '../timing/target';
import type { ModuleAnalysis } from './moduleAnalysis';

/** What the project asks of one module. */
export interface Demands {
  constraints: Constraints;
  /** What its timing exceptions name. */
  pins: Pins;
  /** The period that a clock has to meet, where one is set. */
  requiredPs(domain: Domain): number | undefined;
}

export function demandsOn({ design }: ModuleAnalysis): Demands {
  return {
    constraints: {},
    pins: new Map(),
    requiredPs({ name }) {
      const periodNs = periodFor(design.sources.options.periods, name);
      return periodNs === undefined ? undefined : Math.round(periodNs * PS_PER_NS);
    },
  };
}
