import { assemble } from '../circuit/assemble';
import { createNode } from '../circuit/build';
import { fullName, type Circuit, type Instance, type Node } from '../circuit/circuit';
import { untangle } from '../circuit/loops';
import { distinct, unsupported, type Diagnostic } from '../support/diagnostics';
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
import { newDesign } from './design';
import { openModule } from './modules';
import { connect, drivenValue } from './nets';

export interface Elaboration {
  unit: Unit;
  circuit: Circuit;
  bindings: Bindings;
  /** The top first. */
  instances: ElaboratedInstance[];
  diagnostics: Diagnostic[];
  /** The top module's scope, in which its parameters can be looked up. */
  context: Context;
}

export interface ElaborationOptions {
  parameters?: ReadonlyMap<string, ParameterValue>;
  /** Registers count as written, even where no output depends on them. */
  keepUnused?: boolean;
}

/** Flattens `unit` and all below it into one circuit. Faults become diagnostics, and the rest is still built. */
export function elaborate(
  unit: Unit,
  library: Library,
  { parameters = new Map(), keepUnused = false }: ElaborationOptions = {},
): Elaboration {
  const top: Instance = { module: unit.name.name, path: '' };
  const design = newDesign(library, top);
  const bindings = new Bindings();
  const overrides = new Map([...parameters].map(([name, value]): [string, Override] => [name, () => value]));
  const { context, body } = openModule(unit, top, overrides, design, bindings);
  body();
  for (const work of design.beforeConnecting) work();
  const { inputs, outputs } = createPorts(unit, context);
  for (const signal of design.signals) connect(signal, design);
  breakLoops(design);

  const pinned = design.signals.filter((signal) => signal.net.pin && !signal.memory).map((signal) => signal.net);
  const circuit = assemble(top, inputs, outputs, [
    ...design.kept,
    ...pinned,
    ...(keepUnused ? design.declaredRegisters : []),
  ]);
  for (const work of design.afterAssembling) work();
  const diagnostics = distinct([...design.diagnostics, ...design.missingModules.values()]);
  return { unit, circuit, bindings, instances: design.instances, diagnostics, context };
}

function createPorts(unit: Unit, context: Context): { inputs: Node[]; outputs: Node[] } {
  const inputs: Node[] = [];
  const outputs: Node[] = [];
  for (const port of unit.ports) {
    if (!port) continue;
    attempt(context, port.span, () => {
      const signal = context.scope.own(port);
      if (signal?.kind !== 'signal' || !signal.direction)
        throw unsupported(port.span, `The port '${port.name}', which is not a plain name with a direction,`);
      const { net, direction, name } = signal;
      const output = (value: Node): void =>
        void outputs.push(createNode('output', net.width, [value], net.site, { name }));
      if (direction === 'output') return output(net);
      const input = createNode('input', net.width, [], net.site, { name });
      inputs.push(input);
      if (direction === 'input') return void signal.drivers.unshift({ low: 0, node: input, span: signal.span });
      // An inout reads the pad, where its own drivers meet those outside.
      if (signal.drivers.length > 0) output(drivenValue(signal, context.design));
      net.inputs = [input];
    });
  }
  return { inputs, outputs };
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
