import { describeParameter, parametersOf } from '../../elaborate/parameters';
import { lineOf } from '../../support/source';
import { listed } from '../../support/wording';
import type { FixedParameters } from '../../transform/writing/fixedParameters';
import type { XorFigures } from '../../transform/linear/xorNetwork';
import { compareCircuits } from '../../verify/equivalence';
import type { Rule } from '../../verify/verdict';
import type { Refusal } from '../../protocol/edits';
import type { ModuleAnalysis } from '../moduleAnalysis';
import type { Comparison } from './checking';
import { refusal } from './draft';

export const followsRule =
  (rule: Rule): Comparison =>
  (before, after) => {
    const verdict = compareCircuits(before.circuit, after.circuit, { rule });
    return verdict.kind === 'proved' ? undefined : verdict.why;
  };

export const unproved = (fault: string): Refusal =>
  refusal(`An edit was found, but withdrawn because it could not be proved right: ${fault}.`);

/** Why no edit of a module can be checked, if that is so. */
export function unreadable(module: ModuleAnalysis): Refusal | undefined {
  const [fault] = module.faults();
  return (
    fault &&
    refusal(`'${module.name}' cannot be edited until line ${lineOf(fault.span)} is understood. ${fault.message}`)
  );
}

export function hasValues(module: ModuleAnalysis, fixed: FixedParameters): boolean {
  return [...parametersOf(module.elaboration())].every(
    ([name, value]) => !fixed.has(name) || fixed.get(name)?.value === describeParameter(value),
  );
}

export function fixedNotes(fixed: FixedParameters): string[] {
  const values = [...fixed].map(([name, { spelling }]) => `${name} = ${spelling}`);
  return values.length > 0
    ? [`The XOR equations hold only for ${listed(values, 8)}; any other value stops elaboration.`]
    : [];
}

/** `XOR depth 33 → 6, 448 → 245 XORs` */
export const xorChangeText = (before: XorFigures, after: XorFigures): string =>
  `XOR depth ${before.depth} → ${after.depth}, ${before.xors} → ${after.xors} XORs`;
