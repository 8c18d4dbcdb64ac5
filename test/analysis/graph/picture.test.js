import { describe, expect, it } from 'vitest';
import { answerGraphQuery } from '../../../server/src/analysis/graph/answer';
import { inMemory } from '../../support/designs.js';
import { CHAIN, drawn, lanes, moduleOf, sample, SAMPLES } from '../../support/graphSubjects.js';

const UNIT = { target: 'unit' };
const titles = (items) => items.map(({ title }) => title);

const segmentsOf = ({ points }) => points.slice(1).map((end, index) => [points[index], end]);
const boxOf = ({ x, y, width, height }) => [
  [x - width / 2, y - height / 2],
  [x + width / 2, y + height / 2],
];
/** How far two boxes or segments overlap along an axis; negative where they are apart. */
const shared = (a, b, axis) =>
  Math.min(...[a, b].map((ends) => Math.max(ends[0][axis], ends[1][axis]))) -
  Math.max(...[a, b].map((ends) => Math.min(ends[0][axis], ends[1][axis])));

function faultsOfLayout({ items, wires, width, height }) {
  const faults = [];
  const enters = (segment, box) =>
    [0, 1].every((axis) => shared(segment, box, axis) >= 0) && shared(segment, box, 0) + shared(segment, box, 1) > 0;
  items.forEach((item, index) => {
    if (item.x < 0 || item.x > width || item.y < 0 || item.y > height) faults.push(`${item.title} is outside`);
    if (items.slice(0, index).some((other) => enters(boxOf(item), boxOf(other))))
      faults.push(`${item.title} is covered`);
  });
  wires.forEach((wire, index) => {
    const name = `${items[wire.from].title} → ${items[wire.to].title}`;
    if (wire.isFeedback === items[wire.to].x > items[wire.from].x) faults.push(`${name} runs the wrong way`);
    const others = wires.slice(0, index).flatMap((other) => (other.from === wire.from ? [] : segmentsOf(other)));
    for (const segment of segmentsOf(wire)) {
      if (segment[0][0] !== segment[1][0] && segment[0][1] !== segment[1][1]) faults.push(`${name} is slanted`);
      if (items.some((item) => enters(segment, boxOf(item)))) faults.push(`${name} runs through a shape`);
      if (others.some((other) => enters(segment, other))) faults.push(`${name} shares a line with another signal`);
    }
  });
  return faults;
}

describe('the picture', () => {
  it.each(SAMPLES)('of %s is laid out cleanly, with the timer’s period', (file) => {
    const module = sample(file);
    const { picture } = drawn(module);
    expect(faultsOfLayout(picture)).toEqual([]);
    expect(new Set(picture.items.map(({ key }) => key)).size).toBe(picture.items.length);
    const { period, registerBits, critical, stages } = picture.written;
    expect({ period, registerBits }).toEqual(module.figures());
    expect(critical.stops.at(-1).arrival).toBe(period);
    expect(Math.max(...stages.map(({ delay }) => delay))).toBeCloseTo(period, 1);
  });

  it('gives each operator its delay, slack and legal lags', () => {
    const { picture, indexOf } = drawn(moduleOf(CHAIN, UNIT));
    const { timing, critical, stages } = picture.written;
    expect(timing[indexOf('ab ^ c')]).toEqual({ lag: 0, stage: 0, delay: 1, arrival: 2, slack: 0 });
    expect(picture.items[indexOf('ab ^ c')]).toMatchObject({ symbol: '^', name: 'abc', bits: 8, range: [0, 2] });
    expect(critical.stops.slice(1).map(({ label }) => label)).toEqual(['+ ab', '^ abc', '− all', 'p']);
    expect(stages.map(({ isEmpty }) => isEmpty)).toEqual([false, true]);
  });

  it('counts slack from the clock, where one is set', () => {
    const { picture, indexOf } = drawn(moduleOf(CHAIN, { ...UNIT, periods: { any: 2, byClock: {} } }));
    expect(picture.required).toBe(2);
    expect(picture.written.timing[indexOf('a + b')].slack).toBe(-1);
  });

  it('stands inputs in the order of the text', () => {
    const { picture, indexOf } = drawn(sample('examples/dot_product.v'));
    const heights = ['a', 'b', 'c', 'd'].map((name) => picture.items[indexOf(name)].y);
    expect(heights).toEqual(heights.toSorted((a, b) => a - b));
  });

  it('puts the logic on all taps of a delay line in one stage', () => {
    const text = `module m(input clk, input [7:0] x, output [7:0] y);
      reg [7:0] x1, x2, p0, p2;
      always @(posedge clk) begin x1 <= x; x2 <= x1; p0 <= ~x; p2 <= ~x2; end
      assign y = p0 + p2;
    endmodule`;
    const { picture, indexOf } = drawn(moduleOf(text));
    expect(['~x', '~x2', 'p0 + p2'].map((title) => picture.written.timing[indexOf(title)].stage)).toEqual([2, 2, 3]);
  });

  it('marks the limiting loop as one closed way', () => {
    const { picture } = drawn(sample('test/cases/gcd.v'));
    const loop = picture.wires.filter(({ isLimit }) => isLimit);
    expect(picture.limit.kind).toBe('loop');
    expect(loop.length).toBeGreaterThan(1);
    expect(loop.map(({ from }) => from).sort()).toEqual(loop.map(({ to }) => to).sort());
  });

  it('says why a register is pinned, and draws each clock', () => {
    const module = sample('test/cases/synchronizer.v');
    const { picture, indexOf } = drawn(module);
    expect(picture.items[indexOf('meta')].pin).toMatch(/clock|cross/);
    expect(picture.clock).toBe('clk_b');
    expect(drawn(module, { clock: 'clk_a' }).picture.written.period).toBeLessThan(picture.written.period);
  });

  it('names a multiplexer by its condition', () => {
    const text = `module m(input clk, input [3:0] a, b, output reg [3:0] y);
      always @(posedge clk) if ((a & b) != 0) y <= a; else y <= b;
    endmodule`;
    expect(titles(drawn(moduleOf(text)).picture.items)).toContain('if ((a & b) != 0)');
  });

  it('keeps its keys when logic is added elsewhere', () => {
    const keys = (text) => drawn(moduleOf(text)).picture.items.map(({ key }) => key);
    expect(keys(CHAIN.replace('p <= all', 'p <= all & a'))).toEqual(expect.arrayContaining(keys(CHAIN)));
  });

  it.each([
    ['nothing', 'module m; endmodule'],
    ['only a wire', 'module m(input a, output y); assign y = a; endmodule'],
    ['only a constant', 'module m(output [3:0] y); assign y = 5; endmodule'],
    [
      'a ring of registers',
      'module m(input clk, output reg a = 1); reg b; always @(posedge clk) begin a <= b; b <= a; end endmodule',
    ],
    ['a register that only holds', 'module m(input clk, output reg a = 1); always @(posedge clk) a <= a; endmodule'],
    [
      'a black box',
      'module m(input clk, a, output reg y); wire t; gone u(.i(a), .o(t)); always @(posedge clk) y <= ~t; endmodule',
    ],
    ['a latch', 'module m(input en, a, output reg y); always @* if (en) y = ~a; endmodule'],
    ['a combinational loop', 'module m(input a, output y); wire t = y & a; assign y = t ^ a; endmodule'],
  ])('draws and steps a module with %s', (_, text) => {
    const { picture, ask } = drawn(moduleOf(text));
    expect(faultsOfLayout(picture)).toEqual([]);
    expect(JSON.stringify([picture.width, picture.height, picture.written.stages])).not.toContain('null');
    expect(ask({ kind: 'curve' }).points).toHaveLength(1);
    expect(ask({ kind: 'trace', cycles: 2, settings: [] }).items.before).toHaveLength(2);
  });
});

