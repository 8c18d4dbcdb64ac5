//   delay #(.DEPTH(3)) u (.d(x), .q(y));    →    always @(posedge clk) x_q <= x;
//                                                delay #(.DEPTH(2)) u (.d(x_q), .q(y));
import { isWiring, throughWires, type Node } from '../../circuit/circuit';
import { overridableParameters } from '../../elaborate/hierarchy/modules';
import type { Signal } from '../../elaborate/scope';
import { groupBy, largest, sumOf } from '../../support/collections';
import type { Expression } from '../../syntax/ast';
import { givenTo, portsOf, type Placed } from '../reading/flipFlops';
import { constantTerm, plus } from '../reading/polynomial';
import { valueNow } from '../preparing/loopPieces';
import { demandAtLeast } from '../preparing/rangeChecks';
import type { Preparation, Workbench } from '../preparing/workbench';
import { nameOutside } from './crossing';
import { addOutside, removeOutside } from './parentSide';
import { controlsOf, portRegisterOf } from './portRegister';

const DEPTH_NAME = /depth|delay|stage|lat|len|cycle|tap/i;

/** An instance that only delays one value, by as many cycles as a parameter says. */
interface DelayInstance {
  placed: Placed;
  label: string;
  input: Signal;
  output: Signal;
  /** One of its registers. */
  model: Node;
  depth: number;
  given: Expression;
}

function delayInstancesOf({ module }: Workbench): DelayInstance[] {
  return [...groupBy(module.placed, ({ item }) => item).values()].flatMap(([placed]) => {
    const registers = placed.nodes.filter(({ op }) => op === 'register');
    const controls = new Set(registers.flatMap(controlsOf));
    const ports = portsOf(placed).filter(({ net }) => net.id >= 0 && !controls.has(throughWires(net)));
    const [input, output] = ['input', 'output'].map((side) => ports.find(({ direction }) => direction === side));
    const isPlain = placed.nodes.every((node) => node.op === 'register' || isWiring(node) || node.value !== undefined);
    if (!input || !output || ports.length > 2 || registers.length === 0 || !isPlain) return [];
    const depth = sumOf(registers, ({ width }) => width) / output.type.width;
    const scope = module.elaboration.context.scope;
    const candidates = overridableParameters(placed.unit).flatMap(({ name }) => {
      const given = givenTo(placed, name);
      return given && module.text.isEditable(given.span) && valueNow(given, scope, module) === depth
        ? [{ name, given }]
        : [];
    });
    const parameter = largest(candidates, ({ name }) => Number(DEPTH_NAME.test(name)));
    const label = placed.item.instances[0].name?.name ?? '';
    return parameter ? [{ placed, label, input, output, model: registers[0], depth, given: parameter.given }] : [];
  });
}

function changeDepth({ given }: DelayInstance, change: number, bench: Workbench): void {
  const { widths } = bench.module;
  const value = widths.valueOf(given);
  if (value) bench.replace(given.span, widths.spell(plus(value, constantTerm(change))));
}

/** The longest logic before or after a net, past any further registers. */
function logicBeyondPs(net: Node, side: 'arrivalPs' | 'remainingPs', { module }: Workbench): number {
  const reached = new Set([net]);
  for (const node of reached)
    for (const next of side === 'arrivalPs' ? node.inputs.slice(0, 1) : module.consumers[node.id])
      if (next.op === 'register' || isWiring(next)) reached.add(next);
  return Math.max(...module.timing.clocks.flatMap((clock) => [...reached].map(({ id }) => clock[side][id])));
}

/** Takes one stage out of each, on the side that has the longer logic. */
export const drawFromDelayInstances =
  (round: number): Preparation =>
  (bench) => {
    const { module, focus } = bench;
    for (const line of delayInstancesOf(bench)) {
      const { placed, label, input, output, model, depth, given } = line;
      const key = `draw ${label} ${round}`;
      const value = module.widths.valueOf(given);
      if (depth < 2 || !value || !focus.isChosen(key) || !placed.nodes.some((node) => focus.isNear(node))) continue;
      const names = controlsOf(model).flatMap((control) => nameOutside(control, { placed, bench }) ?? []);
      const register = names.length === controlsOf(model).length ? portRegisterOf(model, names) : undefined;
      const isOutput = logicBeyondPs(output.net, 'remainingPs', bench) > logicBeyondPs(input.net, 'arrivalPs', bench);
      const name =
        register && addOutside(placed, { name: (isOutput ? output : input).name, isOutput }, register, bench)?.();
      if (!name) continue;
      changeDepth(line, -1, bench);
      bench.steps.push({ key, opens: [name], needs: [name], note: demandAtLeast(value, 2, placed.item, bench) });
    }
  };

/** Puts those of `registers` that stand right beside one into it. */
export const feedDelayInstances =
  (registers: ReadonlySet<string>): Preparation =>
  (bench) => {
    const { structure } = bench.module.timing;
    for (const line of delayInstancesOf(bench)) {
      const sides = [line.output, line.input].flatMap(
        ({ name, direction }) => removeOutside(line.placed, { name, isOutput: direction === 'output' }, bench) ?? [],
      );
      const leaving = sides.find(
        ({ register, variable }) =>
          registers.has(variable.name) && structure.classOf(register.node) === structure.classOf(line.model),
      );
      if (!leaving || !bench.claim([leaving.variable.declarator.span])) continue;
      leaving.deed();
      changeDepth(line, 1, bench);
      bench.steps.push({ key: `feed ${line.label}`, opens: [leaving.variable.name] });
    }
  };
