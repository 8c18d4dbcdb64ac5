import { fullName, registersOf, type Node } from '../../circuit/circuit';
import type { Move } from '../../protocol/edits';
import type { Suggestion } from '../../protocol/overview';
import { groupBy } from '../../support/collections';
import { lineOf } from '../../support/source';
import { listed, quoted } from '../../support/wording';
import { PS_PER_NS } from '../../timing/target';
import { propose } from '../editing/propose';
import { bitsChangeText, placeOf, timeText } from '../figures';
import { limitOf } from '../outlook/limits';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { frequencyOf } from './snapshot';

const MAX_NODES_TO_RESHAPE = 500;

/** A move names its registers from the top, or else within the module whose text it changes. */
function isMovedBy({ from, place }: Move, register: Node): boolean {
  const isInFile = register.site.span.file.path === place.file;
  return from.some((name) => name === fullName(register) || (isInFile && name === register.name));
}

function describeMoves(moves: Move[]): string {
  return [...groupBy(moves, ({ lag }) => (lag > 0 ? 'backward' : 'forward'))]
    .map(([way, each]) => `${way} across ${listed([...new Set(each.map(({ across }) => quoted(across)))], 2)}`)
    .join(', and ');
}

export function suggestionFor(module: ModuleAnalysis): Suggestion {
  const { target } = module.design;
  const [fault] = module.faults();
  if (fault) return { kind: 'none', reason: `Line ${lineOf(fault.span)} is not understood. ${fault.message}` };
  const canGain = module.optima().some(({ clock, periodPs }) => periodPs < clock.periodPs * (1 - target.noise));
  // Regrouping, or making controls logic, can beat the least period of the text as it stands.
  if (!canGain && module.circuit.nodes.length > MAX_NODES_TO_RESHAPE)
    return { kind: 'none', reason: limitOf(module).message };
  const outcome = propose(module, { kind: 'retime' });
  if (outcome.kind === 'refusal') return { kind: 'none', reason: outcome.reason };
  const { title, before, after, moves } = outcome;
  const declared = [...groupBy(registersOf(module.circuit), ({ site }) => site.span)].sort(
    ([a], [b]) => a.start - b.start,
  );
  return {
    kind: 'edit',
    title,
    period: timeText(after.period * PS_PER_NS, target),
    frequency: frequencyOf(after.period * PS_PER_NS, target),
    cost: bitsChangeText(after.registerBits - before.registerBits),
    moves: declared.flatMap(([span, registers]) => {
      const own = moves.filter((move) => registers.some((register) => isMovedBy(move, register)));
      const name = span.origin === 'typed' ? span.file.text.slice(span.start, span.end) : (registers[0].name ?? '');
      return own.length > 0 ? [{ name, place: placeOf(span), move: describeMoves(own) }] : [];
    }),
  };
}
