import { registerBits } from '../../circuit/circuit';
import type { FileChange, Move, NewRegister, Proposal, Refusal } from '../../protocol/edits';
import type { Unit } from '../../syntax/ast';
import { bitsChangeText, changeText } from '../figures';
import type { ModuleAnalysis } from '../moduleAnalysis';

/** An edit that has been written, but not yet checked. */
export interface Draft {
  before: ModuleAnalysis;
  after: ModuleAnalysis;
  changes: FileChange[];
  /** The modules, as they were, that must each still behave as they did. */
  edited: Unit[];
  moves: Move[];
  newRegisters: NewRegister[];
  notes: string[];
  /** Why better edits were given up, for want of a proof. */
  withdrawn?: string[];
}

export const refusal = (reason: string): Refusal => ({ kind: 'refusal', reason });
export const needless = (reason: string): Refusal => ({ kind: 'refusal', reason, isNeedless: true });

export const isRefusal = (value: object): value is Refusal => 'kind' in value && value.kind === 'refusal';

export function emptyDraft(module: ModuleAnalysis): Draft {
  return { before: module, after: module, changes: [], edited: [], moves: [], newRegisters: [], notes: [] };
}

/** `module` after `changes`, which may be to any file below it. */
export function draftOf(module: ModuleAnalysis, changes: FileChange[], details: Partial<Draft> = {}): Draft {
  const after = module.in(module.design.with(changes));
  if (!after) throw new Error(`An edit lost the module '${module.name}'.`);
  return { ...emptyDraft(module), ...details, after, changes };
}

/** `second`, which starts where `first` ends, as one edit with it. */
export function followedBy(first: Draft, second: Draft): Draft {
  const changes = new Map(first.changes.map((change) => [change.file, change]));
  for (const change of second.changes)
    changes.set(change.file, { ...change, oldText: changes.get(change.file)?.oldText ?? change.oldText });
  const edited = second.edited.flatMap((unit) => first.before.design.counterpartOf(unit) ?? []);
  return {
    before: first.before,
    after: second.after,
    changes: [...changes.values()],
    edited: [...new Set([...first.edited, ...edited])],
    moves: [...first.moves, ...second.moves],
    newRegisters: [...first.newRegisters, ...second.newRegisters],
    notes: [...new Set([...first.notes, ...second.notes])],
    withdrawn: [...(first.withdrawn ?? []), ...(second.withdrawn ?? [])],
  };
}

export const periodOf = ({ after }: Draft): number => after.timing().periodPs;

export const bitsAddedBy = ({ before, after }: Draft): number =>
  registerBits(after.circuit) - registerBits(before.circuit);

/** `13.4 → 7.9 ns, +12 register bits` */
export function gainText(draft: Draft): string {
  const { before, after } = draft;
  const change = changeText(before.timing().periodPs, after.timing().periodPs, before.design.target);
  return `${change}, ${bitsChangeText(bitsAddedBy(draft))}`;
}

/** For a draft that has passed its check. */
export function proposalOf(draft: Draft, title: string): Proposal {
  const { before, after, changes, moves, newRegisters, notes, withdrawn = [] } = draft;
  return {
    kind: 'proposal',
    title,
    changes,
    before: before.figures(),
    after: after.figures(),
    moves,
    newRegisters,
    notes: [
      ...notes,
      ...withdrawn.map((why) => `A faster edit was withdrawn because it could not be proved right: ${why}.`),
    ],
  };
}
