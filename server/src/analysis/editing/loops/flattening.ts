import type { Node } from '../../../circuit/circuit';
import type { Offer, Outcome, Refusal } from '../../../protocol/edits';
import { sumOf } from '../../../support/collections';
import { Flattener, type Flattened } from '../../../transform/linear/flatten';
import { hasInputShare, pipelineInputShare, type Pipelined } from '../../../transform/linear/inputShare';
import { findXorLogic, gainsByFlattening, type XorLogic } from '../../../transform/linear/xorLogic';
import type { XorFigures } from '../../../transform/linear/xorNetwork';
import { attempted, Unwritable } from '../../../transform/writing/refusals';
import type { Rule } from '../../../verify/verdict';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { findFault, slowedClock } from '../checking';
import { followedBy, gainText, isRefusal, needless, proposalOf, refusal, type Draft } from '../draft';
import { finish } from '../finishing';
import { fixedNotes, followsRule, unproved, unreadable, xorChangeText } from '../proving';
import { isXor, mayHoldXors, slowNodesOf } from '../stages/slowLogic';
import { draftOfEdits, withoutDeadCode } from '../tidying';

/** The algebra looks at every bit of a circuit, which is too slow to do unasked for a larger one. */
const MAX_NODES_FORECAST = 4000;

export interface FlattenRequest {
  /** Only the XOR logic that this is part of. */
  node?: Node;
  pipelinesInput?: boolean;
}

export interface FlattenDraft {
  draft: Draft;
  before: XorFigures;
  written: Flattened | Pipelined;
}

const totalOf = (parts: XorFigures[]): XorFigures => ({
  depth: Math.max(...parts.map(({ depth }) => depth)),
  xors: sumOf(parts, ({ xors }) => xors),
});

function logicAt(module: ModuleAnalysis, node: Node | undefined): XorLogic[] {
  const all = findXorLogic(module.elaboration(), module.text());
  const near = all.filter(({ nodes }) => node && nodes.has(node));
  return near.length > 0 ? near : all;
}

/** A new wire takes the name of the one that it has replaced. */
function withAuthorsNames(draft: Draft, { heirs }: Flattened): Draft {
  const { tokens, words } = draft.after.text();
  const free = new Map(
    [...heirs].filter(([, name], at, all) => !words.has(name) && all.findIndex((each) => each[1] === name) === at),
  );
  const edits = tokens.flatMap((token) =>
    free.has(token.image) ? { ...token, text: free.get(token.image) ?? '' } : [],
  );
  return edits.length === 0 ? draft : followedBy(draft, draftOfEdits(draft.after, draft.after, edits));
}

/** The edit, not yet checked. */
export function draftFlattening(
  module: ModuleAnalysis,
  { node, pipelinesInput }: FlattenRequest,
): FlattenDraft | Refusal {
  const all = logicAt(module, node);
  if (all.length === 0)
    return refusal(`'${module.name}' has no XOR logic in its own text that could be replaced as a whole.`);
  const logic = all.filter(pipelinesInput ? hasInputShare : gainsByFlattening);
  if (logic.length === 0 && pipelinesInput) return refusal(`No XOR loop of '${module.name}' sums several input bits.`);
  if (logic.length === 0) {
    const { depth, xors } = totalOf(all.map(({ before }) => before));
    return needless(`Its XOR logic is as flat as it can be made: ${xors} XORs, ${depth} deep.`);
  }
  const flattener = new Flattener(module.elaboration(), module.text(), logic);
  const written = attempted((): Flattened | Pipelined =>
    pipelinesInput ? pipelineInputShare(flattener) : flattener.write(),
  );
  if (written instanceof Unwritable)
    return refusal(`The XOR logic of '${module.name}' cannot be rewritten: ${written.message}.`);
  const draft = withAuthorsNames(withoutDeadCode(draftOfEdits(module, module, written.edits), module), written);
  const { words } = draft.after.text();
  const registers = 'share' in written ? written.registers.filter(({ name }) => words.has(name)) : [];
  const newRegisters = registers.map((each) => ({ ...each, module: module.name }));
  return {
    draft: { ...draft, newRegisters, notes: fixedNotes(written.fixed) },
    before: totalOf(logic.map(({ before }) => before)),
    written,
  };
}

export function flattenXors(module: ModuleAnalysis, request: FlattenRequest): Outcome {
  const flattening = unreadable(module) ?? draftFlattening(module, request);
  if (isRefusal(flattening)) return flattening;
  const { draft, before, written } = flattening;
  if (!('share' in written)) {
    const slowed = slowedClock(draft.before, draft.after);
    if (slowed) return needless(`Flattening gains nothing here: ${slowed}.`);
    const fault = findFault(draft);
    return fault
      ? unproved(fault)
      : finish(draft, `Flatten XOR logic: ${xorChangeText(before, written.after)}, ${gainText(draft)}`);
  }
  const { share, reset, after } = written;
  const rule: Rule = { kind: 'late', cycles: 1, refill: { quiet: [] }, reset: reset && { ...reset, async: true } };
  const fault = findFault(draft, followsRule(rule));
  if (fault) return unproved(fault);
  const notes = [
    `The inputs' share, before the new register, is ${share.xors} XORs, ${share.depth} deep.`,
    ...draft.notes,
  ];
  return {
    ...proposalOf(
      { ...draft, notes },
      `Pipeline the input out of the loop: ${xorChangeText(before, after)} in the loop, ${gainText(draft)}`,
    ),
    behaviour:
      `Every output of '${module.name}' comes one cycle later. In the first cycle after power-up` +
      `${reset ? ` or '${reset.port}'` : ''}, the outputs belong to no sample.`,
  };
}

/** What `flattenXors` would give where XORs are on the longest path: written and timed, but not yet proved. */
export function forecastFlattening(module: ModuleAnalysis): Draft | undefined {
  const isSmall = module.circuit.nodes.length <= MAX_NODES_FORECAST;
  const isWorthTrying = isSmall && module.faults().length === 0 && slowNodesOf(module).some(isXor);
  const flattening = isWorthTrying ? draftFlattening(module, {}) : undefined;
  return flattening && !isRefusal(flattening) ? flattening.draft : undefined;
}

export function flattenOffers(module: ModuleAnalysis, node: Node): Offer[] {
  const logic = mayHoldXors(module) ? logicAt(module, node) : [];
  const offers: Offer[] = [];
  if (logic.some(gainsByFlattening))
    offers.push({ title: 'Flatten XOR logic', request: { kind: 'flatten', node: node.id }, role: 'refactoring' });
  if (logic.some(hasInputShare))
    offers.push({
      title: 'Pipeline the input out of the XOR loop',
      request: { kind: 'flatten', node: node.id, pipelinesInput: true },
      role: 'refactoring',
    });
  return offers;
}
