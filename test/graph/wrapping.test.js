import { describe, expect, it } from 'vitest';
import { wrappedToFit } from '../../media/graph/canvas/wrapping';
import { drawn, moduleOf } from '../support/graphSubjects.js';

const LONG_LOOP = `module m(input clk, input [7:0] x, output reg [7:0] y);
  always @(posedge clk) y <= ${'('.repeat(16)}y${' + 3) ^ x)'.repeat(8)};
endmodule`;

describe('a long picture', () => {
  const { picture } = drawn(moduleOf(LONG_LOOP));

  it('stays in one row where that can be read, or where more rows would not help', () => {
    expect(wrappedToFit(picture, [picture.width, 600])).toBe(picture);
    expect(wrappedToFit(picture, [300, 100])).toBe(picture);
  });

  it('is broken into rows in a narrow view, with every wire whole and at right angles', () => {
    const { rows, width, height, items, wires } = wrappedToFit(picture, [500, 900]);
    expect(rows.length).toBeGreaterThan(2);
    expect(Math.min(500 / width, 900 / height)).toBeGreaterThanOrEqual(0.7);
    for (const { from, to, points } of wires) {
      expect(points[0]).toEqual([items[from].x + items[from].width / 2, items[from].y]);
      expect(points.at(-1)[0]).toBe(items[to].x - items[to].width / 2);
      expect(points.slice(1).every(([x, y], index) => x === points[index][0] || y === points[index][1])).toBe(true);
      expect(points.every(([x, y]) => x >= 0 && x <= width && y >= 0 && y <= height)).toBe(true);
    }
  });
});
