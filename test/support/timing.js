import { fullName } from '../../server/src/circuit/circuit';
import { DELAY_NAMES } from '../../server/src/timing/model';
import { loadTarget } from '../../server/src/timing/targets';
import { timeCircuit } from '../../server/src/timing/timing';
import { describeDiagnostic, elaborated } from './designs';

/** A built-in target by its name, or a model as an object. */
export const targetFrom = (model) =>
  typeof model === 'string'
    ? loadTarget(model)
    : loadTarget('model.json', () => JSON.stringify({ formatVersion: 1, ...model }));

/** A model in which all but the given delays are zero, so that a period counts the cells of one kind. */
export const only = (delaysPs, base = 'ice40') => ({
  extends: base,
  delaysPs: { ...Object.fromEntries(DELAY_NAMES.map((name) => [name, 0])), ...delaysPs },
  chainShare: 1,
});

/** `constrain` is given a function that finds a set of nodes by their names. */
export function timed(text, model = 'ice40', constrain = () => ({})) {
  const { circuit, diagnostics } = elaborated(text);
  const faults = diagnostics.filter(({ code }) => ['syntax', 'unsupported', 'undeclared'].includes(code));
  if (faults.length > 0) throw new Error(faults.map(describeDiagnostic).join('\n'));
  const named = (...names) => new Set(circuit.nodes.filter((node) => names.includes(fullName(node))));
  return timeCircuit(circuit, targetFrom(model), constrain(named));
}

/** The period that each endpoint needs, by its name. */
export const endsOf = ({ endpoints }) =>
  Object.fromEntries(endpoints.toReversed().map(({ sink, periodPs }) => [fullName(sink), periodPs]));
