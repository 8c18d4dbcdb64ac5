import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { cosimulateText } from '../support/cosimulate';
import { elaborated } from '../support/designs';
import { randomFrom } from '../support/random';

const SUITES = [
  ['verilog.v', 'icarus'],
  ['systemverilog.sv', 'verilator'],
];

describe.each(SUITES)('%s beside %s', (name, simulator) => {
  const text = fs.readFileSync(path.join(import.meta.dirname, 'constructs', name), 'utf8');
  const cases = Array.from(text.matchAll(/^module (\w+) .*`PORTS/gm), (match) => match[1]);
  let result;

  // One design holds all the cases, since starting a simulator takes longer than running it.
  beforeAll(() => {
    const top = `module top(input clk, rst, input [15:0] a, b, c, ${cases.map((each) => `output [63:0] y_${each}`)});
      ${cases.map((each) => `${each} of_${each}(clk, rst, a, b, c, y_${each});`).join('\n')}
      endmodule`;
    result = cosimulateText({ [name]: `${text}\n${top}\n` }, { simulator, cycles: 400, random: randomFrom(1) });
  }, 300_000);

  test.each(cases)('%s', (top) => {
    const faults = elaborated({ [name]: text }, { top }).diagnostics.filter(({ code }) => code !== 'latch');
    expect(faults.map(({ message }) => message)).toEqual([]);
    const isOwn = (each) => each === `y_${top}` || each.startsWith(`of_${top}.`);
    expect(result.differences.filter((each) => isOwn(each.name)).slice(0, 2)).toEqual([]);
    // Bits that the simulator gives as x are not compared, so they would hide a fault.
    expect(result.unknownBitsOf[`y_${top}`]).toBeLessThan(64);
  });
});
