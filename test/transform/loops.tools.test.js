import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import zlib from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { draftFlattening } from '../../server/src/analysis/editing/loops/flattening';
import { propose } from '../../server/src/analysis/editing/propose';
import { draftUnfolding } from '../../server/src/analysis/editing/loops/unfolding';
import { edited, fileText, precomputing, topOf } from '../support/loops';
import { LINEAR_LOOPS, MACHINES } from '../support/loopStyles';
import { randomFrom } from '../support/random';
import { randomCounter, randomCrc, randomMachine } from '../support/randomLoops';
import { compareInIcarus, portsOf, runInIcarus } from '../support/samples';

const RESETS = ['rst', 'rst_n'];
const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);
const flagsFor = (file = '') => [file.endsWith('.sv') ? '-g2012' : '-g2005'];

/** Of an edit that has not been proved, so that Icarus alone judges it. */
const textOf = ({ draft }) => draft.changes[0].newText;

function expectAlike(top, text, options, random = randomFrom(1)) {
  const { difference, comparedBits } = compareInIcarus(top, text, random, options);
  expect(difference).toBeUndefined();
  expect(comparedBits).toBeGreaterThan(50);
}

/** The kinds of warning that Verilator gives for one module. Yosys has to read the text without any. */
function warningsOn(text, module, file = 'top.v') {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'warnings-'));
  try {
    fs.writeFileSync(path.join(folder, file), text);
    const script = `read_verilog -sv ${file}; hierarchy -check -top ${module}; proc; flatten; check -assert`;
    execFileSync('yosys', ['-q', '-p', script], { cwd: folder, stdio: 'pipe' });
    const lint = ['--lint-only', '-Wno-fatal', '--top-module', module, file];
    const { stderr } = spawnSync('verilator', lint, { cwd: folder, encoding: 'utf8' });
    return [...new Set(stderr.match(/^%(Warning|Error)[-\w]*/gm))];
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

describe('unfolding', () => {
  /** Feeds bits after a reset, and gives the first slice of `crc` in the cycle that follows. */
  function crcOf(top, factor, port, bits) {
    const words = Array.from({ length: bits.length / factor }, (_, word) =>
      bits.slice(word * factor, (word + 1) * factor).reduceRight((high, bit) => (high << 1n) | BigInt(bit), 0n),
    );
    const rows = [{ rst: 1n, [port]: 0n }, ...[...words, 0n].map((word) => ({ rst: 0n, [port]: word }))];
    const { text } = edited(top, { kind: 'unfold', factor });
    const { crc } = runInIcarus(text, portsOf(top, { factor, shared: RESETS }), rows).at(-1);
    return parseInt(crc.slice(-crc.length / factor), 2);
  }

  test.each([8, 16, 32])('CRC-32 by %i matches zlib', (factor) => {
    const random = randomFrom(factor);
    const message = Buffer.from(Array.from({ length: 64 }, () => random.below(256)));
    const bits = [...message].flatMap((byte) => seeds(8).map((bit) => (byte >> bit) & 1));
    expect(crcOf(topOf(fileText('test/cases/crc32_serial.v')), factor, 'bit_in', bits)).toBe(zlib.crc32(message));
  });

  test("CAN's CRC-15 by 8 gives the check value", () => {
    const bits = [...Buffer.from('123456789')].flatMap((byte) => seeds(8).map((bit) => (byte >> (7 - bit)) & 1));
    expect(crcOf(topOf(fileText('examples/can_crc15.v')), 8, 'rx', bits)).toBe(0x059e);
  });

  test.each([2, 3])('the IIR filter by %i matches the original, also at another width', (factor) => {
    const source = fileText('examples/iir_filter.v');
    const { text } = edited(topOf(source), { kind: 'unfold', factor });
    expectAlike(topOf(source), text, { factor, shared: RESETS });
    const parameters = { W: '11', A2: '-7' };
    expectAlike(topOf(source, { parameters }), text, { factor, shared: RESETS, parameters });
  });

  test.each(Object.entries({ ...LINEAR_LOOPS, ...MACHINES }))('%s', (_, { text: source, file, shared = [] }) => {
    const top = topOf(source, { file, top: 'top' });
    const { text } = edited(top, { kind: 'unfold', factor: 3, shared });
    expectAlike(top, text, { factor: 3, shared: [...RESETS, ...shared], flags: flagsFor(file) });
    expect(warningsOn(source, 'top', file)).toEqual(expect.arrayContaining(warningsOn(text, 'top_x3', file)));
  });

  test.each(seeds(12))('random machine %i', (seed) => {
    const random = randomFrom(seed);
    const { text: source, file, flags } = randomMachine(random);
    const top = topOf(source, { file, top: 'top' });
    const factor = random.between(2, 4);
    expectAlike(top, textOf(draftUnfolding(top, { factor })), { factor, shared: RESETS, flags }, random);
  });

  test.each(seeds(8))('random CRC %i becomes one matrix', (seed) => {
    const random = randomFrom(seed);
    const { text: source, file, flags, hasEnable } = randomCrc(random, random.between(1, 2));
    const [top, factor, shared] = [topOf(source, { file }), random.between(3, 8), hasEnable ? ['en'] : []];
    const { text, notes } = edited(top, { kind: 'unfold', factor, shared });
    expect(notes.join()).toContain('one matrix');
    expectAlike(top, text, { factor, shared: [...RESETS, ...shared], flags }, random);
  });

  test('the comparison notices a wrong edit', () => {
    const top = topOf(fileText('examples/iir_filter.v'));
    const wrong = edited(top, { kind: 'unfold', factor: 2 }).text.replace('y2_next = y_now', 'y2_next = y_next');
    expect(compareInIcarus(top, wrong, randomFrom(1), { factor: 2, shared: RESETS }).difference).toMatch(/^y of/);
  });
});

describe('flattening', () => {
  const isNearReset = (samples, at) => [samples[at], samples[at + 1]].some(({ rst, rst_n }) => rst || rst_n === 0n);

  test.each([false, true])('the CRC-32 example, pipelining its input: %s', (pipelinesInput) => {
    const top = topOf(fileText('examples/crc32.v'));
    const { text } = edited(top, { kind: 'flatten', pipelinesInput });
    expectAlike(top, text, { latency: Number(pipelinesInput) });
    expect(warningsOn(text, 'crc32')).toEqual([]);
  });

  test.each(seeds(8))('random CRC %i', (seed) => {
    const random = randomFrom(seed);
    const { text: source, file, flags } = randomCrc(random, random.between(6, 12));
    const top = topOf(source, { file });
    expectAlike(top, textOf(draftFlattening(top, {})), { flags }, random);
    const text = textOf(draftFlattening(top, { pipelinesInput: true }));
    expectAlike(top, text, { flags, latency: 1, skips: isNearReset }, random);
  });
});

describe('precomputation', () => {
  test.each(['examples/gcd.v', 'test/cases/gcd.v', 'examples/wide_counter.v'])('%s', (file) => {
    const source = fileText(file);
    const top = topOf(source);
    const { text } = edited(top, { kind: 'precompute' });
    const parameters = top.name === 'gcd' ? { W: '3' } : { LAST: '5' };
    expectAlike(topOf(source, { parameters }), text, { parameters, cycles: 500 });
    expect(warningsOn(text, top.name)).toEqual([]);
  });

  test('random counters', () => {
    const outcomes = seeds(30).map((seed) => {
      const random = randomFrom(seed);
      const { text, file, flags, test: code } = randomCounter(random);
      const top = topOf(text, { file, target: 'unit' });
      const outcome = propose(top, precomputing(top, code));
      if (outcome.kind === 'proposal') expectAlike(top, outcome.changes[0].newText, { flags, cycles: 300 }, random);
      else expect(outcome.reason).toMatch(/gains nothing/);
      return outcome.kind;
    });
    expect(outcomes.filter((kind) => kind === 'proposal').length).toBeGreaterThan(10);
  });
});
