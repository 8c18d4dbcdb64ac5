import { bitLength } from '../../support/bits';
import {
  clockOf,
  dataOf,
  fullName,
  guardConditionsOf,
  isSource,
  registerOf,
  writePortsOf,
  type Circuit,
  type Node,
} from '../../circuit/circuit';
import { entryOf } from '../../support/collections';
import { Unproved } from '../budget';
import { apply, isWithin } from '../terms/cells';
import {
  FALSE,
  literalOf,
  nodeOf,
  TRUE,
  type Graph,
  type Literal,
  type Pair,
  type Store,
  type Word,
} from '../terms/graph';
import { anyOf, constantWord, resized, selected } from '../terms/words';
import { controlsIn, type Control } from './controls';
import { pairMemories } from './memories';
import { describe, keyed, keyOfOpaque, observedIn, type Observed } from './observed';
import { lowerOperator, neededWidths } from './operators';
import { afterWrites, System, type Origin, type Write } from './system';

/** For state that is clocked or reset by other state: enough for a divided clock or a reset synchroniser. */
const STEPS_THROUGH_STATE = 3;

interface Side {
  circuit: Circuit;
  isOld: boolean;
  observed: Map<string, Observed>;
  /** By node id. */
  words: Word[];
}

export interface ProductOptions {
  /** The signals that are marked to stay are goals too. */
  withMarked: boolean;
  /** Alike memories are one, and their writes are goals. That helps a proof, but hides a difference from a run. */
  sharesMemories: boolean;
}

/** Builds one system of two circuits that have the same ports. */
class Product {
  readonly system: System;
  private readonly graph: Graph;
  private readonly stores: Map<Node, Store>;
  /** The words of memories that are held as registers. */
  private readonly spreadMemories = new Map<Node, Word[]>();
  private readonly opaqueWords = new Map<string, Word>();
  private readonly ticks = new Map<Literal, Literal>();
  private readonly earlierLevels = new Map<number, Literal>();

  constructor(graph: Graph, before: Circuit, after: Circuit, { withMarked, sharesMemories }: ProductOptions) {
    this.graph = graph;
    this.system = new System(graph);
    const { stores, pairs, small } = pairMemories(before, after, sharesMemories);
    this.stores = stores;
    for (const node of small)
      this.spreadMemories.set(
        node,
        Array.from({ length: this.storeOf(node).words }, () => this.newState(node.width)),
      );
    const sides = [before, after].map((circuit, index) => this.lower(circuit, index === 0, withMarked));
    this.chooseClocking(sides);
    for (const side of sides) this.addState(side);
    this.addGoals(sides[0], sides[1]);
    for (const [old, current] of pairs) {
      const theirs = this.writesOf(current, sides[1]);
      const pairs = this.writesOf(old, sides[0]).flatMap((write, index) => this.pairsOfWrites(write, theirs[index]));
      this.system.goals.push({ subject: `what is written to ${describe(current)}`, pairs, isOutput: false });
    }
  }

  private newState(width: number): Word {
    return Array.from({ length: width }, () => this.graph.state());
  }

  private lower(circuit: Circuit, isOld: boolean, withMarked: boolean): Side {
    const { graph } = this;
    const observed = observedIn(circuit, withMarked);
    const needed = neededWidths(
      circuit,
      [...observed.values()].flatMap(({ nodes }) => nodes),
    );
    const inputs = (width: number): Word => Array.from({ length: width }, () => graph.input());
    const words: Word[] = circuit.nodes.map(() => []);
    // Black boxes that are given the same are taken to give the same.
    for (const [key, node] of keyed(
      circuit.nodes.filter(({ op }) => op === 'opaque'),
      keyOfOpaque,
    ))
      words[node.id] = entryOf(this.opaqueWords, key, () => inputs(node.width));
    for (const node of circuit.nodes) {
      const { id, op, value } = node;
      const width = needed[id];
      graph.budget.spend(1 + (width >> 2));
      if (op === 'input') words[id] = entryOf(this.system.ports, node.name ?? '', () => inputs(node.width));
      else if (op === 'register' || op === 'latch') words[id] = this.newState(node.width);
      else if (isSource(node) || width === 0) continue;
      else if (value !== undefined) words[id] = constantWord(value, width);
      else if (op === 'memoryRead') {
        const [memory, address] = node.inputs;
        words[id] = this.read(memory, words[address.id]);
      } else
        words[id] = lowerOperator(
          graph,
          node,
          node.inputs.map((input) => words[input.id]),
          width,
        );
    }
    return { circuit, isOld, observed, words };
  }

