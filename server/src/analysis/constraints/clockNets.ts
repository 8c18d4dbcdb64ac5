import { clockOf, isSource, type Instance, type Node } from '../../circuit/circuit';
import type { Named } from '../../project/constraints/names';
import { entryOf, groupBy } from '../../support/collections';
import type { Expression, Unit } from '../../syntax/ast';
import { directionOf, findAll, rootOf, withoutParentheses } from '../../syntax/walk';
import { itemsIn, linksIn, type Hierarchy, type Lineage, type Link } from '../reading/hierarchy';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { namedOf } from './objects';
import { pathOfLineage } from './placement';

/** One of the names that a clock has on its way from its source to the registers. */
export interface ClockNet extends Named {
  /** Where a divider or a PLL makes the clock: the nets of the clock that it is made from. */
  upstream?: () => ClockNet[];
}

/** Vendors' cells that pass a clock on at its own rate. */
const BUFFER = /^(I?BUF(G|H|IO|DS)?(DS|CE|MUX|CTRL)?(_\w+)?|SB_GB(_IO)?|DCCA|GLOBAL|\w*(clkbuf|dlclkp)\w*)$/i;

/** A signal, or one bit of it. */
interface Wire {
  name: string;
  select: string;
}

/** The signals that an expression passes on, gates or chooses between. */
function wiresIn(written: Expression | undefined, select = ''): Wire[] {
  const expression = written && withoutParentheses(written);
  switch (expression?.kind) {
    case 'name':
      return [{ name: expression.name, select }];
    case 'index':
      return wiresIn(expression.base, expression.index.kind === 'number' ? `[${expression.index.value}]` : '');
    case 'unary':
      return wiresIn(expression.operand, select);
    case 'binary':
      return [expression.left, expression.right].flatMap((each) => wiresIn(each, select));
    case 'conditional':
      return [expression.whenTrue, expression.whenFalse].flatMap((each) => wiresIn(each, select));
    default:
      return [];
  }
}

/** Follows a clock back through the text, so that no module around the one in hand has to be elaborated. */
class Tracer {
  private readonly seen = new Set<string>();

  constructor(private readonly hierarchy: Hierarchy) {}

  from(wires: Wire[], unit: Unit, lineage: Lineage): ClockNet[] {
    return wires.flatMap((wire) => this.trace(wire, unit, lineage));
  }

  private trace(wire: Wire, unit: Unit, lineage: Lineage): ClockNet[] {
    const path = pathOfLineage(lineage);
    const name = wire.name + wire.select;
    if (this.seen.has(path + name)) return [];
    this.seen.add(path + name);
    const isPort = unit.ports.some((port) => port?.name === wire.name);
    const net: ClockNet = { path, name, width: 1, kinds: isPort ? ['net', path === '' ? 'port' : 'pin'] : ['net'] };
    const link = lineage.at(-1);
    if (directionOf(unit, wire.name) !== 'input') return this.drivers(wire, net, unit, lineage);
    const given = link && this.connectionsOf(link).find(({ port }) => port === wire.name)?.value;
    const outer = link && this.from(wiresIn(given, wire.select), link.parent, lineage.slice(0, -1));
    return [{ ...net, direction: 'input' }, ...(outer ?? [])];
  }

  private drivers(wire: Wire, net: ClockNet, unit: Unit, lineage: Lineage): ClockNet[] {
    const isWire = (target: Expression | undefined): boolean =>
      !!target &&
      rootOf(target).kind === 'name' &&
      wiresIn(target).some(({ name, select }) => name === wire.name && (!select || select === wire.select));
    const behind = (value: Expression | undefined, target?: Expression): ClockNet[] =>
      this.from(wiresIn(value, target?.kind === 'index' ? '' : wire.select), unit, lineage);
    const found = itemsIn(unit).flatMap(({ item }): ClockNet[] => {
      if (item.kind === 'declaration')
        return item.declarators.flatMap(({ name, value }) => (name === wire.name ? behind(value) : []));
      if (item.kind === 'gates')
        return item.instances.flatMap(({ connections: [output, ...inputs] }) =>
          isWire(output?.value) ? inputs.flatMap(({ value }) => behind(value)) : [],
        );
      if (item.kind !== 'continuous' && item.kind !== 'process') return [];
      const writes = findAll(item, 'assignment').filter(({ target }) => isWire(target));
      const events = item.kind === 'process' && item.body.kind === 'timed' ? (item.body.events ?? []) : [];
      const edges = events.flatMap(({ edge, signal }) => (edge ? wiresIn(signal) : []));
      if (writes.length === 0 || edges.length === 0)
        return writes.flatMap(({ target, value }) => behind(value, target));
      return [{ ...net, kinds: ['cell'], upstream: () => new Tracer(this.hierarchy).from(edges, unit, lineage) }];
    });
    const fromInstances = linksIn(unit).flatMap((link) =>
      this.connectionsOf(link).flatMap(({ port, value }) =>
        isWire(value)
          ? this.output({ name: port, select: value?.kind === 'index' ? '' : wire.select }, link, lineage)
          : [],
      ),
    );
    return [net, ...found, ...fromInstances];
  }

