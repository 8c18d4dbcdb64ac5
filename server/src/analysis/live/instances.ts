import type { InstanceView } from '../../protocol/overview';
import type { Unit } from '../../syntax/ast';
import type { Design } from '../design';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { describeParameters } from '../parameters';

/** A module at one of the sets of parameters that it can be timed at. */
export interface Instance {
  module: ModuleAnalysis;
  path: string;
  isInTestBench: boolean;
}

/** How many instances are tried before an unsound one is taken. */
const MAX_TRIED = 3;

/** The likeliest first: those in real designs, then the defaults, then those in test benches. */
export function* instancesOf(unit: Unit, design: Design): Generator<Instance> {
  const { top } = design.sources.options;
  const configured = top === unit.name.name && design.top().unit === unit ? design.top() : undefined;
  const defaults = { module: configured ?? design.module(unit), path: '', isInTestBench: false };
  // The project's own top comes before any other design that happens to use the module.
  const rankOf = ({ path, isInTestBench }: Instance): number =>
    isInTestBench ? 3 : path === '' ? 2 : Number(top !== undefined && !path.startsWith(`${top}.`));
  if (configured) yield defaults;
  const unlikely: Instance[] = configured ? [] : [defaults];
  for (const { path, parameters, isInTestBench } of design.hierarchy.nearestUsesOf(unit)) {
    const instance = { module: design.module(unit, parameters), path, isInTestBench };
    if (rankOf(instance) === 0) yield instance;
    else unlikely.push(instance);
  }
  yield* unlikely.sort((a, b) => rankOf(a) - rankOf(b));
}

const isSound = ({ module }: Instance): boolean =>
  !module.elaboration().diagnostics.some(({ code }) => code === 'invalid' || code === 'no-value');

/** The one at `pickedPath`, or else the first that can be built: many a module's defaults are only placeholders. */
export function chooseInstance(unit: Unit, design: Design, pickedPath: string | undefined): Instance {
  if (pickedPath !== undefined)
    for (const instance of instancesOf(unit, design)) if (instance.path === pickedPath) return instance;
  const tried: Instance[] = [];
  for (const instance of instancesOf(unit, design)) {
    if (isSound(instance)) return instance;
    if (tried.push(instance) === MAX_TRIED) break;
  }
  return tried[0];
}

export function viewOfInstance({ module, path, isInTestBench }: Instance): InstanceView {
  const parameters = Object.entries(describeParameters(module.parameters)).map((entry) => entry.join(' = '));
  return { path, parameters: parameters.join(', '), isInTestBench };
}
