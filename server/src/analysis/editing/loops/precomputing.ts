import { coneOf, fullName, type Node } from '../../../circuit/circuit';
import { findPins, type Pins } from '../../../moves/pins';
import type { Offer, Outcome, Refusal } from '../../../protocol/edits';
import { entryOf, largest, sumOf } from '../../../support/collections';
import { stronglyConnected } from '../../../support/components';
import { contains, textOf } from '../../../support/source';
import { abridged, listed, quoted } from '../../../support/wording';
import { findCandidates, likenessOf, type Candidate } from '../../../transform/precompute/candidates';
import { precompute } from '../../../transform/precompute/precompute';
import { attempted, Unwritable } from '../../../transform/writing/refusals';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { referencesInto } from '../../reading/references';
import { findFault, slowedClock } from '../checking';
import { slowestUse } from '../retiming/delays';
import {
  bitsAddedBy,
  emptyDraft,
  followedBy,
  gainText,
  isRefusal,
  needless,
  periodOf,
  refusal,
  type Draft,
} from '../draft';
import { finish } from '../finishing';
import { unproved, unreadable } from '../proving';
import { lengthAt, slowNodesOf } from '../stages/slowLogic';
import { draftOfEdits, withoutDeadCode } from '../tidying';

const MAX_REGISTERS = 6;
/** Expressions that are written and timed for each new register. */
const TRIES_PER_ROUND = 4;
/** Paths nearly as long as the longest may be what is left after it, so a few rounds may pass with no gain. */
const MAX_IDLE_ROUNDS = 2;
const MOST_PRESSURE_LEFT = 0.9;
const PINNED_BY_A_READER = /^it (holds the read address|feeds|drives a tristate)/;
const NO_GAIN_NOTE =
  'The estimated period hardly changes, as another path is about as long. Only place and route can tell what this gains.';

/** A function of the state in `module`, with the longest path through it in the top module. */
interface Choice {
  module: ModuleAnalysis;
  candidate: Candidate;
  lengthPs: number;
}

const codeOf = ({ syntax }: Candidate): string => `\`${abridged(textOf(syntax.span))}\``;

const candidatesOf = (module: ModuleAnalysis): Candidate[] => findCandidates(module.elaboration(), module.text());

/** The functions of the state on the longest paths of `top` and of all below it: comparisons first. */
function choicesIn(top: ModuleAnalysis): Choice[] {
  const slow = slowNodesOf(top);
  const names = new Set(slow.map(({ site }) => site.instance.module));
  const units = new Set(top.elaboration().instances.flatMap(({ unit }) => (names.has(unit.name.name) ? unit : [])));
  const choices = [...units].flatMap((unit) => {
    const module = unit === top.unit ? top : slowestUse(top, unit)?.module;
    return (module ? candidatesOf(module) : []).flatMap((candidate) => {
      const { op, site } = candidate.node;
      const copies = slow.filter((node) => node.op === op && node.site.span === site.span);
      return module && copies.length > 0
        ? { module, candidate, lengthPs: Math.max(...copies.map((node) => lengthAt(top, node))) }
        : [];
    });
  });
  const isRepeat = (choice: Choice, at: number): boolean =>
    choices
      .slice(0, at)
      .some((earlier) => earlier.module === choice.module && likenessOf(earlier.candidate, choice.candidate));
  const rank = ({ candidate: { node } }: Choice): number =>
    node.width > 1 ? 2 : node.inputs.some(({ width }) => width > 1) ? 0 : 1;
  return choices
    .filter((choice, at) => !isRepeat(choice, at) && servesLoop(choice.candidate, choice.module))
    .sort((a, b) => rank(a) - rank(b) || b.lengthPs - a.lengthPs);
}

/** Retiming sees to logic that feeds no loop; only flags are cheap enough to be worth having there as well. */
function servesLoop({ node }: Candidate, { circuit }: ModuleAnalysis): boolean {
  if (node.width === 1) return true;
  const looped = stronglyConnected(circuit.nodes, ({ inputs }) => inputs).filter((group) => group.length > 1);
  return coneOf(looped.flat()).has(node);
}

