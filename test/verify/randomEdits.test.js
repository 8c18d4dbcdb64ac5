import { describe, expect, test, vi, afterEach } from 'vitest';
import { CombinationalProver } from '../../server/src/verify/combinational/prover';
import { compareCircuits } from '../../server/src/verify/equivalence';
import { Samples } from '../../server/src/verify/traces/samples';
import { Stimulus } from '../../server/src/verify/traces/stimulus';
import { elaborated } from '../support/designs';
import { randomFrom } from '../support/random';
import { MOVES, randomPair } from '../support/randomPairs';
import { differInSimulation } from '../support/randomRuns';
import { spoilsOf } from '../support/spoiling';

const circuitsOf = ({ before, after }) => [before, after].map((text) => elaborated(text).circuit);

test.each(Object.keys(MOVES))('a random %s move among wide operators is proved', (kind) => {
  for (let seed = 0; seed < 15; seed++) {
    const pair = randomPair(randomFrom(seed), { widths: [16, 24, 32], kinds: [kind], moves: 1 });
    expect(compareCircuits(...circuitsOf(pair)), `seed ${seed}`).toMatchObject({ kind: 'proved' });
  }
});

describe('no proof rests on simulation', () => {
  afterEach(() => vi.restoreAllMocks());

  test('spoiled edits stay unproved when the checker sees one input vector and is told of no difference', () => {
    const { run } = Samples.prototype;
    vi.spyOn(Samples.prototype, 'run').mockImplementation(function (count) {
      Array.from(run.call(this, count));
      return [];
    });
    vi.spyOn(Stimulus.prototype, 'at').mockReturnValue(0);
    vi.spyOn(CombinationalProver.prototype, 'refutes').mockReturnValue(false);
    let wrong = 0;
    for (let seed = 0; wrong < 40; seed++) {
      const random = randomFrom(seed);
      for (const spoil of spoilsOf(randomPair(random, { widths: [2, 3, 4], size: 4 }), random)) {
        const circuits = circuitsOf(spoil);
        if (!differInSimulation(circuits, random, { runs: 5, steps: 40 })) continue;
        wrong++;
        expect(compareCircuits(...circuits).kind, spoil.after).not.toBe('proved');
      }
    }
  });
});
