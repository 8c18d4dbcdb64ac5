import { describe, expect, it } from 'vitest';
import { CHAIN, drawn, moduleOf, sample } from '../../support/graphSubjects.js';

const chain = () => drawn(moduleOf(CHAIN, { target: 'unit' }));

/** Each bar as `place×count`. */
const barsIn = ({ bars }, { items, wires }) =>
  bars
    .map(({ at, index, count }) => {
      const place =
        at === 'wire' ? `${items[wires[index].from].title} → ${items[wires[index].to].title}` : items[index].title;
      return `${at === 'after' ? 'after ' : ''}${place}×${count}`;
    })
    .sort();

describe('a move by hand', () => {
  it('is estimated at once, and then has the figures and names of its edit', () => {
    const { picture, ask, steps, indexOf } = chain();
    const request = steps(['abc - d', 'backward']);
    const [estimate, checked] = [false, true].map((check) => ask({ kind: 'arrangement', request, check }));
    for (const arrangement of [estimate, checked]) {
      expect(arrangement).toMatchObject({ period: 2, registerBits: 24 });
      expect(arrangement.timing[indexOf('abc - d')]).toMatchObject({ lag: 1, stage: 1, slack: 2 });
      expect(barsIn(arrangement, picture)).toEqual(['after ab ^ c×1', 'after d×1', 'q×1']);
    }
    expect([estimate.isEstimate, checked.isEstimate]).toEqual([true, false]);
    expect(checked.edit.kind).toBe('written');
    expect(checked.bars.flatMap(({ names }) => names).sort()).toEqual(['abc_q', 'd_q', 'q']);
  });

  it('takes along the registers that have to go first', () => {
    const { ask, steps, indexOf } = chain();
    const { timing } = ask({ kind: 'arrangement', request: steps(['ab ^ c', 'backward']), check: false });
    expect(['a + b', 'ab ^ c', 'abc - d'].map((title) => timing[indexOf(title)].lag)).toEqual([0, 1, 1]);
  });

  it('is refused with the reason, where it is illegal', () => {
    const { ask, steps } = chain();
    const { reason } = ask({ kind: 'arrangement', request: steps(['a + b', 'forward']), check: false });
    expect(reason).toMatch(/no register between it and '[ab]'/);
  });

  it('is refused for another version of the circuit, and for a node that there is not', () => {
    const { ask, steps } = chain();
    const request = steps(['abc - d', 'backward']);
    expect(ask({ kind: 'arrangement', request, shape: 'other' })).toMatchObject({ kind: 'refusal', isOutdated: true });
    const stray = { kind: 'steps', steps: [{ node: 9999, direction: 'forward' }] };
    expect(ask({ kind: 'arrangement', request: stray }).reason).toMatch(/no node 9999/);
  });
});

describe('the suggested edit', () => {
  it.each(['examples/correlator.v', 'examples/dot_product.v', 'test/cases/async_reset.v'])(
    'of %s shows the period of its own circuit, and every new register',
    (file) => {
      const { ask } = drawn(sample(file));
      const request = { kind: 'retime' };
      const arrangement = ask({ kind: 'arrangement', request, check: true });
      const { written } = ask({ kind: 'picture', view: { edit: request } });
      expect([arrangement.period, arrangement.registerBits]).toEqual([written.period, written.registerBits]);
      const namesIn = ({ bars }) => new Set(bars.flatMap(({ names }) => names));
      expect(namesIn(arrangement)).toEqual(namesIn(written));
      expect(written.bars.some(({ isNew }) => isNew)).toBe(true);
    },
  );

  it('ends the curve, each point of which is reached by its request', () => {
    const { ask } = chain();
    const { points } = ask({ kind: 'curve' });
    expect(points.map(({ period }) => period)).toEqual([3, 2, 1]);
    for (const { request, period, registerBits } of points.slice(1))
      expect(ask({ kind: 'arrangement', request, check: true })).toMatchObject({ period, registerBits });
  });

  it('is on the curve also where it edits a module below', () => {
    const { ask } = drawn(sample('test/cases/two_instances.v'));
    expect(ask({ kind: 'curve' }).points.at(-1).request).toEqual({ kind: 'retime' });
  });

  it('is drawn anew, with a warning, where it changes behaviour', () => {
    const arrangement = chain().ask({ kind: 'arrangement', request: { kind: 'pipeline', stages: 1 }, check: true });
    expect(arrangement).toMatchObject({ needsRedrawing: true, edit: { behaviour: expect.stringMatching(/cycle/) } });
  });
});

describe('stepping the clock', () => {
  const given = (values, cycle = 0) => Object.entries(values).map(([port, value]) => ({ port, cycle, value }));

  it('passes the given inputs through both circuits', () => {
    const { ask, indexOf } = chain();
    const settings = [...given({ a: '200', b: "8'h40", c: '0b11', d: '-1' }), ...given({ d: '0x10' }, 1)];
    const { outputs, items } = ask({ kind: 'trace', request: { kind: 'retime' }, cycles: 4, settings });
    // (200 + 64) % 256 ^ 3 is 11.
    const expected = ['0', '0', '12', '251'];
    expect(outputs).toMatchObject([{ name: 'y', values: expected, after: expected }]);
    expect(items.before.map((values) => values[indexOf('p')])).toEqual(['0', '12', '251', '251']);
  });

  it('makes up a reset in the first cycle, at its own level', () => {
    const { inputs } = drawn(sample('test/cases/async_reset.v')).ask({ kind: 'trace', cycles: 3, settings: [] });
    expect(inputs.find(({ name }) => name === 'rst_n').values).toEqual(['0', '1', '1']);
  });

  it.each([
    [{ cycles: 1, settings: given({ a: '256' }) }, /256 does not fit 'a', which is 8 bits wide/],
    [{ cycles: 1, settings: given({ a: 'twelve' }) }, /'twelve' is no number/],
    [{ cycles: 257, settings: [] }, /1 to 256 cycles/],
  ])('refuses %j', (query, reason) => {
    expect(chain().ask({ kind: 'trace', ...query }).reason).toMatch(reason);
  });
});
