import { clockOf, dataOf, isSource, isWiring, type Node } from '../../circuit/circuit';
import { vertexOf } from '../../moves/moveSpace';
import { checkCancelled } from '../../support/cancellation';
import { groupBy, largest } from '../../support/collections';
import { counted, quoted } from '../../support/wording';
import { receptionsOf } from '../crossings';
import { timeText } from '../figures';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { describeNode } from '../paths';
import type { Passage, PathViews } from './pathViews';
import type { Facts, NodeFacts } from './views';

const KINDS: Partial<Record<Node['op'], string>> = { input: 'input', latch: 'latch', opaque: 'signal' };

function whatIs(node: Node, module: ModuleAnalysis): string {
  const { target } = module.design;
  const { domains, clocks } = module.timing();
  if (node.memory) return `memory of ${node.memory.words} × ${node.width} bits`;
  if (node.op === 'register') return `${node.width}-bit register on ${domains.ofClock(clockOf(node)).name}`;
  if (!node.site.operator) return `${node.width}-bit ${KINDS[node.op] ?? 'signal'}`;
  const delayPs = Math.max(...clocks.map((clock) => clock.delayPs[node.id]));
  return `${largest([node, ...node.inputs], ({ width }) => width)?.width}-bit operator, adds ${timeText(delayPs, target)}`;
}

const upTo = (count: number): string =>
  count === Infinity ? 'any number of registers' : `${count > 1 ? 'up to ' : ''}${counted(count, 'register')}`;

/** The first operator that is met from a register, past other registers and wiring. */
function operatorFrom(register: Node, step: (node: Node) => Node | undefined): Node | undefined {
  const passed = new Set([register]);
  for (const node of passed) {
    const next = step(node);
    if (next && !isWiring(next) && next.op !== 'register') return next.site.operator && next;
    if (next) passed.add(next);
  }
  return undefined;
}

function mobilityOf(node: Node, module: ModuleAnalysis): string | undefined {
  const pin = module.pins().get(node);
  if (pin) return node.op === 'register' ? `Pinned: ${pin}.` : `No register may cross it: ${pin}.`;
  const { earliest, latest } = module.lagRanges();
  if (node.op === 'register') {
    const { clocks } = module.timing();
    const before = operatorFrom(node, (each) => (each.op === 'register' ? dataOf(each) : each.inputs[0]));
    const after = operatorFrom(node, ({ id }) => clocks.map(({ next }) => next[id]).find(Boolean));
    const ways = [
      before && latest[vertexOf(before)] > 0 && `backward across ${quoted(describeNode(before))}`,
      after && earliest[vertexOf(after)] < 0 && `forward across ${quoted(describeNode(after))}`,
    ].filter(Boolean);
    return ways.length > 0
      ? `A register can move from here ${ways.join(', or ')}.`
      : 'No register can move from here across the logic on either side.';
  }
  if (isSource(node) || node.value !== undefined) return undefined;
  const [backward, forward] = [latest[vertexOf(node)], -earliest[vertexOf(node)]];
  const ways = [backward > 0 && `${upTo(backward)} backward`, forward > 0 && `${upTo(forward)} forward`].filter(
    Boolean,
  );
  return ways.length > 0 ? `Retiming can move ${ways.join(', or ')} across it.` : 'No register can move across it.';
}

function againstOf({ clock }: Passage, module: ModuleAnalysis): string {
  const { target } = module.design;
  const requiredPs = module.requiredPs(clock);
  return requiredPs === undefined
    ? `the longest path's ${timeText(clock.periodPs, target)}, as no period is set`
    : `the ${timeText(requiredPs, target)} of ${clock.domain.name || 'the clock'}`;
}

/** What hovers say about `nodes`. It is quickest with the slowest first, since their paths pass many others. */
export function factsOf(nodes: Iterable<Node>, module: ModuleAnalysis, views: PathViews): Facts {
  const { target } = module.design;
  const facts: Facts = { byNode: new Map(), paths: [] };
  const crossings = groupBy(receptionsOf(module.timing()), ({ register }) => register);
  const described = new Map<Node, { path: number; passage: Passage }>();
  const pathAt = (passage: Passage): number => {
    const known = described.get(passage.node);
    if (known?.passage.lengthPs === passage.lengthPs && known.passage.clock === passage.clock) return known.path;
    checkCancelled();
    const path = facts.paths.push(views.viewOf(passage)) - 1;
    for (const node of views.nodesOf(passage))
      if (!isSource(node) && !described.has(node)) described.set(node, { path, passage });
    return path;
  };
  for (const node of nodes) {
    const passage = views.passageAt(node);
    const remarks = [
      node.value !== undefined ? 'It is constant.' : passage ? undefined : 'No timed path passes here.',
      ...(crossings.get(node) ?? []).map(
        ({ from, to }) => `It takes a crossing from ${from} to ${to}, which is not timed.`,
      ),
      mobilityOf(node, module),
    ];
    const timing: NodeFacts['timing'] = passage && {
      arrival: timeText(passage.arrivalPs, target),
      required: timeText(passage.arrivalPs + passage.slackPs, target).replace('-', '−'),
      path: pathAt(passage),
      against: againstOf(passage, module),
    };
    facts.byNode.set(node.id, {
      name: describeNode(node),
      what: whatIs(node, module),
      timing,
      remarks: remarks.filter((each) => each !== undefined),
    });
  }
  return facts;
}
