import { sumOf } from '../../support/collections';
import { DELAY_NAMES, type Delays, type Model } from '../../timing/model';
import type { Figures, Predictor } from './predictor';

export interface Observation {
  predict: Predictor;
  real: Figures;
}

const ROUNDS = 8;
const SWEEPS = 200;
/** The share of its guess by which a delay is nudged to find its effect. */
const NUDGE = 0.05;
/** Past this relative error a circuit counts linearly, so that one which synthesis treats oddly cannot lead the fit. */
const OUTLIER = 0.08;
/** The period matters more than how it splits into logic and wire. */
const WIRE_WEIGHT = 0.5;
/** Doubling a delay costs as much as an error of this share on one circuit. It settles what the circuits leave open. */
const PULL_TO_GUESS = 0.2;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const errorsOf = (model: Model, observations: Observation[]): number[] =>
  observations.map(({ predict, real }) => Math.abs(predict(model).periodPs / real.periodPs - 1));

function withDelays(model: Model, delayOf: (ps: number, index: number) => number): Model {
  const entries = DELAY_NAMES.map((name, index) => [name, delayOf(model.delaysPs[name], index)]);
  return { ...model, delaysPs: Object.fromEntries(entries) as Delays };
}

/** The guess, for a technology that is faster or slower throughout. */
export function scaledToFit(guess: Model, observations: Observation[]): Model {
  const scale = median(observations.map(({ predict, real }) => real.periodPs / predict(guess).periodPs));
  return withDelays(guess, (ps) => ps * scale);
}

function residualsOf(model: Model, observations: Observation[]): number[] {
  return observations.flatMap(({ predict, real }) => {
    const { periodPs, wirePs } = predict(model);
    return [Math.log(periodPs / real.periodPs), WIRE_WEIGHT * (wirePs / periodPs - real.wirePs / real.periodPs)];
  });
}

/** Huber's loss, and the pull towards the guess. */
const costOf = (residuals: number[], factors: number[]): number =>
  sumOf(residuals.map(Math.abs), (size) => (size < OUTLIER ? size ** 2 : OUTLIER * (2 * size - OUTLIER))) +
  sumOf(factors, (factor) => (PULL_TO_GUESS * (factor - 1)) ** 2);

/** The best factors, none of them negative, if the residuals were linear in them. By coordinate descent. */
function solveLinear(slopes: number[][], residuals: number[], start: number[]): number[] {
  const [factors, left] = [[...start], [...residuals]];
  for (let sweep = 0; sweep < SWEEPS; sweep++)
    slopes.forEach((column, index) => {
      let [gradient, curvature] = [PULL_TO_GUESS ** 2 * (factors[index] - 1), PULL_TO_GUESS ** 2];
      column.forEach((slope, row) => {
        const weight = Math.min(1, OUTLIER / Math.abs(left[row]));
        gradient += weight * slope * left[row];
        curvature += weight * slope ** 2;
      });
      const step = Math.max(-factors[index], -gradient / curvature);
      factors[index] += step;
      column.forEach((slope, row) => (left[row] += slope * step));
    });
  return factors;
}

/**
 * Finds a factor for each delay of `guess`, so a delay that is zero there stays zero. A period is linear in the delays
 * for as long as the same path is critical; each round solves for the paths that are critical at its start.
 */
export function fit(guess: Model, observations: Observation[]): Model {
  const modelAt = (factors: number[]): Model => withDelays(guess, (ps, index) => ps * factors[index]);
  let factors = DELAY_NAMES.map(() => 1);
  let residuals = residualsOf(guess, observations);
  for (let round = 0; round < ROUNDS; round++) {
    const slopes = DELAY_NAMES.map((name, index) =>
      guess.delaysPs[name] === 0
        ? []
        : residualsOf(modelAt(factors.with(index, factors[index] + NUDGE)), observations).map(
            (nudged, row) => (nudged - residuals[row]) / NUDGE,
          ),
    );
    const solved = solveLinear(slopes, residuals, factors);
    const better = [1, 0.5, 0.25]
      .map((share) => factors.map((factor, index) => factor + share * (solved[index] - factor)))
      .find((tried) => costOf(residualsOf(modelAt(tried), observations), tried) < costOf(residuals, factors));
    if (!better) break;
    [factors, residuals] = [better, residualsOf(modelAt(better), observations)];
  }
  return withDelays(modelAt(factors), (ps) => Math.round(10 * ps) / 10);
}
