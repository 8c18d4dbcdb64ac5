import { concat, constant, slice } from './build';
import { isWiring, type Node, type Site } from './circuit';

/** A stretch of a node's bits; of zeros where there is no node. */
export interface Run {
  node: Node | undefined;
  low: number;
  width: number;
}

/** Where the bits of a wiring node come from, one step back, least significant first. */
export function runsBehind(node: Node, low: number, width: number): Run[] {
  const [first] = node.inputs;
  if (node.op === 'concat') {
    const runs: Run[] = [];
    let base = 0;
    for (const part of node.inputs) {
      const [from, to] = [Math.max(low, base), Math.min(low + width, base + part.width)];
      if (from < to) runs.push({ node: part, low: from - base, width: to - from });
      base += part.width;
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
