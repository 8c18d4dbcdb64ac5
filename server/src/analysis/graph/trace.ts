import { createHash } from 'node:crypto';
import { guardConditionsOf, registerOf, registersOf, type Node } from '../../circuit/circuit';
import { Simulation } from '../../circuit/simulate';
import { InputError } from '../../project/files';
import { MAX_CYCLES, type Setting, type Trace, type TracedPort } from '../../protocol/graph';
import { checkCancelled } from '../../support/cancellation';
import type { Netlist } from './netlist';
import type { Scene } from './scene';

type Inputs = Record<string, bigint>;

/** All of them tick together. */
function clockPortsOf(netlist: Netlist): Node[] {
  const roots = netlist.module.timing().domains.all.flatMap(({ clock }) => (clock && netlist.cellOf(clock)) ?? []);
  return [...new Set(roots.filter(({ kind }) => kind === 'input').map(({ node }) => node))];
}

/** A reset in the first cycle, enables that stay on, a start now and then, and data that is small enough to follow. */
function madeUpValues(port: Node, netlist: Netlist): (cycle: number) => bigint {
  const name = port.name ?? '';
  const guards = registersOf(netlist.module.circuit).flatMap((register) =>
    registerOf(register).guards.filter((_, index) => netlist.cellOf(guardConditionsOf(register)[index])?.node === port),
  );
  const isNamedReset = /(^|_)a?(rst|reset)/i.test(name);
  if (port.width === 1 && /start|load|init/i.test(name)) return (cycle) => BigInt(cycle % 12 === 1);
  if (port.width === 1 && (guards.length > 0 || isNamedReset)) {
    const guard = guards.find(({ value }) => value !== undefined) ?? guards.at(0);
    const isReset = isNamedReset || guard?.value !== undefined;
    const activeHigh = guard?.activeHigh ?? !/n(_?i)?$|_b$/i.test(name);
    return (cycle) => BigInt((isReset && cycle === 0) === activeHigh);
  }
  const bits = port.width <= 4 ? port.width : Math.min(8, Math.ceil(port.width / 2));
  return (cycle) => BigInt(createHash('sha256').update(`${name} ${cycle}`).digest()[0] % 2 ** bits);
}

/** Decimal, `0x1f` or `0b101`, or as Verilog writes them: `8'h1f`. */
function valueOf({ port, value }: Setting, width: number): bigint {
  const spelled = value
    .trim()
    .replaceAll('_', '')
    .replace(/^\d*'s?([hbod])/i, (_, base: string) => ({ h: '0x', b: '0b', o: '0o' })[base.toLowerCase()] ?? '');
  if (!/^(-?\d+|0x[\da-f]+|0b[01]+|0o[0-7]+)$/i.test(spelled))
    throw new InputError(`'${value}' is no number. Write one such as 12, -3, 0x1f or 8'b101.`);
  const number = BigInt(spelled);
  if (number !== BigInt.asUintN(width, number) && number !== BigInt.asIntN(width, number))
    throw new InputError(`${value} does not fit '${port}', which is ${width} ${width === 1 ? 'bit' : 'bits'} wide.`);
  return BigInt.asUintN(width, number);
}

function stimulusOf(netlist: Netlist, ports: Node[], cycles: number, settings: Setting[]): Inputs[] {
  const columns = ports.map((port) => {
    const madeUp = madeUpValues(port, netlist);
    const own = settings.filter((setting) => setting.port === port.name);
    const given = new Map(own.map((setting) => [setting.cycle, valueOf(setting, port.width)]));
    let held: bigint | undefined;
    return Array.from({ length: cycles }, (_, cycle) => (held = given.get(cycle) ?? held) ?? madeUp(cycle));
  });
  return Array.from({ length: cycles }, (_, cycle) =>
    Object.fromEntries(ports.map(({ name = '' }, index) => [name, columns[index][cycle]])),
  );
}

class Run {
  /** By cycle. */
  readonly items: (string | null)[][] = [];
  private readonly portValues = new Map<Node, string[]>();
  private readonly signedNames: Set<string>;

  constructor(
    private readonly scene: Scene,
    stimulus: Inputs[],
  ) {
    const { circuit, bindings } = scene.netlist.module.elaboration();
    this.signedNames = new Set(bindings.signals.filter(({ type }) => type.signed).map(({ name }) => name));
    const clocks = clockPortsOf(scene.netlist);
    const clocksAt = (level: bigint): Inputs => Object.fromEntries(clocks.map(({ name = '' }) => [name, level]));
    for (const port of [...circuit.inputs, ...circuit.outputs]) this.portValues.set(port, []);
    const simulation = new Simulation(circuit, stimulus[0]);
    const textOf = (node: Node): string => {
      const value = simulation.valueOf(node);
      return String(this.isSigned(node) ? BigInt.asIntN(node.width, value) : value);
    };
    for (const inputs of stimulus) {
      checkCancelled();
      simulation.set(inputs);
      for (const [port, values] of this.portValues) values.push(textOf(port));
      this.items.push(
        scene.figures.map(({ cells: [{ node }], folded }) => (folded || node.memory ? null : textOf(node))),
      );
      simulation.set(clocksAt(1n));
      simulation.set(clocksAt(0n));
    }
  }

  port(node: Node): TracedPort {
    return {
      name: node.name ?? '',
      bits: node.width,
      isSigned: this.isSigned(node),
      values: this.portValues.get(node) ?? [],
    };
  }

  output(name: string | undefined): string[] | undefined {
    const port = this.scene.netlist.module.circuit.outputs.find((each) => each.name === name);
    return port && this.portValues.get(port);
  }

  private isSigned({ name, signed, width, site, op }: Node): boolean {
    if (name !== undefined) return site.instance.path === '' && this.signedNames.has(name);
    return signed && width > 1 && !['index', 'insert'].includes(op);
  }
}

/** Runs the circuit from power-up, and the edited one beside it on the same inputs. */
export function traceOf(before: Scene, after: Scene | undefined, cycles: number, settings: Setting[]): Trace {
  if (!(Number.isInteger(cycles) && cycles >= 1 && cycles <= MAX_CYCLES))
    throw new InputError(`The clock can be stepped for 1 to ${MAX_CYCLES} cycles.`);
  const { netlist } = before;
  const { inputs, outputs } = netlist.module.circuit;
  const clocks = clockPortsOf(netlist);
  const ports = inputs.filter((port) => !clocks.includes(port));
  const stimulus = stimulusOf(netlist, ports, cycles, settings);
  const [old, edited] = [new Run(before, stimulus), after && new Run(after, stimulus)];
  return {
    kind: 'trace',
    inputs: ports.map((port) => old.port(port)),
    outputs: outputs.map((port) => ({ ...old.port(port), after: edited?.output(port.name) })),
    items: { before: old.items, after: edited?.items },
  };
}
