import { createNode } from '../../circuit/build';
import type { Instance, Node, Site } from '../../circuit/circuit';
import { entryOf } from '../../support/collections';
import type { Identifier } from '../../syntax/ast';
import type { Design, ElaboratedInstance } from '../context';
import { Scope, type Signal, type Symbol } from '../scope';

/** What building one instance, with all below it, adds to a design. */
export type Additions = Pick<Design, 'instances' | 'signals' | 'kept' | 'declaredRegisters'>;

/** Here a node's id is its place in `nodes`. */
interface Hardware extends Omit<Additions, 'instances'> {
  nodes: Node[];
}

/** An instance as it was before its ports were connected, from which others like it are copied. */
export class Blueprint {
  private readonly hardware: Hardware;
  /** Nodes that share a site do so in a copy too. */
  private readonly sites: Site[];
  private readonly siteOfNode: number[];
  private readonly placeOfSignal: Map<Signal, number>;

  /** Undefined where building the instance has reached outside it. */
  static of(additions: Additions): Blueprint | undefined {
    const inside = new Set(additions.instances.map(({ instance }) => instance));
    const nodes = numberedNodesOf(additions);
    const isClosed =
      nodes.every(({ site }) => inside.has(site.instance)) &&
      additions.instances.slice(1).every(({ instance }) => instance.parent && inside.has(instance.parent.instance));
    const blueprint = isClosed ? new Blueprint(additions.instances, { ...additions, nodes }) : undefined;
    for (const node of nodes) node.id = -1;
    return blueprint;
  }

  private constructor(
    private readonly instances: ElaboratedInstance[],
    built: Hardware,
  ) {
    const places = new Map<Site, number>();
    this.siteOfNode = built.nodes.map(({ site }) => entryOf(places, site, () => places.size));
    this.sites = [...places.keys()];
    this.placeOfSignal = new Map(built.signals.map((signal, place) => [signal, place]));
    this.hardware = duplicate(
      built,
      ({ site }) => site,
      (scope) => scope,
    );
    this.hardware.nodes.forEach((node, id) => (node.id = id));
  }

  /** Adds a copy to the design, and gives its scope. */
  copyAs(root: Instance, design: Design): Scope {
    const [first, ...below] = this.instances;
    const instances = new Map([[first.instance, root]]);
    const instanceFor = (instance: Instance): Instance => instances.get(instance) ?? instance;
    for (const { instance } of below) {
      const { module, path, parent } = instance;
      instances.set(instance, {
        module,
        path: root.path + path.slice(first.instance.path.length),
        parent: parent && { instance: instanceFor(parent.instance), span: parent.span },
      });
    }
    const siteFor = ({ span, instance, operator }: Site): Site =>
      operator
        ? { span, instance: instanceFor(instance), operator: { ...operator } }
        : { span, instance: instanceFor(instance) };

    const scopes = new Map<Scope, Scope>();
    const scopeFor = (scope: Scope): Scope =>
      entryOf(scopes, scope, () => {
        const parent = scope.parent && scopeFor(scope.parent);
        return parent === scope.parent ? scope : new CopiedScope(scope, parent, scopeFor, symbolFor);
      });
    const lateSignals = new Map<Signal, Signal>();
    const symbolFor = (symbol: Symbol): Symbol => {
      if (symbol.kind === 'scope') return { kind: 'scope', scope: scopeFor(symbol.scope) };
      if (symbol.kind === 'scopes')
        return { kind: 'scopes', scopes: new Map([...symbol.scopes].map(([at, scope]) => [at, scopeFor(scope)])) };
      if (symbol.kind === 'subroutine') {
        const { context } = symbol;
        const [scope, itemScope] = [context.scope, context.itemScope].map(scopeFor);
        return { ...symbol, context: { ...context, scope, itemScope, instance: instanceFor(context.instance) } };
      }
      if (symbol.kind !== 'signal') return symbol;
      const place = this.placeOfSignal.get(symbol);
      if (place !== undefined) return signals[place];
      // Signals are made on first use, and the instance itself has not used this one.
      return entryOf(lateSignals, symbol, () => {
        const late = untouched(symbol, siteFor(symbol.net.site), scopeFor(symbol.scope));
        design.signals.push(late);
        return late;
      });
    };
    for (const each of this.instances) {
      const scope = new CopiedScope(each.scope, each.scope.parent, scopeFor, symbolFor);
      scopes.set(each.scope, scope);
      design.instances.push({
        instance: instanceFor(each.instance),
        unit: each.unit,
        overrides: each.overrides,
        scope,
      });
    }

    const sites = this.sites.map(siteFor);
    const { signals, kept, declaredRegisters } = duplicate(
      this.hardware,
      ({ id }) => sites[this.siteOfNode[id]],
      scopeFor,
    );
    for (const signal of signals) design.signals.push(signal);
    for (const node of kept) design.kept.push(node);
    for (const node of declaredRegisters) design.declaredRegisters.push(node);
    return scopeFor(first.scope);
  }
}

