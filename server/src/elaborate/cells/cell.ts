import { concat, constant, createNode, operation } from '../../circuit/build';
import type { Guard, Node, Op, Site } from '../../circuit/circuit';
import { unsupported } from '../../support/diagnostics';
import type { Expression, Identifier, Instance } from '../../syntax/ast';
import { driveFromPort } from '../statements/assignments';
import { constantFor, textFrom } from '../expressions/constants';
import { operatorSite, siteAt, type Context } from '../context';
import type { Setting } from '../hierarchy/defparams';
import { lowerAssigned } from '../expressions/expressions';
import { vector } from '../types';

/** One instance of a vendor's cell, as the table that says what the cell does sees it. */
export class Cell {
  readonly implied: Site;
  readonly site: Site;
  private readonly connected = new Map<string, Expression>();

  /** `ports` are in the order that connections by position follow. */
  constructor(
    readonly module: Identifier,
    readonly name: string,
    ports: string[],
    syntax: Instance,
    private readonly settings: Setting[],
    private readonly context: Context,
  ) {
    this.implied = siteAt(context, syntax.span);
    this.site = operatorSite(context, syntax.span, module.name, module.span);
    syntax.connections.forEach(({ name: port, value }, position) => {
      if (value) this.connected.set(port?.name ?? ports[position], value);
    });
    for (const port of syntax.wildcard ? ports : [])
      if (!syntax.connections.some((each) => each.name?.name === port))
        this.connected.set(port, { kind: 'name', name: port, span: { ...syntax.span, origin: 'inexact' } });
    const byPosition = settings.filter(({ connection }) => !connection.name);
    if (byPosition.length > 1) throw unsupported(syntax.span, `Giving '${module.name}' parameters by position`);
  }

  /** The first parameter of every cell here is its contents. */
  parameter(name: string, fallback = 0n): bigint {
    const { connection, context } =
      this.settings.findLast(
        (each) => each.connection.name?.name === name || (!each.connection.name && name.endsWith('INIT')),
      ) ?? {};
    return connection?.value && context ? constantFor(connection.value, undefined, context).value : fallback;
  }

  text(name: string): string {
    return textFrom(this.parameter(name));
  }

  /** A bit that is not connected is `resting`. A parameter such as IS_C_INVERTED is applied. */
  input(port: string, resting = 0n, width = 1): Node {
    const value = this.connected.get(port);
    const node = value ? lowerAssigned(value, vector(width), this.context) : this.constant(resting, width);
    return this.parameter(`IS_${port}_INVERTED`) ? operation('not', width, [node], this.implied) : node;
  }

  constant(value: bigint, width = 1): Node {
    return constant(value, width, this.implied);
  }

  gate(op: Op, ...inputs: Node[]): Node {
    return operation(op, inputs[inputs.length - 1].width, inputs, this.site);
  }

  lookUp(contents: bigint, ports: string[]): Node {
    const index = concat(
      ports.map((port) => this.input(port)),
      this.implied,
    );
    return operation('index', 1, [this.constant(contents, 2 ** ports.length), index], this.site, { stride: 1 });
  }

  /** Of the `controls`, the first that is active decides. */
  flipFlop(data: Node, clock: Node, risingEdge: boolean, controls: [Node, Guard][], initial: bigint): Node {
    const live = controls.filter(([condition, { activeHigh }]) => condition.value !== BigInt(!activeHigh));
    return createNode('register', 1, [data, clock, ...live.map(([condition]) => condition)], this.implied, {
      name: `${this.name}.Q`,
      register: { risingEdge, guards: live.map(([, guard]) => guard), initial: initial & 1n },
      pin: `it is an instance of ${this.module.name}`,
    });
  }

  /** With `released`, the output lets go of its net while that is high. */
  output(port: string, value: Node, released?: Node): void {
    const target = this.connected.get(port);
    if (!target) return;
    const node = released ? operation('mux', 1, [released, this.constant(0n), value], this.site) : value;
    driveFromPort(target, { node, released }, false, this.implied, this.context);
  }
}

export interface LogicCell {
  ports: string;
  build: (cell: Cell) => void;
}

/** A cell that is not looked into. Each port that is neither of these is an input. */
export interface OpaqueCell {
  names: RegExp;
  outputs: RegExp;
  inouts?: RegExp;
}

export const WHILE_LOW: Guard = { activeHigh: false, async: false };

export function buffer(output: string, input: string, ports = `${output} ${input}`): LogicCell {
  return { ports, build: (cell) => cell.output(output, cell.input(input)) };
}
