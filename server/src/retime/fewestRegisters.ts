import { Arrivals } from './arrivals';
import { Descent } from './descent';
import { HOST, listOf, relativeToHost, type Arc, type RetimingGraph } from './graph';

/** Whole numbers, by vertex. */
export interface Prices {
  /** Of one register after the vertex. Its fan-out shares them. */
  register: ArrayLike<number>;
  /** Of each register that crosses it. */
  move: ArrayLike<number>;
}

export function priceOf(
  { size, edges: { first, to, weight } }: RetimingGraph,
  prices: Prices,
  lags: Int32Array,
): number {
  let price = 0;
  for (let from = 0; from < size; from++) {
    let registers = 0;
    for (let edge = first[from]; edge < first[from + 1]; edge++)
      registers = Math.max(registers, weight[edge] + lags[to[edge]] - lags[from]);
    price += prices.register[from] * registers + prices.move[from] * Math.abs(lags[from]);
  }
  return price;
}

/** The price as a weighted sum of lags, with one more variable for each maximum in it (Leiserson and Saxe's mirror vertex). */
function linearised(
  graph: RetimingGraph,
  prices: Prices,
  start: Int32Array,
): { costs: number[]; values: number[]; arcs: Arc[] } {
  const { first, to, weight } = graph.edges;
  const costs = new Array<number>(graph.size).fill(0);
  const values = [...start];
  const arcs = [...listOf(graph.edges), ...listOf(graph.constraints)];
  const maximumOf = (terms: [vertex: number, offset: number][]): number => {
    if (terms.length === 1) return terms[0][0];
    values.push(terms.reduce((most, [vertex, offset]) => Math.max(most, start[vertex] + offset), -Infinity));
    for (const [vertex, offset] of terms) arcs.push([vertex, costs.length, -offset]);
    return costs.push(0) - 1;
  };
  const charge = (price: number, plus: number, minus: number): void => {
    costs[plus] += price;
    costs[minus] -= price;
  };

  for (let from = 0; from < graph.size; from++) {
    const readers = Array.from(to.subarray(first[from], first[from + 1]), (vertex, index): [number, number] => [
      vertex,
      weight[first[from] + index],
    ]);
    if (prices.register[from] > 0 && readers.length > 0) charge(prices.register[from], maximumOf(readers), from);
    if (prices.move[from] === 0) continue;
    const larger = maximumOf([
      [from, 0],
      [HOST, 0],
    ]);
    charge(prices.move[from], larger, from);
    charge(prices.move[from], larger, HOST);
  }
  return { costs, values, arcs };
}

/** The cheapest lags that meet `period`, from `start`, which meets it. A period constraint is added when a step would break it. */
export function fewestRegisters(graph: RetimingGraph, period: number, prices: Prices, start: Int32Array): Int32Array {
  const { costs, values, arcs } = linearised(graph, prices, start);
  const lags = Int32Array.from(values);
  const descent = new Descent(Float64Array.from(costs), lags);
  for (const arc of arcs) descent.constrain(arc);
  const arrivals = new Arrivals(graph);

  for (let step = descent.nextStep(); step.length > 0; step = descent.nextStep()) {
    for (const vertex of step) lags[vertex]++;
    if (arrivals.update(lags) <= period) continue;
    const { time, origin } = arrivals;
    for (let vertex = 0; vertex < graph.size; vertex++) {
      const isFirstLate =
        time[vertex] + graph.endDelay[vertex] > period && time[vertex] - graph.delay[vertex] <= period;
      if (isFirstLate) descent.constrain([origin[vertex], vertex, lags[origin[vertex]] - lags[vertex] - 1]);
    }
    for (const vertex of step) lags[vertex]--;
  }
  return relativeToHost(lags.slice(0, graph.size));
}
