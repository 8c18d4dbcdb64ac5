import { propose } from '../../../server/src/analysis/editing/propose';
import { topOf } from '../designs';
import { refutedByIcarus, refutedByYosys, warnedOfByVerilator } from '../judges';
import { randomFrom } from '../random';
import { randomModule } from './modules';

/** Retimes the module of one seed. `pair` is there if it got an edit. */
export function editRandomModule(seed) {
  const random = randomFrom(seed);
  const module = randomModule(random);
  const boundary = random.pick(['outputs', 'outputs', 'outputs', 'both', 'free']);
  const request = random.chance(0.1) ? { kind: 'retime', minimize: 'registers' } : { kind: 'retime' };
  const top = topOf(module.text, { file: module.file, top: 'top', boundary });
  const outcome = propose(top, request);
  const said = outcome.kind === 'refusal' ? [outcome.reason] : outcome.notes;
  const pair =
    outcome.kind === 'proposal'
      ? { file: module.file, top: 'top', before: module.text, after: outcome.changes[0].newText }
      : undefined;
  return { ...module, outcome, pair, withdrawn: said.find((line) => line.includes('could not be proved')) };
}

/** The first fault that the outside tools find in an edit, at its own parameters or at others. */
export function faultIn({ pair, otherParameters }, { lints = false } = {}) {
  const sets = Object.keys(otherParameters).length > 0 ? [{}, otherParameters] : [{}];
  for (const parameters of sets) {
    const texts = Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, String(value)]));
    const { circuit } = topOf(pair.before, { file: pair.file, top: 'top', parameters: texts });
    const fault = refutedByYosys({ ...pair, parameters }) ?? refutedByIcarus({ ...pair, parameters }, circuit);
    if (fault) return fault;
  }
  return lints ? warnedOfByVerilator(pair) : undefined;
}
