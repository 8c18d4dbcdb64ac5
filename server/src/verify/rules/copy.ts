import { assemble } from '../../circuit/assemble';
import { constant, createNode } from '../../circuit/build';
import {
  clockOf,
  dataOf,
  guardConditionsOf,
  registerOf,
  writePortsOf,
  throughWires,
  type Circuit,
  type Guard,
  type Node,
  type Site,
} from '../../circuit/circuit';
import { Unproved } from '../budget';

/** A circuit of the given ports, with all of `nodes` that a black box reads. */
export function circuitOf(original: Circuit, inputs: Node[], outputs: Node[], nodes: readonly Node[]): Circuit {
  return assemble(
    original.top,
    inputs,
    outputs,
    nodes.filter(({ op }) => op === 'opaque'),
  );
}

/** For logic that no one wrote. */
export const implied = ({ site: { span, instance } }: Node): Site => ({ span, instance });

export function guardsOf(register: Node): { guard: Guard; condition: Node }[] {
  return guardConditionsOf(register).map((condition, index) => ({
    guard: registerOf(register).guards[index],
    condition,
  }));
}

/** What `value` becomes under some of a register's guards, as multiplexers. `held` is what an enable keeps. */
export function underGuards(guards: ReturnType<typeof guardsOf>, value: Node, held: Node): Node {
  const site = implied(held);
  return guards.reduceRight((otherwise, { guard, condition }) => {
    const taken = guard.value === undefined ? held : constant(guard.value, held.width, site);
    return createNode(
      'mux',
      held.width,
      guard.activeHigh ? [condition, taken, otherwise] : [condition, otherwise, taken],
      site,
    );
  }, value);
}

/** Makes a register's enables and synchronous resets part of its data. */
export function makeControlsLogic(register: Node, held: Node): void {
  const guards = guardsOf(register);
  const kept = guards.filter(({ guard }) => guard.async);
  const data = underGuards(
    guards.filter(({ guard }) => !guard.async),
    dataOf(register),
    held,
  );
  register.inputs = [data, clockOf(register), ...kept.map(({ condition }) => condition)];
  register.register = { ...registerOf(register), guards: kept.map(({ guard }) => guard) };
}

/** The port and the edge that clock all of a circuit's state; undefined if it has none. */
export function onlyClockOf({ nodes }: Circuit): { name: string; risingEdge: boolean } | undefined {
  const edges = nodes.flatMap((node) =>
    node.op === 'register' ? [{ clock: clockOf(node), risingEdge: registerOf(node).risingEdge }] : writePortsOf(node),
  );
  if (edges.length === 0) return undefined;
  const [{ clock, risingEdge }] = edges;
  const port = throughWires(clock);
  if (port.op !== 'input' || edges.some((edge) => edge.risingEdge !== risingEdge || throughWires(edge.clock) !== port))
    throw new Unproved('this rule needs one edge of one clock port');
  return { name: port.name ?? '', risingEdge };
}

export function requireCount(count: number, least: number, what: string): void {
  const most = 4096;
  if (!Number.isInteger(count) || count < least || count > most)
    throw new Unproved(`the number of ${what} has to be a whole number from ${least} to ${most}`);
}

export function requireOnlyRegisters({ nodes }: Circuit): void {
  if (
    nodes.some(
      ({ op, inputs, cell }) => op === 'latch' || (op === 'opaque' && (inputs.length > 0 || cell !== undefined)),
    )
  )
    throw new Unproved('this rule cannot be applied to a latch or a black box');
}
