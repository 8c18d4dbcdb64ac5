import { dataOf, isSource, isWiring, type Circuit, type Node } from '../circuit/circuit';
import type { Boundary } from '../project/options';
import { ArcList, HOST, type Arc, type RetimingGraph } from '../retime/graph';
import { append, entryOf, groupBy, Partition } from '../support/collections';
import { stronglyConnected } from '../support/components';
import type { ClockTiming } from '../timing/timer';
import { layersAcross } from './layers';

/** What limits the moves in a circuit. */
export interface Rules {
  boundary: Boundary;
  /** A register that stays, or a node that no register may cross. */
  isFixed(node: Node): boolean;
  /** A constant needs no register. */
  isConstant(node: Node): boolean;
  classOf(register: Node): string;
  /** Wires that only hand one register's value to the next, and so are part of a link. */
  isPassage?(node: Node): boolean;
  /** Nodes with no place to cut between them. */
  ties?: Iterable<readonly [Node, Node]>;
}

/** The way from one node to an input of another, with the movable registers on it in order. */
export interface Link {
  from: Node;
  /** Absent where the way ends at a port, a control, or a register that stays. */
  to: Node | undefined;
  /** The input at which it ends. */
  input: Node;
  registers: readonly Node[];
}

export type Delays = Pick<ClockTiming, 'delayPs' | 'alonePs' | 'finishPs'>;

type Visitor = (from: Node, to: Node | undefined, input: Node, registers: number) => void;

/** A link runs through the last two. */
const Role = { Logic: 0, Source: 1, Constant: 2, Movable: 3, Passage: 4 } as const;
type Role = (typeof Role)[keyof typeof Role];

export const SINK = 1;
export const vertexOf = (node: Node): number => node.id + 2;
export const nodeAt = (vertex: number, nodes: readonly Node[]): Node => nodes[vertex - 2];

/** The legal retimings of a circuit, as a graph for the solver. */
export class MoveSpace {
  private knownLinks: Link[] | undefined;
  /** By node. */
  private readonly roles: Uint8Array;
  private readonly movable: Node[] = [];
  private readonly groups: Partition;
  private readonly size: number;
  private readonly classes = new Map<Node, string>();
  private readonly layers: Partial<Record<'backward' | 'forward', Map<number, Node[]>>> = {};

  constructor(
    readonly circuit: Circuit,
    private readonly rules: Rules,
  ) {
    this.size = circuit.nodes.length + 2;
    this.groups = new Partition(this.size);
    this.groups.join(HOST, SINK);
    this.roles = new Uint8Array(circuit.nodes.length);
    for (const node of circuit.nodes) this.roles[node.id] = this.settleRoleOf(node);
    for (const [a, b] of rules.ties ?? []) this.groups.join(vertexOf(a), vertexOf(b));
    if (rules.ties) this.tieRings();
  }

  /** Logic between two tied nodes has their lag too. Left apart, each would wait for the other to give up a register. */
  private tieRings(): void {
    const followers = new Map<number, number[]>();
    this.forEachLink((from, to, _, registers) => {
      const [start, end] = [this.groupOf(from), this.groupOf(to)];
      if (registers === 0 && start !== end && start !== HOST && end !== HOST) append(followers, start, end);
    });
    for (const ring of stronglyConnected(followers.keys(), (group) => followers.get(group) ?? []))
      for (const group of ring) this.groups.join(ring[0], group);
  }

  /** The solver does without these, so they are made only when they are asked for. */
  get links(): Link[] {
    if (this.knownLinks) return this.knownLinks;
    const links: Link[] = [];
    this.forEachLink((from, to, input) => {
      const registers: Node[] = [];
      for (let node = input; node !== from; node = node.inputs[0]) if (node.op === 'register') registers.push(node);
      links.push({ from, to, input, registers: registers.reverse() });
    });
    return (this.knownLinks = links);
  }

  private settleRoleOf(node: Node): Role {
    const { rules } = this;
    if (rules.isPassage?.(node)) return Role.Passage;
    if (rules.isConstant(node)) return Role.Constant;
    const isFixed = rules.isFixed(node);
    if (node.op === 'register' && !isFixed && !rules.isConstant(dataOf(node))) {
      this.movable.push(node);
      return Role.Movable;
    }
    const starts = isSource(node);
    if (starts || isFixed || node.op === 'output') this.groups.join(HOST, vertexOf(node));
    return starts ? Role.Source : Role.Logic;
  }

