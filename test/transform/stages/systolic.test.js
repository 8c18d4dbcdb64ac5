import { describe, expect, test } from 'vitest';
import { Arrivals } from '../../../server/src/retime/arrivals';
import { leastPeriod } from '../../../server/src/retime/leastPeriod';
import { createGraph } from '../../support/graphs';
import { EXAMPLES, refusalOf, topOf, transformed } from '../../support/stages';

const SYSTOLIC = { kind: 'systolic' };

describe('systolic form', () => {
  test("Greenberg and Oh's priority queue has the period 6, then 2, and 1 only when slowed by 2", () => {
    const cells = [0, 1, 2, 3, 4, 5];
    const graphAt = (factor) =>
      createGraph(
        cells.map(() => 1),
        cells.flatMap((cell) => [
          [cell, cell, factor],
          ...(cell > 0
            ? [
                [cell - 1, cell, 0],
                [cell, cell - 1, factor],
              ]
            : []),
        ]),
      );
    const arrivals = new Arrivals(graphAt(1));
    arrivals.update(new Int32Array(cells.length));
    expect([Math.max(...arrivals.time), leastPeriod(graphAt(1)).period, leastPeriod(graphAt(2)).period]).toEqual([
      6, 2, 1,
    ]);
  });

  test("the priority queue's period stops growing with its length", () => {
    const queue = EXAMPLES['priority_queue.v'];
    const { text, title, behaviour } = transformed(queue, SYSTOLIC);
    const growthOf = (version, target) => {
      const [short, long] = ['6', '24'].map(
        (LENGTH) => topOf(version, { target, parameters: { LENGTH } }).figures().period,
      );
      return long / short;
    };
    expect(title).toMatch(/^Systolic form, slowed by 2:/);
    expect(behaviour).toContain('2 independent streams');
    expect(growthOf(queue)).toBeGreaterThan(3);
    expect(growthOf(text, 'unit')).toBe(1);
    // Wires are longer on a fuller chip.
    expect(growthOf(text)).toBeLessThan(1.25);
    expect(refusalOf(text, SYSTOLIC)).toMatch(/systolic already/);
  });

  test("says how late the multiplier's outputs are, in its parameter's terms", () => {
    const { title, behaviour } = transformed(EXAMPLES['systolic_multiplier.v'], SYSTOLIC);
    expect(title).toMatch(/^Systolic form:/);
    expect(behaviour).toMatch(/^Every output comes W cycles later/);
  });

  test('refuses a module with no array of cells', () => {
    expect(refusalOf(EXAMPLES['gcd.v'], SYSTOLIC)).toMatch(/no array of cells/);
  });
});
