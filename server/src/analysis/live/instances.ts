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

/** The likeliest first: those in real designs, then the defaults, then those in test benches. */
export function instancesOf(unit: Unit, design: Design): Instance[] {
  const { top } = design.sources.options;
  const configured = top === unit.name.name && design.top().unit === unit ? design.top() : undefined;
  const defaults = { module: configured ?? design.module(unit), path: '', isInTestBench: false };
  const uses = design.hierarchy
    .nearestUsesOf(unit)
    .map(({ path, parameters, isInTestBench }) => ({ module: design.module(unit, parameters), path, isInTestBench }));
  if (configured) return [defaults, ...uses];
  // The project's own top comes before any other design that happens to use the module.
  const rankOf = ({ path, isInTestBench }: Instance): number =>
    isInTestBench ? 3 : path === '' ? 2 : Number(!path.startsWith(`${top}.`));
  return [...uses, defaults].sort((a, b) => rankOf(a) - rankOf(b));
}

/** The one at `pickedPath`, or else the first that can be built: many a module's defaults are only placeholders. */
export function chooseInstance(instances: Instance[], pickedPath: string | undefined): Instance {
  const picked = instances.find(({ path }) => path === pickedPath);
  const isSound = ({ module }: Instance): boolean =>
    !module.elaboration().diagnostics.some(({ code }) => code === 'invalid' || code === 'no-value');
  return picked ?? (instances.length > 1 ? instances.slice(0, 3).find(isSound) : undefined) ?? instances[0];
}

export function viewOfInstance({ module, path, isInTestBench }: Instance): InstanceView {
  const parameters = Object.entries(describeParameters(module.parameters)).map((entry) => entry.join(' = '));
  return { path, parameters: parameters.join(', '), isInTestBench };
}
