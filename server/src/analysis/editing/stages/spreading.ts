// What the transformations share: write a step, prove it by its own rule, and let the retimer spread the registers.
import type { Node } from '../../../circuit/circuit';
import type { FileChange, Refusal } from '../../../protocol/edits';
import { groupBy, largest } from '../../../support/collections';
import { applyEdits, contains, textOf } from '../../../support/source';
import { abridged, listed } from '../../../support/wording';
import type { Unit } from '../../../syntax/ast';
import { overheadPs } from '../../../timing/target';
import type { Reread } from '../../../transform/writing/branches';
import { inOrder, type Edit } from '../../../transform/writing/editor';
import { coneOfOutputs } from '../../../transform/stages/copying';
import { isSplittable, writeSplit } from '../../../transform/stages/splitting';
import { FreshNames } from '../../../transform/writing/freshNames';
import { Refused } from '../../../transform/writing/refusals';
import { compareCircuits } from '../../../verify/equivalence';
import type { Rule } from '../../../verify/verdict';
import type { Design } from '../../design';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { findFault, type Comparison } from '../checking';
import { slowestUse } from '../retiming/delays';
import { draftOf, followedBy, isRefusal, periodOf, refusal, type Draft } from '../draft';
import { unreadable } from '../proving';
import { draftRetiming } from '../retiming/retimeModule';

/** An operator that takes this share of the period in reach is worth cutting. */
const DOMINANT = 0.6;
/** Splitting makes the text harder to read, so it has to gain this much. */
export const SPLIT_GAIN = 0.9;
const PART_COUNTS = [2, 4];

/** Runs a transformation, and answers a `Refused` with its reason. */
export function orRefusal<T>(work: () => T): T | Refusal {
  try {
    return work();
  } catch (error) {
    if (error instanceof Refused) return refusal(error.message);
    throw error;
  }
}

export function requireReadable(module: ModuleAnalysis): void {
  const fault = unreadable(module);
  if (fault) throw new Refused(fault.reason);
}

export const namesFor = ({ span, tree }: Unit): FreshNames =>
  new FreshNames([textOf(span), ...tree.items.map((item) => textOf(item.span))].join('\n'));

export const rereadIn =
  (design: Design): Reread =>
  (unit, newText) =>
    design.with([{ file: unit.span.file.path, newText }]).counterpartOf(unit);

export function changesOf(edits: Iterable<readonly [Unit, Edit[]]>): FileChange[] {
  return [...groupBy(edits, ([{ span }]) => span.file)].flatMap(([{ path: file, text: oldText }, lists]) => {
    const newText = applyEdits(oldText, inOrder(lists.flatMap(([, list]) => list)));
    return newText === oldText ? [] : [{ file, oldText, newText }];
  });
}

/** `ruleFor` is given the old module, at each of the parameter values that are tried. */
export const byRule =
  (ruleFor: (before: ModuleAnalysis) => Rule): Comparison =>
  (before, after) => {
    const verdict = compareCircuits(coneOfOutputs(before.circuit), coneOfOutputs(after.circuit), {
      rule: ruleFor(before),
    });
    return verdict.kind === 'proved' ? undefined : verdict.why;
  };

export const keepsOutputs = byRule(() => ({ kind: 'same' }));

/** Throws `Refused` unless the draft passes. */
export function proved(draft: Draft, compare: Comparison): Draft {
  const fault = findFault(draft, compare);
  if (fault) throw new Refused(`The edit could not be proved right: ${fault}.`);
  return draft;
}