const firmPins = new WeakMap<ModuleAnalysis, Pins>();

/**
 * A second register beside a synchroniser, or beside one that a constraint or a test bench reaches, could come to
 * differ from it. What only reads a register is no obstacle, since the register stays.
 */
function pinInTheWay(top: ModuleAnalysis, module: ModuleAnalysis, { registers }: Candidate): string | undefined {
  const names = new Set(registers.map(({ name }) => name));
  const references = referencesInto(module.unit, module.design);
  const reached = [...names].find((name) => references.has(name));
  if (reached) return `'${reached}' is named from outside the module`;
  for (const each of new Set([module, top]))
    for (const [node, reason] of entryOf(firmPins, each, () => findPins(each.timing(), each.demands().pins))) {
      const isOurs = node.op === 'register' && node.site.instance.module === module.name && names.has(node.name ?? '');
      if (isOurs && !PINNED_BY_A_READER.test(reason)) return `'${fullName(node)}' is pinned, as ${reason}`;
    }
  return undefined;
}

/** The edit for one expression, not yet checked. */
function draftPrecomputation(top: ModuleAnalysis, module: ModuleAnalysis, candidate: Candidate): Draft | Refusal {
  const cannot = (why: string): Refusal => refusal(`${codeOf(candidate)} cannot be precomputed: ${why}.`);
  const obstacle = pinInTheWay(top, module, candidate);
  if (obstacle) return cannot(obstacle);
  const { asic } = top.design.target;
  const written = attempted(() => precompute(candidate, module.elaboration(), module.text(), !asic));
  if (written instanceof Unwritable) return cannot(written.message);
  const meaning = `${written.isInverted ? 'the opposite of ' : ''}${codeOf(candidate)}, in the same cycle`;
  const unreset = candidate.registers.filter(({ drivers }) =>
    drivers[0].node.register?.guards.every(({ value }) => value === undefined),
  );
  const notes =
    asic && unreset.length > 0
      ? [
          `'${written.name}' agrees with ${listed(unreset.map(({ name }) => quoted(name)))} from the first load on, as there is no reset.`,
        ]
      : [];
  const newRegisters = [{ name: written.name, module: module.name, meaning }];
  return withoutDeadCode(draftOfEdits(top, module, written.edits, { newRegisters, notes }), module);
}

/** Falls when any of the longest paths gets shorter, even if the period stays. */
function pressureOf(module: ModuleAnalysis, scalePs: number): number {
  return sumOf(module.timing().clocks, ({ endpoints, arrivalPs }) =>
    sumOf(endpoints, ({ driver }) => (arrivalPs[driver.id] / scalePs) ** 16),
  );
}

const gains = (draft: Draft): boolean =>
  periodOf(draft) < draft.before.timing().periodPs * (1 - draft.before.design.target.noise);

interface Search {
  steps: Draft[];
  /** A flag that shortens one of the longest paths, whether or not another is left that is as long. */
  relief?: Draft;
  refusals: Refusal[];
}

const searches = new WeakMap<ModuleAnalysis, Search>();

/** Unchecked edits, each after the one before, as far as they shorten the period by more than the estimate's error. */
function search(top: ModuleAnalysis): Search {
  return entryOf(searches, top, () => {
    const { periodPs } = top.timing();
    const { noise } = top.design.target;
    const [steps, refusals]: [Draft[], Refusal[]] = [[], []];
    let worthwhile = 0;
    let relief: Draft | undefined;
    while (steps.length < MAX_REGISTERS && steps.length - worthwhile <= MAX_IDLE_ROUNDS) {
      const present = steps.at(-1)?.after ?? top;
      const drafts: Draft[] = [];
      for (const { module, candidate } of choicesIn(present)) {
        const draft = drafts.length < TRIES_PER_ROUND ? draftPrecomputation(present, module, candidate) : undefined;
        if (draft && isRefusal(draft)) refusals.push(draft);
        else if (draft?.after.faults().length === 0) drafts.push(draft);
      }
      const shareLeftBy = ({ after }: Draft): number => pressureOf(after, periodPs) / pressureOf(present, periodPs);
      const helpful = drafts
        .filter((draft) => shareLeftBy(draft) < MOST_PRESSURE_LEFT)
        .sort((a, b) => shareLeftBy(a) - shareLeftBy(b));
      if (steps.length === 0) relief = helpful.find((draft) => bitsAddedBy(draft) === 1);
      const [best] = helpful;
      if (!best) break;
      steps.push(best);
      const toBeatPs = worthwhile === 0 ? periodPs * (1 - noise) : periodOf(steps[worthwhile - 1]) * (1 - noise / 2);
      if (periodOf(best) < toBeatPs) worthwhile = steps.length;
    }
    return { steps: steps.slice(0, worthwhile), relief, refusals };
  });
}

