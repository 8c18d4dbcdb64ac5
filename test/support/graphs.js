import { ArcList, graphOf, listOf } from '../../server/src/retime/graph';

/** Each edge and constraint is `[from, to, weight]`. */
export const createGraph = (delay, edges, constraints = []) =>
  graphOf(Float64Array.from(delay), new ArcList().addAll(edges), new ArcList().addAll(constraints));

export const isLegal = ({ edges, constraints }, lags) =>
  [edges, constraints].flatMap(listOf).every(([from, to, weight]) => lags[from] - lags[to] <= weight);

/** Leiserson and Saxe's correlator. Vertex 0 is the host. */
export const correlator = () =>
  createGraph(
    [0, 3, 3, 3, 3, 7, 7, 7],
    [
      ...[0, 1, 2, 3].map((from) => [from, from + 1, 1]),
      ...[
        [4, 5],
        [3, 5],
        [5, 6],
        [2, 6],
        [6, 7],
        [1, 7],
        [7, 0],
      ].map(([from, to]) => [from, to, 0]),
    ],
  );

/** Strongly connected through the host, with a register on every edge that leads back. */
export function randomGraph(random, { size = random.between(2, 12), ends = false } = {}) {
  const edge = (from, to) => [from, to, to <= from ? random.between(1, 2) : random.pick([0, 0, 0, 1, 2])];
  const edges = Array.from({ length: size }, (_, vertex) => edge(vertex, (vertex + 1) % size));
  for (let more = random.below(2 * size); more > 0; more--) edges.push(edge(random.below(size), random.below(size)));
  const constraints = Array.from({ length: random.below(3) }, () => [
    random.below(size),
    random.below(size),
    random.below(2),
  ]);
  const graph = createGraph(
    Array.from({ length: size }, (_, vertex) => (vertex === 0 ? 0 : random.below(9))),
    edges,
    constraints,
  );
  if (ends)
    for (const delays of [graph.startDelay, graph.endDelay])
      delays.forEach((_, vertex) => (delays[vertex] = random.pick([0, 0, 1, 4])));
  return graph;
}

/** The textbook method: all-pairs W and D, then Bellman-Ford for each candidate period. */
export function leastPeriodByMatrices({ size, delay, startDelay, endDelay, edges, constraints }) {
  const vertices = [...Array(size).keys()];
  const best = vertices.map((from) => vertices.map((to) => (from === to ? [0, 0] : [Infinity, 0])));
  const offer = (from, to, registers, length) => {
    const [fewest, longest] = best[from][to];
    if (registers < fewest || (registers === fewest && length > longest)) best[from][to] = [registers, length];
  };
  for (const [from, to, weight] of listOf(edges)) offer(from, to, weight, delay[from]);
  for (const via of vertices)
    for (const from of vertices)
      for (const to of vertices)
        offer(from, to, best[from][via][0] + best[via][to][0], best[from][via][1] + best[via][to][1]);
  const pairs = vertices
    .flatMap((from) =>
      vertices.map((to) => ({
        from,
        to,
        w: best[from][to][0],
        d: startDelay[from] + best[from][to][1] + delay[to] + endDelay[to],
      })),
    )
    .filter(({ w }) => w < Infinity);

  const isFeasible = (period) => {
    const arcs = [
      ...listOf(edges),
      ...listOf(constraints),
      ...pairs.filter(({ d }) => d > period).map(({ from, to, w }) => [from, to, w - 1]),
    ];
    const lags = vertices.map(() => 0);
    for (let pass = 0; pass <= size; pass++)
      for (const [from, to, weight] of arcs) lags[from] = Math.min(lags[from], lags[to] + weight);
    return arcs.every(([from, to, weight]) => lags[from] - lags[to] <= weight);
  };
  return [...new Set(pairs.map(({ d }) => d))].sort((a, b) => a - b).find(isFeasible);
}

/** Every legal assignment of lags with the host at 0. */
export function* allLegalLags(graph) {
  const arcs = [...listOf(graph.edges), ...listOf(graph.constraints)];
  const reach = listOf(graph.edges).reduce((sum, [, , weight]) => sum + weight, 0);
  const lags = new Int32Array(graph.size);
  function* from(vertex) {
    if (vertex === graph.size) return yield lags.slice();
    for (lags[vertex] = -reach; lags[vertex] <= reach; lags[vertex]++)
      if (arcs.every(([a, b, weight]) => Math.max(a, b) !== vertex || lags[a] - lags[b] <= weight))
        yield* from(vertex + 1);
  }
  yield* from(1);
}
