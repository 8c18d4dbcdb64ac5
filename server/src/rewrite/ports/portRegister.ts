import { clockOf, guardConditionsOf, registerOf, throughWires, type Node } from '../../circuit/circuit';
import type { Signal } from '../../elaborate/scope';
import { textOf } from '../../support/source';
import type { Expression } from '../../syntax/ast';
import { indented } from '../text/excerpts';
import type { ModuleText } from '../text/moduleText';
import { isNumberText, isZeroText } from '../values/terms';

/** A register on its way through a port: all that the other side needs to write it. */
export interface PortRegister {
  /** Names on the side that writes it. */
  clock: string;
  risingEdge: boolean;
  guards: { name: string; activeHigh: boolean; async: boolean; value?: string }[];
  initial?: string;
}

/** What a register's clock and guards are, past all wires. */
export const controlsOf = (register: Node): Node[] =>
  [clockOf(register), ...guardConditionsOf(register)].map(throughWires);

export const carrying = (control: Node, signals: Signal[]): Signal | undefined =>
  signals.find(({ net }) => throughWires(net) === control);

/** A value whose text means the same in any module; undefined for one that names a parameter. */
function portableValue(syntax: Expression | undefined, value: bigint): string | undefined {
  const text = syntax ? textOf(syntax.span) : String(value);
  if (isZeroText(text)) return isNumberText(text) && !/[{`]/.test(text) ? text : '0';
  return isNumberText(text) || text === "'1" ? text : /^\{[^{}]+\{1'b1\}\}$/.test(text) ? '-1' : undefined;
}

/** `names` are those of its controls on the other side. Undefined where a value cannot be written there. */
export function portRegisterOf(
  register: Node,
  names: string[],
  written: { resets: (Expression | undefined)[]; initial?: Expression } = { resets: [] },
): PortRegister | undefined {
  const { risingEdge, guards, initial } = registerOf(register);
  const values = [...guards.map(({ value }) => value), initial];
  const texts = values.map((value, index) =>
    value === undefined
      ? undefined
      : portableValue(index < guards.length ? written.resets[index] : written.initial, value),
  );
  if (texts.some((text, index) => text === undefined && values[index] !== undefined)) return undefined;
  return {
    clock: names[0],
    risingEdge,
    guards: guards.map((guard, index) => ({ ...guard, name: names[index + 1], value: texts[index] })),
    initial: texts.at(-1),
  };
}

export function processFor(register: PortRegister, name: string, load: string, text: ModuleText): string[] {
  const { clock, risingEdge, guards } = register;
  const edge = (isRising: boolean, signal: string): string => `${isRising ? 'posedge' : 'negedge'} ${signal}`;
  const events = [
    edge(risingEdge, clock),
    ...guards.filter(({ async }) => async).map((guard) => edge(guard.activeHigh, guard.name)),
  ];
  const body = guards.reduceRight(
    (rest, guard) => {
      const test = (isActive: boolean): string => `if (${guard.activeHigh === isActive ? '' : '!'}${guard.name})`;
      if (guard.value !== undefined)
        return [`${test(true)} ${name} <= ${guard.value};`, `else ${rest[0]}`, ...rest.slice(1)];
      return rest.length === 1
        ? [`${test(false)} ${rest[0]}`]
        : [`${test(false)} begin`, ...indented(rest, text), 'end'];
    },
    [`${name} <= ${load};`],
  );
  const keyword = text.all('process').some((process) => process.keyword.startsWith('always_')) ? 'always_ff' : 'always';
  return [`${keyword} @(${events.join(' or ')})`, ...indented(body, text)];
}