function finished(draft: Draft): Outcome {
  const slowed = slowedClock(draft.before, draft.after);
  if (slowed) return needless(`Precomputing gains nothing here: ${slowed}.`);
  const notes = gains(draft) ? draft.notes : [...draft.notes, NO_GAIN_NOTE];
  const names = listed(draft.newRegisters.map(({ name }) => quoted(name)));
  return finish({ ...draft, notes }, `Precompute ${names}: ${gainText(draft)}`);
}

function checked(draft: Draft): Outcome {
  const why = findFault(draft);
  return why ? unproved(why) : finished(draft);
}

/** The comparison that a node is part of or, failing that, the smallest function of the state that it is. */
function candidateAt(module: ModuleAnalysis, node: Node): Candidate | undefined {
  const around = candidatesOf(module).filter(
    (each) => each.node === node || contains(each.syntax.span, node.site.span),
  );
  const flags = around.filter((each) => each.node.width === 1);
  return largest(flags.length > 0 ? flags : around, ({ syntax: { span } }) => span.start - span.end);
}

/** At `node`, the expression there; otherwise those that shorten the period most. */
export function precomputeIn(top: ModuleAnalysis, node?: Node): Outcome {
  const fault = unreadable(top);
  if (fault) return fault;
  if (node) {
    const candidate = candidateAt(top, node);
    const draft = candidate
      ? draftPrecomputation(top, top, candidate)
      : refusal('Only an expression of registers and constants can be precomputed.');
    return isRefusal(draft) ? draft : checked(draft);
  }
  const { steps, relief, refusals } = search(top);
  if (steps.length === 0 && relief) return checked(relief);
  let draft = emptyDraft(top);
  for (const step of steps) {
    const why = findFault(step);
    if (why && !gains(draft)) return unproved(why);
    if (why) break;
    draft = followedBy(draft, step);
  }
  if (steps.length > 0) return finished(draft);
  if (choicesIn(top).length === 0) return needless('No longest path starts with a function of the registers alone.');
  return (
    refusals.at(0) ??
    needless("No function of the state gains more than the estimate's own error from a register of its own.")
  );
}

/** Whether a longest path starts with a function of the state. Nothing is written. */
const mayPrecompute = (top: ModuleAnalysis): boolean => top.faults().length === 0 && choicesIn(top).length > 0;

/** What `precomputeIn` would give, written and timed but not yet proved; undefined where it gains nothing. */
export function forecastPrecomputation(top: ModuleAnalysis): Draft | undefined {
  const { steps } = mayPrecompute(top) ? search(top) : { steps: [] };
  return steps.length > 0 ? steps.reduce(followedBy) : undefined;
}

export function precomputeOffers(module: ModuleAnalysis, node: Node): Offer[] {
  const candidate = candidateAt(module, node);
  const isSlow = candidate && slowNodesOf(module).includes(candidate.node);
  if (candidate && (isSlow || candidate.node.width === 1) && servesLoop(candidate, module)) {
    const title = `Precompute '${abridged(textOf(candidate.syntax.span), 40)}'`;
    return [
      {
        title,
        request: { kind: 'precompute', node: node.id },
        role: isSlow && candidate.node.width === 1 ? 'fix' : 'refactoring',
      },
    ];
  }
  return mayPrecompute(module)
    ? [{ title: 'Precompute on the longest path', request: { kind: 'precompute' }, role: 'fix' }]
    : [];
}
