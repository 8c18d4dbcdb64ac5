import { fullName, registerOf, registersOf, type Circuit, type Node } from '../../circuit/circuit';
import { copyOf } from '../../circuit/copy';
import { dropInitialValues, sleepersIn, wakeSleepers } from '../../rewrite/preparing/startUp';
import { textOf } from '../../support/source';
import { counted } from '../../support/wording';
import { findDifference } from '../../verify/equivalence';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { findFault, type Comparison } from './checking';
import { followedBy, type Draft } from './draft';
import { benchFor, draftOfPass } from './retiming/preparing';
import { withoutDeadCode } from './tidying';

const hasInitialValues = ({ circuit }: ModuleAnalysis): boolean =>
  registersOf(circuit).some((node) => !node.site.instance.parent && registerOf(node).initial !== undefined);

function withInitialValuesOf(model: Circuit, circuit: Circuit): Circuit {
  const values = new Map(registersOf(model).map((node) => [fullName(node), registerOf(node).initial]));
  const nodes = copyOf(circuit);
  nodes.forEach((node, id) => {
    node.id = id;
    node.register &&= { ...node.register, initial: values.get(fullName(node)) };
  });
  const copies = (ports: Node[]): Node[] => ports.map(({ id }) => nodes[id]);
  return { ...circuit, nodes, inputs: copies(circuit.inputs), outputs: copies(circuit.outputs) };
}

const differsOnlyAtPowerUp: Comparison = (before, after) =>
  findDifference(before.circuit, withInitialValuesOf(before.circuit, after.circuit));

function resetNote({ moves }: Draft): string {
  const cycles = counted(Math.max(1, ...moves.map(({ lag }) => Math.abs(lag))), 'clock cycle');
  return `A chip has no power-up values, so none is added: the outputs are the same once reset has been held for ${cycles}, with any enable on.`;
}

/** A proved draft, with the initial values that its target and a simulator need. */
export function withStartUpSettled(proved: Draft): Draft {
  let draft = proved;
  const { asic } = draft.before.design.target;
  for (const old of [proved.before, ...proved.before.descendants()]) {
    const module = proved.changes.some(({ file }) => file === old.unit.span.file.path)
      ? old.in(draft.after.design)
      : undefined;
    if (!module || !hasInitialValues(module) || textOf(module.unit.span) === textOf(old.unit.span)) continue;
    const isForChip = asic && !hasInitialValues(old);
    if (
      !isForChip &&
      !module
        .text()
        .all('timed')
        .some(({ events }) => events?.length === 0)
    )
      continue;
    const pass = isForChip ? dropInitialValues : wakeSleepers(sleepersIn(benchFor(old)).map(({ key }) => key));
    const written = draftOfPass(draft.after, module, pass);
    const step = written && isForChip ? { ...withoutDeadCode(written, module), notes: [resetNote(draft)] } : written;
    if (step && !findFault(step, isForChip ? differsOnlyAtPowerUp : undefined)) draft = followedBy(draft, step);
  }
  return draft;
}
