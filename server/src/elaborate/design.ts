import type { Instance } from '../circuit/circuit';
import { SourceError } from '../support/diagnostics';
import type { Unit } from '../syntax/ast';
import type { Bindings } from './bindings';
import { Budget } from './budget';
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
    fileScopes: new Map(),
    defparams: new Map(),
    variants: new Map(),
    sizeFaults: new Set(),
    hasEmptyRange: false,
    sizesInputsAlone: false,
    declaresOnly: false,
    hasNarrowInput: false,
    budget: new Budget(),
    zUses: 0,
    lastingEffects: 0,
    sideEffects: 0,
    localUses: 0,
  };
  declareAll(library.sharedItems(), outermostContext(design, top, undefined, design.sharedScope));
  return design;
}

/** The scope around a unit: what its own file declares, over what all listed files do. */
export function fileScopeOf({ tree }: Unit, instance: Instance, design: Design): Scope {
  let scope = design.fileScopes.get(tree);
  if (!scope) {
    design.fileScopes.set(tree, (scope = new Scope(design.sharedScope)));
    const missing = tree.diagnostics.find(({ code }) => code === 'missing-include');
    scope.gap = missing && new SourceError(missing.code, missing.span, missing.message);
    declareAll(tree.items, outermostContext(design, instance, undefined, scope));
  }
  return scope;
}

/** The context at the top level of a module, a package or a file. */
export function outermostContext(
  design: Design,
  instance: Instance,
  unit: Unit | undefined,
  scope: Scope,
  bindings?: Bindings,
): Context {
  return {
    design,
    instance,
    unit,
    scope,
    itemScope: scope,
    bindings,
    process: undefined,
    locals: undefined,
    exits: [],
    callDepth: 0,
  };
}
