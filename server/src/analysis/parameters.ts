import type { ParameterValue } from '../elaborate/context';
import { describeParameter } from '../elaborate/parameters';

/** Values given to a module's parameters from outside. */
export type Parameters = ReadonlyMap<string, ParameterValue>;

export const NO_PARAMETERS: Parameters = new Map();

export const describeParameters = (parameters: Parameters): Record<string, string> =>
  Object.fromEntries([...parameters].map(([name, value]) => [name, describeParameter(value)]));

export const keyOf = (parameters: Parameters): string =>
  JSON.stringify(Object.entries(describeParameters(parameters)).sort());
