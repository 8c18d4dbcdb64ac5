import {
  clockOf,
  coneOf,
  dataOf,
  fullName,
  guardConditionsOf,
  isSource,
  registerOf,
  registersOf,
  writePortsOf,
  type Node,
} from '../circuit/circuit';
import { traceRuns, type Run } from '../circuit/wiring';
import type { Timing } from '../timing/timing';

/** Registers that must stay, and logic that no register may cross, each with the reason. */
export type Pins = Map<Node, string>;

/** Where a node's bits are made, past all wiring. */
function runsOf(node: Node): Run[] {
  return traceRuns({ node, low: 0, width: node.width }, () => true, Infinity) ?? [];
}

const makersOf = (node: Node): Node[] => runsOf(node).flatMap((run) => run.node ?? []);

/** `named` are pins that only the text can tell, such as a hierarchical reference. */
export function findPins(timing: Timing, named: Pins = new Map()): Pins {
  const { circuit, target } = timing;
  const pins: Pins = new Map();
  const pin = (node: Node, reason: string): void => void (pins.has(node) || pins.set(node, reason));
  const guess = (node: Node, reason: string): void => {
    if (node.op === 'register' && node.pin !== false && !target.textbook) pin(node, reason);
  };
  const registers = registersOf(circuit);

  for (const node of circuit.nodes) if (node.pin) pin(node, node.pin);
  pinCrossings(timing, pin);
  const clocks = [...registers.map(clockOf), ...circuit.nodes.flatMap(writePortsOf).map(({ clock }) => clock)];
  for (const node of coneOf(clocks)) pin(node, 'it drives a clock');
  const asyncControls = registers.flatMap((node) =>
    guardConditionsOf(node).filter((_, index) => registerOf(node).guards[index].async),
  );
  for (const node of coneOf(asyncControls)) pin(node, 'it drives an asynchronous reset');

  for (const node of circuit.nodes) {
    if (node.op === 'memoryRead') {
      pin(node, `it reads the memory '${fullName(node.inputs[0])}'`);
      for (const maker of makersOf(node.inputs[1]))
        guess(maker, `it holds the read address of the RAM '${fullName(node.inputs[0])}'`);
    }
    const boundary = boundaryKindOf(node);
    if (boundary) for (const maker of node.inputs.flatMap(makersOf)) guess(maker, `it feeds ${boundary}`);
    if (node.pin && node.op === 'wire' && /tristate/.test(node.pin))
      for (const maker of coneOf([node])) guess(maker, 'it drives a tristate net');
  }
  for (const register of registers)
    for (const maker of makersOf(dataOf(register))) {
      if (maker.op === 'memoryRead')
        guess(register, `it is the read register of the RAM '${fullName(maker.inputs[0])}'`);
      const boundary = boundaryKindOf(maker);
      if (boundary) guess(register, `it is fed by ${boundary}`);
    }
  pinSynchronisers(registers, guess);
  for (const [node, reason] of named) pin(node, reason);
  return pins;
}

function boundaryKindOf({ op }: Node): string | undefined {
  return op === 'latch' ? 'a latch' : op === 'opaque' ? 'a black box' : undefined;
}

function pinCrossings({ circuit, domains }: Timing, pin: (node: Node, reason: string) => void): void {
  if (domains.all.length < 2) return;
  const registers = registersOf(circuit);
  const receivers = new Map<Node, string>();
  for (const register of registers) {
    const own = domains.ofClock(clockOf(register));
    const foreign = [dataOf(register), ...guardConditionsOf(register)].filter((input) =>
      domains.launching(input).some((domain) => domain !== own),
    );
    for (const sender of coneOf(foreign)) {
      const [from] = domains.of(sender);
      if (!from || from === own) continue;
      const crossing = `the clock crossing from ${from.name} to ${own.name}`;
      pin(sender, `it sends across ${crossing}`);
      receivers.set(register, crossing);
    }
  }
  for (const [register, crossing] of receivers) pin(register, `it is the first register after ${crossing}`);
  for (const register of registers) {
    const crossing = makersOf(dataOf(register))
      .map((maker) => receivers.get(maker))
      .find(Boolean);
    if (crossing) pin(register, `it is the second register after ${crossing}`);
  }
}

/** A one-bit input that goes straight through two registers, or two bits of one. */
function pinSynchronisers(registers: Node[], guess: (node: Node, reason: string) => void): void {
  const sources = new Map(registers.map((register) => [register, runsOf(dataOf(register))]));
  const inputBits = new Map<Node, { bit: number; input: Node }[]>();
  for (const [register, runs] of sources) {
    // A flag that travels with the results of logic, as in one struct, is in a pipeline.
    if (runs.some(({ node }) => node && node.value === undefined && !isSource(node))) continue;
    let bit = 0;
    for (const { node, width } of runs) {
      if (node?.op === 'input' && node.width === 1)
        inputBits.set(register, [...(inputBits.get(register) ?? []), { bit, input: node }]);
      bit += width;
    }
  }
  for (const [second, runs] of sources)
    for (const { node: first, low, width } of runs) {
      const input = first && inputBits.get(first)?.find(({ bit }) => bit >= low && bit < low + width)?.input;
      if (first && input)
        for (const register of [first, second])
          guess(register, `it looks like a synchroniser for the input '${input.name}'`);
    }
}
