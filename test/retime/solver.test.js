import { describe, expect, test } from 'vitest';
import { periodOf } from '../../server/src/retime/arrivals';
import { fewestRegisters, priceOf } from '../../server/src/retime/fewestRegisters';
import { listOf } from '../../server/src/retime/graph';
import { slowestCycle } from '../../server/src/retime/iterationBound';
import { lagRanges } from '../../server/src/retime/lagRanges';
import { fewestMoves, leastPeriod } from '../../server/src/retime/leastPeriod';
import { allLegalLags, correlator, createGraph, isLegal, leastPeriodByMatrices, randomGraph } from '../support/graphs';
import { randomFrom } from '../support/random';

const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);

describe('the least period', () => {
  test('of the correlator is 13, from 24, with an iteration bound of 10', () => {
    const graph = correlator();
    const { period, lags } = leastPeriod(graph);
    const cycle = slowestCycle(graph);
    expect([periodOf(graph), period, periodOf(graph, lags), cycle.delay / cycle.registers]).toEqual([24, 13, 13, 10]);
  });

  test('of the priority queue is 2, from 6, and 1 only when it is 2-slow', () => {
    const queue = (slowdown) =>
      createGraph(
        Array(6).fill(1),
        seeds(6).flatMap((cell) => [
          [cell, cell, slowdown],
          ...(cell < 5
            ? [
                [cell, cell + 1, 0],
                [cell + 1, cell, slowdown],
              ]
            : []),
        ]),
      );
    expect([periodOf(queue(1)), leastPeriod(queue(1)).period, leastPeriod(queue(2)).period]).toEqual([6, 2, 1]);
  });

  test.each([false, true])(
    'agrees with the all-pairs method on 1,000 random graphs (delays at path ends: %s)',
    (ends) => {
      for (const seed of seeds(1000)) {
        const graph = randomGraph(randomFrom(seed), { ends });
        const { period, lags } = leastPeriod(graph);
        expect([seed, period, periodOf(graph, lags), isLegal(graph, lags)]).toEqual([
          seed,
          leastPeriodByMatrices(graph),
          period,
          true,
        ]);
      }
    },
  );

  test('is met by the fewest moves in either direction, and nothing shorter is', () => {
    for (const seed of seeds(300))
      for (const lean of ['forward', 'backward']) {
        const graph = randomGraph(randomFrom(seed), { ends: true });
        const { period } = leastPeriod(graph);
        const lags = fewestMoves(graph, period, lean);
        expect([seed, periodOf(graph, lags), isLegal(graph, lags), lags[0] + 0]).toEqual([seed, period, true, 0]);
        expect(fewestMoves(graph, period - 1, lean)).toBeUndefined();
        expect(fewestMoves(graph, periodOf(graph), lean).every((lag) => lag === 0)).toBe(true);
      }
  });
});

test('lag ranges are the extremes of all legal lags', () => {
  for (const seed of seeds(100)) {
    const graph = randomGraph(randomFrom(seed), { size: 5 });
    const all = [...allLegalLags(graph)];
    const { earliest, latest } = lagRanges(graph);
    const extreme = (pick) => seeds(graph.size).map((vertex) => pick(...all.map((lags) => lags[vertex])));
    expect([[...earliest], [...latest]]).toEqual([extreme(Math.min), extreme(Math.max)]);
  }
});

test('the slowest cycle is the slowest of all simple cycles', () => {
  for (const seed of seeds(300)) {
    const graph = randomGraph(randomFrom(seed), { size: 6 });
    const ratios = (path, delay, registers) =>
      listOf(graph.edges).flatMap(([from, to, weight]) => {
        if (from !== path.at(-1)) return [];
        if (to === path[0]) return [(delay + graph.delay[from]) / (registers + weight)];
        return path.includes(to) ? [] : ratios([...path, to], delay + graph.delay[from], registers + weight);
      });
    const cycle = slowestCycle(graph);
    expect(cycle.delay / cycle.registers).toBeCloseTo(
      Math.max(...seeds(graph.size).flatMap((start) => ratios([start], 0, 0))),
    );
  }
});

test('the fewest registers at a period equal brute force on 1,000 random graphs', () => {
  for (const seed of seeds(1000)) {
    const random = randomFrom(seed);
    const graph = randomGraph(random, { size: random.between(2, 6), ends: random.chance(0.5) });
    const prices = {
      register: seeds(graph.size).map(() => random.between(1, 16)),
      move: seeds(graph.size).map(() => (seed % 2 === 0 ? 0 : random.below(4))),
    };
    const fastest = leastPeriod(graph);
    const period = fastest.period + random.below(8);
    const lags = fewestRegisters(graph, period, prices, fastest.lags);
    const cheapest = Math.min(
      ...[...allLegalLags(graph)]
        .filter((each) => periodOf(graph, each) <= period)
        .map((each) => priceOf(graph, prices, each)),
    );
    expect([seed, isLegal(graph, lags), periodOf(graph, lags) <= period, priceOf(graph, prices, lags)]).toEqual([
      seed,
      true,
      true,
      cheapest,
    ]);
  }
});
