import { dataOf, isSource, isWiring, type Circuit, type Node } from '../circuit/circuit';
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

/**
 * How far registers have moved across each operator, where the two circuits are one graph. It describes a proved edit,
 * and is no part of the proof.
 */
export function lagsBetween(before: Circuit, after: Circuit): Lag[] {
  const pending: { old: Node; current: Node; lag: number }[] = [];
  const lags = new Map<Node, number>();
  const follow = (old: Node, current: Node, lag: number): void => {
    for (const bit of new Set([...partsOf(old), ...partsOf(current)])) {
      const [a, b] = [old, current].map((node) => (bit < node.width ? makerOf(node, bit) : undefined));
      if (!a || !b || lags.has(a.node) || a.node.op !== b.node.op || a.node.inputs.length !== b.node.inputs.length)
        continue;
      lags.set(a.node, lag + a.registers - b.registers);
      pending.push({ old: a.node, current: b.node, lag: lag + a.registers - b.registers });
    }
  };
  const outputs = new Map(after.outputs.map((port) => [port.name, port]));
  for (const port of before.outputs) follow(port, outputs.get(port.name) ?? port, 0);
  for (const { old, current, lag } of pending)
    old.inputs.forEach((input, index) => follow(input, current.inputs[index], lag));

  return [...lags]
    .flatMap(([node, lag]): Lag[] => {
      const { operator, instance } = node.site;
      return operator && lag !== 0 && node.value === undefined && !isSource(node)
        ? [{ label: operator.label, instance: instance.path, at: operator.at, lag }]
        : [];
    })
    .sort((a, b) => a.at.file.path.localeCompare(b.at.file.path) || a.at.start - b.at.start);
}
