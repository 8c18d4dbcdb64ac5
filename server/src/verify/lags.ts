import { dataOf, isSource, isWiring, type Circuit, type Node, type Op } from '../circuit/circuit';
import { runsBehind } from '../circuit/wiring';
import type { Lag } from './verdict';

const MAX_REGISTERS_IN_A_ROW = 4096;

/** What makes one bit of a node, and how many registers lie in between. */
function makerOf(start: Node, bit: number): { node: Node; registers: number } | undefined {
  let [node, low, registers] = [start, bit, 0];
  while (registers <= MAX_REGISTERS_IN_A_ROW) {
    if (node.op === 'register') [node, registers] = [dataOf(node), registers + 1];
    else if (!isWiring(node)) return { node, registers };
    else {
      const run = runsBehind(node, low, 1).at(0);
      if (!run?.node) return undefined;
      [node, low] = [run.node, run.low];
    }
  }
  return undefined;
}

/** The first bit of each part of a concatenation that a node passes on. */
function partsOf(start: Node): number[] {
  const seen = new Set<Node>();
  let node = start;
  while ((node.op === 'wire' || node.op === 'output' || node.op === 'register') && seen.size < seen.add(node).size)
    [node] = node.inputs;
  let low = 0;
  return node.op === 'concat' ? node.inputs.map(({ width }) => (low += width) - width) : [0];
}

interface Match {
  old: Node;
  current: Node;
  lag: number;
}

const COMMUTING: ReadonlySet<Op> = new Set(['add', 'multiply', 'and', 'or', 'xor', 'xnor', 'equal', 'notEqual']);

/** Whether the two may be one node at that lag. A port's lag is 0, and a constant suits any. */
function fits({ old, current, lag }: Match): boolean {
  if (old.value !== undefined || current.value !== undefined)
    return old.value !== undefined && current.value !== undefined;
  if (old.op !== current.op || old.inputs.length !== current.inputs.length) return false;
  return old.op !== 'input' || (old.name === current.name && lag === 0);
}

/** What makes two signals that are `lag` cycles apart. */
function makersOf(old: Node, current: Node, lag: number): Match[] {
  return [...new Set([...partsOf(old), ...partsOf(current)])].flatMap((bit) => {
    const [a, b] = [old, current].map((node) => (bit < node.width ? makerOf(node, bit) : undefined));
    return a && b ? [{ old: a.node, current: b.node, lag: lag + a.registers - b.registers }] : [];
  });
}

/**
 * How far registers have moved across each operator, where the two circuits are one graph. It describes a proved edit,
 * and is no part of the proof. An operator whose operands do not fit was reshaped, and has no lag.
 */
export function lagsBetween(before: Circuit, after: Circuit): Lag[] {
  const matches = new Map<Node, Match>();
  const agrees = (match: Match): boolean =>
    fits(match) && (match.old.value !== undefined || (matches.get(match.old) ?? match).lag === match.lag);
  const follow = (found: Match[]): void => {
    for (const match of found) if (fits(match) && !matches.has(match.old)) matches.set(match.old, match);
  };
  const outputs = new Map(after.outputs.map((port) => [port.name, port]));
  for (const port of before.outputs) follow(makersOf(port, outputs.get(port.name) ?? port, 0));

  const lags: Lag[] = [];
  for (const { old, current, lag } of matches.values()) {
    if (old.value !== undefined) continue;
    const orders = COMMUTING.has(old.op) ? [current.inputs, current.inputs.toReversed()] : [current.inputs];
    const choices = orders.map((theirs) => old.inputs.flatMap((input, index) => makersOf(input, theirs[index], lag)));
    const operands = choices.find((each) => each.every(agrees));
    follow(operands ?? choices[0]);
    const { operator, instance } = old.site;
    if (operands && operator && lag !== 0 && !isSource(old))
      lags.push({ label: operator.label, instance: instance.path, at: operator.at, lag });
  }
  return lags.sort((a, b) => a.at.file.path.localeCompare(b.at.file.path) || a.at.start - b.at.start);
}
