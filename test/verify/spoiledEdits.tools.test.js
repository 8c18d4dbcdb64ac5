import { expect, test } from 'vitest';
import { compareCircuits } from '../../server/src/verify/equivalence';
import { elaborated } from '../support/designs';
import { eachRefutedByYosys } from '../support/judges';
import { randomFrom } from '../support/random';
import { randomPair } from '../support/randomPairs';
import { SLIPS, spoilsOf } from '../support/spoiling';

const pairs = Array.from({ length: 10 }, (_, seed) => randomPair(randomFrom(seed), { widths: [3, 4, 5], size: 4 }));

test('Yosys refutes none of the random edits before they are spoiled', () =>
  expect(eachRefutedByYosys(pairs)).not.toContain(true));

test('the checker shows a difference in each spoiled edit that Yosys refutes', () => {
  const spoils = pairs
    .flatMap((pair, seed) => spoilsOf(pair, randomFrom(seed), 2))
    .filter(({ after }) => elaborated(after).diagnostics.length === 0);
  const rulings = eachRefutedByYosys(spoils);
  const refuted = spoils.filter((_, index) => rulings[index]);
  expect(new Set(refuted.map(({ slip }) => slip))).toEqual(new Set(Object.keys(SLIPS)));
  for (const { before, after } of refuted) {
    const circuits = [before, after].map((text) => elaborated(text).circuit);
    expect(compareCircuits(...circuits, { effort: 'thorough' }).kind, after).toBe('different');
  }
});