  private read(memory: Node, address: Word): Word {
    const { graph } = this;
    const cells = this.spreadMemories.get(memory);
    if (!cells) return apply(graph, { op: 'read', store: this.storeOf(memory) }, [address], memory.width);
    return selected(graph, address, false, (least, greatest) => {
      if (least >= cells.length) return graph.cell({ op: 'unknown', of: 'word' }, [address], memory.width);
      return least === greatest ? cells[Number(least)] : undefined;
    });
  }

  private storeOf(memory: Node): Store {
    const store = this.stores.get(memory);
    if (!store) throw new Unproved(`${describe(memory)} is read as a memory, but is none`);
    return store;
  }

  /** A literal that is true while a one-bit node has the given level. */
  private levelOf(node: Node, high: boolean, { words }: Side): Literal {
    if (node.width !== 1) throw new Unproved(`${describe(node)} controls a register, but is wider than one bit`);
    return words[node.id][0] ^ Number(!high);
  }

  private chooseClocking(sides: Side[]): void {
    const { graph, system } = this;
    const edges = new Set<Literal>();
    const asynchronous: Literal[] = [];
    const data: Word[] = [];
    let hasLatches = false;
    for (const side of sides)
      for (const node of side.circuit.nodes) {
        hasLatches ||= node.op === 'latch';
        for (const port of writePortsOf(node)) edges.add(this.levelOf(port.clock, port.risingEdge, side));
        if (node.op === 'output') data.push(side.words[node.id]);
        if (node.op !== 'register') continue;
        const { risingEdge, guards } = registerOf(node);
        const conditions = guardConditionsOf(node).map(({ id }) => side.words[id]);
        edges.add(this.levelOf(clockOf(node), risingEdge, side));
        asynchronous.push(...conditions.filter((_, index) => guards[index].async).flat());
        data.push(side.words[dataOf(node).id], ...conditions);
      }
    const sources = new Set(graph.cone(edges));
    const ports = [...system.ports].filter(([, bits]) => bits.some((bit) => sources.has(nodeOf(bit))));
    const [edge] = edges;
    const port = ports.find(([, bits]) => bits.length === 1 && nodeOf(bits[0]) === nodeOf(edge));
    const isSingle =
      !hasLatches &&
      (edges.size === 0 || (edges.size === 1 && port && !graph.cone(data.flat()).includes(nodeOf(edge))));
    const throughState = hasLatches || graph.statesIn([...edges, ...asynchronous]).length > 0;
    system.stepsToSettle = throughState ? STEPS_THROUGH_STATE : Number(!isSingle || asynchronous.length > 0);
    if (!isSingle) {
      system.clocking = { kind: 'free', ports: new Set(ports.map(([name]) => name)) };
      const started = this.delayed(TRUE);
      for (const each of edges) {
        const earlier = entryOf(this.earlierLevels, nodeOf(each), () => this.delayed(literalOf(nodeOf(each))));
        this.ticks.set(each, graph.and(started, graph.and(each, earlier ^ (each & 1) ^ 1)));
      }
      return;
    }
    // An asynchronous reset can come and go between two edges.
    const tick = asynchronous.length > 0 ? graph.input() : TRUE;
    system.clocking = { kind: 'single', clock: port && { name: port[0], risingEdge: edge === port[1][0] }, tick };
    for (const each of edges) this.ticks.set(each, tick);
  }

  /** What `literal` was a step ago; false at power-up. */
  private delayed(literal: Literal): Literal {
    const bit = this.graph.state();
    this.system.addState({ bits: [bit], guards: [] }, [FALSE], [literal]);
    return bit;
  }

  private tickOf(clock: Node, risingEdge: boolean, side: Side): Literal {
    const tick = this.ticks.get(this.levelOf(clock, risingEdge, side));
    if (tick === undefined) throw new Error('A clock was overlooked.');
    return tick;
  }

