import { assemble } from '../circuit/assemble';
import { fullName, type Circuit, type Instance } from '../circuit/circuit';
import { untangle } from '../circuit/loops';
import { distinct, SourceError, type Diagnostic } from '../support/diagnostics';
import { contains } from '../support/source';
import type { Unit } from '../syntax/ast';
import { Bindings } from './bindings';
import {
  attempt,
  type Context,
  type Design,
  type ElaboratedInstance,
  type Library,
  type ParameterValue,
} from './context';
import type { Override } from './declarations';
import { reportUnusedDefparams } from './hierarchy/defparams';
import { newDesign } from './design';
import { supplyInterfaces, type OuterInterface } from './hierarchy/interfaces';
import { openModule, overridableParameters } from './hierarchy/modules';
import { connect } from './nets';
import { createPorts } from './hierarchy/ports';
import { isTestBench } from './simulation';

export interface Elaboration {
  unit: Unit;
  circuit: Circuit;
  bindings: Bindings;
  /** The top first. */
  instances: ElaboratedInstance[];
  diagnostics: Diagnostic[];
  /** The top module's scope, in which its parameters can be looked up. */
  context: Context;
  /**
   * Set when the circuit stands for nothing worth timing: the module is a test bench, its default parameters are
   * placeholders, or the design is past a limit.
   */
  unbuilt?: 'testBench' | 'needsParameters' | 'tooLarge';
}

export interface ElaborationOptions {
  parameters?: ReadonlyMap<string, ParameterValue>;
  /** Registers count as written, even where no output depends on them. */
  keepUnused?: boolean;
  /** An expression at an input port is worked out at its own width, as Yosys does. */
  sizesInputsAlone?: boolean;
  /** Instances that are alike are copied from one. The circuit is the same without, only later. */
  copiesInstances?: boolean;
}

/** Flattens `unit` and all below it into one circuit. Faults become diagnostics, and the rest is still built. */
export function elaborate(
  unit: Unit,
  library: Library,
  {
    parameters = new Map(),
    keepUnused = false,
    sizesInputsAlone = false,
    copiesInstances = true,
  }: ElaborationOptions = {},
): Elaboration {
  const top: Instance = { module: unit.name.name, path: '' };
  const design = newDesign(library, top);
  design.sizesInputsAlone = sizesInputsAlone;
  if (!copiesInstances) design.variants = undefined;
  const bindings = new Bindings();
  const { context, interfaces } = buildTop(unit, top, parameters, design, bindings);
  for (const { span, work } of design.beforeConnecting) attempt(context, span, work);
  design.variants = undefined;
  const { inputs, outputs } = createPorts(unit, interfaces, context);

  let circuit = assemble(top, [], [], []);
  if (!design.budget.exhausted) {
    reportUnusedDefparams(design);
    for (const signal of design.signals) connect(signal, design);
    breakLoops(design);
    const pinned = design.signals.filter((signal) => signal.net.pin && !signal.memory).map((signal) => signal.net);
    circuit = assemble(top, inputs, outputs, [
      ...design.kept,
      ...pinned,
      ...(keepUnused ? design.declaredRegisters : []),
    ]);
    for (const work of design.afterAssembling) work();
  }
  return {
    unit,
    circuit,
    bindings,
    instances: design.instances,
    context,
    ...verdictOn(unit, parameters.size > 0, context),
  };
}

/** The instances that `elaborate` would find, with scopes in which their parameters can be looked up, but no logic. */
export function declaredInstances(
  unit: Unit,
  library: Library,
  parameters: ReadonlyMap<string, ParameterValue>,
): ElaboratedInstance[] {
  const top: Instance = { module: unit.name.name, path: '' };
  const design = newDesign(library, top);
  design.declaresOnly = true;
  buildTop(unit, top, parameters, design);
  return design.instances;
}

function buildTop(
  unit: Unit,
  top: Instance,
  parameters: ReadonlyMap<string, ParameterValue>,
  design: Design,
  bindings?: Bindings,
): { context: Context; interfaces: OuterInterface[] } {
  const overrides = new Map([...parameters].map(([name, value]): [string, Override] => [name, () => value]));
  const interfaces: OuterInterface[] = [];
  const { context, body } = openModule(unit, top, overrides, design, bindings, (ports, inner) =>
    supplyInterfaces(ports, interfaces, inner),
  );
  attempt(context, unit.name.span, () => {
    body();
    for (const each of interfaces) each.body();
  });
  return { context, interfaces };
}

function verdictOn(unit: Unit, hasOverrides: boolean, context: Context): Pick<Elaboration, 'diagnostics' | 'unbuilt'> {
  const { design } = context;
  if (isTestBench(unit)) return { diagnostics: [], unbuilt: 'testBench' };
  const benches = [...new Set(design.instances.map((each) => each.unit))].filter(isTestBench);
  const diagnostics = distinct([...design.diagnostics, ...design.missingModules.values()]).filter(
    ({ span }) => !benches.some((bench) => contains(bench.span, span)),
  );
  const valueless = diagnostics.find(({ code }) => code === 'no-value');
  if (valueless && contains(unit.span, valueless.span)) return { diagnostics: [valueless], unbuilt: 'needsParameters' };

  const followsFromSizes = (each: Diagnostic): boolean =>
    design.sizeFaults.has(each) || (design.hasEmptyRange && each.code === 'combinational-loop');
  const fault = hasOverrides ? undefined : diagnostics.find(followsFromSizes);
  if (fault && hasPlaceholder(unit, context)) {
    const message = `'${unit.name.name}' cannot be built with its default parameters, so it needs an instance that sets them.`;
    const related = [{ span: fault.span, message: fault.message }];
    return { diagnostics: [{ code: 'no-value', span: unit.name.span, message, related }], unbuilt: 'needsParameters' };
  }
  return { diagnostics, unbuilt: design.budget.exhausted ? 'tooLarge' : undefined };
}

/** Libraries write `parameter type T = logic` and `parameter WIDTH = 0` for what every instance has to set. */
function hasPlaceholder(unit: Unit, { scope }: Context): boolean {
  return overridableParameters(unit).some((parameter) => {
    try {
      const symbol = scope.own(parameter);
      return symbol?.kind === 'type' ? symbol.type.width === 1 : symbol?.kind === 'constant' && symbol.value === 0n;
    } catch (error) {
      if (error instanceof SourceError) return true;
      throw error;
    }
  });
}

/** Reports each combinational loop, and cuts it so that the rest can be timed. */
function breakLoops(design: Design): void {
  for (const loop of untangle(design.signals.filter((signal) => !signal.memory).map((signal) => signal.net))) {
    const named = [
      ...new Map(loop.filter((node) => node.name !== undefined).map((node) => [fullName(node), node])).values(),
    ];
    const names = named.map((node) => `'${fullName(node)}'`);
    design.diagnostics.push({
      code: 'combinational-loop',
      span: (named[0] ?? loop[0]).site.span,
      message: `A combinational loop runs through ${names.slice(0, 6).join(', ')}${names.length > 6 ? ' and more' : ''}.`,
      related: named
        .slice(0, 20)
        .map((node) => ({ span: node.site.span, message: `${fullName(node)} is on the loop` })),
    });
    for (const node of loop) if (node.op === 'wire' || node.op === 'slice') node.op = 'opaque';
  }
}
