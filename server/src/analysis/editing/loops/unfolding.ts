import type { EditRequest, Offer, Outcome, Refusal } from '../../../protocol/edits';
import { entryOf } from '../../../support/collections';
import { severityOf } from '../../../support/diagnostics';
import { applyEdits, type TextEdit } from '../../../support/source';
import { listed, quoted } from '../../../support/wording';
import type { Unit } from '../../../syntax/ast';
import { loopToLookAhead } from '../../../transform/unfold/lookAheadText';
import { planUnfolding, tidyUnfolded, madePlain, writeUnfolded, type Unfolded } from '../../../transform/unfold/unfold';
import type { Plan } from '../../../transform/unfold/unfolding';
import { attempted, Unwritable } from '../../../transform/writing/refusals';
import type { Design } from '../../design';
import { timeText } from '../../figures';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { findFault, type Comparison } from '../checking';
import { draftOf, isRefusal, proposalOf, refusal, type Draft } from '../draft';
import { fixedNotes, followsRule, hasValues, unproved, unreadable, xorChangeText } from '../proving';
import { mayHoldXors } from '../stages/slowLogic';

export const MAX_FACTOR = 256;
/** Circuit nodes of the original, times the factor. */
const MAX_UNFOLDED_NODES = 200_000;
const CHAIN_NOTE =
  'Its loop is linear, but one matrix could not be proved right for every use, so the steps are a chain.';

type Request = Omit<EditRequest & { kind: 'unfold' }, 'kind'>;

export interface UnfoldDraft extends Omit<Unfolded, 'edit'> {
  /** Its `after` is the original module, which is as it was. */
  draft: Draft;
  plan: Plan;
  unfolded: ModuleAnalysis;
}

function plansFor(original: ModuleAnalysis, { factor, shared = [] }: Request): Plan[] {
  const expanded = madePlain(original.unit, original.design.sources);
  const top = expanded.length > 0 ? original.in(original.design.with(expanded)) : original;
  if (!top || top.faults().length > 0) throw new Unwritable('its macros cannot be spelled out');
  if (!Number.isInteger(factor) || factor < 2 || factor > MAX_FACTOR)
    throw new Unwritable(`the factor has to be a whole number from 2 to ${MAX_FACTOR}`);
  if (top.circuit.nodes.length * factor > MAX_UNFOLDED_NODES)
    throw new Unwritable(`${factor} copies of it are more than the ${MAX_UNFOLDED_NODES} nodes that can be checked`);
  const moduleOf = (unit: Unit): ModuleAnalysis =>
    top.descendants().find((each) => each.unit === unit) ?? top.design.module(unit);
  return planUnfolding({
    top: top.elaboration(),
    elaborationOf: (unit) => moduleOf(unit).elaboration(),
    factor,
    alsoShared: shared,
  });
}

const unitNamed = ({ sources }: Design, name: string, beside: Unit): Unit | undefined =>
  sources.treeOf(beside.span.file.path)?.units.find((unit) => unit.name.name === name);

/** The edit, not yet checked. */
export function draftUnfolding(top: ModuleAnalysis, request: Request, looksAhead = true): UnfoldDraft | Refusal {
  const written = attempted(() => {
    const plans = plansFor(top, request);
    return { plans, ...writeUnfolded(plans, top.text(), looksAhead) };
  });
  if (written instanceof Unwritable) return refusal(`'${top.name}' cannot be unfolded: ${written.message}.`);
  const { plans, edit, ...rest } = written;
  const { path: file, text: oldText } = top.unit.span.file;
  const rawText = applyEdits(oldText, [edit]);
  const raw = top.design.with([{ file, newText: rawText }]);
  const tidying = plans.flatMap((plan): TextEdit[] => {
    const unit = unitNamed(raw, plan.name, top.unit);
    return unit && !unit.broken ? tidyUnfolded(unit, plan, raw.sources) : [];
  });
  const draft = draftOf(top, [{ file, oldText, newText: applyEdits(rawText, tidying) }], { edited: [top.unit] });
  const { design } = draft.after;
  const unit = unitNamed(design, plans[0].name, top.unit);
  return unit
    ? { ...rest, draft, plan: plans[0], unfolded: design.module(unit, top.parameters) }
    : unproved('the new module cannot be read');
}

function comparisonFor({ draft, plan, lookAheads }: UnfoldDraft): Comparison {
  const fixed = lookAheads.find(({ module }) => module === plan.name)?.fixed;
  return (before, after) => {
    // The new module has no `ifdef`s, and stops elaboration at values that its equations do not hold for.
    if (before.design !== draft.before.design || (fixed && !hasValues(before, fixed))) return undefined;
    const unit = unitNamed(after.design, plan.name, after.unit);
    if (!unit || unit.broken) return 'the new module cannot be read';
    const unfolded = after.design.module(unit, after.parameters);
    const known = new Set(before.elaboration().diagnostics.map(({ code }) => code));
    const fresh = [...unfolded.faults(), ...unfolded.elaboration().diagnostics].find(({ code }) => !known.has(code));
    if (fresh)
      return `the new module has a ${severityOf[fresh.code] === 'error' ? 'fault' : 'warning'}: ${fresh.message.replace(/\.$/, '')}`;
    return followsRule({ kind: 'unfolded', samples: plan.factor })(before, unfolded);
  };
}