  private addState(side: Side): void {
    const { system } = this;
    for (const node of side.circuit.nodes) {
      const [bits, origin] = [side.words[node.id], { node, name: fullName(node), isOld: side.isOld }];
      const cells = this.spreadMemories.get(node);
      if (cells) this.addCells(cells, this.writesOf(node, side), origin);
      else if (node.memory && !system.writes.has(this.storeOf(node)))
        system.writes.set(this.storeOf(node), this.writesOf(node, side));
      if (node.op !== 'latch' && node.op !== 'register') continue;
      const { controls, data } = controlsIn(this.graph, resized(side.words[dataOf(node).id], node.width), bits);
      const stated = node.op === 'latch' ? [] : this.guardsOf(node, side).filter(({ active }) => active !== FALSE);
      const rows = [...stated, ...controls];
      const initial = constantWord(node.register?.initial ?? 0n, node.width);
      system.addState(
        { bits, guards: rows, origin },
        initial,
        data,
        rows.map(({ value }) => value),
      );
    }
  }

  private addCells(cells: Word[], writes: Write[], origin: Origin): void {
    const { contents } = this.storeOf(origin.node);
    cells.forEach((bits, place) => {
      const address = constantWord(BigInt(place), bitLength(BigInt(place)));
      const initial = constantWord(contents?.get(place) ?? 0n, bits.length);
      const word = { bits, guards: [], origin: { ...origin, name: `${origin.name}[${place}]` } };
      this.system.addState(word, initial, afterWrites(this.graph, bits, address, writes));
    });
  }

  /** The clock is one more guard, after the asynchronous ones: without a tick, the register holds. */
  private guardsOf(register: Node, side: Side): Control[] {
    const { risingEdge, guards } = registerOf(register);
    const count = guards.filter(({ async }) => async).length;
    if (guards.slice(0, count).some(({ async }) => !async))
      throw new Unproved(`a synchronous control overrides an asynchronous one at ${describe(register)}`);
    const rows = guardConditionsOf(register).map((condition, index) => {
      const { activeHigh, value } = guards[index];
      const active = this.levelOf(condition, activeHigh, side);
      return value === undefined
        ? { active, holds: true }
        : { active, holds: false, value: constantWord(value, register.width) };
    });
    return rows.toSpliced(count, 0, { active: this.tickOf(clockOf(register), risingEdge, side) ^ 1, holds: true });
  }

  private writesOf(memory: Node, side: Side): Write[] {
    const { graph } = this;
    return writePortsOf(memory).map((port) => {
      const [enable, address, data] = [port.enable, port.address, port.data].map(({ id }) => side.words[id]);
      const writes = graph.and(anyOf(graph, enable), isWithin(graph, address, this.storeOf(memory)));
      return {
        enable: graph.and(this.tickOf(port.clock, port.risingEdge, side), writes),
        address,
        data,
        low: port.low,
      };
    });
  }

  private pairsOfWrites(a: Write, b: Write): Pair[] {
    const width = Math.max(a.address.length, b.address.length);
    const [ours, theirs] = [a, b].map(({ enable, address, data }) => [
      enable,
      ...[...resized(address, width), ...data].map((bit) => this.graph.and(enable, bit)),
    ]);
    return ours.map((bit, index) => [bit, theirs[index]]);
  }

  private addGoals(old: Side, current: Side): void {
    for (const [key, { subject }] of current.observed)
      if (!old.observed.has(key)) throw new Unproved(`${subject} is new, or is written differently`);
    for (const [key, { subject, nodes, isOutput }] of old.observed) {
      const counterpart = current.observed.get(key);
      if (!counterpart) throw new Unproved(`${subject} is gone`);
      const widthsOf = (each: Node[]): string => each.map(({ width }) => width).join();
      if (widthsOf(nodes) !== widthsOf(counterpart.nodes)) throw new Unproved(`${subject} changes its width`);
      if (nodes.some((node, index) => this.stores.get(node) !== this.stores.get(counterpart.nodes[index])))
        throw new Unproved(`${subject} reads a whole memory`);
      const theirs = counterpart.nodes.flatMap(({ id }) => current.words[id]);
      const pairs = nodes.flatMap(({ id }) => old.words[id]).map((bit, index): Pair => [bit, theirs[index]]);
      this.system.goals.push({ subject: counterpart.subject, pairs, isOutput });
    }
  }
}

export function productOf(graph: Graph, before: Circuit, after: Circuit, options: ProductOptions): System {
  return new Product(graph, before, after, options).system;
}
