import path from 'node:path';
import type { Node } from '../circuit/circuit';
import type { Elaboration } from '../elaborate/elaborate';
import type { Signal } from '../elaborate/scope';
import type { Pins } from '../moves/pins';
import { simpleName } from '../rewrite/reading/blindSpots';
import { entryOf, groupBy } from '../support/collections';
import { contains } from '../support/source';
import type { Unit } from '../syntax/ast';
import { findAll } from '../syntax/walk';
import type { Design } from './design';
import type { ModuleAnalysis } from './moduleAnalysis';
import { referencesInto } from './reading/references';

function outsideReasonFor(name: string, unit: Unit, design: Design): string | undefined {
  const reference = referencesInto(unit, design).get(name)?.at(0);
  if (!reference) return undefined;
  const { by, file, offset } = reference;
  return `${by} on line ${file.positionAt(offset).line + 1} of ${path.basename(file.path)} names it`;
}

const insideReasons = new WeakMap<Elaboration, Map<Signal, string>>();

/** The signals that the module's own assertions and `ifdef` branches name. */
function namedInside(module: ModuleAnalysis): Map<Signal, string> {
  return entryOf(insideReasons, module.elaboration(), () => {
    const { signals, pinned } = module.blindSpots();
    return new Map([...signals].filter(([signal]) => pinned.has(signal)));
  });
}

const mayNameInside = new WeakMap<Unit, boolean>();

/** Most modules have neither, and so need not be elaborated on their own. */
function hasAssertionOrIfdef(unit: Unit): boolean {
  return entryOf(
    mayNameInside,
    unit,
    () =>
      unit.tree.conditionalRegions.some((region) => contains(unit.span, region)) ||
      [...findAll(unit, 'skipped'), ...findAll(unit, 'empty')].some(({ span }) => span.end - span.start > 1),
  );
}

/** A node is called after its signal, and perhaps the part of it that it holds. */
const isPartOf = ({ name = '' }: Node, signal: string): boolean =>
  name
    .replace(/\[[^\]]*\]/g, '')
    .split('.')
    .includes(signal);

/** The same pins within the modules below, so that the least period counts on no move that they forbid. */
function pinBelow(module: ModuleAnalysis, pins: Pins): void {
  const { design, circuit } = module;
  const below = module
    .elaboration()
    .instances.filter(({ instance, unit }) => instance.parent && unit.kind === 'module');
  if (below.length === 0) return;
  const nodesIn = groupBy(
    circuit.nodes.filter(({ op }) => op === 'register' || op === 'wire'),
    ({ site }) => site.instance,
  );
  for (const [unit, instances] of groupBy(below, (each) => each.unit)) {
    const ports = new Set(unit.ports.map((port) => port?.name));
    const inside = hasAssertionOrIfdef(unit) ? namedInside(design.module(unit, instances[0].overrides)) : [];
    const reasons = new Map([
      ...[...inside].map(([signal, reason]) => [simpleName(signal), reason] as const),
      ...[...referencesInto(unit, design).keys()].map(
        (name) => [name, outsideReasonFor(name, unit, design) ?? ''] as const,
      ),
    ]);
    for (const [name, reason] of reasons)
      for (const node of instances.flatMap(({ instance }) => nodesIn.get(instance) ?? []))
        if (!ports.has(name) && isPartOf(node, name)) pins.set(node, reason);
  }
}

/** The pins that only text can tell: what an assertion, an `ifdef`, a hierarchical reference or a constraint names. */
export function findNamedPins(module: ModuleAnalysis): Pins {
  const pins: Pins = new Map(module.demands().pins);
  const inside = hasAssertionOrIfdef(module.unit) ? namedInside(module) : undefined;
  // A port keeps its name and its values under any retiming.
  for (const signal of module.elaboration().bindings.signals.filter(({ direction }) => !direction)) {
    const reason = outsideReasonFor(simpleName(signal), module.unit, module.design) ?? inside?.get(signal);
    if (reason === undefined) continue;
    for (const node of [signal.net, ...signal.drivers.map((driver) => driver.node)])
      if (node.id >= 0) pins.set(node, reason);
  }
  pinBelow(module, pins);
  return pins;
}
