import type { Identifier, Instance } from '../../syntax/ast';
import type { Context } from '../context';
import type { Setting } from '../hierarchy/defparams';
import { blackBox, type Terminal } from '../opaque';
import { Cell } from './cell';
import { ICE40_LOGIC, ICE40_OPAQUE } from './ice40';
import { XILINX_LOGIC, XILINX_OPAQUE } from './xilinx';

const LOGIC = new Map(Object.entries({ ...ICE40_LOGIC, ...XILINX_LOGIC }));
const OPAQUE = [...ICE40_OPAQUE, ...XILINX_OPAQUE];

/** Other vendors have cells such as `GND` and `INV` too, with other ports. */
export function isVendorCell(module: string, { connections }: Instance): boolean {
  const ports = LOGIC.get(module)?.ports.split(' ');
  if (!ports) return OPAQUE.some(({ names }) => names.test(module));
  return connections.length <= ports.length && connections.every(({ name }) => !name || ports.includes(name.name));
}

/** The direction of a port of a cell that is not looked into; undefined for any other module. */
export function directionInCell(module: string, port: string): Terminal['direction'] {
  const cell = OPAQUE.find(({ names }) => names.test(module));
  return cell && (cell.inouts?.test(port) ? 'inout' : cell.outputs.test(port) ? 'output' : 'input');
}

export function elaborateCell(
  module: Identifier,
  name: string,
  syntax: Instance,
  settings: Setting[],
  context: Context,
): void {
  const logic = LOGIC.get(module.name);
  if (logic) return logic.build(new Cell(module, name, logic.ports.split(' '), syntax, settings, context));
  const terminals = syntax.connections.flatMap(({ name: port, value }, position) =>
    value ? [{ port: port?.name ?? position, value, direction: port && directionInCell(module.name, port.name) }] : [],
  );
  blackBox(name, syntax, module.name, terminals, settings, context);
}
