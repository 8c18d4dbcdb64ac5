import { describe, expect, test } from 'vitest';
import { offersAt, propose } from '../../server/src/analysis/editing/propose';
import { draftUnfolding } from '../../server/src/analysis/editing/loops/unfolding';
import { forecastOf } from '../../server/src/analysis/outlook/forecast';
import { variableForm, variablesOf } from '../../server/src/transform/linear/bitAlgebra';
import { figuresOf, networkOf } from '../../server/src/transform/linear/xorNetwork';
import { edited, fileText, topOf } from '../support/loops';
import { LINEAR_LOOPS } from '../support/loopStyles';
import { randomFrom } from '../support/random';

const serialCrc = (width, polynomial) => `module top(input clk, d, output reg [${width - 1}:0] crc);
  always @(posedge clk) crc <= (crc << 1) ^ (crc[${width - 1}] ^ d ? ${width}'h${polynomial} : 0);
endmodule`;

const figuresIn = (notes) => {
  const [, depth, xors] = /XOR depth \d+ → (\d+), \d+ → (\d+) XORs/.exec(notes.join()).map(Number);
  return { depth, xors };
};

describe('the published figures', () => {
  test.each([
    [8, 114, 7],
    [16, 215, 10],
    [32, 452, 17],
  ])('CRC-32 by %i has %i ones in G, at most %i in a row', (factor, ones, most) => {
    const { notes } = edited(topOf(fileText('test/cases/crc32_serial.v')), { kind: 'unfold', factor });
    expect(notes).toContain(
      `The inputs' part of the matrix has ${ones} ones, at most ${most} for one bit of the state.`,
    );
  });

  test.each([
    ['CCITT', 16, '1021', 72, 45],
    ['CRC-16', 16, '8005', 56, 29],
    ['CRC-32', 32, '04c11db7', 420, 239],
  ])('%s, with data as wide as the state, shares pairs as well as Yi et al.', (_, width, polynomial, plain, shared) => {
    const { notes } = edited(topOf(serialCrc(width, polynomial)), { kind: 'unfold', factor: width });
    expect(notes.join()).toContain(`has ${plain + width} ones`);
    // Their count leaves out the gates that add the data to the state.
    expect(figuresIn(notes).xors - width).toBeLessThanOrEqual(shared);
  });

  test.each([
    [9, 0x103],
    [16, 0x8005],
    [15, 0x4599],
  ])('the serial loop of degree %i has an iteration bound of two XORs', (width, polynomial) => {
    const names = Array.from({ length: width }, (_, bit) => `r${bit}`);
    const loads = names.map((name, bit) =>
      bit === 0 ? 'r0 <= back;' : `${name} <= r${bit - 1}${(polynomial >> bit) & 1 ? ' ^ back' : ''};`,
    );
    const text = `module top(input clk, d, output y);
      reg ${names.join(', ')};
      wire back = ${names.at(-1)} ^ d;
      always @(posedge clk) begin ${loads.join(' ')} end
      assign y = r0;
    endmodule`;
    expect(topOf(text, { target: 'unit' }).loops()[0].boundPs).toBe(2000);
  });
});

test('a network gives its sums, at the least depth', () => {
  const random = randomFrom(3);
  const formOf = (term) =>
    'variable' in term ? variableForm(term.variable) : formOf(term.operands[0]) ^ formOf(term.operands[1]);
  for (let round = 0; round < 100; round++) {
    const variables = random.between(2, 40);
    const forms = Array.from({ length: random.between(1, 20) }, () => (random.bits(variables) | 1n) << 1n);
    const network = networkOf(forms);
    const counts = forms.map((form) => variablesOf(form).length);
    expect(forms.map((form) => formOf(network.roots.get(form)))).toEqual(forms);
    expect(network.depth).toBe(Math.ceil(Math.log2(Math.max(...counts))));
    expect(figuresOf(network).xors).toBeLessThanOrEqual(counts.reduce((sum, count) => sum + count - 1, 0));
  }
});

