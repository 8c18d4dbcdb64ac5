import path from 'node:path';
import { consumersOf, isSource, isWiring, type Circuit, type Node } from '../../circuit/circuit';
import type { Pins } from '../../moves/pins';
import type { Query, Sheet } from '../../project/constraints/sheet';
import { entryOf, lazy } from '../../support/collections';
import type { Diagnostic } from '../../support/diagnostics';
import { lineOf } from '../../support/source';
import { listed, quoted } from '../../support/wording';
import type { Constraints } from '../../timing/constraints';
import type { Domain } from '../../timing/domains';
import { PS_PER_NS } from '../../timing/target';
import { clocksOf, namesClock, type Clocks } from './clocks';
import { Objects } from './objects';
import { pathConstraintsOf } from './paths';
import { pathOfLineage, placementsOf, type Placements } from './placement';
import type { ModuleAnalysis } from '../moduleAnalysis';

/** What the project asks of one module. */
export interface Demands {
  constraints: Constraints;
  /** What its timing exceptions name. */
  pins: Pins;
  /** The constraint files that it is timed by. */
  files: string[];
  /** What could not be read in them. */
  diagnostics: Diagnostic[];
  /** The period that a clock has to meet, where one is set. */
  requiredPs(domain: Domain): number | undefined;
  /** Every name by which a period can be set for a clock. */
  namesOf(domain: Domain): string[];
}

/** `all_registers` and the like name nothing in particular. */
export const isParticular = ({ patterns }: Query): boolean => patterns.some((pattern) => /\w/.test(pattern));

/** For instances that were not followed: whatever has the name that the query ends in. */
function atAnyPlace(query: Query): Query {
  const last = query.kind === 'pin' ? /[^/]*\/[^/]*$/ : /[^/]*$/;
  const patterns = query.patterns
    .flatMap((pattern) => last.exec(pattern) ?? [])
    .filter((each) => /^[^/]*\w/.test(each));
  return { ...query, patterns, atAnyLevel: true };
}

/** The registers that only wiring separates from a port. */
function registersAt(port: Node, circuit: Circuit): Node[] {
  const consumers = port.op === 'input' ? consumersOf(circuit) : undefined;
  const reached = new Set([port]);
  for (const node of reached)
    if (node === port || isWiring(node)) for (const next of consumers?.[node.id] ?? node.inputs) reached.add(next);
  return [...reached].filter((node) => node.op === 'register' && (!consumers || reached.has(node.inputs[0])));
}

function pinsOf(circuit: Circuit, { all, isComplete }: Placements): Pins {
  const pins: Pins = new Map();
  const byPrefix = new Map<string, Objects>();
  for (const { sheet, lineages } of all)
    for (const { objects, by, span } of sheet.holds) {
      const queries = objects.filter((query) => isParticular(query) || by === 'IOB');
      const reason = `${by} on line ${lineOf(span)} of ${path.basename(span.file.path)} names it`;
      for (const prefix of new Set(lineages.map(pathOfLineage))) {
        const named = entryOf(byPrefix, prefix, () => new Objects(circuit, prefix));
        for (const node of named.find(isComplete ? queries : [...queries, ...queries.map(atAnyPlace)]).keys()) {
          const isPort = node.op === 'input' || node.op === 'output';
          const held = !isPort ? [node] : by === 'IOB' ? registersAt(node, circuit) : [];
          for (const each of held) if (each.op === 'register' || !isSource(each)) entryOf(pins, each, () => reason);
        }
      }
    }
  return pins;
}

export function demandsOn(module: ModuleAnalysis): Demands {
  const { periods, constraintFiles } = module.design.sources.options;
  const placements = placementsOf(module.unit, module.design);
  const { sheet, files } = placements.chosen;
  const instances = clocksOf(module, placements.chosen);
  const isSet = (name: string): boolean => Object.hasOwn(periods.byClock, name);
  const periodIn = (clocks: Clocks, domain: Domain): number | undefined => {
    const name = Object.keys(periods.byClock).length > 0 ? clocks.namesOf(domain).find(isSet) : undefined;
    return name === undefined ? (periods.any ?? clocks.clockOf(domain)?.periodNs) : periods.byClock[name];
  };
  const leastNs = new Map<string, number>();
  return {
    constraints: pathConstraintsOf(module.circuit, sheet, instances),
    pins: pinsOf(module.circuit, placements),
    files,
    // A gate must not pass because its clock was lost, but a file that we only came across is no cause for red marks.
    diagnostics: sheet.faults.map(({ isGrave, ...fault }) =>
      isGrave && constraintFiles ? { ...fault, code: 'project' } : fault,
    ),
    requiredPs(domain) {
      const ns = entryOf(leastNs, domain.name, () =>
        Math.min(...instances.map((each) => periodIn(each, domain) ?? Infinity)),
      );
      return ns === Infinity ? undefined : Math.round(ns * PS_PER_NS);
    },
    namesOf: (domain) => [...new Set(instances.flatMap((clocks) => clocks.namesOf(domain)))],
  };
}

/** A file that the user named, and that leaves every clock free, would let any design pass a gate. */
function idleConstraintsOf(module: ModuleAnalysis, sheet: Sheet): Diagnostic[] {
  const { options, files } = module.design.sources;
  const file = options.constraintFiles?.length ? files.read(options.constraintFiles[0]) : undefined;
  if (!file || sheet.faults.length > 0 || module.timing().clocks.some((clock) => module.requiredPs(clock))) return [];
  const message = `The constraints set no period for the clocks of '${module.name}', so none can be missed.`;
  return [{ code: 'constraint', span: { file, start: 0, end: 0, origin: 'typed' }, message }];
}

/** The clocks and exceptions that name nothing, where `module` is the top that they were written for. */
export function unmatchedConstraintsOf(module: ModuleAnalysis): Diagnostic[] {
  const { sheet, top } = placementsOf(module.unit, module.design).chosen;
  if (top !== module.unit) return [];
  const objects = new Objects(module.circuit, '');
  // The inside of a black box is not known.
  const boxes = module.circuit.nodes.flatMap(({ cell, name }) => (cell && name ? [name.replace(/.*\./s, '')] : []));
  const isLost = (query: Query): boolean =>
    query.kind !== 'clock' &&
    isParticular(query) &&
    !query.isInexact &&
    !sheet.clocks.some(({ name }) => namesClock([query], name)) &&
    !query.patterns.some((pattern) =>
      pattern
        .split('/')
        .slice(0, -1)
        .some((level) => boxes.includes(level)),
    ) &&
    objects.find([query]).size === 0;
  const clocks = lazy(() => module.timing().clocks.flatMap(({ domain }) => module.demands().namesOf(domain)));
  const unmatched = [
    ...sheet.clocks.flatMap(({ name, targets, span }) => (clocks().includes(name) ? [] : [{ objects: targets, span }])),
    ...sheet.portDelays.flatMap(({ ports }) => ports.map((query) => ({ objects: [query], span: query.span }))),
    ...sheet.holds,
  ].flatMap(({ objects: queries, span }): Diagnostic[] => {
    const lost = queries.filter(isLost).flatMap(({ patterns }) => patterns.map(quoted));
    return lost.length > 0
      ? [{ code: 'constraint', span, message: `Nothing in '${module.name}' matches ${listed(lost)}.` }]
      : [];
  });
  return [...unmatched, ...idleConstraintsOf(module, sheet)];
}
