import { expect, test } from 'vitest';
import { cosimulateText } from '../support/cosimulate';
import { randomFrom } from '../support/random';
import { randomExpressionModule } from '../support/randomExpressions';

/** EXPRESSIONS=5000 gives the figure in docs/language.md. */
const COUNT = Number(process.env.EXPRESSIONS ?? 500);
const IN_A_MODULE = 250;

test.each(Array.from({ length: COUNT / IN_A_MODULE }, (_, index) => index + 1))(
  'random expressions of mixed width and sign match Icarus, from seed %i',
  (seed) => {
    const random = randomFrom(seed);
    const { text, outputs } = randomExpressionModule(random, IN_A_MODULE);
    const { differences, comparedBits, unknownBits } = cosimulateText({ 'top.v': text }, { cycles: 40, random });
    const wrong = outputs.filter((output) => differences.some(({ name }) => name === output.name));
    expect(wrong).toEqual([]);
    expect(unknownBits).toBeLessThan(comparedBits / 100);
  },
);
