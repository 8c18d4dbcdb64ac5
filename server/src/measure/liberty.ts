import fs from 'node:fs';
import { InputError, reasonOf } from '../project/files';
import type { OpenStaFlow } from '../timing/flow';

/** In femtofarads. It is next to nothing, as the models have no wires. */
const OUTPUT_LOAD = 0.015;

const INVERTS = /\bfunction\s*:\s*"[\s(]*(![\s(]*\w+|\w+[\s)]*')[\s)]*"/;

/** The flow for a cell library. Unless another is named, its second smallest inverter drives the inputs. */
export function flowForLibrary(liberty: string, drivingCell?: string): OpenStaFlow {
  let text: string;
  try {
    if (!fs.statSync(liberty).isFile()) throw new Error('it is not an ordinary file');
    text = fs.readFileSync(liberty, 'latin1');
  } catch (error) {
    throw new InputError(`Cannot read ${liberty}: ${reasonOf(error)}.`);
  }
  const cells = text
    .split(/\bcell\s*\(\s*"?/)
    .slice(1)
    .map((body) => ({
      body,
      name: /^\w*/.exec(body)?.[0] ?? '',
      area: Number(/\barea\s*:\s*"?([\d.]+)/.exec(body)?.[1] ?? 0),
    }));
  if (cells.length === 0) throw new InputError(`${liberty} is not a Liberty file: it describes no cell.`);
  if (!cells.some(({ body }) => /\bff\s*\(/.test(body)))
    throw new InputError(`${liberty} has no flip-flop. Give one file with both the gates and the flip-flops.`);
  const inverters = cells
    .filter(({ body }) => INVERTS.test(body) && !/\b(three_state\s*:|(ff|latch)\s*\()/.test(body))
    .sort((a, b) => a.area - b.area);
  const driver =
    drivingCell === undefined ? (inverters.at(1) ?? inverters.at(0)) : cells.find(({ name }) => name === drivingCell);
  if (!driver?.name)
    throw new InputError(`${liberty} has no ${drivingCell === undefined ? 'inverter' : `cell '${drivingCell}'`}.`);
  return { tool: 'opensta', liberty, drivingCell: driver.name, load: OUTPUT_LOAD };
}
