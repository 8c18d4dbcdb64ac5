import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { directionInCell } from '../../server/src/elaborate/cells/cells';
import { ICE40_LOGIC } from '../../server/src/elaborate/cells/ice40';
import { XILINX_LOGIC } from '../../server/src/elaborate/cells/xilinx';
import { cosimulateText } from '../support/cosimulate';
import { sourcesOf } from '../support/designs';
import { randomFrom } from '../support/random';

const yosys = fs.realpathSync(execFileSync('which', ['yosys'], { encoding: 'utf8' }).trim());
const library = (name) => path.join(yosys, '..', '..', 'share', 'yosys', name);

/** A copy of a file without its `specify` blocks, some of which Icarus cannot read. */
function withoutTiming(file) {
  const copy = path.join(fs.mkdtempSync(path.join(os.tmpdir(), 'cells-')), path.basename(file));
  onTestFinished(() => fs.rmSync(path.dirname(copy), { recursive: true }));
  fs.writeFileSync(copy, fs.readFileSync(file, 'utf8').replace(/^\s*specify\b[^]*?\bendspecify\b/gm, ''));
  return copy;
}

/** The ports of each model that Yosys has, in order, by the model's name. */
function modelsIn(...names) {
  const texts = Object.fromEntries(names.map((name) => [name, fs.readFileSync(library(name), 'utf8')]));
  const units = sourcesOf(texts).listed.flatMap((tree) => tree.units);
  const portsOf = ({ ports, portDeclarations, items }) => {
    const declarations = [...portDeclarations, ...items].filter((item) => item.direction);
    return ports.map(({ name }) => {
      const { direction, type } = declarations.find(({ declarators }) =>
        declarators.some((each) => each.name === name),
      );
      return { name, direction, width: Number(type.packed[0]?.left.value ?? 0) + 1 };
    });
  };
  return new Map(units.filter((unit) => !unit.broken).map((unit) => [unit.name.name, portsOf(unit)]));
}

describe.each([
  ['ice40', ICE40_LOGIC, [], 24],
  ['xilinx', XILINX_LOGIC, ['xilinx/cells_xtra.v'], 35],
])("beside Yosys's %s models", (family, table, declarations, leastCount) => {
  const models = modelsIn(`${family}/cells_sim.v`);

  test('cells that are read as logic behave alike', () => {
    const random = randomFrom(3);
    const names = Object.keys(table).filter((name) => models.has(name));
    const outputs = [];
    const instances = names.map((name) => {
      const ports = models.get(name);
      expect(table[name].ports.split(' ').sort()).toEqual(ports.map((port) => port.name).sort());
      let taken = 0;
      const connections = ports.map(({ name: port, direction, width }) => {
        if (direction === 'input')
          return `.${port}(${port === 'C' || port === 'G' ? 'clk' : `x[${(taken += width) - width} +: ${width}]`})`;
        outputs.push(`output [${width - 1}:0] ${name}_${port}`);
        return `.${port}(${name}_${port})`;
      });
      const contents = { SB_LUT4: 'LUT_INIT', LUT: 'INIT', FD: 'INIT', LD: 'INIT' }[
        /^(SB_LUT4|LUT|FD|LD)?/.exec(name)[0]
      ];
      const inverted = /^FD[RSCP]E$/.test(name) ? ", .IS_D_INVERTED(1'b1)" : '';
      const parameters = contents ? `#(.${contents}(64'h${random.bits(64).toString(16)})${inverted})` : '';
      return `${name} ${parameters} of_${name}(${connections});`;
    });
    const text = `module top(input clk, input [17:0] x, ${outputs});\n${instances.join('\n')}\nendmodule`;
    const result = cosimulateText(
      { 'top.v': text },
      {
        cycles: 300,
        random,
        libraries: [withoutTiming(library(`${family}/cells_sim.v`))],
        defines: { NO_ICE40_DEFAULT_ASSIGNMENTS: 1 },
      },
    );
    expect(names.length).toBeGreaterThanOrEqual(leastCount - 1);
    expect(result.diagnostics).toEqual([]);
    expect([...new Set(result.differences.map(({ name }) => name))]).toEqual([]);
  });

  test('the other cells have the same port directions', () => {
    const known = [...models, ...modelsIn(...declarations)].filter(([name]) => directionInCell(name, ''));
    const wrong = known.flatMap(([name, ports]) =>
      ports.filter((port) => directionInCell(name, port.name) !== port.direction).map((port) => `${name}.${port.name}`),
    );
    expect(known.length).toBeGreaterThanOrEqual(leastCount);
    expect(wrong).toEqual([]);
  });
});
