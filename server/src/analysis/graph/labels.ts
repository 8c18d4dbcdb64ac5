import { clockOf, fullName, guardConditionsOf, registerOf, type Node, type Op } from '../../circuit/circuit';
import type { Mention } from '../../protocol/graph';
import { entryOf } from '../../support/collections';
import { textOf, type Span } from '../../support/source';
import { abridged, counted, listed } from '../../support/wording';
import { placeOf } from '../figures';
import { describeNode } from '../paths';
import { isLogic, type Cell, type Netlist } from './netlist';

const MAX_NAME = 24;
const MAX_SCOPED_NAME = 14;
const MAX_CONDITION = 9;
const MAX_CONSTANT = 7;

const SYMBOLS: Partial<Record<Op, string>> = {
  not: '~',
  and: '&',
  or: '|',
  xor: '^',
  nand: '~&',
  nor: '~|',
  xnor: '~^',
  negate: '−',
  add: '+',
  subtract: '−',
  multiply: '×',
  divide: '/',
  modulo: '%',
  power: '**',
  shiftLeft: '<<',
  shiftRight: '>>',
  shiftRightSigned: '>>>',
  equal: '==',
  notEqual: '!=',
  less: '<',
  lessEqual: '<=',
  greater: '>',
  greaterEqual: '>=',
  all: '&',
  any: '|',
  oddParity: '^',
  notAll: '~&',
  none: '!',
  evenParity: '~^',
  index: '[ ]',
  insert: '[ ]=',
  memoryRead: 'read',
  memory: 'RAM',
  latch: 'latch',
  concat: '{ }',
};

/** The end of a long name tells it from its neighbours as often as the start does. */
export function shortened(name: string, most = MAX_NAME): string {
  const letters = [...name];
  const half = (most - 1) >> 1;
  return letters.length <= most ? name : `${letters.slice(0, half).join('')}…${letters.slice(-half).join('')}`;
}

function constantText({ site, value = 0n }: Node): string | undefined {
  const written = textOf(site.span);
  const spellings = [/^[A-Za-z_]\w*$/.test(written) ? written : '', String(value), `'h${value.toString(16)}`];
  return [/^-\d+$/.test(written) ? written : '', ...spellings].find((text) => text && text.length <= MAX_CONSTANT);
}

