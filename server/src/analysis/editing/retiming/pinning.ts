import { fullName, type Node } from '../../../circuit/circuit';
import type { Outcome } from '../../../protocol/edits';
import { markRegister } from '../../../rewrite/marking';
import { applyEdits } from '../../../support/source';
import type { ModuleAnalysis } from '../../moduleAnalysis';
import { findFault } from '../checking';
import { draftOf, proposalOf, refusal } from '../draft';

/** Marks a register `retime = "off"` or `"on"`. */
export function setPin(module: ModuleAnalysis, register: Node, kind: 'pin' | 'release'): Outcome {
  const name = fullName(register);
  const signal = module
    .elaboration()
    .bindings.signals.find(({ drivers }) => drivers.some(({ node }) => node === register));
  const edits = signal && markRegister(module.text(), signal, kind === 'pin' ? 'off' : 'on');
  if (!edits) return refusal(`'${name}' has no declaration of its own in this module's text that could take the mark.`);
  const { path: file, text: oldText } = module.unit.span.file;
  const draft = draftOf(module, [{ file, oldText, newText: applyEdits(oldText, edits) }], { edited: [module.unit] });
  const reason = [...draft.after.pins()].find(([node]) => node.op === 'register' && fullName(node) === name)?.[1];
  if (kind === 'release' && reason) return refusal(`'${name}' cannot be released, as ${reason}.`);
  // A mark changes no logic, so it is enough that the new text reads as cleanly as the old.
  const fault = findFault(draft, () => undefined);
  if (fault) return refusal(`The mark cannot be written: ${fault}.`);
  return proposalOf(
    draft,
    kind === 'pin' ? `Pin '${name}', so that it never moves` : `Release '${name}', so that it may move`,
  );
}
