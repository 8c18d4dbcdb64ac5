import { registerOf, registersOf, throughWires, type Node } from '../../circuit/circuit';
import type { Elaboration } from '../../elaborate/elaborate';
import { overridableParameters } from '../../elaborate/hierarchy/modules';
import type { Expression } from '../../syntax/ast';
import { findAll } from '../../syntax/walk';
import { Assumption } from './assuming';
import { influencesOn, type Reset } from './controls';
import { respelled } from '../writing/editor';
import type { Side, Start } from './pipeline';

/** An expression's text, if it would mean the same anywhere in the module. */
function constantText(value: Expression | undefined, { context }: Elaboration): string | undefined {
  const isConstant = findAll(value ?? {}, 'name').every(
    (name) => name.package !== undefined || context.scope.lookup(name)?.kind === 'constant',
  );
  return value && isConstant && value.span.origin !== 'inexact' ? respelled(value.span) : undefined;
}

/** An output's stages show what the output itself shows after a reset, and at power-up. */
function outputStarts(elaboration: Elaboration, reset: Reset | undefined): Map<string, Start> {
  const { circuit, bindings, unit } = elaboration;
  const initials = registersOf(circuit).flatMap((node) => {
    const { initial } = registerOf(node);
    return initial === undefined ? [] : [[node, initial] as const];
  });
  const atPowerUp = new Assumption(circuit, new Map(initials));
  const afterReset = new Assumption(circuit, reset?.values ?? new Map<Node, bigint>());
  const isFixed = overridableParameters(unit).length === 0;
  const literal = (value: bigint | undefined, { width }: Node): string | 0 =>
    value && width === 1 ? "1'b1" : value && isFixed ? `${width}'h${value.toString(16)}` : 0;

  return new Map(
    circuit.outputs.map((port) => {
      const cone = [...influencesOn([port], 'cycle')];
      const register = throughWires(port.inputs[0]);
      const signal = bindings.signals.find(({ drivers }) => drivers.length === 1 && drivers[0].node === register);
      const start: Start = {};
      if (cone.some((node) => reset?.values.has(node) || (node.op === 'input' && node.name === reset?.port))) {
        const value = afterReset.valueOf(port);
        const guard =
          register.register?.guards.findIndex((each) => each.value !== undefined && each.value === value) ?? -1;
        const write = bindings.guardWrites.get(register)?.[guard];
        start.reset = constantText(write && bindings.writes.get(write)?.value, elaboration) ?? literal(value, port);
        start.isQuiet = value === 0n && !atPowerUp.valueOf(port) && port.width === 1;
      }
      if (atPowerUp.valueOf(port) !== undefined && port.value === undefined) {
        const written =
          signal && (signal.declarations.at(-1)?.declarator.value ?? bindings.initialWrites.get(signal)?.[0].value);
        start.initial =
          constantText(register.register && written, elaboration) ?? literal(atPowerUp.valueOf(port), port);
      }
      return [port.name ?? '', start];
    }),
  );
}

/** An input's stages are cleared where a register that is reset would otherwise take a stale value from them. */
function inputStarts({ circuit }: Elaboration, reset: Reset | undefined): Map<string, Start> {
  const feeding = influencesOn([...(reset?.values.keys() ?? [])], 'ever');
  const started = registersOf(circuit).filter((node) => registerOf(node).initial !== undefined);
  const feedingStarted = influencesOn(started, 'ever');
  return new Map(
    circuit.inputs.map((port): [string, Start] => [
      port.name ?? '',
      { reset: feeding.has(port) ? 0 : undefined, initial: feedingStarted.has(port) ? 0 : undefined },
    ]),
  );
}

/** By port, what its new stages hold at power-up and after a reset. */
export const startsOf = (elaboration: Elaboration, side: Side, reset: Reset | undefined): Map<string, Start> =>
  (side === 'inputs' ? inputStarts : outputStarts)(elaboration, reset);
