import { describe, expect, test } from 'vitest';
import { compared, randomFrames, runInIcarus } from '../../support/frames';
import { randomFrom } from '../../support/random';
import { randomFeedForward } from '../../support/randomFeedForward';
import { CASES, EXAMPLES, transformed } from '../../support/stages';

const CYCLES = 240;
const ODDS = { rst: 0.05, rst_n: 0.95, ce: 0.7, start: 0.1, clear: 0.1, pop: 0.3 };

const holds = (condition, frame) => condition && frame[condition.replace('!', '')] === BigInt(condition[0] !== '!');

function expectAlike(pairs) {
  const { known, wrong } = compared(pairs);
  expect(wrong).toEqual([]);
  expect(known).toBeGreaterThan(CYCLES / 8);
}

function expectLate(old, edited, cycles, { enable, reset, quiet = [] }, options) {
  const frames = randomFrames(old, randomFrom(cycles), CYCLES, ODDS, options);
  if (reset) frames[0][reset.replace('!', '')] = BigInt(reset[0] !== '!');
  const [[before], [after]] = [old, edited].map((text) => runInIcarus(text, [frames], options));
  const pairs = [];
  let shown = [];
  frames.forEach((frame, cycle) => {
    if (holds(reset, frame)) return void (shown = []);
    pairs.push([shown.at(-cycles) ?? Object.fromEntries(quiet.map((name) => [name, '0'])), after[cycle]]);
    if (!enable || holds(enable, frame)) shown.push(before[cycle]);
  });
  expectAlike(pairs);
}

/** An asynchronous reset is shared, so it comes only at the start. */
function expectStreams(old, edited, streams, options) {
  const runs = Array.from({ length: streams }, (_, stream) =>
    randomFrames(old, randomFrom(stream), CYCLES, ODDS, options).map((frame, cycle) => ({
      ...frame,
      rst_n: BigInt(cycle > 0),
    })),
  );
  const interleaved = (lists) => lists[0].flatMap((_, cycle) => lists.map((list) => list[cycle]));
  const [after] = runInIcarus(edited, [interleaved(runs)], options);
  expectAlike(interleaved(runInIcarus(old, runs, options)).map((outputs, cycle) => [outputs, after[cycle]]));
}

describe('in Icarus, a pipelined module is the old one, late', () => {
  test.each([
    ['fir_filter.v', 2, { enable: 'ce', reset: 'rst', quiet: ['out_valid'] }, { W: '5' }],
    ['dot_product.v', 3, { enable: 'ce' }, { W: '7' }],
    ['async_reset.v', 1, { reset: '!rst_n' }, { W: '7', SEED: '9' }],
    ['two_process.v', 2, { reset: 'rst', quiet: ['out_valid'] }, { WIDTH: '9' }],
    ['generate_lanes.sv', 4, {}, { LANES: '2' }],
    ['block_ram.v', 1, {}, {}],
  ])('%s by %d', (name, stages, controls, parameters) => {
    const old = EXAMPLES[name] ?? CASES[name];
    expectLate(old, transformed(old, { kind: 'pipeline', stages }).text, stages, controls, { parameters });
  });

  test.each(Array.from({ length: 12 }, (_, seed) => seed))('random module %d', (seed) => {
    const { text, ...controls } = randomFeedForward(randomFrom(seed));
    const stages = 1 + (seed % 4);
    expectLate(text, transformed(text, { kind: 'pipeline', stages }).text, stages, controls, {});
  });
});

describe('in Icarus, a C-slowed module is C separate copies', () => {
  test.each([
    ['round_loop.v', 2],
    ['round_loop.v', 3],
    ['round_loop.v', 4],
    ['iir_filter.v', 3],
    ['async_reset.v', 2],
    ['two_instances.v', 2],
    ['array_pipeline.v', 2],
    ['block_ram.v', 2],
    ['block_ram.v', 3],
    ['block_ram.v', 4],
  ])('%s by %d', (name, factor) => {
    const old = EXAMPLES[name] ?? CASES[name];
    expectStreams(old, transformed(old, { kind: 'cslow', factor }).text, factor, {});
  });

  const memory = (words, start) => `module top #(parameter LG = 3) (
    input clk, we, input [LG-1:0] at, input [7:0] data, output reg [7:0] y = 0);
    localparam N = ${words};
    reg [7:0] mem [0:N-1];
    integer i;
    initial ${start}
    always @(posedge clk) begin
        if (we) mem[at] <= data + y;
        y <= at < N ? mem[at] : 0;
    end
endmodule`;

  test.each([
    ['fewer words than addresses', memory('6', 'for (i = 0; i < N; i = i + 1) mem[i] = 3 * i;'), 3],
    ['a file to load', memory('1 << LG', '$readmemh("start.hex", mem);'), 3],
  ])('a memory with %s', (_, old, factor) => {
    const options = { unlisted: { 'start.hex': '12 34 56 78 9a bc de f0' } };
    expectStreams(old, transformed(old, { kind: 'cslow', factor }, options).text, factor, options);
  });
});

describe('in Icarus, systolic form', () => {
  test('makes two priority queues of one, at another length too', () => {
    const old = EXAMPLES['priority_queue.v'];
    expectStreams(old, transformed(old, { kind: 'systolic' }).text, 2, { parameters: { LENGTH: '9' } });
  });

  test('makes the multiplier late by its width', () => {
    const old = EXAMPLES['systolic_multiplier.v'];
    expectLate(old, transformed(old, { kind: 'systolic' }).text, 5, {}, { parameters: { W: '5' } });
  });
});
