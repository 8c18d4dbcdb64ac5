import { describe, expect, test } from 'vitest';
import { offersAt, propose } from '../../server/src/analysis/editing/propose';
import { forecastOf } from '../../server/src/analysis/outlook/forecast';
import { limitOf } from '../../server/src/analysis/outlook/limits';
import { CASES, EXAMPLES, topOf } from '../support/stages';

const PRODUCT = `module top (input clk, input [15:0] a, b, output reg [31:0] y);
  always @(posedge clk) y <= a * b;
endmodule`;

/** `a_q` and `b_q` can cross the adder together only once `a_q` has no reset. */
const HALF_RESET = `module top (input clk, rst, in_valid, input [15:0] a, b, output reg valid, output reg [15:0] y);
    reg [15:0] a_q, b_q;
    wire [15:0] sum = a_q + b_q;

    always @(posedge clk)
        if (rst) begin
            valid <= 1'b0;
            a_q <= 16'd0;
        end else begin
            valid <= in_valid;
            a_q <= a;
        end

    always @(posedge clk) begin
        b_q <= b;
        y <= sum > 16'd999 ? sum - 16'd999 : sum;
    end
endmodule
`;

const rowOf = (module, kind) => forecastOf(module).rows.find(({ request }) => request.kind === kind);

describe('the limit', () => {
  test.each([
    [CASES['gcd.v'], 'loop', /through 'x'.* and 1 register/],
    [CASES['crc32_serial.v'], 'loop', /'state'/],
    [EXAMPLES['gcd.v'], 'loop', /'a_larger'/],
    [EXAMPLES['round_loop.v'], 'loop', /'a1'/],
    [EXAMPLES['wide_counter.v'], 'loop', /'count'/],
    [EXAMPLES['crc32.v'], 'loop', /'state'/],
    [EXAMPLES['can_crc15.v'], 'loop', /'crc'/],
    [CASES['block_ram.v'], 'pinned', /'word' has to stay, as it is the read register/],
    [CASES['synchronizer.v'], 'pinned', /'stable' has to stay/],
    [CASES['mixed_enables.v'], 'latency', /between 'data' and 'y'/],
    [CASES['across_modules.v'], 'latency', /and 'median'/],
    [PRODUCT, 'operator', /'a \* b' on line 2/],
  ])("is given in the user's names (%#)", (text, kind, message) => {
    expect(limitOf(topOf(text))).toMatchObject({ kind, message: expect.stringMatching(message) });
  });
});

describe('what would help', () => {
  test('starts with retiming, and goes on with rows that beat it', () => {
    for (const text of Object.values({ ...CASES, ...EXAMPLES })) {
      const [first, ...others] = forecastOf(topOf(text)).rows;
      expect(first.request).toEqual({ kind: 'retime' });
      for (const row of others.filter(({ request }) => request.kind !== 'systolic'))
        expect(row.period).toBeLessThan(first.period);
    }
  });

  test.each([
    ['pipeline', CASES['mixed_enables.v']],
    ['pipeline', PRODUCT],
    ['cslow', CASES['gcd.v']],
    ['systolic', EXAMPLES['priority_queue.v']],
    ['releaseAndRetime', CASES['across_modules.v'].replace('reg  [W-1:0] result_q', '(* retime = "off" *) $&')],
    ['dropReset', HALF_RESET],
  ])('has a row for %s that opens a faster edit (%#)', (kind, text) => {
    const top = topOf(text);
    const outcome = propose(top, rowOf(top, kind).request);
    expect(outcome.reason).toBeUndefined();
    expect(outcome.after.period).toBeLessThan(0.9 * outcome.before.period);
  });

  test('offers no stages to a loop, and says why a transformation is ruled out', () => {
    expect(rowOf(topOf(CASES['gcd.v']), 'pipeline')).toBeUndefined();
    expect(forecastOf(topOf(CASES['synchronizer.v'])).ruledOut.join()).toMatch(/more than one clock/);
  });

  test('drops the reset of data, and keeps that of a flag', () => {
    const top = topOf(HALF_RESET);
    const { behaviour, changes } = propose(top, rowOf(top, 'dropReset').request);
    expect(behaviour).toMatch(/^'a_q' no longer obeys 'rst'/);
    expect(changes[0].newText).toMatch(/if \(rst\) begin\s+valid <= 1'b0;\s+end else/);
  });

  test('what changes behaviour is never a quick fix', () => {
    const top = topOf(EXAMPLES['priority_queue.v']);
    const offers = offersAt(
      top,
      top.circuit.nodes.find(({ op }) => op === 'register'),
    );
    const changing = offers.filter(({ request }) => /pipeline|cslow|systolic|dropReset/.test(request.kind));
    expect(new Set(changing.map(({ request }) => request.kind)).size).toBe(4);
    expect(changing.filter(({ role }) => role === 'fix')).toEqual([]);
  });
});
