import {
  clockOf,
  coneOf,
  consumersOf,
  fullName,
  guardConditionsOf,
  isSource,
  registerOf,
  registersOf,
  throughWires,
  writePortsOf,
  type Circuit,
  type Node,
} from '../../circuit/circuit';
import type { Elaboration } from '../../elaborate/elaborate';
import { findAll, rootOf } from '../../syntax/walk';
import { Unwritable } from '../writing/refusals';

/** Each sample needs a write port of its own, so a memory becomes flip-flops. */
const MAX_MEMORY_BITS = 2048;
const RESET_NAME = /(^|_)(n|a|s|h|p|na|sys|async|sync)?(rst|reset)(n|b|l|p)?\d*($|_)/i;
const CLOCK_NAME = /^(i_|[ahp])?(clk|clock)(_i|_in)?$/i;

/** The inputs that stay as they are when a module is unfolded. */
export interface SharedPorts {
  clock?: { port: Node; risingEdge: boolean };
  /** Those that the logic cannot do without: the clock, and all that resets asynchronously. */
  fixed: Set<string>;
  resets: Set<string>;
}

/** The inputs, registers and memories that `nodes` follow from within a cycle. */
export function sourcesBehind(nodes: Node[]): Node[] {
  const cone = coneOf(nodes);
  return [...cone].filter(isSource);
}

export const asyncConditionsOf = (register: Node): Node[] =>
  guardConditionsOf(register).filter((_, at) => registerOf(register).guards[at].async);

export const isNamedLikeReset = (name: string): boolean => RESET_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1_$2'));

function checkState({ nodes, inputs, outputs }: Circuit): void {
  const both = inputs.find((input) => outputs.some(({ name }) => name === input.name));
  if (both) throw new Unwritable(`'${both.name}' is an inout port`);
  for (const node of nodes) {
    const { op, cell, memory, width, site } = node;
    if (op === 'latch') throw new Unwritable(`'${fullName(node)}' is a latch`, site.span);
    if (cell) throw new Unwritable(`'${cell}' is a black box`, site.span);
    if (memory && memory.writePorts.length > 0 && memory.words * width > MAX_MEMORY_BITS)
      throw new Unwritable(
        `the memory '${fullName(node)}' would need a write port for each sample, and its ${memory.words * width} bits ` +
          `are more than the ${MAX_MEMORY_BITS} that are made of flip-flops`,
      );
  }
}

/** The one input whose edge makes all of a circuit's state move. */
export function clockPortOf(circuit: Circuit): SharedPorts['clock'] {
  const edges = circuit.nodes.flatMap((node): { clock: Node; risingEdge: boolean }[] =>
    node.op === 'register' ? [{ clock: clockOf(node), ...registerOf(node) }] : writePortsOf(node),
  );
  if (edges.length === 0) return undefined;
  const [{ clock, risingEdge }] = edges;
  const port = throughWires(clock);
  const odd = edges.find((edge) => throughWires(edge.clock).op !== 'input' || throughWires(edge.clock).width > 1);
  if (odd) throw new Unwritable('a clock comes from logic, and not from a port of its own', odd.clock.site.span);
  const other = edges.map((edge) => throughWires(edge.clock)).find((each) => each !== port);
  if (other) throw new Unwritable(`it has more than one clock: '${port.name}' and '${other.name}'`);
  if (edges.some((edge) => edge.risingEdge !== risingEdge))
    throw new Unwritable(`it uses both edges of '${port.name}'`);
  const consumers = consumersOf(circuit);
  const copies = new Set([port]);
  for (const copy of copies)
    for (const next of consumers[copy.id]) {
      if (next.op === 'wire') copies.add(next);
      else if (!next.memory && (!next.register || next.inputs.some((input, at) => input === copy && at !== 1)))
        throw new Unwritable(`the clock '${port.name}' is also used as data`, next.site.span);
    }
  return { port, risingEdge };
}

/** The input that sets every register to a constant, before all else. */
function resetByEffect(registers: Node[]): string[] {
  const firsts = new Set(
    registers.map((register) =>
      registerOf(register).guards.at(0)?.value === undefined ? register : throughWires(guardConditionsOf(register)[0]),
    ),
  );
  const [only] = firsts;
  return firsts.size === 1 && only.op === 'input' && only.name ? [only.name] : [];
}

/** Throws where a module has no meaning in terms of samples. */
export function sharedPortsOf({ circuit, unit }: Elaboration): SharedPorts {
  checkState(circuit);
  const clock = clockPortOf(circuit);
  const registers = registersOf(circuit);
  const asynchronous = sourcesBehind(registers.flatMap(asyncConditionsOf));
  const inner = asynchronous.find(({ op, width }) => op !== 'input' || width > 1);
  if (inner)
    throw new Unwritable(`an asynchronous reset comes from '${fullName(inner)}', which may change between samples`);

  const flags = circuit.inputs.flatMap(({ name, width }) => (width === 1 && name ? name : []));
  // These count also where the present parameters leave their registers out.
  const edges = findAll(unit, 'timed')
    .flatMap(({ events = [] }) => events.filter(({ edge }) => edge).map(({ signal }) => rootOf(signal)))
    .flatMap((root) => (root.kind === 'name' ? root.name : []));
  const isReset = (name: string): boolean => asynchronous.some((port) => port.name === name) || isNamedLikeReset(name);
  const isClock = (name: string): boolean => (clock ? name === clock.port.name : CLOCK_NAME.test(name));
  const fixed = flags.filter(
    (name) => isClock(name) || edges.includes(name) || asynchronous.some((port) => port.name === name),
  );
  const resets = flags.filter((name) => isReset(name) && !isClock(name));
  return { clock, fixed: new Set(fixed), resets: new Set(resets.length > 0 ? resets : resetByEffect(registers)) };
}
