import Ajv from 'ajv';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import schema from '../../schemas/target.schema.json';
import { DELAY_NAMES } from '../../server/src/timing/model';
import { readModel } from '../../server/src/timing/modelFile';
import { BUILT_IN_MODELS, TargetError } from '../../server/src/timing/targets';
import { folderWith, run, SLOW } from '../support/projects';

const [ice40] = BUILT_IN_MODELS;
const at = (name) => path.resolve('/models', name);

/** Reads the first of some models. */
function read(models) {
  const texts = new Map(
    Object.entries(models).map(([name, model]) => [
      at(name),
      typeof model === 'string' ? model : JSON.stringify({ formatVersion: 1, ...model }),
    ]),
  );
  return readModel([...texts.keys()][0], (file) => texts.get(file), BUILT_IN_MODELS);
}

test('the schema names every delay', () =>
  expect(Object.keys(schema.properties.delaysPs.properties)).toEqual(DELAY_NAMES));

test.each(BUILT_IN_MODELS)('$name meets the schema, and reads as a model of its own', (model) => {
  const validate = new Ajv({ strictTypes: false }).compile(schema);
  expect(validate(model), JSON.stringify(validate.errors)).toBe(true);
  expect(read({ 'copy.json': model }).delaysPs).toEqual(model.delaysPs);
});

describe('a model that extends another', () => {
  test('inherits what it leaves out', () => {
    const model = read({ 'board.json': { extends: 'ice40', delaysPs: { wire: 900 } } });
    expect(model).toMatchObject({
      name: 'board',
      fabric: ice40.fabric,
      flow: ice40.flow,
      delaysPs: { ...ice40.delaysPs, wire: 900 },
    });
  });

  test("keeps the other's accuracy only while it keeps its delays", () => {
    expect(read({ 'a.json': { extends: 'ice40', blackBoxes: { pll: {} } } }).accuracy).toBe(ice40.accuracy);
    expect(read({ 'a.json': { extends: 'ice40', scale: 2 } }).accuracy).toMatch(/not been measured/);
  });

  test('finds files from its own folder, and scales only what it inherits', () => {
    const model = read({
      'slow.json': { extends: 'lib/base.json', scale: 2, delaysPs: { xor: 7 }, blackBoxes: { b: { setupPs: 2 } } },
      'lib/base.json': {
        extends: 'osu018',
        delaysPs: { gate: 50 },
        blackBoxes: { a: { setupPs: 1 } },
        flow: { tool: 'opensta', liberty: 'cells.lib', drivingCell: 'INV', load: 1 },
      },
    });
    expect(model).toMatchObject({ delaysPs: { gate: 100, xor: 7 }, flow: { liberty: at('lib/cells.lib') } });
    expect(Object.keys(model.blackBoxes)).toEqual(['a', 'b']);
  });
});

test.each([
  ['{', /not valid JSON/],
  ['[]', /"formatVersion": 1/],
  ['null', /"formatVersion": 1/],
  [{ formatVersion: 2, novelty: true }, /format 2.*Update/],
  [{ formatVersion: '1' }, /"formatVersion"/],
  [{}, /needs "extends"/],
  [{ fabric: ice40.fabric, delaysPs: { gate: 1 } }, /"delaysPs" for clockToOut/],
  [{ extends: 'ecp5' }, /must be ice40, xilinx7, osu018, or a .json file/],
  [{ extends: 'bad.json' }, /extends itself/],
  [{ extends: 'ice40', delays: {} }, /no setting "delays"/],
  [{ extends: 'ice40', delaysPs: { lut: 1 } }, /no setting "delaysPs.lut"/],
  [{ extends: 'ice40', delaysPs: { gate: -1 } }, /"delaysPs.gate": -1 is less than 0/],
  [{ extends: 'ice40', delaysPs: { gate: '1' } }, /"delaysPs.gate".*Expected "number"/],
  [{ extends: 'ice40', fabric: { dsp: { wideBits: 16 } } }, /"fabric.dsp".*narrowBits/],
  [{ extends: 'ice40', blackBoxes: { 'my ram': { delay: 1 } } }, /no setting "blackBoxes.my ram.delay"/],
  [{ extends: 'ice40', flow: { ...ice40.flow, device: 'run' } }, /"flow.device"/],
  [{ extends: 'ice40', flow: { ...ice40.flow, package: '--run' } }, /"flow.package"/],
])('%j is refused', (model, message) => {
  const attempt = () => read({ 'bad.json': model });
  expect(attempt).toThrow(TargetError);
  expect(attempt).toThrow(message);
});

test('the command line takes a model by its path, in any encoding', () => {
  const doubled = JSON.stringify({ formatVersion: 1, extends: 'ice40', scale: 2 });
  const folder = folderWith({ 'slow.v': SLOW, 'grade.json': Buffer.from(`\ufeff${doubled}`, 'utf16le') });
  const [plain, scaled] = ['ice40', 'grade.json'].map((target) =>
    JSON.parse(run(`report --json --target ${target} slow.v`, folder).stdout),
  );
  expect(scaled.target).toBe('grade');
  expect(scaled.modules[0].period).toBeCloseTo(2 * plain.modules[0].period, 1);
  expect(run('report --target none.json slow.v', folder)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/none.json: there is no such file/),
  });
});
