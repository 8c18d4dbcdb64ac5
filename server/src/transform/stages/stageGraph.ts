import {
  dataOf,
  guardConditionsOf,
  isSource,
  isWiring,
  registerOf,
  type Circuit,
  type Node,
} from '../../circuit/circuit';
import { SINK, vertexOf, type Delays } from '../../moves/moveSpace';
import type { Pins } from '../../moves/pins';
import { fewestRegisters, priceOf } from '../../retime/fewestRegisters';
import { ArcList, graphOf, HOST, type RetimingGraph } from '../../retime/graph';
import { fewestMoves } from '../../retime/leastPeriod';
import { influencesOn } from './controls';

/** Above this many vertices, the register bits are those of the fewest moves, and not the fewest that would do. */
const MAX_POLISHED_SIZE = 600;

export interface Growth {
  /** Registers that are added to every output. */
  stages: number;
  /** How many times as deep every register becomes. */
  factor: number;
}

export interface Model {
  circuit: Circuit;
  delays: Delays;
  pins: Pins;
  /** Inputs that the new registers obey as well, so that they are never delayed. */
  shared: readonly string[];
  /** Whether an output that comes straight from a register has to go on doing so. */
  holdsOutputs: boolean;
}

/** Where a node's bits are made, past all wiring. */
function makersOf(node: Node): Node[] {
  const reached = new Set([node]);
  for (const each of reached) if (isWiring(each)) for (const input of each.inputs) reached.add(input);
  return [...reached].filter((each) => !isWiring(each) && each.value === undefined);
}

export const isRegistered = (output: Node): boolean => makersOf(output).every(({ op }) => op === 'register');

/** What the multiplexer costs that stands in for an enable. */
function choicePs({ circuit, delays }: Model): number {
  const cheapest = (nodes: Node[]): number =>
    nodes.reduce((least, { id }) => (delays.alonePs[id] > 0 ? Math.min(least, delays.alonePs[id]) : least), Infinity);
  const found = cheapest(circuit.nodes);
  return Number.isFinite(found) ? found : 0;
}

/**
 * The circuit as it would be with more registers, without writing them. A register's vertex is the logic that picks
 * its next value, so its enable and synchronous reset move in time like any other signal.
 */
export function grownGraph(model: Model, { stages, factor }: Growth): RetimingGraph {
  const { circuit, delays, pins, shared, holdsOutputs } = model;
  // What a pinned register takes to give its value, as a RAM's does, is spent after it. That needs a second vertex.
  const pinned = [...pins.keys()].filter(({ op }) => op === 'register');
  const loads = new Map(pinned.map((node, index) => [node, circuit.nodes.length + 2 + index]));
  const loadOf = (node: Node): number => loads.get(node) ?? vertexOf(node);
  const registersAfter = (node: Node): number => (node.op === 'register' && !loads.has(node) ? factor : 0);
  const size = circuit.nodes.length + 2 + pinned.length;
  const [edges, constraints] = [new ArcList(size), new ArcList()];
  const delay = new Float64Array(size);
  const fix = (vertex: number): void =>
    void constraints.addAll([
      [vertex, HOST, 0],
      [HOST, vertex, 0],
    ]);
  const connect = (from: Node, to: Node): void => {
    if (from.value === undefined) edges.add(vertexOf(from), loadOf(to), registersAfter(from));
  };
  const muxPs = factor > 1 ? choicePs(model) : 0;
  const isShared = (condition: Node): boolean =>
    factor === 1 &&
    [...influencesOn([condition], 'cycle')].every(
      (node) => !isSource(node) || (node.op === 'input' && shared.includes(node.name ?? '')),
    );
  const sharing = new Map<Node, boolean>();

  fix(SINK);
  for (const node of circuit.nodes) {
    const vertex = vertexOf(node);
    delay[vertex] = Math.round(delays.delayPs[node.id]);
    if (node.op === 'register') {
      connect(dataOf(node), node);
      guardConditionsOf(node).forEach((condition, index) => {
        const { async, value } = registerOf(node).guards[index];
        if (!sharing.has(condition)) sharing.set(condition, isShared(condition));
        if (async || sharing.get(condition)) return;
        connect(condition, node);
        if (value !== undefined) return;
        connect(node, node);
        delay[loadOf(node)] = Math.round(muxPs);
      });
      if (pins.has(node)) {
        edges.add(loadOf(node), vertex, factor);
        constraints.add(loadOf(node), vertex, factor - 1);
        if (factor === 1) [vertex, loadOf(node)].forEach(fix);
      }
    } else if (isSource(node)) {
      fix(vertex);
      for (const input of new Set(node.inputs))
        if (input.value === undefined) edges.add(vertexOf(input), SINK, registersAfter(input));
    } else for (const input of node.inputs) connect(input, node);
    if (pins.has(node) && node.op !== 'register') fix(vertex);
    if (node.op !== 'output' || node.value !== undefined) continue;
    edges.add(vertex, SINK, stages);
    if (holdsOutputs && isRegistered(node))
      for (const register of makersOf(node)) constraints.add(loadOf(register), HOST, stages + factor - 1);
  }
  const graph = graphOf(delay, edges, constraints);
  for (const node of circuit.nodes) {
    if (isSource(node)) continue;
    graph.startDelay[vertexOf(node)] = Math.max(0, Math.round(delays.alonePs[node.id]) - delay[vertexOf(node)]);
    graph.endDelay[vertexOf(node)] = Math.round(delays.finishPs[node.id]);
  }
  return graph;
}

/** How many more register bits a graph needs to meet `period` than it has as it stands. */
export function bitsAddedToMeet(graph: RetimingGraph, period: number, { nodes }: Circuit): number {
  const prices = { register: new Float64Array(graph.size), move: new Float64Array(graph.size) };
  for (const node of nodes) prices.register[vertexOf(node)] = node.width;
  // Each further vertex loads one register.
  for (let vertex = nodes.length + 2; vertex < graph.size; vertex++)
    prices.register[vertex] = prices.register[graph.edges.to[graph.edges.first[vertex]]];
  const bitsAt = (lags: Int32Array): number => priceOf(graph, prices, lags);
  const found = (['forward', 'backward'] as const)
    .map((lean) => fewestMoves(graph, period, lean))
    .filter((lags) => lags !== undefined);
  const [start] = found.sort((a, b) => bitsAt(a) - bitsAt(b));
  if (!start) return 0;
  const lags = graph.size > MAX_POLISHED_SIZE ? start : fewestRegisters(graph, period, prices, start);
  return bitsAt(lags) - bitsAt(new Int32Array(graph.size));
}
