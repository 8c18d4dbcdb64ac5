import { fullName, type Node } from '../../../circuit/circuit';
import type { Outcome } from '../../../protocol/edits';
import { listed, quoted } from '../../../support/wording';
import { controlsOf } from '../../../transform/stages/controls';
import { writeWithoutReset } from '../../../transform/stages/dropReset';
import { withoutReset } from '../../../transform/stages/copying';
import { Refused } from '../../../transform/writing/refusals';
import { compareCircuits } from '../../../verify/equivalence';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { draftOf, gainText } from '../draft';
import { finishChanging } from '../finishing';
import { changesOf, orRefusal, proved, requireReadable, spread } from './spreading';

/** `lane[2].sum[3:0]` is part of the variable `sum`. */
export const variableOf = ({ name = '' }: Node): string =>
  name
    .replace(/\[[^\]]*\]/g, '')
    .split('.')
    .at(-1) ?? '';

/** Takes the module's reset off some of its own registers, and retimes. */
export function dropReset(module: ModuleAnalysis, registers: Node[]): Outcome {
  return orRefusal(() => {
    requireReadable(module);
    const { reset } = controlsOf(module.circuit);
    const odd = registers.find((node) => !reset?.values.has(node) || node.site.instance.parent);
    if (!reset || registers.length === 0 || odd)
      throw new Refused(
        `${odd ? quoted(fullName(odd) ?? odd.op) : 'That'} is no register with a reset in this module's own text.`,
      );
    const names = [...new Set(registers.map(variableOf))];
    const edits = writeWithoutReset(module.text(), names, reset);
    const isDropped = (node: Node): boolean => !node.site.instance.parent && names.includes(variableOf(node));
    const dropped = proved(
      draftOf(module, changesOf([[module.unit, edits]]), { edited: [module.unit] }),
      (before, after) => {
        const verdict = compareCircuits(withoutReset(before.circuit, reset.port, isDropped), after.circuit);
        return verdict.kind === 'proved' ? undefined : verdict.why;
      },
    );
    const draft = spread(dropped, {});
    const which = listed(names.map(quoted));
    const behaviour =
      `${which} no longer ${names.length === 1 ? 'obeys' : 'obey'} '${reset.port}', and ${names.length === 1 ? 'goes' : 'go'} on loading during a reset. ` +
      'Until new values have passed through, what follows from them may be stale, or unknown in simulation.';
    return finishChanging(draft, `Drop the reset of ${which}: ${gainText(draft)}`, behaviour);
  });
}
