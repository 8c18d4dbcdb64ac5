import { isSource, registerOf, type Circuit, type Node } from '../circuit/circuit';
import { entryOf } from '../support/collections';
import type { Flop, Lowering } from './lowering';
import { FALSE, Gate, gateOf, INPUTS_PER_GATE, TRUE, type Bit, type Network } from './network';

const UNKNOWN = 2;
/** A constant is followed through this many registers in a row, which keeps the time linear. */
const MOST_ROUNDS = 16;

/** The bits of each register that can only ever hold one value. Synthesis takes a missing power-up value as any. */
export function findConstantFlops({ network, flops }: Lowering): Map<Node, (Bit | undefined)[]> {
  const found = new Map<Node, (Bit | undefined)[]>();
  const values = new Uint8Array(network.size).fill(UNKNOWN);
  values[0] = FALSE;
  const valueOf = (bit: Bit): number => (values[bit >> 1] === UNKNOWN ? UNKNOWN : values[bit >> 1] ^ (bit & 1));
  const onlyValueOf = ({ register, place, output, data, enable, resets }: Flop): number => {
    const isLoaded =
      valueOf(enable) !== FALSE && data !== output && !resets.some(({ condition }) => valueOf(condition) === TRUE);
    if (isLoaded && valueOf(data) === UNKNOWN) return UNKNOWN;
    const { initial } = registerOf(register);
    const [first = FALSE, ...others] = [
      ...(isLoaded ? [valueOf(data)] : []),
      ...resets.filter(({ condition }) => valueOf(condition) !== FALSE).map(({ value }) => value),
      ...(initial === undefined ? [] : [Number((initial >> BigInt(place)) & 1n)]),
    ];
    return others.every((value) => value === first) ? first : UNKNOWN;
  };

  let open = flops.filter(({ register }) => !register.pin);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const verdicts = open.map(onlyValueOf);
    if (verdicts.every((value) => value === UNKNOWN)) break;
    open = open.filter(({ register, place, output }, index) => {
      if (verdicts[index] === UNKNOWN) return true;
      entryOf(found, register, () => [])[place] = values[gateOf(output)] = verdicts[index];
      return false;
    });
    propagate(network, values, valueOf);
  }
  return found;
}

function propagate({ size, kinds, inputs }: Network, values: Uint8Array, valueOf: (bit: Bit) => number): void {
  for (let gate = 1; gate < size; gate++) {
    if (values[gate] !== UNKNOWN) continue;
    const at = gate * INPUTS_PER_GATE;
    const a = valueOf(inputs[at]);
    const b = valueOf(inputs[at + 1]);
    const c = valueOf(inputs[at + 2]);
    const kind: Gate = kinds[gate];
    if (kind === Gate.And) values[gate] = a === FALSE || b === FALSE ? FALSE : Math.max(a, b);
    else if (kind === Gate.Mux) values[gate] = a === TRUE || b === c ? b : a === FALSE ? c : UNKNOWN;
    else if (kind === Gate.Carry) values[gate] = a === b || a === c ? a : b === c ? b : UNKNOWN;
    else if (kind === Gate.Xor || kind === Gate.Sum || kind === Gate.Tap)
      values[gate] = Math.max(a, b, c) === UNKNOWN ? UNKNOWN : a ^ b ^ c;
  }
}

/** The registers that no port or black box depends on. They are in the circuit because someone wants to see them. */
function unreadRegisters({ nodes }: Circuit): Set<Node> {
  const isRead = new Uint8Array(nodes.length);
  const pending = nodes.filter((node) => node.op === 'output' || (isSource(node) && node.op !== 'register'));
  for (let node = pending.pop(); node; node = pending.pop())
    for (const input of node.inputs) {
      if (!isRead[input.id]) pending.push(input);
      isRead[input.id] = 1;
    }
  return new Set(nodes.filter((node) => node.op === 'register' && !isRead[node.id]));
}

/** For each gate, how many live gates read it. A pin counts as read if its flip-flop is. Zero means dead. */
export function countReaders({ circuit, network, endings, flops, bitsOf }: Lowering): Int32Array {
  const { size, inputs } = network;
  const readers = new Int32Array(size);
  const pending: number[] = [];
  const read = (bit: Bit): void => {
    if (readers[gateOf(bit)]++ === 0) pending.push(gateOf(bit));
  };
  const kept = unreadRegisters(circuit);
  // A flip-flop's output leads to one of its pins, and each pin to the next.
  const nextPin = new Int32Array(size);
  const isOptional = new Uint8Array(size);
  for (const { register, output, pins } of flops) {
    if (register.pin || kept.has(register)) continue;
    for (const pin of pins) {
      nextPin[gateOf(pin)] = nextPin[gateOf(output)];
      nextPin[gateOf(output)] = pin;
      isOptional[gateOf(pin)] = 1;
    }
  }
  for (const { clock, pins } of endings) {
    for (const pin of pins) if (!isOptional[gateOf(pin)]) read(pin);
    // A register that divides a clock is alive by that alone.
    if (clock && readers[gateOf(bitsOf(clock.net)[0])] === 0) read(bitsOf(clock.net)[0]);
  }
  for (let gate = pending.pop(); gate !== undefined; gate = pending.pop()) {
    for (let at = gate * INPUTS_PER_GATE; at < (gate + 1) * INPUTS_PER_GATE; at++)
      if (inputs[at] > TRUE) read(inputs[at]);
    if (nextPin[gate] !== FALSE) read(nextPin[gate]);
  }
  readers[0] = 0;
  return readers;
}
