import {
  dataOf,
  guardConditionsOf,
  isMuxCondition,
  isSource,
  isWiring,
  registerOf,
  writePortsOf,
  type Node,
} from '../../circuit/circuit';
import type { ItemKind } from '../../protocol/graph';
import { entryOf } from '../../support/collections';
import type { ModuleAnalysis } from '../moduleAnalysis';

/** What a person would draw as one shape. Plain wiring and constants are none. */
export interface Cell {
  index: number;
  kind: Exclude<ItemKind, 'instance'>;
  /** For a control: the condition. */
  node: Node;
  /** In the order of the operands, so one driver may come twice. */
  inputs: Connection[];
  outputs: Connection[];
  /** A register that lags can take away. */
  isMovable: boolean;
  /** The first node that names its value. */
  signal?: Node;
  control?: { role: 'enable' | 'reset'; registers: Node[] };
}

export interface Connection {
  from: Cell;
  to: Cell;
  bits: number;
  isControl: boolean;
}

/** A connection into a cell that stays, followed back through the movable registers before it. */
export interface Route {
  root: Cell;
  registers: Cell[];
  last: Connection;
}

export const isLogic = ({ kind }: Cell): boolean => kind === 'operator' || kind === 'join';

function kindOf(node: Node): Cell['kind'] {
  if (node.op === 'input' || node.op === 'output' || node.op === 'register') return node.op;
  if (isSource(node)) return 'block';
  return isWiring(node) && !node.site.operator ? 'join' : 'operator';
}

/** The inputs that carry a signal, each with whether it only steers. Clocks and guards are left out. */
function operandsOf(node: Node): [Node, boolean][] {
  if (node.op === 'register') return [[dataOf(node), false]];
  if (node.op === 'memory')
    return writePortsOf(node).flatMap(({ data, address, enable }): [Node, boolean][] => [
      [data, false],
      [address, true],
      [enable, true],
    ]);
  const steers = (index: number): boolean =>
    node.op === 'mux'
      ? isMuxCondition(node, index)
      : index === 1 && ['index', 'insert', 'memoryRead'].includes(node.op);
  return node.inputs.map((input, index) => [input, steers(index)]);
}

/** A circuit without its wiring. */
export class Netlist {
  /** Logic comes after all that it depends on within a cycle. */
  readonly cells: Cell[] = [];
  private readonly origins: ({ cell: Cell; bits: number } | undefined)[] = [];
  private readonly controls = new Map<string, Cell>();
  private readonly routes = new Map<Connection, Route>();

  constructor(readonly module: ModuleAnalysis) {
    for (const node of module.circuit.nodes) this.place(node);
    for (const cell of this.cells.slice()) {
      for (const [input, isControl] of operandsOf(cell.node)) this.connect(input, cell, isControl);
      if (cell.kind === 'register') this.addControls(cell.node);
    }
    // Going forward from the cells that stay leaves out rings of registers, and registers that load a constant.
    const pins = module.pins();
    const reached = this.cells.filter((cell) => cell.kind !== 'register' || pins.has(cell.node) || !cell.inputs[0]);
    for (const cell of reached)
      for (const { to } of cell.outputs)
        if (to.kind === 'register' && !pins.has(to.node) && reached.push(to)) to.isMovable = true;
  }

  /** The cell that makes a node's value; none for a constant. */
  cellOf(node: Node): Cell | undefined {
    return this.origins[node.id]?.cell;
  }

  /** Where `driver` ends at a register's guard, unless it comes straight from a port. */
  controlAt(register: Node, driver: Node): Cell | undefined {
    return this.cellOf(driver)?.outputs.find(({ to }) => to.control?.registers.includes(register))?.to;
  }

  routeOf(last: Connection): Route {
    return entryOf(this.routes, last, () => {
      const registers: Cell[] = [];
      let root = last.from;
      for (; root.isMovable; root = root.inputs[0].from) registers.push(root);
      return { root, registers: registers.reverse(), last };
    });
  }

  private add(kind: Cell['kind'], node: Node): Cell {
    const cell = { index: this.cells.length, kind, node, inputs: [], outputs: [], isMovable: false };
    this.cells.push(cell);
    return cell;
  }

  private place(node: Node): void {
    if (node.value !== undefined && node.op !== 'output') return;
    const kind = kindOf(node);
    const parts = kind === 'join' ? node.inputs.flatMap((input) => this.origins[input.id] ?? []) : [];
    if (kind === 'join' && parts.length === 0) return;
    const isPlain = kind === 'join' && parts.every(({ cell }) => cell === parts[0].cell);
    const cell = isPlain ? parts[0].cell : this.add(kind, node);
    const bits = isPlain && parts.length === 1 ? Math.min(parts[0].bits, node.width) : node.width;
    this.origins[node.id] = { cell, bits };
    const isPart = bits < cell.node.width && cell.node.width > 2 * bits;
    if (node.name !== undefined && node.site.instance === cell.node.site.instance && !isPart) cell.signal ??= node;
  }

  private connect(input: Node, to: Cell, isControl: boolean): void {
    const origin = this.origins[input.id];
    if (!origin) return;
    const connection = { from: origin.cell, to, bits: Math.min(origin.bits, origin.cell.node.width), isControl };
    origin.cell.outputs.push(connection);
    to.inputs.push(connection);
  }

  /** A guard is an end of paths that no register can pass, so it is drawn like a port, once for all who share it. */
  private addControls(register: Node): void {
    guardConditionsOf(register).forEach((condition, index) => {
      const driver = this.cellOf(condition);
      if (!driver || driver.kind === 'input') return;
      const role = registerOf(register).guards[index].value === undefined ? 'enable' : 'reset';
      const { control } = entryOf(this.controls, `${role} ${driver.index}`, () => {
        const cell = this.add('control', condition);
        this.connect(condition, cell, true);
        return Object.assign(cell, { control: { role, registers: [] } });
      });
      if (control && control.registers.at(-1) !== register) control.registers.push(register);
    });
  }
}

const netlists = new WeakMap<ModuleAnalysis, Netlist>();

export const netlistOf = (module: ModuleAnalysis): Netlist => entryOf(netlists, module, () => new Netlist(module));
