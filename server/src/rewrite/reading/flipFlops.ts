import { dataOf, guardConditionsOf, isSource, registerOf, type Instance, type Node } from '../../circuit/circuit';
import type { ElaboratedInstance } from '../../elaborate/context';
import type { Elaboration } from '../../elaborate/elaborate';
import { overridableParameters } from '../../elaborate/hierarchy/modules';
import type { Signal } from '../../elaborate/scope';
import { groupBy } from '../../support/collections';
import { textOf } from '../../support/source';
import type { Connection, Expression, Instantiation, Unit } from '../../syntax/ast';
import { findAll, withoutParentheses } from '../../syntax/walk';
import type { ModuleText } from '../text/moduleText';
import type { Declared, WrittenRegister } from './writtenRegisters';

/** An instance that the top module's text makes itself, with its syntax. */
export interface Placed extends ElaboratedInstance {
  item: Instantiation;
  nodes: Node[];
}

/** The instances directly below the top that each have an item to themselves, with their nodes at any depth. */
export function placedInstances({ instances, circuit }: Elaboration, text: ModuleText): Placed[] {
  const items = new Map(text.all('instantiation').map((item) => [item.span.start, item]));
  const nodes = groupBy(circuit.nodes, ({ site }) => outermost(site.instance));
  return instances.flatMap((each) => {
    const { parent } = each.instance;
    const item = parent && !parent.instance.parent && parent.span.file === text.file && items.get(parent.span.start);
    const isAlone = item && item.instances.length === 1 && item.instances[0].dimensions.length === 0;
    return isAlone && text.isCopyable(item.span) && text.isEditable(item.span)
      ? [{ ...each, item, nodes: nodes.get(each.instance) ?? [] }]
      : [];
  });
}

export const outermost = (instance: Instance): Instance =>
  instance.parent?.instance.parent ? outermost(instance.parent.instance) : instance;

function given(list: Connection[], names: (string | undefined)[], name: string): Expression | undefined {
  return list.find((each, position) => (each.name?.name ?? names[position]) === name)?.value;
}

export const connectedTo = ({ item, unit }: Pick<Placed, 'item' | 'unit'>, port: string): Expression | undefined =>
  given(
    item.instances[0].connections,
    unit.ports.map((each) => each?.name),
    port,
  );

export const givenTo = ({ item, unit }: Pick<Placed, 'item' | 'unit'>, parameter: string): Expression | undefined =>
  given(
    item.parameters,
    overridableParameters(unit).map(({ name }) => name),
    parameter,
  );

export function portsOf({ unit, scope }: Placed): Signal[] {
  return unit.ports.flatMap((port) => {
    const symbol = port && scope.own(port);
    return symbol?.kind === 'signal' ? [symbol] : [];
  });
}

/** `.d` stands for `.d(d)`, and cannot take another name in its place. */
export const isSpelledOut = (value: Expression | undefined, text: ModuleText): value is Expression =>
  value !== undefined && text.isEditable(value.span) && text.tokenBefore(value.span.start)?.image !== '.';

/** Whether a module is one register and nothing else, at any parameters. */
export function isFlipFlop({ unit, nodes }: Placed): boolean {
  const [register, second] = nodes.filter(isSource);
  const isPlain =
    unit.items.every(({ kind }) => !/^(generate|instantiation)/.test(kind)) &&
    findAll(unit, 'loop').length === 0 &&
    findAll(unit, 'concatenation').length === 0;
  if (!isPlain || register?.op !== 'register' || second) return false;
  const controls = new Set(guardConditionsOf(register));
  return nodes.every(
    (node) => node === register || node.op === 'wire' || node.value !== undefined || controls.has(node),
  );
}

/** The parameter that is, as it stands, the value of one of these expressions. */
function parameterAmong(values: (Expression | undefined)[], unit: Unit): string | undefined {
  const names = values.flatMap((value) => (value ? [textOf(withoutParentheses(value).span)] : []));
  return overridableParameters(unit).find(({ name }) => names.includes(name))?.name;
}

export function readFlipFlop(
  placed: Placed,
  node: Node,
  declared: Declared,
  text: ModuleText,
): WrittenRegister | string {
  const { unit, item } = placed;
  const ports = portsOf(placed);
  const wiresTo = (start: Node, isEnd: (each: Node) => boolean): Node[] =>
    isEnd(start) || start.op !== 'wire' ? [start] : [start, ...wiresTo(start.inputs[0], isEnd)];
  const before = wiresTo(dataOf(node), (each) => ports.some(({ net }) => net === each));
  const after = wiresTo(declared.signal.net.inputs[0], (each) => each === node);
  const input = ports.find(({ net }) => net === before.at(-1));
  const [output, other] = ports.filter(({ direction }) => direction !== 'input');
  const [value, target] = [input, output].map((port) => port && connectedTo(placed, port.name));
  if (!input || other || after.at(-1) !== node || !isSpelledOut(value, text) || !isSpelledOut(target, text))
    return 'its instance does more than load one port into another';
  if (input.net.value !== undefined) return 'it only ever loads a constant';
  if (text.homeAt(item.span.start) !== text.homeAt(declared.declarator.span.start))
    return 'it is driven from another block than its own';

  const slotFor = (parameter: string | undefined): Expression | undefined => {
    const expression = parameter === undefined ? undefined : givenTo(placed, parameter);
    return expression && text.isCopyable(expression.span) ? expression : undefined;
  };
  const clocked = findAll(unit, 'assignment').filter(({ operator }) => operator === '<=');
  const reset = slotFor(
    parameterAmong(
      clocked.map((each) => each.value),
      unit,
    ),
  );
  const [, widthName] =
    /^\[\s*(\w+)\s*-\s*1\s*:\s*0\s*\]$/.exec(
      output.declarations.flatMap(({ declaration }) => declaration.type.packed.map(({ span }) => textOf(span))).at(0) ??
        '',
    ) ?? [];
  return {
    ...declared,
    node,
    data: input.net,
    inner: [...before.slice(0, -1), ...after.slice(0, -1)],
    value,
    resets: registerOf(node).guards.map((guard) => (guard.value === undefined ? undefined : reset)),
    initial: slotFor(
      parameterAmong(
        findAll(unit, 'declaration').flatMap(({ role, declarators }) =>
          role === 'signal' ? declarators.map((each) => each.value) : [],
        ),
        unit,
      ),
    ),
    form: {
      kind: 'item',
      item,
      target: target.span,
      width: slotFor(widthName)?.span,
      label: item.instances[0].name?.span,
      drivesNet: true,
    },
    parameterConditions: '',
  };
}