  private output(port: Wire, link: Link, lineage: Lineage): ClockNet[] {
    const child = this.hierarchy.childOf(link);
    const inside = [...lineage, link];
    const isBuffer = BUFFER.test(link.item.module.name);
    if (child && !isBuffer) return directionOf(child, port.name) === 'output' ? this.trace(port, child, inside) : [];
    // Of a cell that we do not know, only the port's name tells its direction.
    if (!/^(o|x|z|q|gclk|c\d)$|out|clko/i.test(port.name)) return [];
    const pin: ClockNet = { path: pathOfLineage(inside), name: port.name + port.select, width: 1, kinds: ['pin'] };
    const others = this.connectionsOf(link).flatMap((each) => (each.port === port.name ? [] : wiresIn(each.value)));
    if (isBuffer) return [pin, ...this.from(others, link.parent, lineage)];
    return [{ ...pin, upstream: () => new Tracer(this.hierarchy).from(others, link.parent, lineage) }];
  }

  private connectionsOf(link: Link): { port: string; value: Expression | undefined }[] {
    const { connections, wildcard, span } = link.instance;
    const needsPorts = wildcard || connections.some(({ name }) => !name);
    const ports = (needsPorts && this.hierarchy.childOf(link)?.ports) || [];
    // A vendor's buffer has its output first.
    const written = connections.map(({ name, value }, at) => ({
      port: (name ?? ports[at])?.name ?? (at === 0 ? 'O' : 'I'),
      value,
    }));
    const implied = (wildcard ? ports : []).flatMap((port) =>
      port && !written.some((each) => each.port === port.name)
        ? [{ port: port.name, value: { kind: 'name', name: port.name, span } as const }]
        : [],
    );
    return [...written, ...implied];
  }
}

const linksByName = new WeakMap<Unit, Map<string | undefined, Link[]>>();

/** The module that a node is in, and the way to it from the circuit's top. */
function placeOf(instance: Instance, module: ModuleAnalysis): { unit: Unit; lineage: Lineage } | undefined {
  if (!instance.parent) return { unit: module.unit, lineage: [] };
  const outer = placeOf(instance.parent.instance, module);
  const name = instance.path.slice(instance.parent.instance.path.length, -1);
  const ownName = /([^.[]+)(\[[^.]*)?$/.exec(name)?.[1];
  const named =
    outer && entryOf(linksByName, outer.unit, () => groupBy(linksIn(outer.unit), (each) => each.instance.name?.name));
  const link = named?.get(ownName)?.find((each) => each.item.module.name === instance.module);
  const unit = link && module.design.hierarchy.childOf(link);
  return outer && link && unit && { unit, lineage: [...outer.lineage, { ...link, name }] };
}

/** The nets that lead to some clock inputs of a module, within it and in the modules of `lineage` around it. */
export function clockNetsOf(clocks: Iterable<Node>, module: ModuleAnalysis, lineage: Lineage): ClockNet[] {
  const tracer = new Tracer(module.design.hierarchy);
  const prefix = pathOfLineage(lineage);
  const cone = new Set(clocks);
  const selects = new Map<Node, string>();
  const nets: ClockNet[] = [];
  for (const node of cone) {
    const select = node.op === 'slice' && node.width === 1 ? `[${node.offset}]` : (selects.get(node) ?? '');
    for (const input of isSource(node) ? [] : node.inputs) {
      cone.add(input);
      if (input.width > 1) selects.set(input, select);
    }
    if (node.name === undefined) continue;
    const upstream =
      node.op === 'register' ? (): ClockNet[] => clockNetsOf([clockOf(node)], module, lineage) : undefined;
    nets.push({ ...namedOf(node, prefix), name: node.name + select, width: 1, upstream });
    // A vendor's buffer has become a wire by now, so only the text has its pins.
    const place = node.op === 'register' ? undefined : placeOf(node.site.instance, module);
    const wire = { name: node.name.replace(/.*\./s, ''), select };
    if (place) nets.push(...tracer.from([wire], place.unit, [...lineage, ...place.lineage]));
  }
  return nets;
}