describe('looking ahead', () => {
  test.each(Object.entries(LINEAR_LOOPS))('recognises %s', (_, { text, shared }) => {
    const [{ chain, flat }] = draftUnfolding(topOf(text, { top: 'top' }), { factor: 8, shared }).lookAheads;
    expect(flat.depth).toBeLessThanOrEqual(chain.depth);
  });

  test('takes no loop with an AND in it for linear', () => {
    const text = serialCrc(8, '07').replace('crc[7] ^ d', '(crc[7] & crc[2]) ^ d');
    expect(edited(topOf(text), { kind: 'unfold', factor: 4 }).notes.join()).not.toContain('matrix');
  });

  test('names the enable that is in the way, and offers to share it', () => {
    const top = topOf(serialCrc(8, '07').replace('clk, d', 'clk, ce, d').replace('crc <=', 'if (ce) crc <='));
    expect(edited(top, { kind: 'unfold', factor: 4 }).notes.join()).toContain('--shared ce');
    const offer = offersAt(top, top.circuit.inputs[0]).find(({ request }) => request.shared);
    expect(edited(top, offer.request).notes.join()).toContain('one matrix');
  });
});

describe('flattening', () => {
  const example = fileText('examples/crc32.v');

  test('reports depth and count, and leaves nothing dead', () => {
    const { title, text, behaviour, before, after } = edited(topOf(example), { kind: 'flatten' });
    expect(title).toMatch(/XOR depth 18 → 6, 448 → 2\d\d XORs/);
    expect(behaviour).toBeUndefined();
    expect(after.period).toBeLessThan(before.period * 0.7);
    expect(text).toContain('else if (valid) state <= state_next;');
    expect(text).not.toContain('endfunction');
    expect(propose(topOf(text), { kind: 'flatten' })).toMatchObject({ kind: 'refusal', isNeedless: true });
  });

  test('is a row of what would help', () => {
    expect(forecastOf(topOf(example)).rows.map(({ request }) => request.kind)).toContain('flatten');
  });

  test("says that pipelining the inputs' share delays the outputs", () => {
    const top = topOf(example);
    const { behaviour, title, newRegisters } = edited(top, { kind: 'flatten', pipelinesInput: true });
    expect(behaviour).toContain('one cycle later');
    expect(figuresIn([title]).depth).toBe(5);
    expect(newRegisters.map(({ name }) => name)).toEqual(['state_input_q', 'rst_q', 'valid_q']);
    const offers = offersAt(top, top.circuit.inputs[0]).filter(({ request }) => request.kind === 'flatten');
    expect(offers.map(({ role }) => role)).toEqual(['refactoring', 'refactoring']);
  });

  const generic = example
    .replace('module crc32 (', "module crc32 #(parameter POLY = 32'hedb88320) (")
    .replace("? 32'hedb88320", '? POLY');

  test('stops elaboration at another polynomial', () => {
    const { text, notes } = edited(topOf(generic), { kind: 'flatten' });
    expect(text).toContain("generate if (POLY != 32'hedb88320)");
    expect(notes.join()).toContain("only for POLY = 32'hedb88320");
  });

  test('is refused where an instance has another polynomial', () => {
    const user = `module user(input clk, rst, input [31:0] d, output [31:0] y);
      crc32 #(32'h82f63b78) u(clk, rst, 1'b1, d, y);
    endmodule`;
    const { reason } = propose(topOf(generic + user, { top: 'crc32' }), { kind: 'flatten' });
    expect(reason).toContain("POLY = 32'h82f63b78");
  });

  test('leaves adders alone', () => {
    const text = `module top(input [7:0] d, output many);
      wire [3:0] ones = d[0] + d[1] + d[2] + d[3] + d[4] + d[5] + d[6] + d[7];
      assign many = ones > 4;
    endmodule`;
    expect(propose(topOf(text), { kind: 'flatten' }).reason).toContain('has no XOR logic');
  });

  test('is refused where there is no XOR logic', () => {
    expect(
      propose(topOf('module top(input a, b, output y); assign y = a & b; endmodule'), { kind: 'flatten' }).reason,
    ).toContain('has no XOR logic');
  });
});
