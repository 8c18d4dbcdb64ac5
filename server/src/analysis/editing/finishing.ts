import { fullName, registerOf, registersOf } from '../../circuit/circuit';
import type { Outcome } from '../../protocol/edits';
import { listed, quoted } from '../../support/wording';
import { timeText } from '../figures';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { notesOnLostNames } from '../reading/namingFiles';
import { findSlowedParent } from './checking';
import { proposalOf, refusal, type Draft } from './draft';
import { withStartUpSettled } from './startUp';

/** The longest way from each input to a register, beyond what a bare wire takes. */
function logicAtInputsPs({ circuit, timing, design: { target } }: ModuleAnalysis): Map<string, number> {
  return new Map(
    circuit.inputs.map(({ id, name = '' }) => [
      name,
      Math.max(0, ...timing().clocks.map(({ remainingPs }) => remainingPs[id] - target.setupPs)),
    ]),
  );
}

function inputNotes({ before, after }: Draft): string[] {
  const marginPs = before.timing().periodPs / 10;
  const old = logicAtInputsPs(before);
  const longer = [...logicAtInputsPs(after)].filter(([name, ps]) => ps > (old.get(name) ?? Infinity) + marginPs);
  if (longer.length === 0) return [];
  const most = timeText(Math.max(...longer.map(([, ps]) => ps)), after.design.target);
  return [
    `Up to ${most} of logic now stands between ${listed(longer.map(([name]) => quoted(name)))} and the first register.`,
  ];
}

function powerUpNotes({ after, newRegisters }: Draft): string[] {
  const names = new Set(newRegisters.map(({ name }) => name));
  const fresh = registersOf(after.circuit).filter(({ name = '' }) => names.has(name));
  const hasNoneOfItsOwn = registersOf(after.circuit).some((node) => registerOf(node).initial === undefined);
  const started = fresh
    .filter((node) => (registerOf(node).initial ?? 0n) !== 0n)
    .map((node) => quoted(fullName(node) ?? ''));
  if (started.length === 0 || !hasNoneOfItsOwn) return [];
  return [
    `${listed(started)} ${started.length === 1 ? 'gets an initial value' : 'get initial values'}, ` +
      'on the assumption that registers with none power up as zero.',
  ];
}

function withNotes(draft: Draft, last: string[] = []): Draft {
  const first = [...inputNotes(draft), ...powerUpNotes(draft), ...notesOnLostNames(draft.before, draft.after)];
  return { ...draft, notes: [...first, ...draft.notes, ...last] };
}

/** Makes a proved draft a proposal, unless a module that uses it would pay for it. */
export function finish(proved: Draft, title: string): Outcome {
  const draft = withStartUpSettled(proved);
  const slowed = findSlowedParent(draft);
  return slowed ? refusal(`An edit was found, but withdrawn because ${slowed}.`) : proposalOf(withNotes(draft), title);
}

function parentNotes(draft: Draft): string[] {
  const { design, unit } = draft.before;
  const parents = design.hierarchy.parentsOf(unit).map(({ name }) => quoted(name.name));
  if (parents.length === 0) return [];
  const slowed = findSlowedParent(draft);
  return [
    `${listed(parents)} ${parents.length === 1 ? 'uses' : 'use'} this module, and must be adapted by hand.`,
    ...(slowed ? [`Until then ${slowed}.`] : []),
  ];
}

/** Offers a draft that changes what the module does. Its parents have to change too, so their timing withdraws nothing. */
export function finishChanging(proved: Draft, title: string, behaviour: string): Outcome {
  const draft = withStartUpSettled(proved);
  return { ...proposalOf(withNotes(draft, parentNotes(draft)), title), behaviour };
}
