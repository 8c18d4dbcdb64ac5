import { describe, expect, test } from 'vitest';
import { provesByLags } from '../../server/src/verify/retiming';
import { elaborated } from '../support/designs';

const circuitOf = (body) =>
  elaborated(`module top (input clk, other, rst, en, a, b, output y);\n${body}\nendmodule`, { top: 'top' }).circuit;

const flop = (name, load, { initial = 0, reset = 0, clock = 'clk', enable = 'en' } = {}) =>
  `reg ${name} = ${initial}; always @(posedge ${clock}) if (rst) ${name} <= ${reset}; else if (${enable}) ${name} <= ${load};`;

/** One register at each input of a gate, and the same moved forward across it. */
const BEFORE = `${flop('p', 'a', { reset: 1 })} ${flop('q', 'b', { reset: 1 })} wire n; nand (n, p, q); xor (y, n, a);`;
const after = (options) => `wire n; nand (n, a, b); ${flop('r', 'n', { initial: 1, ...options })} xor (y, r, a);`;

const verdicts = (one, other) => [
  provesByLags(circuitOf(one), circuitOf(other)),
  provesByLags(circuitOf(other), circuitOf(one)),
];

describe('a proof by lags', () => {
  test('holds for a move in either direction', () => expect(verdicts(BEFORE, after())).toEqual([true, true]));

  test.each([
    ['power-up value', after({ initial: 0 })],
    ['reset value', after({ reset: 1 })],
    ['clock', after({ clock: 'other' })],
    ['enable', after({ enable: 'other' })],
    ['gate', after().replace('nand', 'nor')],
    ['number of registers', 'wire n; nand (n, a, b); xor (y, n, a);'],
  ])('fails with another %s', (_, text) => expect(verdicts(BEFORE, text)).toEqual([false, false]));

  test('follows a loop, and fails where that has gained a register', () => {
    const loop = (stages) => `wire n; ${stages} xor (n, p, a); assign y = p;`;
    const turned = `wire n; ${flop('p', 'n')} ${flop('q', 'a')} xor (n, p, q); assign y = n;`;
    expect(verdicts(loop(flop('p', 'n')), turned)).toEqual([true, true]);
    expect(verdicts(loop(flop('p', 'n')), loop(flop('q', 'n') + flop('p', 'q')))).toEqual([false, false]);
  });
});
