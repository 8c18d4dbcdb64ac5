import { Partition } from '../support/collections';
import { Arrivals } from './arrivals';
import { Descent } from './descent';
import { HOST, relativeToHost, type Arc, type RetimingGraph } from './graph';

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

/** For each vertex, a number that it shares with all that constraints tie to it. */
function variablesOf({ size, constraints: { first, to, weight } }: RetimingGraph): Int32Array {
  const tied = new Partition(size);
  const isHeldBy = (from: number, other: number): boolean =>
    to
      .subarray(first[from], first[from + 1])
      .some((each, index) => each === other && weight[first[from] + index] === 0);
  for (let from = 0; from < size; from++)
    for (let arc = first[from]; arc < first[from + 1]; arc++)
      if (weight[arc] === 0 && to[arc] > from && isHeldBy(to[arc], from)) tied.join(from, to[arc]);
  const variables = new Int32Array(size);
  for (let vertex = 0, count = 0; vertex < size; vertex++)
    variables[vertex] = tied.find(vertex) === vertex ? count++ : variables[tied.find(vertex)];
  return variables;
}

/** The price as a weighted sum of lags, with one more variable for each maximum in it (Leiserson and Saxe's mirror vertex). */
function linearised(
  graph: RetimingGraph,
  variables: Int32Array,
  prices: Prices,
  start: Int32Array,
): { costs: number[]; values: number[]; arcs: Arc[] } {
  const values: number[] = [];
  const movePrices: number[] = [];
  variables.forEach((variable, vertex) => {
    values[variable] = start[vertex];
    movePrices[variable] = (movePrices[variable] ?? 0) + prices.move[vertex];
  });
  const costs = values.map(() => 0);
  const arcs: Arc[] = [];
  for (const { first, to, weight } of [graph.edges, graph.constraints])
    variables.forEach((variable, from) => {
      for (let arc = first[from]; arc < first[from + 1]; arc++)
        if (variables[to[arc]] !== variable) arcs.push([variable, variables[to[arc]], weight[arc]]);
    });
  const maximumOf = (terms: [variable: number, offset: number][]): number => {
    if (terms.every(([variable]) => variable === terms[0][0])) return terms[0][0];
    values.push(terms.reduce((most, [variable, offset]) => Math.max(most, values[variable] + offset), -Infinity));
    for (const [variable, offset] of terms) arcs.push([variable, costs.length, -offset]);
    return costs.push(0) - 1;
  };
  const charge = (price: number, plus: number, minus: number): void => {
    costs[plus] += price;
    costs[minus] -= price;
  };

  const { first, to, weight } = graph.edges;
  variables.forEach((variable, from) => {
    if (prices.register[from] === 0 || first[from] === first[from + 1]) return;
    const readers: [number, number][] = [];
    for (let edge = first[from]; edge < first[from + 1]; edge++) readers.push([variables[to[edge]], weight[edge]]);
    charge(prices.register[from], maximumOf(readers), variable);
  });
  movePrices.forEach((price, variable) => {
    if (price === 0) return;
    const larger = maximumOf([
      [variable, 0],
      [variables[HOST], 0],
    ]);
    charge(price, larger, variable);
    charge(price, larger, variables[HOST]);
  });
  return { costs, values, arcs };
}

/** The cheapest lags that meet `period`, from `start`, which meets it. A period constraint is added when a step would break it. */
export function fewestRegisters(graph: RetimingGraph, period: number, prices: Prices, start: Int32Array): Int32Array {
  const variables = variablesOf(graph);
  const { costs, arcs, ...linear } = linearised(graph, variables, prices, start);
  const values = Int32Array.from(linear.values);
  const descent = new Descent(Float64Array.from(costs), values);
  for (const arc of arcs) descent.constrain(arc);
  const arrivals = new Arrivals(graph);
  const presentLags = (): Int32Array => variables.map((variable) => values[variable]);

  for (let step = descent.nextStep(); step.length > 0; step = descent.nextStep()) {
    for (const variable of step) values[variable]++;
    const lags = presentLags();
    if (arrivals.update(lags) <= period) continue;
    const { time, origin } = arrivals;
    for (let vertex = 0; vertex < graph.size; vertex++) {
      const isFirstLate =
        time[vertex] + graph.endDelay[vertex] > period && time[vertex] - graph.delay[vertex] <= period;
      if (isFirstLate)
        descent.constrain([variables[origin[vertex]], variables[vertex], lags[origin[vertex]] - lags[vertex] - 1]);
    }
    for (const variable of step) values[variable]--;
  }
  return relativeToHost(presentLags());
}
