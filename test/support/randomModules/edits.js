import { propose } from '../../../server/src/analysis/editing/propose';
import { topOf } from '../designs';
import { refutedByIcarus, refutedByYosys, warnedOfByVerilator } from '../judges';
import { randomFrom } from '../random';
import { randomModule } from './modules';

/** One of the searches, and then, in case that gains nothing, single steps. */
function requestsFor(top, random) {
  const [{ driver }] = top.timing().clocks[0].endpoints.concat({ driver: top.circuit.outputs[0] });
  const searches = [
    { kind: 'retime' },
    { kind: 'retime' },
    { kind: 'retime', minimize: 'registers' },
    { kind: 'here', node: driver.id },
  ];
  const operators = top.circuit.nodes.filter(({ site }) => site.operator);
  const step = () => ({
    kind: 'steps',
    steps: [{ node: random.pick(operators).id, direction: random.pick(['forward', 'backward']) }],
  });
  return [random.pick(searches), ...Array.from({ length: Math.min(6, operators.length) }, step)];
}

/** Retimes the module of one seed. `pair` is there if it got an edit. */
export function editRandomModule(seed) {
  const random = randomFrom(seed);
  const module = randomModule(random);
  const boundary = random.pick(['outputs', 'outputs', 'outputs', 'both', 'free']);
  const top = topOf(module.text, { file: module.file, top: 'top', boundary, target: random.pick(['ice40', 'unit']) });
  const said = [];
  let outcome;
  for (const request of requestsFor(top, random)) {
    outcome = propose(top, request);
    said.push(...(outcome.kind === 'refusal' ? [outcome.reason] : outcome.notes));
    if (outcome.kind === 'proposal') break;
  }
  const pair =
    outcome.kind === 'proposal'
      ? { file: module.file, top: 'top', before: module.text, after: outcome.changes[0].newText }
      : undefined;
  return { ...module, outcome, pair, withdrawn: said.find((line) => line.includes('could not be proved')) };
}

/** The first fault that the outside tools find in an edit: Yosys at its own parameters, and Icarus at others. */
export function faultIn({ pair, otherParameters: parameters }, { lints = false } = {}) {
  const texts = Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, String(value)]));
  const { circuit } = topOf(pair.before, { file: pair.file, top: 'top', parameters: texts });
  return (
    refutedByYosys(pair) ??
    refutedByIcarus({ ...pair, parameters }, circuit) ??
    (lints ? warnedOfByVerilator(pair) : undefined)
  );
}
