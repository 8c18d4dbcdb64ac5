import type { Circuit } from '../../circuit/circuit';
import { Structure } from '../../circuit/structure';
import { synthesise } from '../../logic/synthesise';
import { largest } from '../../support/collections';
import { longestPathsOf } from '../../timing/clocking';
import { Domains } from '../../timing/domains';
import { GateDelays } from '../../timing/gateDelays';
import type { Model } from '../../timing/model';
import { targetOf } from '../../timing/modelTarget';

export interface Figures {
  periodPs: number;
  /** The critical path's delay between cells. */
  wirePs: number;
}

export type Predictor = (model: Model) => Figures;

/** Synthesises a circuit of one clock once, to time it under many models that share the fabric of `first`. */
export function predictorFor(circuit: Circuit, first: Model): Predictor {
  const structure = new Structure(circuit);
  const domains = new Domains(circuit, structure);
  const gates = new GateDelays(synthesise(circuit, structure, first.fabric, { named: new Set(), tapped: new Set() }));
  const unpriced = gates.graph(first, structure);
  return (model) => {
    const graph = { ...unpriced, ...gates.price(model) };
    const paths = longestPathsOf({ circuit, target: targetOf(model), constraints: {}, domains, graph }, domains.all[0]);
    const end = largest(paths.ends.values(), ({ periodPs }) => periodPs);
    let wirePs = 0;
    for (let state = end?.state ?? -1; state >= 0 && paths.cameBy[state] >= 0; state = paths.cameFrom[state])
      wirePs += graph.wirePs[paths.cameBy[state]];
    return { periodPs: end?.periodPs ?? model.delaysPs.clockToOut + model.delaysPs.setup, wirePs };
  };
}
