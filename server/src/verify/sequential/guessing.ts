import { append } from '../../support/collections';
import type { StateBit } from '../product/system';
import { FALSE, Kind, literalOf, nodeOf, type Literal } from '../terms/graph';
import type { Signatures } from '../terms/signatures';
import type { Definitions } from './definitions';
import type { Step } from './step';

const MAX_TRIES = 24;
const MAX_CYCLES_AHEAD = 8;

/**
 * Signal correspondence: defines each of `states` as the first of `signals` that simulates alike. A bit that never
 * changed is like too many others, and is left alone unless `evenIfConstant`.
 */
export function guessBySimulation(
  samples: Signatures,
  definitions: Definitions,
  states: readonly StateBit[],
  signals: readonly Literal[],
  evenIfConstant: boolean,
): void {
  const byHash = new Map<number, Literal[]>([[0, [FALSE]]]);
  samples.ensure(signals);
  for (const signal of signals) append(byHash, samples.hashOf(signal), samples.normal(signal));
  for (const state of states.toSorted((a, b) => b.literal - a.literal)) {
    const hash = samples.hashOf(state.literal);
    if (hash === 0 && !evenIfConstant) continue;
    const sign = samples.normal(state.literal) & 1;
    (byHash.get(hash) ?? [])
      .filter((signal) => nodeOf(signal) !== nodeOf(state.literal))
      .slice(0, MAX_TRIES)
      .some((signal) => definitions.add(state, signal ^ sign, 'guess'));
  }
}

/** The logic behind `roots` that reads only state, outermost first. */
export function stateLogicBehind({ system: { graph } }: Step, roots: readonly Literal[]): Literal[] {
  return graph
    .cone(roots)
    .filter((node) => graph.kindOf(node) > Kind.State && graph.kindOf(node) !== Kind.Cell)
    .map(literalOf)
    .filter((literal) => !graph.readsInput(literal))
    .reverse();
}

/** What registers are already bound to become in the next cycles. A loop that runs late as a whole matches one of these. */
export function futuresOf(step: Step, states: readonly StateBit[]): Literal[] {
  const futures: Literal[] = [];
  let terms = states.map(({ literal }) => literal);
  for (let cycle = 0; cycle < MAX_CYCLES_AHEAD && terms.length > 0; cycle++) {
    terms = terms
      .map((term) => step.nextPast(step.guardsOf(term) ?? step.noGuards, term))
      .filter((term) => !step.system.graph.readsInput(term));
    for (const term of terms) futures.push(term);
  }
  return futures;
}
