import { dataOf, isSource, isWiring, registersOf, type Circuit, type Node } from '../circuit/circuit';
import type { Boundary } from '../project/options';
import { createGraph, HOST, type Arc, type RetimingGraph } from '../retime/graph';
import { append, entryOf, Partition } from '../support/collections';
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

const SINK = 1;
export const vertexOf = (node: Node): number => node.id + 2;

/** The legal retimings of a circuit, as a graph for the solver. */
export class MoveSpace {
  readonly links: Link[] = [];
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
    for (const node of circuit.nodes) {
      if (rules.isConstant(node) || rules.isPassage?.(node)) continue;
      const isOnLinks = this.isMovable(node);
      if (!isOnLinks && (isSource(node) || node.op === 'output' || rules.isFixed(node)))
        this.groups.join(HOST, vertexOf(node));
      for (const input of new Set(isOnLinks ? node.inputs.slice(1) : node.inputs))
        this.addLink(input, isSource(node) ? undefined : node);
    }
    for (const [a, b] of rules.ties ?? []) this.groups.join(vertexOf(a), vertexOf(b));
  }

  private isMovable(node: Node): boolean {
    return node.op === 'register' && !this.rules.isFixed(node) && !this.rules.isConstant(dataOf(node));
  }

  private addLink(input: Node, to: Node | undefined): void {
    const registers: Node[] = [];
    let from = input;
    for (; this.isMovable(from) || this.rules.isPassage?.(from); from = from.inputs[0])
      if (from.op === 'register') registers.push(from);
    if (!this.rules.isConstant(from)) this.links.push({ from, to, input, registers: registers.reverse() });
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
  graph(
    { delayPs, alonePs, finishPs }: Delays,
    extra: readonly Arc[] = [],
    boundary = this.rules.boundary,
  ): RetimingGraph {
    const constraints = [...extra, ...this.boundaryConstraints(boundary), ...this.classConstraints()];
    for (let vertex = 0; vertex < this.size; vertex++) {
      const group = this.groups.find(vertex);
      if (group !== vertex) constraints.push([vertex, group, 0], [group, vertex, 0]);
    }
    const edges = this.links.map(({ from, to, registers }): Arc => [
      vertexOf(from),
      to ? vertexOf(to) : SINK,
      registers.length,
    ]);
    const graph = createGraph(new Float64Array(this.size), edges, constraints);
    for (const node of this.circuit.nodes) {
      const [vertex, delay] = [vertexOf(node), Math.round(delayPs[node.id])];
      graph.delay[vertex] = delay;
      graph.startDelay[vertex] = Math.max(0, Math.round(alonePs[node.id]) - delay);
      graph.endDelay[vertex] = Math.round(finishPs[node.id]);
    }
    return graph;
  }

  private classConstraints(): Arc[] {
    const classes = new Set(
      registersOf(this.circuit)
        .filter((node) => this.isMovable(node))
        .map((node) => this.classOf(node)),
    );
    if (classes.size < 2 && !this.rules.ties) return [];
    return [...new Set(this.links.flatMap(({ from, to }) => (to ? [from, to] : [from])))].flatMap((node) => [
      atMost(node, this.layersAt(node, 'backward').length),
      atLeast(node, -this.layersAt(node, 'forward').length),
    ]);
  }

  /** A register that only wiring separates from a port stays there. */
  private boundaryConstraints(boundary: Boundary): Arc[] {
    const constraints: Arc[] = [];
    const walk = (ports: Node[], near: 'from' | 'to', keep: (node: Node, spare: number) => Arc): void => {
      const linksAt = new Map<Node | undefined, Link[]>();
      for (const link of this.links) append(linksAt, link[near], link);
      const reached = new Set(ports);
      for (const node of reached)
        for (const link of linksAt.get(node) ?? []) {
          const far = link[near === 'to' ? 'from' : 'to'];
          if (far && link.registers.length > 0) constraints.push(keep(far, link.registers.length - 1));
          else if (far && isWiring(far)) reached.add(far);
        }
    };
    if (boundary !== 'free') walk(this.circuit.outputs, 'to', atMost);
    if (boundary === 'both') walk(this.circuit.inputs, 'from', (node, spare) => atLeast(node, -spare));
    return constraints;
  }
}

export const atMost = (node: Node, lag: number): Arc => [vertexOf(node), HOST, lag];
export const atLeast = (node: Node, lag: number): Arc => [HOST, vertexOf(node), 0 - lag];