const boundPsOf = (module: ModuleAnalysis): number => Math.max(0, ...module.loops().map((loop) => loop?.boundPs ?? 0));

function notesOn({ draft: { before }, plan, unfolded, lookAheads, settled }: UnfoldDraft): string[] {
  const time = (ps: number): string => timeText(ps, before.design.target);
  const { factor } = plan;
  const [bound, newBound] = [boundPsOf(before), boundPsOf(unfolded)];
  const enable = lookAheads.length === 0 && mayHoldXors(before) ? enableInTheWay(before, plan) : undefined;
  return [
    bound === 0
      ? 'It has no loop, so more stages can shorten the period at any factor.'
      : `The iteration bound is ${time(newBound)} a cycle, or ${time(newBound / factor)} a sample; it was ${time(bound)}.`,
    ...lookAheads.flatMap(({ registers, chain, flat, inputMatrix: { ones, mostInRow }, fixed }) => [
      `The loop of ${listed(registers.map(quoted))} is linear, so its ${factor} steps are one matrix: ${xorChangeText(chain, flat)}.`,
      ...(ones > 0
        ? [`The inputs' part of the matrix has ${ones} ones, at most ${mostInRow} for one bit of the state.`]
        : []),
      ...fixedNotes(fixed),
    ]),
    ...(enable
      ? [
          `The loop is linear but for '${enable}'. With one '${enable}' for all samples (--shared ${enable}), its steps become one matrix.`,
        ]
      : []),
    ...(settled.length > 0 ? [`The new module is written for the present setting of ${listed(settled)}.`] : []),
  ];
}

/** The input that keeps a loop from being linear, by differing from sample to sample. */
function enableInTheWay({ circuit }: ModuleAnalysis, plan: Plan): string | undefined {
  const conditions = circuit.nodes.flatMap((node) =>
    node.register ? node.inputs.slice(2) : node.op === 'mux' ? node.inputs[0] : [],
  );
  const tested = new Set(conditions.map(({ name }) => name));
  return circuit.inputs
    .flatMap(({ name, width }) => (name && width === 1 && tested.has(name) && !plan.shared.has(name) ? name : []))
    .slice(0, 3)
    .find((name) => loopToLookAhead({ ...plan, shared: new Set([...plan.shared, name]) }));
}

function behaviourOf({ plan: { name, factor, shared }, draft: { before } }: UnfoldDraft): string {
  const same =
    shared.size > 0
      ? `${listed([...shared].map(quoted), 8)} ${shared.size === 1 ? 'stays' : 'stay'} one bit; every other port`
      : 'Every port';
  return (
    `Adds '${name}', which takes ${factor} samples a cycle. ${same} is ${factor} times as wide, with the earliest ` +
    `sample in the low bits. Output slice i is what '${before.name}' shows while sample i is at its inputs, before ` +
    `that clock edge. '${before.name}' itself does not change.`
  );
}

export function unfoldModule(top: ModuleAnalysis, request: Request): Outcome {
  const ahead = unreadable(top) ?? draftUnfolding(top, request);
  if (isRefusal(ahead)) return ahead;
  let [chosen, fault] = [ahead, findFault(ahead.draft, comparisonFor(ahead))];
  // Equations that hold for one instance of a module may not for another; a chain of copies always does.
  const chain = fault && ahead.lookAheads.length > 0 ? draftUnfolding(top, request, false) : undefined;
  if (chain && !isRefusal(chain)) [chosen, fault] = [chain, findFault(chain.draft, comparisonFor(chain))];
  if (fault) return unproved(fault);
  const { draft, unfolded } = chosen;
  const notes = [...notesOn(chosen), ...(chosen === ahead ? [] : [CHAIN_NOTE])];
  const time = (ps: number): string => timeText(ps, top.design.target);
  const { periodPs } = unfolded.timing();
  const title = `Unfold by ${request.factor}: ${time(periodPs)} a cycle, ${time(periodPs / request.factor)} a sample (now ${time(top.timing().periodPs)})`;
  return {
    ...proposalOf({ ...draft, after: unfolded, notes }, title),
    behaviour: behaviourOf(chosen),
  };
}

const offers = new WeakMap<ModuleAnalysis, Offer[]>();

/** By a byte where the loop is linear, or would be with one enable for all samples; otherwise by two. */
export function unfoldOffers(top: ModuleAnalysis): Offer[] {
  return entryOf(offers, top, () => {
    const plans = top.faults().length === 0 ? attempted(() => plansFor(top, { factor: 2 })) : undefined;
    if (!plans || plans instanceof Unwritable) return [];
    const offer = (factor: number, enable?: string): Offer => ({
      title: `Unfold by ${factor}${enable ? `, with one '${enable}' for all samples` : ''}`,
      request: { kind: 'unfold', factor, shared: enable ? [enable] : undefined },
      role: 'refactoring',
    });
    if (!mayHoldXors(top)) return [offer(2)];
    if (loopToLookAhead(plans[0])) return [offer(8)];
    const enable = enableInTheWay(top, plans[0]);
    return enable ? [offer(8, enable), offer(2)] : [offer(2)];
  });
}
