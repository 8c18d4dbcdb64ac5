import {
  clockOf,
  coneOf,
  dataOf,
  fullName,
  guardConditionsOf,
  registerOf,
  registersOf,
  throughWires,
  writePortsOf,
  type Circuit,
  type Node,
} from '../../circuit/circuit';
import { entryOf, largest, sumOf } from '../../support/collections';
import { listed, quoted } from '../../support/wording';
import { onLine, Refused } from '../writing/refusals';
import { Assumption } from './assuming';

export interface Clock {
  port: string;
  risingEdge: boolean;
}

/** A one-bit input, and the level at which it acts. */
export interface Control {
  port: string;
  activeHigh: boolean;
}

export interface Reset extends Control {
  async: boolean;
  /** The registers that it sets, with their values. */
  values: Map<Node, bigint>;
}

/** The inputs that govern a whole module. */
export interface Controls {
  /** Absent where the module has no state. */
  clock?: Clock;
  /** While it is inactive, nothing changes. */
  enable?: Control;
  reset?: Reset;
}

const RESET_NAME = /rst|reset|(^|_)(res|clr|clear|[as]clr)(_?n)?(_|$)/i;
/** These mark single events. A result that waited for the next one might wait for ever. */
const STROBE_NAME = /(^|_)(we|wen|wr|write|load|ld|start|go|push|pop|set|sel|stb|strobe|valid|vld)(_|\d|$)/i;
const MAX_FLAGS_TRIED = 32;

export const conditionText = ({ port, activeHigh }: Control): string => `${activeHigh ? '' : '!'}${port}`;

/** The one input that clocks all state. Throws `Refused` where there are several, or state that cannot be seen. */
export function soleClockOf(circuit: Circuit): Clock | undefined {
  const hidden = circuit.nodes.find(({ op, cell }) => op === 'latch' || (op === 'opaque' && cell !== undefined));
  if (hidden?.cell) throw new Refused(`The source of '${hidden.cell}' is missing, so the state in it cannot be seen.`);
  if (hidden) throw new Refused(`'${fullName(hidden)}' ${onLine(hidden.site.span)} is a latch.`);
  const edges = [
    ...registersOf(circuit).map((node) => ({ node, clock: clockOf(node), risingEdge: registerOf(node).risingEdge })),
    ...circuit.nodes.flatMap((node) => writePortsOf(node).map((port) => ({ ...port, node }))),
  ];
  if (edges.length === 0) return undefined;
  const derived = edges.find(({ clock }) => throughWires(clock).op !== 'input');
  if (derived) throw new Refused(`The clock of '${fullName(derived.node)}' does not come straight from an input.`);
  const ports = [...new Set(edges.map(({ clock }) => throughWires(clock).name ?? ''))];
  if (ports.length > 1) throw new Refused(`It has more than one clock: ${listed(ports.map(quoted))}.`);
  const [{ risingEdge, node }] = edges;
  const other = edges.find((edge) => edge.risingEdge !== risingEdge);
  if (other) throw new Refused(`'${fullName(node)}' and '${fullName(other.node)}' load on opposite clock edges.`);
  return { port: ports[0], risingEdge };
}

/** All that `roots` depend on: within a cycle, or through registers and memories too. */
export function influencesOn(roots: Node[], reach: 'cycle' | 'ever'): Set<Node> {
  const cone = new Set(roots);
  for (const node of cone)
    if (reach === 'ever' || (!node.register && !node.memory)) for (const input of node.inputs) cone.add(input);
  return cone;
}

/** What an input does as a reset. */
export function resetIn(circuit: Circuit, control: Omit<Reset, 'values'>): Reset {
  const level = circuit.inputs.flatMap((node) =>
    node.name === control.port ? [[node, BigInt(control.activeHigh)] as const] : [],
  );
  const assumption = new Assumption(circuit, new Map(level));
  const fates = registersOf(circuit).map((register) => [register, assumption.fateOf(register)] as const);
  return {
    ...control,
    values: new Map(fates.flatMap(([register, fate]) => (typeof fate === 'bigint' ? [[register, fate]] : []))),
  };
}

function resetsAmong(flags: Node[], circuit: Circuit): (Reset & { node: Node })[] {
  const asynchronous = influencesOn(
    registersOf(circuit).flatMap((node) =>
      guardConditionsOf(node).filter((_, index) => registerOf(node).guards[index].async),
    ),
    'cycle',
  );
  return flags
    .filter((node) => asynchronous.has(node) || RESET_NAME.test(node.name ?? ''))
    .flatMap((node) => {
      const [high, low] = [true, false].map((activeHigh) =>
        resetIn(circuit, { port: node.name ?? '', activeHigh, async: asynchronous.has(node) }),
      );
      return high.values.size === low.values.size
        ? []
        : [{ ...(high.values.size > low.values.size ? high : low), node }];
    });
}

/** Whether a register has any way to keep its value: a guard, or choices that lead back to it. */
function canHold(register: Node): boolean {
  const isChoice = ({ op }: Node): boolean => op === 'wire' || op === 'mux';
  return registerOf(register).guards.length > 0 || coneOf([dataOf(register)], (node) => !isChoice(node)).has(register);
}

const knownControls = new WeakMap<Circuit, Controls>();

export const controlsOf = (circuit: Circuit): Controls => entryOf(knownControls, circuit, () => findControls(circuit));

function findControls(circuit: Circuit): Controls {
  const clock = soleClockOf(circuit);
  if (!clock) return {};
  const flags = circuit.inputs.filter(({ width, name }) => width === 1 && name !== clock.port);
  const resets = resetsAmong(flags, circuit);
  const atRest = resets.map(({ node, activeHigh }) => [node, BigInt(!activeHigh)] as const);
  const registers = registersOf(circuit);
  const writes = circuit.nodes.flatMap(writePortsOf);
  const enable = flags
    .filter((node) => !resets.some((reset) => reset.node === node) && !STROBE_NAME.test(node.name ?? ''))
    .slice(0, registers.every(canHold) ? MAX_FLAGS_TRIED : 0)
    .flatMap((node) => [true, false].map((activeHigh) => ({ node, activeHigh })))
    .find(({ node, activeHigh }) => {
      const stalled = new Assumption(circuit, new Map([...atRest, [node, BigInt(!activeHigh)]]));
      return (
        registers.every((register) => stalled.fateOf(register) === 'holds') &&
        writes.every((port) => stalled.valueOf(port.enable) === 0n)
      );
    });
  return {
    clock,
    enable: enable && { port: enable.node.name ?? '', activeHigh: enable.activeHigh },
    reset: largest(resets, ({ values, async }) => sumOf(values.keys(), ({ width }) => width) + Number(async) / 2),
  };
}