/** Has the names of another scope, for the copies of what they stand for there. */
class CopiedScope extends Scope {
  constructor(
    private readonly original: Scope,
    parent: Scope | undefined,
    private readonly scopeFor: (scope: Scope) => Scope,
    private readonly symbolFor: (symbol: Symbol) => Symbol,
  ) {
    super(parent, original.prefix);
    this.gap = original.gap;
  }

  override has(name: string): boolean {
    return this.original.has(name);
  }

  override ownerOf(name: string): Scope | undefined {
    const owner = this.original.ownerOf(name);
    return owner && this.scopeFor(owner);
  }

  override own(identifier: Identifier): Symbol | undefined {
    const symbol = this.original.own(identifier);
    return symbol && this.symbolFor(symbol);
  }
}

function numberedNodesOf({ signals, kept, declaredRegisters }: Additions): Node[] {
  const nodes: Node[] = [];
  const reach = (node: Node | undefined): void => {
    if (node && node.id < 0) node.id = nodes.push(node) - 1;
  };
  for (const { net, memory, drivers, reads, partReads } of signals) {
    [net, memory, ...reads].forEach(reach);
    for (const { node, released } of drivers) [node, released].forEach(reach);
    for (const { part } of partReads) reach(part);
  }
  for (const roots of [kept, declaredRegisters]) roots.forEach(reach);
  for (const node of nodes) node.inputs.forEach(reach);
  return nodes;
}

function duplicate(hardware: Hardware, siteOf: (node: Node) => Site, scopeFor: (scope: Scope) => Scope): Hardware {
  const nodes = hardware.nodes.map((node) => {
    const { register, memory } = node;
    const copy = createNode(node.op, node.width, node.inputs, siteOf(node), node);
    if (register) copy.register = { ...register, guards: register.guards.map((guard) => ({ ...guard })) };
    if (memory) copy.memory = { ...memory, writePorts: [...memory.writePorts], initial: new Map(memory.initial) };
    return copy;
  });
  const copyOf = ({ id }: Node): Node => nodes[id];
  for (const node of nodes) node.inputs = node.inputs.map(copyOf);
  const signals = hardware.signals.map((signal): Signal => ({
    ...signal,
    net: copyOf(signal.net),
    memory: signal.memory && copyOf(signal.memory),
    drivers: signal.drivers.map(({ low, node, span, tristate, released }) => ({
      low,
      node: copyOf(node),
      span,
      tristate,
      released: released && copyOf(released),
    })),
    reads: signal.reads.map(copyOf),
    partReads: signal.partReads.map(({ read, part }) => ({ read: copyOf(read), part: copyOf(part) })),
    initial: { ...signal.initial },
    scope: scopeFor(signal.scope),
  }));
  return { nodes, signals, kept: hardware.kept.map(copyOf), declaredRegisters: hardware.declaredRegisters.map(copyOf) };
}

/** A signal as its declaration alone makes it. */
function untouched(signal: Signal, site: Site, scope: Scope): Signal {
  const { name, net, memory } = signal;
  const contents = { words: memory?.memory?.words ?? 0, writePorts: [], initial: new Map<number, bigint>() };
  return {
    ...signal,
    net: createNode('wire', net.width, [], site, { name: net.name, pin: net.pin }),
    memory: memory && createNode('memory', memory.width, [], site, { name, memory: contents }),
    drivers: [],
    reads: [],
    partReads: [],
    initial: { value: 0n, known: 0n },
    scope,
  };
}
