import { entryOf } from '../../support/collections';
import { Unproved } from '../budget';
import { describe } from '../product/observed';
import type { StateBit, StateWord } from '../product/system';
import { TRUE, type Literal, type Pair } from '../terms/graph';
import type { Substitution } from '../terms/substitution';
import type { Guards, Step } from './step';

/** Equations of plain logic. Each has to hold for all values of the inputs and of the state, as far as `given` does. */
export interface Obligation {
  subject: string;
  given: Literal;
  pairs: Pair[];
  /** For each pair, the bit whose definition it keeps true. Empty for a goal. */
  states: StateBit[];
}

/**
 * All that a proof comes down to. The step's definitions say that some state bits always equal logic over the others.
 * If these obligations hold, then the definitions that matter hold at power-up, hold after a step if they held before
 * it, and make the goals hold. How the definitions were found has no bearing on that.
 */
export function obligationsOf(step: Step, powerUp: Substitution): Obligation[] {
  const { graph, goals } = step.system;
  const obligations: Obligation[] = goals
    .map(({ subject, pairs }) => ({ subject, given: TRUE, pairs: step.reduced.ofPairs(pairs), states: [] }))
    .filter(({ pairs }) => pairs.length > 0);
  const byWord = new Map<StateWord, Map<string, Obligation>>();
  const demand = (occasion: string, state: StateBit, pair: Pair, given: Literal): void => {
    const obligation = entryOf(
      entryOf(byWord, state.word, () => new Map<string, Obligation>()),
      `${occasion} ${given}`,
      () => {
        const { origin } = state.word;
        const subject = `the ${occasion} of ${origin ? describe(origin.node) : 'a register'}`;
        obligations.push({ subject, given, pairs: [], states: [] });
        return obligations[obligations.length - 1];
      },
    );
    obligation.pairs.push(pair);
    obligation.states.push(state);
  };
  const decides = (guards: Guards, index: number): Literal =>
    graph.and(step.noneActive(guards, index), guards.list[index].active);

  // The list grows while it is read: one definition's obligations use others.
  for (const state of step.used) {
    const term = step.reduced.of(state.literal);
    if (graph.readsInput(term)) throw new Unproved('a register was explained by an input');
    const initial = powerUp.of(term);
    if (initial !== state.initial) demand('power-up value', state, [state.initial, initial], TRUE);
    // Under a shared guard that holds, neither side changes.
    const guards = step.sharedGuards(state, term);
    guards.list.forEach(({ holds }, index) => {
      const value = holds ? state.values[index] : step.nextUnder(index, term);
      if (value !== state.values[index])
        demand('reset value', state, [state.values[index], value], decides(guards, index));
    });
    const [own, defined] = [step.nextOfState(guards, state), step.nextPast(guards, term)];
    if (own !== defined) demand('next value', state, [own, defined], step.noneActive(guards));
  }
  return obligations;
}
