import { Graph, layout, type EdgeLabel, type GraphLabel, type NodeLabel } from '@dagrejs/dagre';
import { Descent } from '../../../retime/descent';
import type { Arc } from '../../../retime/graph';
import { groupBy, sumOf } from '../../../support/collections';

/** Every wire runs on a multiple of this, and parallel ones keep two apart. */
export const GRID = 7;

/** What takes room in a column: a shape with its texts, or a wire that passes through. */
export interface Entry {
  column: number;
  /** Of a shape; see `Box`. */
  turn?: number;
  above: number;
  below: number;
  y: number;
}

/** A stretch of wire from one column to the next. It ends `offset` below its entry's middle. */
export interface Hop {
  from: Entry;
  to: Entry;
  offset: number;
  /** How much it matters that it is straight; a whole number. */
  weight: number;
}

/** Each column's entries from top to bottom, with few crossings. Also gives each entry a first `y`. */
export function orderRows(entries: Entry[], hops: Hop[]): Entry[][] {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>();
  const names = new Map(entries.map((entry, index) => [entry, `e${index}`]));
  const columnOf = new Map([...names].map(([{ column }, name]) => [name, column]));
  const ranker = (ranked: typeof graph): void => {
    // dagre keeps every other rank for the edges' labels.
    for (const name of ranked.nodes()) ranked.node(name).rank = 2 * (columnOf.get(name) ?? -1);
  };
  // dagre takes a function as its ranker, though its types list only the built-in ones.
  graph.setGraph(Object.assign({ rankdir: 'LR' as const, nodesep: GRID }, { ranker } as object));
  for (const [{ above, below }, name] of names) graph.setNode(name, { width: 1, height: above + below });
  for (const { from, to, weight } of hops)
    graph.setEdge(names.get(from) ?? '', names.get(to) ?? '', { weight: weight > 16 ? 2 : 1 });
  if (entries.length > 0) layout(graph);

  const columns: Entry[][] = [];
  for (const [entry, name] of names) {
    entry.y = graph.node(name).y ?? 0;
    (columns[entry.column] ??= []).push(entry);
  }
  followTurns(entries, hops);
  return Array.from(columns, (column: Entry[] | undefined) => column?.sort((a, b) => a.y - b.y) ?? []);
}

/** Neither a mirror image nor a swap of two loose ends changes the crossings, so dagre settles both by chance. */
function followTurns(entries: Entry[], hops: Hop[]): void {
  const shapes = entries.filter(({ turn }) => turn !== undefined);
  const agreement = (a: Entry, b: Entry): number =>
    a.column === b.column ? Math.sign((a.y - b.y) * ((a.turn ?? 0) - (b.turn ?? 0))) : 0;
  if (sumOf(shapes, (a) => sumOf(shapes, (b) => agreement(a, b))) < 0) for (const entry of entries) entry.y *= -1;

  const ends = groupBy(
    hops.flatMap(({ from, to }) => [from, to]),
    (entry) => entry,
  );
  const loose = hops.filter(({ from }) => ends.get(from)?.length === 1);
  for (const siblings of groupBy(loose, ({ to }) => to).values()) {
    const heights = siblings.map(({ from }) => from.y).sort((a, b) => a - b);
    siblings
      .sort((a, b) => (a.from.turn ?? 0) - (b.from.turn ?? 0))
      .forEach(({ from }, row) => (from.y = heights[row]));
  }
}

/**
 * Moves the entries, in their order, to where the weighted sum of the wires' vertical runs is least. That is a linear
 * program in differences (Gansner et al., 1993), of the kind that the register solver takes.
 */
export function straighten(columns: Entry[][], hops: Hop[]): void {
  const values: number[] = [];
  const costs: number[] = [];
  const arcs: Arc[] = [];
  const variable = (value: number): number => {
    costs.push(0);
    return values.push(value) - 1;
  };
  const variables = new Map<Entry, number>();
  const variableOf = (entry: Entry): number => variables.get(entry) ?? 0;
  for (const column of columns)
    column.forEach((entry, row) => {
      const own = variable(Math.round(entry.y / GRID));
      variables.set(entry, own);
      if (row === 0) return;
      const gap = Math.ceil((column[row - 1].below + entry.above) / GRID);
      values[own] = Math.max(values[own], values[own - 1] + gap);
      arcs.push([own - 1, own, -gap]);
    });
  // A slight pull on the top and the bottom brings unconnected parts together.
  const [top, bottom] = [variable(Math.min(0, ...values)), variable(Math.max(0, ...values))];
  [costs[top], costs[bottom]] = [-1, 1];
  arcs.push([top, bottom, 0]);
  for (const own of variables.values()) arcs.push([top, own, 0], [own, bottom, 0]);
  for (const { from, to, offset, weight } of hops) {
    const [start, end, shift] = [variableOf(from), variableOf(to), offset / GRID];
    const lower = variable(Math.max(values[start], values[end] + shift));
    arcs.push([start, lower, 0], [end, lower, -shift]);
    costs[lower] += 2 * weight;
    costs[start] -= weight;
    costs[end] -= weight;
  }

  const rows = Int32Array.from(values);
  const descent = new Descent(Float64Array.from(costs), rows);
  for (const arc of arcs) descent.constrain(arc);
  for (let step = descent.nextStep(); step.length > 0; step = descent.nextStep()) for (const each of step) rows[each]++;
  for (const [entry, own] of variables) entry.y = (rows[own] - rows[top]) * GRID;
}
