import { fullName, isSource, type Node } from '../../../circuit/circuit';
import type { Outcome } from '../../../protocol/edits';
import { largest } from '../../../support/collections';
import { UNTIMED, type ClockTiming } from '../../../timing/timer';
import { bitsChangeText, changeText } from '../../figures';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { pathThrough } from '../../paths';
import { focusedDelays, throughPs } from './delays';
import { bitsAddedBy, isRefusal, needless, type Draft } from '../draft';
import { finish } from '../finishing';
import { draftRetiming, explainNoGain, retimeUnit } from './retimeModule';
import { retimeWithin } from './retimeWithin';

/** With no clock to meet, a path is worth this much shorter. */
const WORTHWHILE = 0.8;

const keyOf = (sink: Node): string => `${sink.op} ${fullName(sink)}`;

/** The slowest path into each register and port, by its name. */
function endsOf({ timing, design: { target } }: ModuleAnalysis): Map<string, number> {
  const ends = new Map<string, number>();
  for (const { endpoints, arrivalPs } of timing().clocks)
    for (const { sink, driver } of endpoints) ends.set(keyOf(sink), arrivalPs[driver.id] + target.setupPs);
  return ends;
}

/** The path's own end may be gone after an edit, so what stands for it is every end that is new or has grown. */
function lengthInPlaceOf(sink: Node, before: ModuleAnalysis): (after: ModuleAnalysis) => number {
  const old = endsOf(before);
  const own = keyOf(sink);
  const margin = 1 + before.design.target.noise;
  return (after) => {
    const affected = [...endsOf(after)].filter(([name, ps]) => name === own || ps > (old.get(name) ?? 0) * margin);
    return affected.reduce((longest, [, ps]) => Math.max(longest, ps), 0);
  };
}

/** In a prepared text, the path's end may have another name. */
function driversInPlaceOf(sink: Node, before: ModuleAnalysis, version: ModuleAnalysis): Node[] {
  const old = endsOf(before);
  const endpoints = version.timing().clocks.flatMap((clock) => clock.endpoints);
  return endpoints
    .filter((end) => keyOf(end.sink) === keyOf(sink) || !old.has(keyOf(end.sink)))
    .flatMap((end) => (end.sink.op === 'register' ? end.sink.inputs : [end.driver]));
}

/** The longest path through a node, or, for a register, the longer of those into it and out of it. */
export function longestPathAt(
  module: ModuleAnalysis,
  node: Node,
): { path: Node[]; clock: ClockTiming; lengthPs: number } | undefined {
  const candidates = module.timing().clocks.flatMap((clock) => {
    const end = isSource(node) || node.op === 'output' ? clock.endpoints.find(({ sink }) => sink === node) : undefined;
    return [node, ...(end ? [end.driver] : [])].map((at) => ({ at, clock, lengthPs: throughPs(clock, at) }));
  });
  const longest = largest(candidates, ({ lengthPs }) => lengthPs);
  if (!longest || longest.lengthPs === UNTIMED) return undefined;
  return { ...longest, path: pathThrough(longest.at, longest.clock) };
}

export function retimeHere(module: ModuleAnalysis, node: Node): Outcome {
  const found = longestPathAt(module, node);
  if (!found || found.path.length < 2) return needless('No timed path passes here.');
  const { path, clock, lengthPs } = found;
  const requiredPs = module.requiredPs(clock);
  const goalPs = requiredPs !== undefined && requiredPs < lengthPs ? requiredPs : lengthPs * WORTHWHILE;
  const sink = path[path.length - 1];
  const lengthOf = lengthInPlaceOf(sink, module);
  const offered = (draft: Draft): Outcome => {
    const change = changeText(lengthPs, lengthOf(draft.after), module.design.target);
    return finish(draft, `Retime here: ${change}, ${bitsChangeText(bitsAddedBy(draft))}`);
  };
  const own = retimeWithin(module, {
    top: module,
    objective: 'period',
    goalPs,
    lengthOf,
    delaysOf: (version) => focusedDelays(version, driversInPlaceOf(sink, module, version), goalPs),
  });
  if (!isRefusal(own)) return offered(own);

  const instances = new Set(path.map(({ site }) => site.instance));
  const passed = module.elaboration().instances.filter(({ instance }) => instance.parent && instances.has(instance));
  for (const unit of new Set(passed.map((each) => each.unit))) {
    const inner = retimeUnit(module, unit, { objective: 'period', goalPs });
    if (!isRefusal(inner) && lengthOf(inner.after) < lengthPs * (1 - module.design.target.noise)) return offered(inner);
  }
  const isCritical = lengthPs >= module.timing().periodPs;
  const across = isCritical && passed.length > 0 ? draftRetiming(module, { objective: 'period', goalPs }) : undefined;
  if (across && !isRefusal(across)) return offered(across);
  if (!own.isNeedless) return own;
  return isCritical
    ? explainNoGain(module, { objective: 'period' })
    : needless('No legal move shortens this path without making another as long.');
}