  /** `readers` may grow meanwhile. */
  private forEachLink(visit: Visitor, readers: Iterable<Node> = this.circuit.nodes): void {
    const { roles } = this;
    const lastReaders = new Int32Array(roles.length).fill(-1);
    const visitLinksInto = (node: Node): void => {
      const { id, inputs } = node;
      if (roles[id] === Role.Constant || roles[id] === Role.Passage) return;
      for (let index = roles[id] === Role.Movable ? 1 : 0; index < inputs.length; index++) {
        const input = inputs[index];
        if (lastReaders[input.id] === id) continue;
        lastReaders[input.id] = id;
        let from = input;
        let registers = 0;
        for (; roles[from.id] >= Role.Movable; from = from.inputs[0]) if (roles[from.id] === Role.Movable) registers++;
        if (roles[from.id] !== Role.Constant)
          visit(from, roles[id] === Role.Logic ? node : undefined, input, registers);
      }
    };
    for (const node of readers) visitLinksInto(node);
  }

  /** Nodes of one group have one lag. */
  groupOf(node: Node | undefined): number {
    return this.groups.find(node ? vertexOf(node) : SINK);
  }

  classOf(register: Node): string {
    return entryOf(this.classes, register, () => this.rules.classOf(register));
  }

  /** The layers that can move across a node in one direction, first to cross first. */
  layersAt(node: Node, direction: 'backward' | 'forward'): readonly Node[] {
    const layers = (this.layers[direction] ??= layersAcross(
      this.links.map(({ from, to, registers }) =>
        direction === 'backward'
          ? { near: this.groupOf(from), far: this.groupOf(to), registers }
          : { near: this.groupOf(to), far: this.groupOf(from), registers: registers.toReversed() },
      ),
      (group) => group === HOST,
      (register) => this.classOf(register),
    ));
    return layers.get(this.groupOf(node)) ?? [];
  }

  /** `extra` are further constraints. */
  graph(delays: Delays, extra: readonly Arc[] = [], boundary = this.rules.boundary): RetimingGraph {
    const { size, groups } = this;
    const constraints = new ArcList().addAll(extra).addAll(this.boundaryConstraints(boundary));
    this.addClassConstraints(constraints);
    for (let vertex = 0; vertex < size; vertex++) {
      const group = groups.find(vertex);
      if (group === vertex) continue;
      constraints.add(vertex, group, 0);
      constraints.add(group, vertex, 0);
    }
    const edges = new ArcList(size);
    this.forEachLink((from, to, _, registers) => edges.add(vertexOf(from), to ? vertexOf(to) : SINK, registers));
    return { size, ...byVertex(delays), edges: edges.grouped(size), constraints: constraints.grouped(size) };
  }

  private addClassConstraints(constraints: ArcList): void {
    const { movable } = this;
    if (!this.rules.ties && movable.every((node) => this.classOf(node) === this.classOf(movable[0]))) return;
    // Nodes that are tied share their limits.
    const isDone = new Uint8Array(this.size);
    const limit = (node: Node | undefined): void => {
      if (!node || isDone[this.groupOf(node)]) return;
      isDone[this.groupOf(node)] = 1;
      constraints.add(vertexOf(node), HOST, this.layersAt(node, 'backward').length);
      constraints.add(HOST, vertexOf(node), this.layersAt(node, 'forward').length);
    };
    for (const { from, to } of this.links) {
      limit(from);
      limit(to);
    }
  }

  /** A register that only wiring separates from a port stays there. */
  private boundaryConstraints(boundary: Boundary): Arc[] {
    const constraints: Arc[] = [];
    const beforeOutputs = new Set(boundary === 'free' ? [] : this.circuit.outputs);
    this.forEachLink((from, _to, _input, registers) => {
      if (registers > 0) constraints.push(atMost(from, registers - 1));
      else if (isWiring(from)) beforeOutputs.add(from);
    }, beforeOutputs);
    if (boundary !== 'both') return constraints;
    const linksFrom = groupBy(this.links, ({ from }) => from);
    const afterInputs = new Set(this.circuit.inputs);
    for (const node of afterInputs)
      for (const { to, registers } of linksFrom.get(node) ?? []) {
        if (to && registers.length > 0) constraints.push(atLeast(to, 1 - registers.length));
        else if (to && isWiring(to)) afterInputs.add(to);
      }
    return constraints;
  }
}

function byVertex({ delayPs, alonePs, finishPs }: Delays): Pick<RetimingGraph, 'delay' | 'startDelay' | 'endDelay'> {
  const [delay, startDelay, endDelay] = [0, 1, 2].map(() => new Float64Array(delayPs.length + 2));
  for (let id = 0; id < delayPs.length; id++) {
    delay[id + 2] = Math.round(delayPs[id]);
    startDelay[id + 2] = Math.max(0, Math.round(alonePs[id]) - delay[id + 2]);
    endDelay[id + 2] = Math.round(finishPs[id]);
  }
  return { delay, startDelay, endDelay };
}

export const atMost = (node: Node, lag: number): Arc => [vertexOf(node), HOST, lag];
export const atLeast = (node: Node, lag: number): Arc => [HOST, vertexOf(node), 0 - lag];
