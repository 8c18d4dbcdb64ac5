import { expect, test } from 'vitest';
import { assemble } from '../../server/src/circuit/assemble';
import { joinBits } from '../../server/src/support/bits';
import { concat, constant, createNode, operation, slice } from '../../server/src/circuit/build';
import { untangle } from '../../server/src/circuit/loops';
import { Simulation } from '../../server/src/circuit/simulate';

const instance = { module: 'top', path: '' };
const site = { instance };
const bytes = (...values) => values.map((value) => constant(BigInt(value), 8, site));
const input = (name, width) => createNode('input', width, [], site, { name });
const circuitOf = (inputs, value) =>
  assemble(instance, inputs, [createNode('output', value.width, [value], site, { name: 'y' })], []);

test.each([
  ['add', [200, 100], false, 44],
  ['subtract', [1, 2], false, 255],
  ['divide', [-7, 2], false, 124],
  ['divide', [-7, 2], true, 253],
  ['divide', [7, 0], false, 0],
  ['modulo', [-7, 2], true, 255],
  ['power', [3, 5], false, 243],
  ['power', [-1, -3], true, 255],
  ['power', [2, -1], true, 0],
  ['shiftLeft', [1, 200], false, 0],
  ['shiftRightSigned', [-128, 200], true, 255],
  ['xnor', [1, 2, 4], false, 248],
])('%s of %j, signed %s, is %i', (op, operands, signed, value) => {
  expect(operation(op, 8, bytes(...operands), site, { signed }).value).toBe(BigInt(value));
});

test('bits outside a value read as zero', () => {
  const [all] = bytes(255);
  expect([slice(all, -2, 4, site).value, slice(all, 6, 4, site).value]).toEqual([0b1100n, 0b0011n]);
});

test('parts join with the least significant first', () => {
  expect(joinBits([1n, 0n, 5n], [{ width: 1 }, { width: 2 }, { width: 3 }])).toBe(0b101001n);
});

test('a circuit holds what its outputs need, each node after its inputs', () => {
  const a = input('a', 8);
  const dead = createNode('not', 8, [a], site);
  const { nodes } = circuitOf([a], createNode('add', 8, [createNode('negate', 8, [a], site), a], site));
  expect(nodes.map(({ op, id }) => `${id} ${op}`)).toEqual(['0 input', '1 negate', '2 add', '3 output']);
  expect(dead.id).toBe(-1);
});

test('a word that feeds itself is a loop only if a bit does', () => {
  const gray = input('gray', 4);
  const feeding = (low) => {
    const net = createNode('wire', 4, [], site);
    const fed = concat([slice(net, low, 3, site), constant(0n, 1, site)], site);
    net.inputs = [createNode('xor', 4, [fed, gray], site)];
    return net;
  };
  expect(untangle([feeding(0)])).toHaveLength(3);
  const binary = feeding(1);
  expect(untangle([binary])).toEqual([]);
  expect(new Simulation(circuitOf([gray], binary), { gray: 0b1101n }).outputs()).toEqual({ y: 0b1001n });
});

test('an asynchronous guard acts at once, and the data waits for the edge', () => {
  const inputs = [input('d', 8), input('clk', 1), input('rst', 1)];
  const register = { risingEdge: false, initial: 1n, guards: [{ activeHigh: true, async: true, value: 9n }] };
  const simulation = new Simulation(circuitOf(inputs, createNode('register', 8, inputs, site, { register })));
  const after = (levels) => (simulation.set(levels), simulation.outputs().y);
  expect([{ d: 5n }, { clk: 1n }, { clk: 0n }, { rst: 1n }, { rst: 0n }].map(after)).toEqual([1n, 1n, 5n, 9n, 9n]);
});