/** The adders and multipliers that stand between a module and `periodPs`, by the module whose text has them. */
export function slowOperatorsOf(
  top: ModuleAnalysis,
  periodPs: number,
  reach: 'own' | 'below',
): Map<ModuleAnalysis, Node[]> {
  const [{ alonePs }] = top.timing().clocks;
  const floorPs = DOMINANT * (periodPs - overheadPs(top.design.target));
  const slow = top.circuit.nodes.filter(({ id, op }) => alonePs[id] > floorPs && /^(add|subtract|multiply)$/.test(op));
  const units = new Set(
    top
      .elaboration()
      .instances.slice(0, reach === 'own' ? 1 : undefined)
      .map(({ unit }) => unit),
  );
  return new Map(
    [...units].flatMap((unit) => {
      const spans = new Set(slow.map(({ site }) => site.span).filter((span) => contains(unit.span, span)));
      const module = spans.size === 0 ? undefined : unit === top.unit ? top : slowestUse(top, unit)?.module;
      const nodes = module?.circuit.nodes.filter(
        (node) => spans.has(node.site.span) && isSplittable(node, module.elaboration(), module.text()),
      );
      return module && nodes?.length ? [[module, nodes]] : [];
    }),
  );
}

/** The module with those operators cut into `parts`; not yet proved. */
function draftSplit(top: ModuleAnalysis, slow: Map<ModuleAnalysis, Node[]>, parts: number): Draft | undefined {
  const splits = [...slow].map(([module, nodes]) => ({
    unit: module.unit,
    ...writeSplit(module.elaboration(), module.text(), nodes, parts, namesFor(module.unit)),
  }));
  const changes = changesOf(splits.map(({ unit, edits }) => [unit, edits]));
  const operators = splits.flatMap((split) => split.operators.map((text) => `\`${abridged(text, 40)}\``));
  const conditions = splits.flatMap((split) => split.conditions);
  const notes = [
    `${listed(operators)} ${operators.length === 1 ? 'is' : 'are'} split into narrower parts, with registers between them.`,
    ...(conditions.length > 0 ? [`Elaboration now stops unless ${listed(conditions)}.`] : []),
  ];
  const draft =
    changes.length > 0 ? draftOf(top, changes, { edited: splits.map(({ unit }) => unit), notes }) : undefined;
  return draft?.after.faults().length === 0 ? draft : undefined;
}

/** The split after which `reachOf` is least; one into fewer parts wins a near tie. */
export function bestSplit(
  top: ModuleAnalysis,
  slow: Map<ModuleAnalysis, Node[]>,
  reachOf: (module: ModuleAnalysis) => number,
): Draft | undefined {
  const drafts =
    slow.size === 0 || top.design.target.textbook
      ? []
      : PART_COUNTS.flatMap((parts) => draftSplit(top, slow, parts) ?? []);
  return largest(drafts, (draft) => -reachOf(draft.after) * (1 + 0.05 * drafts.indexOf(draft)));
}

export interface Spreading {
  goalPs?: number;
  /** Where an adder or a multiplier may be split. */
  split?: 'own' | 'below';
}

function retimed(draft: Draft, goalPs: number | undefined): Draft {
  const moved = draftRetiming(draft.after, { objective: 'period', goalPs });
  if (isRefusal(moved)) {
    const isMet = goalPs !== undefined && periodOf(draft) <= goalPs;
    return isMet ? draft : { ...draft, notes: [...draft.notes, `No register moves into the logic. ${moved.reason}`] };
  }
  // Its places and cycles are counted from a text that the user never sees.
  const newRegisters = moved.newRegisters.map((each) => ({
    ...each,
    meaning: each.meaning.replace(/`, [^`]*$/, '`, registered'),
  }));
  const notes = moved.notes.filter((note) => !/ keeps? (its|their) names?, /.test(note));
  return followedBy(draft, { ...moved, moves: [], newRegisters, notes });
}

/** A proved draft, with its registers moved to where they do most good. */
export function spread(draft: Draft, { goalPs, split }: Spreading): Draft {
  const plain = retimed(draft, goalPs);
  if (!split || periodOf(plain) <= (goalPs ?? 0)) return plain;
  const slow = slowOperatorsOf(draft.after, periodOf(plain), split);
  const cut = bestSplit(draft.after, slow, (module) => module.optimum().periodPs);
  if (!cut || findFault(cut, keepsOutputs)) return plain;
  const finer = retimed(followedBy(draft, cut), goalPs);
  return periodOf(finer) <= Math.max(goalPs ?? 0, SPLIT_GAIN * periodOf(plain)) ? finer : plain;
}
