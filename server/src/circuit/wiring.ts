import { concat, constant, slice } from './build';
import { isWiring, type Node, type Site } from './circuit';

/** A stretch of a node's bits; of zeros where there is no node. */
export interface Run {
  node: Node | undefined;
  low: number;
  width: number;
}

const FEW_PARTS = 16;
const basesOf = new WeakMap<Node[], number[]>();

/** Where to start looking for a bit of a concatenation, which may be a whole array: a part, and its lowest bit. */
function partHolding({ inputs }: Node, bit: number): { index: number; base: number } {
  if (inputs.length <= FEW_PARTS) return { index: 0, base: 0 };
  let bases = basesOf.get(inputs);
  let sum = 0;
  if (!bases) basesOf.set(inputs, (bases = inputs.map(({ width }) => (sum += width) - width)));
  let [low, high] = [0, bases.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (bases[middle] <= bit) low = middle;
    else high = middle - 1;
  }
  return { index: low, base: bases[low] };
}

/** Where the bits of a wiring node come from, one step back, least significant first. */
export function runsBehind(node: Node, low: number, width: number): Run[] {
  const [first] = node.inputs;
  if (node.op === 'concat') {
    const runs: Run[] = [];
    let { index, base } = partHolding(node, low);
    for (; index < node.inputs.length && base < low + width; base += node.inputs[index++].width) {
      const part = node.inputs[index];
      const [from, to] = [Math.max(low, base), Math.min(low + width, base + part.width)];
      if (from < to) runs.push({ node: part, low: from - base, width: to - from });
    }
    return runs;
  }
  const inside = Math.max(0, Math.min(width, first.width - low - node.offset));
  const runs: Run[] = inside > 0 ? [{ node: first, low: low + node.offset, width: inside }] : [];
  if (node.op === 'signExtend')
    for (let bit = inside; bit < width; bit++) runs.push({ node: first, low: first.width - 1, width: 1 });
  else if (inside < width) runs.push({ node: undefined, low: 0, width: width - inside });
  return runs;
}

/** Follows bits back through the wiring nodes that `passes` admits. Undefined if they lead in a circle. */
export function traceRuns(start: Run, passes: (node: Node) => boolean, maxDepth: number): Run[] | undefined {
  const found: Run[] = [];
  const pending: [Run, number][] = [[start, 0]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [run, depth] = next;
    if (depth > maxDepth) return undefined;
    if (!run.node || !isWiring(run.node) || !passes(run.node)) found.push(run);
    else for (const behind of runsBehind(run.node, run.low, run.width).reverse()) pending.push([behind, depth + 1]);
  }
  return found;
}

export function joinRuns(runs: Run[], site: Site): Node {
  return concat(
    runs.map(({ node, low, width }) => (node ? slice(node, low, width, site) : constant(0n, width, site))),
    site,
  );
}

/** Makes `node` a plain wire from `source`, so that all who read it follow. */
export function redirect(node: Node, source: Node): void {
  Object.assign(node, {
    op: 'wire',
    inputs: [source],
    offset: 0,
    site: { span: node.site.span, instance: node.site.instance },
  });
}
