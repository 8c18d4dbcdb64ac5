import path from 'node:path';
import { registerBits, type Node } from '../../circuit/circuit';
import { unitFor } from '../../elaborate/hierarchy/instances';
import type { Optimum } from '../../moves/bounds';
import type { ClockView, Link, ModuleSummary } from '../../protocol/overview';
import { groupBy } from '../../support/collections';
import { contains, SourceFile } from '../../support/source';
import type { Target } from '../../timing/target';
import { receptionsOf } from '../crossings';
import { frequencyText, placeOf, timeText } from '../figures';
import { failedClocksOf } from '../findings';
import { instantiationsIn } from '../reading/hierarchy';
import { limitOf } from '../outlook/limits';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { describeNode } from '../paths';
import { factsOf } from './facts';
import { instancesOf, viewOfInstance, type Instance } from './instances';
import { PathViews } from './pathViews';
import { hintsOf, packSpots, spotsOf } from './spots';
import type { Definition, Snapshot } from './views';
import { versionOf } from './workspace';

const WORST_PATHS = 8;
/** Beyond these, the facts about a node are worked out when it is hovered. */
const MAX_NODES_DESCRIBED = 4000;

export const frequencyOf = (periodPs: number, { textbook }: Target): string | undefined =>
  textbook || periodPs <= 0 ? undefined : frequencyText(periodPs);

const linkTo = (node: Node): Link => ({ name: describeNode(node), place: placeOf(node.site.span) });

function clockViewOf(optimum: Optimum, module: ModuleAnalysis, paths: PathViews): ClockView {
  const { target } = module.design;
  const { clock } = optimum;
  const requiredPs = module.requiredPs(clock);
  const { kind, message, nodes } = limitOf(module, optimum);
  const subject = nodes.find(({ op }) => op === 'register') ?? nodes.at(0);
  // The copies of one register, in a loop or in several instances, count once.
  const ends = [...groupBy(clock.endpoints, ({ sink }) => sink.site.span).values()].slice(0, WORST_PATHS);
  return {
    name: clock.domain.name,
    period: timeText(clock.periodPs, target),
    frequency: frequencyOf(clock.periodPs, target),
    required: requiredPs === undefined ? undefined : timeText(requiredPs, target),
    isMissed: failedClocksOf(module).includes(clock),
    optimum: timeText(optimum.periodPs, target),
    limit: { kind, message, subject: subject && linkTo(subject) },
    worstPaths: ends.map(([endpoint]) => paths.viewOf(paths.passageTo(endpoint, clock))),
  };
}

function summaryOf(chosen: Instance, all: Instance[], paths: PathViews): ModuleSummary {
  const { module } = chosen;
  const blackBoxes = module.elaboration().diagnostics.filter(({ code }) => code === 'black-box');
  return {
    module: versionOf(module),
    clocks: module.optima().map((optimum) => clockViewOf(optimum, module, paths)),
    registerBits: registerBits(module.circuit),
    instance: viewOfInstance(chosen),
    instances: all.map(viewOfInstance),
    crossings: receptionsOf(module.timing()).map(({ register, from, to }) => ({ ...linkTo(register), from, to })),
    pinned: [...module.pins()].flatMap(([node, reason]) => (node.op === 'register' ? { ...linkTo(node), reason } : [])),
    gaps: [...new Set([...module.faults(), ...blackBoxes])].map(({ message, span }) => ({
      name: message,
      place: placeOf(span),
    })),
  };
}

function definitionsIn({ unit, design: { sources } }: ModuleAnalysis): Definition[] {
  return instantiationsIn(unit).flatMap((item) => {
    const { name, span } = item.module;
    const taken = contains(unit.span, span) ? unitFor(item, item.instances[0], sources) : undefined;
    if (!taken) return [];
    const others = sources.index
      .find('defines', name, span.file.path)
      .filter((file) => path.relative(file, taken.span.file.path) !== '')
      .map((file) => placeOf({ file: new SourceFile(file, ''), start: 0, end: 0, origin: 'typed' }));
    return [{ range: placeOf(span).range, taken: { name, place: placeOf(taken.name.span) }, others }];
  });
}

export function snapshotOf(chosen: Instance): Snapshot {
  const { module } = chosen;
  const paths = new PathViews(module);
  const spots = spotsOf(module, paths);
  const slowest = [...new Set(spots.map(({ node }) => node))].slice(0, MAX_NODES_DESCRIBED);
  return {
    summary: summaryOf(chosen, [...instancesOf(module.unit, module.design)], paths),
    spots: packSpots(spots),
    facts: factsOf(slowest, module, paths),
    hints: hintsOf(module, paths),
    definitions: definitionsIn(module),
  };
}