describe('a large module', () => {
  const module = moduleOf(lanes(20));

  it('opens on its critical path', () => {
    const { picture } = drawn(module);
    expect(picture.coverage).toMatchObject({ isLarge: true, fitsWhole: true });
    expect(picture.items.length).toBeLessThan(20);
    expect(picture.written.critical.stops.every(({ item }) => item !== undefined)).toBe(true);
  });

  it('is drawn whole with its instances folded, which open one by one', () => {
    const folded = (view) => titles(drawn(module, view).picture.items.filter(({ kind }) => kind === 'instance'));
    expect(folded({ scope: 'whole' })).toHaveLength(20);
    const opened = { scope: 'whole', instances: [['u3.', true]] };
    expect(folded(opened)).toEqual(expect.not.arrayContaining(['u3']));
    expect(titles(drawn(module, opened).picture.items)).toContain('u3.y');
    expect(faultsOfLayout(drawn(module, opened).picture)).toEqual([]);
  });

  it('is never drawn whole where that would be a tangle', () => {
    const huge = moduleOf(lanes(300));
    for (const scope of ['whole', 'slowest']) {
      const { picture } = drawn(huge, { scope });
      expect(picture.coverage.fitsWhole).toBe(false);
      expect(picture.items.length).toBeLessThan(64);
    }
  });

  it('finds a signal that is not drawn, and draws the path through it', () => {
    const [found] = answerGraphQuery(module, { kind: 'search', text: 'U17.MIXED' }).mentions;
    expect(found.title).toBe('u17.mixed');
    const keysIn = (view) => drawn(module, view).picture.items.map(({ key }) => key);
    expect(keysIn({})).not.toContain(found.key);
    expect(keysIn({ scope: { through: found.key } })).toContain(found.key);
  });
});

describe('a place in the text', () => {
  const at = (snippet, text = CHAIN) => {
    const lines = text.slice(0, text.indexOf(snippet.replace('‸', '')) + snippet.indexOf('‸')).split('\n');
    const position = { line: lines.length - 1, character: lines.at(-1).length };
    return titles(answerGraphQuery(moduleOf(text), { kind: 'locate', file: inMemory('top.v'), position }).mentions);
  };

  it('is an operator, a register or the logic behind a name', () => {
    expect(at('ab ‸^ c')).toEqual(['ab ^ c']);
    expect(at('q <= ‸p')[0]).toBe('p');
    expect(at('= a‸bc - d')).toEqual(['ab ^ c']);
    expect(at('ab ‸^ c', CHAIN.replaceAll('\n', '\r\n'))).toEqual(['ab ^ c']);
  });

  it('is one item for each instance', () => {
    expect(at('x ‸^ y', lanes(3))).toHaveLength(3);
  });
});
