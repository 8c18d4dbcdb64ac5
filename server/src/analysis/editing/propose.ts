import { consumersOf, isSource, isWiring, type Node } from '../../circuit/circuit';
import type { Direction, EditRequest, Offer, Outcome } from '../../protocol/edits';
import { InputError } from '../../project/files';
import { entryOf } from '../../support/collections';
import { timeText, toNs } from '../figures';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { describeNode } from '../paths';
import { dropReset } from './stages/droppingReset';
import { flattenOffers, flattenXors } from './loops/flattening';
import { setPin } from './retiming/pinning';
import { pipeline } from './stages/pipelining';
import { precomputeIn, precomputeOffers } from './loops/precomputing';
import { releaseAndRetime } from './retiming/releasing';
import { longestPathAt, retimeHere } from './retiming/retimeHere';
import { retimeModule } from './retiming/retimeModule';
import { systolic } from './stages/skewing';
import { cslow } from './stages/slowing';
import { stageOffers } from './stages/stageOffers';
import { takeSteps } from './retiming/stepping';
import { unfoldModule, unfoldOffers } from './loops/unfolding';

/** Operators to step across that are offered on each side of a register. */
const MAX_STEPS_OFFERED = 3;
const MAX_TRADE_OFFS = 2;
const TRADE_OFF_STEP = 1.3;

const outcomes = new WeakMap<ModuleAnalysis, Map<string, Outcome>>();

/** Writes, checks and times an edit. The answer is kept for as long as `module` is. */
export function propose(module: ModuleAnalysis, request: EditRequest): Outcome {
  const known = entryOf(outcomes, module, () => new Map<string, Outcome>());
  return entryOf(known, JSON.stringify(request), () => work(module, request));
}

function work(module: ModuleAnalysis, request: EditRequest): Outcome {
  const nodeAt = (id: number): Node => {
    const node = id >= 0 ? module.circuit.nodes.at(id) : undefined;
    if (!node) throw new InputError(`'${module.name}' has no node ${id}.`);
    return node;
  };
  switch (request.kind) {
    case 'retime':
      return retimeModule(module, request);
    case 'here':
      return retimeHere(module, nodeAt(request.node));
    case 'unfold':
      return unfoldModule(module, request);
    case 'flatten':
      return flattenXors(module, { ...request, node: request.node === undefined ? undefined : nodeAt(request.node) });
    case 'precompute':
      return precomputeIn(module, request.node === undefined ? undefined : nodeAt(request.node));
    case 'steps':
      return takeSteps(
        module,
        request.steps.map(({ node, direction }) => ({ node: nodeAt(node), direction })),
      );
    case 'pipeline':
      return pipeline(module, request);
    case 'cslow':
      return cslow(module, request);
    case 'systolic':
      return systolic(module);
    case 'dropReset':
      return dropReset(module, request.nodes.map(nodeAt));
    case 'releaseAndRetime':
      return releaseAndRetime(module, nodeAt(request.node));
    case 'pin':
    case 'release':
      return setPin(module, nodeAt(request.node), request.kind);
  }
}

/** The operators that a register would cross first. */
function operatorsBeside(register: Node, direction: Direction, module: ModuleAnalysis): Node[] {
  const consumers = direction === 'forward' ? consumersOf(module.circuit) : undefined;
  const reached = new Set(consumers?.[register.id] ?? register.inputs.slice(0, 1));
  for (const node of reached)
    if (isWiring(node)) for (const next of consumers?.[node.id] ?? node.inputs) reached.add(next);
  return [...reached].filter((node) => node.site.operator && !isWiring(node) && !isSource(node));
}

/** Points between the least period and today's, each a worthwhile step from the next, and the fewest registers. */
function tradeOffs(module: ModuleAnalysis): Offer[] {
  const [presentPs, leastPs] = [module.timing().periodPs, module.optimum().periodPs];
  const steps = Math.min(MAX_TRADE_OFFS + 1, Math.floor(Math.log(presentPs / leastPs) / Math.log(TRADE_OFF_STEP)));
  const between = Array.from({ length: Math.max(0, steps - 1) }, (_, index): Offer => {
    const periodPs = leastPs * (presentPs / leastPs) ** ((index + 1) / steps);
    const title = `Retime to ${timeText(periodPs, module.design.target)}, with the fewest registers`;
    return { title, request: { kind: 'retime', minimize: 'registers', periodNs: toNs(periodPs) }, role: 'refactoring' };
  });
  return [
    ...between,
    { title: 'Use fewer registers', request: { kind: 'retime', minimize: 'registers' }, role: 'refactoring' },
  ];
}

/** What can be asked for at a node. Nothing is worked out yet, so any of these may still be refused. */
export function offersAt(module: ModuleAnalysis, node: Node): Offer[] {
  const offers: Offer[] = [];
  if (longestPathAt(module, node))
    offers.push({ title: 'Retime here', request: { kind: 'here', node: node.id }, role: 'fix' });
  offers.push({ title: 'Retime module', request: { kind: 'retime' }, role: 'fix' });
  for (const direction of ['forward', 'backward'] as const) {
    const operators =
      node.op === 'register' ? operatorsBeside(node, direction, module) : node.site.operator ? [node] : [];
    for (const operator of operators.slice(0, MAX_STEPS_OFFERED))
      offers.push({
        title: `Move a register ${direction} across '${describeNode(operator)}'`,
        request: { kind: 'steps', steps: [{ node: operator.id, direction }] },
        role: 'refactoring',
      });
  }
  if (node.op === 'register') {
    const kind = module.pins().has(node) ? 'release' : 'pin';
    const title = `${kind === 'pin' ? 'Pin' : 'Release'} '${describeNode(node)}'`;
    offers.push({ title, request: { kind, node: node.id }, role: 'fix' });
  }
  offers.push(...precomputeOffers(module, node), ...flattenOffers(module, node), ...unfoldOffers(module));
  offers.push(...stageOffers(module, node));
  return [...offers, ...tradeOffs(module)];
}
