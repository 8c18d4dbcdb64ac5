import { isSource, type Node } from '../../circuit/circuit';
import type { Signal } from '../../elaborate/scope';
import { simpleName } from '../../rewrite/reading/blindSpots';
import { entryOf, groupBy, largest } from '../../support/collections';
import { contains, type Span } from '../../support/source';
import { walk } from '../../syntax/walk';
import { placeOf, timeText } from '../figures';
import type { ModuleAnalysis } from '../moduleAnalysis';
import type { PathViews } from './pathViews';
import type { Hint } from './views';

/** With no period set, a path this close to the longest counts as slow. */
const NEAR_CRITICAL = 0.9;

/** A name or an operator in the text, and the node that it stands for. Of several copies, the slowest. */
export interface Spot {
  span: Span;
  node: Node;
  slackPs: number;
}

/** A signal's registers, or else its value. */
function nodesOf({ net, drivers, memory }: Signal): Node[] {
  const driving = [memory ?? [], drivers.map(({ node }) => node)].flat().filter(({ id }) => id >= 0);
  const sources = driving.filter(isSource);
  return sources.length > 0 ? sources : net.id >= 0 ? [net] : driving;
}

/** Each mention of a signal, with the signals that it may mean: a generate loop makes several from one declaration. */
function mentionsIn(module: ModuleAnalysis): { span: Span; signals: Signal[] }[] {
  const declared = [...groupBy(module.elaboration().bindings.signals, ({ span }) => span).values()];
  const byName = groupBy(declared, ([signal]) => simpleName(signal));
  const mentions = declared.flatMap((signals) =>
    [signals[0].span, ...signals[0].declarations.map(({ declarator }) => declarator.span)].map((span) => ({
      span,
      signals,
    })),
  );
  const mention = (name: string, span: Span): void => {
    const namesakes = byName.get(name) ?? [];
    // Of a name that several blocks declare, the nearest declaration above is the one in scope.
    const signals = largest(namesakes, ([{ span: at }]) => (at.start <= span.start ? at.start : -at.start));
    if (signals) mentions.push({ span, signals });
  };
  for (const port of module.unit.ports) if (port) mention(port.name, port.span);
  walk(module.unit, (node) => {
    if (node.kind === 'name' && node.package === undefined) mention(node.name, node.span);
    // Its arguments and variables may hide signals.
    return node.kind !== 'subroutine';
  });
  return mentions;
}

/** Slowest first. */
export function spotsOf(module: ModuleAnalysis, paths: PathViews): Spot[] {
  const spots = new Map<number, Spot>();
  const slacks = new Map<Node, number>();
  const add = (span: Span, node: Node): void => {
    if (span.origin !== 'typed' || !contains(module.unit.span, span)) return;
    const slackPs = entryOf(slacks, node, () => paths.passageAt(node)?.slackPs ?? Number.MAX_VALUE);
    if (slackPs < (spots.get(span.start)?.slackPs ?? Infinity)) spots.set(span.start, { span, node, slackPs });
  };
  for (const { span, signals } of mentionsIn(module)) for (const node of signals.flatMap(nodesOf)) add(span, node);
  for (const node of module.circuit.nodes) if (node.site.operator) add(node.site.operator.at, node);
  return [...spots.values()].sort((a, b) => a.slackPs - b.slackPs || a.span.start - b.span.start);
}

export function packSpots(spots: Spot[]): Int32Array {
  const packed = new Int32Array(4 * spots.length);
  spots.forEach(({ span, node }, index) => {
    const { line, character } = span.file.positionAt(span.start);
    packed.set([line, character, character + span.end - span.start, node.id], 4 * index);
  });
  return packed;
}

/** One for each line on which an assignment with logic ends. */
export function hintsOf(module: ModuleAnalysis, paths: PathViews): Hint[] {
  const { target } = module.design;
  const { writes, signals } = module.elaboration().bindings;
  const assigned = [...writes].map(([node, { statement }]) => ({ node, span: statement.span }));
  for (const { net, declarations } of signals)
    for (const { declarator } of declarations)
      if (declarator.value) assigned.push({ node: net, span: declarator.whole });
  const timed = assigned.flatMap(({ node, span }) => {
    const isOwn = node.id >= 0 && span.origin === 'typed' && contains(module.unit.span, span);
    const passage = isOwn ? paths.passageAt(node) : undefined;
    return passage && passage.arrivalPs > target.clockToOutPs ? [{ ...passage, range: placeOf(span).range }] : [];
  });
  return [...groupBy(timed, ({ range }) => range.end.line).values()].map((onLine) => {
    const { range, arrivalPs, slackPs, lengthPs, clock } = largest(onLine, (each) => each.arrivalPs) ?? onLine[0];
    const isSlow = module.requiredPs(clock) === undefined ? lengthPs >= NEAR_CRITICAL * clock.periodPs : slackPs < 0;
    return { range, arrival: timeText(arrivalPs, target), isSlow };
  });
}
