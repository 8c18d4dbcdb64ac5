import type { Instance } from '../circuit/circuit';
import type { Unit } from '../syntax/ast';
import type { Bindings } from './bindings';
import type { Context, Design, Library } from './context';
import { declareAll } from './declarations';
import { Scope } from './scope';

export function newDesign(library: Library, top: Instance): Design {
  const design: Design = {
    library,
    diagnostics: [],
    signals: [],
    instances: [],
    kept: [],
    declaredRegisters: [],
    missingModules: new Map(),
    packages: new Map(),
    sharedScope: new Scope(undefined),
    beforeConnecting: [],
    afterAssembling: [],
    steps: 0,
    localUses: 0,
  };
  declareAll(library.sharedItems(), outermostContext(design, top, undefined, design.sharedScope));
  return design;
}

/** The context at the top level of a module, a package or a file. */
export function outermostContext(
  design: Design,
  instance: Instance,
  unit: Unit | undefined,
  scope: Scope,
  bindings?: Bindings,
): Context {
  return { design, instance, unit, scope, itemScope: scope, bindings, process: undefined, exits: [], callDepth: 0 };
}
