import { expect, test } from 'vitest';
import { generatedSamples, samplesOf } from '../../server/src/measure/circuits/samples';
import { errorsOf, fit, median, scaledToFit } from '../../server/src/measure/fitting/fit';
import { predictorFor } from '../../server/src/measure/fitting/predictor';
import { targetOf } from '../../server/src/timing/modelTarget';
import { BUILT_IN_MODELS } from '../../server/src/timing/targets';
import { timeCircuit } from '../../server/src/timing/timing';
import { describeDiagnostic, elaborated } from '../support/designs';

const guess = BUILT_IN_MODELS.find(({ name }) => name === 'osu018');

test('generated circuits are the same each time, and read without a fault', () => {
  const samples = generatedSamples(60);
  expect(samples).toEqual(generatedSamples(60));
  expect(new Set(samples.map(({ name }) => name)).size).toBe(60);
  expect(samples.flatMap(({ text }) => elaborated(text).diagnostics.map(describeDiagnostic))).toEqual([]);
});

test('a fit finds the delays of a slower library, despite an outlier', () => {
  const slower = Object.fromEntries(Object.entries(guess.delaysPs).map(([name, ps]) => [name, 3 * ps]));
  const truth = { ...guess, delaysPs: { ...slower, carry: 0.6 * slower.carry, xor: 1.4 * slower.xor } };
  const observations = samplesOf(0)
    .filter(({ name }) => !/system|controller/.test(name))
    .map(({ text }) => {
      const { circuit } = elaborated(text);
      const { periodPs } = timeCircuit(circuit, targetOf(truth));
      return { predict: predictorFor(circuit, guess), real: { periodPs, wirePs: 0 } };
    });
  observations[0].real.periodPs *= 3;

  const scaled = scaledToFit(guess, observations);
  const model = fit(scaled, observations);
  expect(median(errorsOf(scaled, observations))).toBeGreaterThan(0.08);
  expect(median(errorsOf(model, observations))).toBeLessThan(0.02);
  expect(model.delaysPs.carry / truth.delaysPs.carry).toBeCloseTo(1, 1);
  expect(model.delaysPs.wire).toBe(0);
});