/** The operator's sign, with a constant operand where that is short: `×H5`. */
function operatorSymbol({ op, inputs, site }: Node): string {
  const label = site.operator?.label;
  if (op === 'mux') return label === undefined || label === '?:' ? 'mux' : label;
  const sign = label === '&&' || label === '||' ? label : (SYMBOLS[op] ?? shortened(label ?? op, 9));
  const side = inputs.length === 2 ? inputs.findIndex(({ value }) => value !== undefined) : -1;
  const constant = side < 0 || /^[[a-z{]/.test(sign) ? undefined : constantText(inputs[side]);
  return constant === undefined ? sign : side === 0 ? constant + sign : sign + constant;
}

/** The text inside a cell's shape. */
export function symbolOf({ kind, node, control }: Cell): string {
  if (control) return control.role;
  if (kind === 'input' || kind === 'output') return shortened(node.name ?? '');
  if (kind === 'register') return '';
  return node.op === 'opaque' ? shortened(node.cell ?? 'unknown', 16) : operatorSymbol(node);
}

/** The text above a cell's shape. */
export function nameOf({ kind, node, signal, control, outputs }: Cell): string {
  if (control) {
    const [first, ...others] = control.registers;
    return shortened(first.name ?? '', MAX_NAME - 4) + (others.length > 0 ? ` +${others.length}` : '');
  }
  if (kind === 'input' || kind === 'output') return '';
  const isRepeated =
    signal !== node && outputs.some(({ to }) => to.kind !== 'operator' && to.node.name === signal?.name);
  if (signal && !isRepeated) return shortName(fullName(signal) ?? '');
  const condition = conditionOf(node);
  return condition === undefined ? '' : `(${abridged(condition, MAX_CONDITION)})`;
}

/** With as many of the scopes around it as there is room for. */
export function shortName(full: string, most = MAX_SCOPED_NAME): string {
  const parts = full.split('.');
  while (parts.length > 1 && parts.join('.').length > most) parts.shift();
  return shortened(parts.join('.'), Math.max(most, MAX_NAME));
}

/** What stands in the brackets of the `if` or `case` that a multiplexer comes from. */
function conditionOf({ op, site: { operator } }: Node): string | undefined {
  if (op !== 'mux' || !operator) return undefined;
  const { file, start } = operator.at;
  const text = /^(?:if|case[xz]?)\s*\((.*)/s.exec(file.text.slice(start, start + 200))?.[1];
  if (text === undefined) return undefined;
  let depth = 1;
  const close = [...text.matchAll(/[()]/g)].find(([bracket]) => (depth += bracket === '(' ? 1 : -1) === 0);
  return text.slice(0, close?.index).trim();
}

export function titleOf({ node, control, signal }: Cell): string {
  if (control) return `${control.role} of ${listed(control.registers.map(describeNode))}`;
  const condition = conditionOf(node);
  if (condition !== undefined)
    return describeNode(node).replace(/^\w+/, (word) => `${word} (${abridged(condition, 40)})`);
  return describeNode(node.site.operator ? node : (signal ?? node));
}

/** What to select in the text. */
export const spanOf = ({ node: { site } }: Cell): Span => site.operator?.at ?? site.span;

export function excerptOf({ file, start }: Span): string {
  const from = Math.max(file.lineStart(start), start - 200);
  return abridged(file.text.slice(from, Math.min(file.lineEnd(start), start + 200)), 140).trim();
}

export function factsOf({ kind, node }: Cell, netlist: Netlist): string[] {
  const width = counted(node.width, 'bit');
  if (node.memory) return [`${counted(node.memory.words, 'word')} of ${width}`];
  if (kind !== 'register') return [width];
  const { risingEdge, guards, initial } = registerOf(node);
  const sourceOf = (input: Node): string => {
    const cell = netlist.cellOf(input);
    return cell ? titleOf(cell) : describeNode(input);
  };
  const controls = guardConditionsOf(node).map((condition, index) => {
    const { activeHigh, async, value } = guards[index];
    const when = (isHigh: boolean): string => `${isHigh ? '' : 'not '}${sourceOf(condition)}`;
    if (value === undefined) return `loads when ${when(!activeHigh)}`;
    return `${async ? 'asynchronous reset' : 'reset'} to ${shortened(String(value))} when ${when(activeHigh)}`;
  });
  const start = initial === undefined ? [] : [`starts at ${shortened(String(initial))}`];
  return [width, `${risingEdge ? 'posedge' : 'negedge'} ${sourceOf(clockOf(node))}`, ...controls, ...start];
}

const keyLists = new WeakMap<Netlist, string[]>();

/** For each cell, a name that edits elsewhere in the text leave alone: logic is counted within the signal that it feeds. */
export function keysOf(netlist: Netlist): string[] {
  return entryOf(keyLists, netlist, () => {
    const { cells } = netlist;
    const ownName = ({ control, signal }: Cell): string | undefined => {
      const named = control?.registers[0] ?? signal;
      return named && fullName(named);
    };
    const owners = cells.map(ownName);
    for (const cell of cells.toReversed())
      if (isLogic(cell)) owners[cell.index] ??= cell.outputs.length > 0 ? owners[cell.outputs[0].to.index] : '';
    const counts = new Map<string, number>();
    return cells.map(({ index, node, control }) => {
      const stem = `${control?.role ?? node.op} ${owners[index] ?? ''}`;
      counts.set(stem, (counts.get(stem) ?? 0) + 1);
      return `${stem} ${counts.get(stem)}`;
    });
  });
}

export function mentionOf(cell: Cell, netlist: Netlist): Mention {
  return { key: keysOf(netlist)[cell.index], kind: cell.kind, title: titleOf(cell), place: placeOf(spanOf(cell)) };
}
