import { groupBy } from '../../support/collections';
import { textOf } from '../../support/source';
import type { Declaration } from '../../syntax/ast';
import type { ModuleText } from './moduleText';
import { typeText, type RegisterType } from '../reading/registerTypes';

export type TypeSpelling = Pick<RegisterType, 'signed' | 'range' | 'named'>;

/** A new name, spelled in the manner of `near`. A `register` is any variable; a `net` gets its driver elsewhere. */
export type Declared = { name: string; near: Declaration } & (
  { kind: 'constant'; text: string } | { kind: 'register' | 'net' | 'wire'; type: TypeSpelling; value?: string }
);

type Signal = Declared & { type: TypeSpelling };

const ORDER: Declared['kind'][] = ['constant', 'register', 'net', 'wire'];
const TWO_STATE = new Set(['bit', 'byte', 'shortint', 'int', 'longint']);
const MAX_SHARED_LINE = 72;

function keywordFor({ kind, near: { type } }: Signal, text: ModuleText): string {
  const written = type.kind === 'builtinType' ? (type.keyword ?? '') : 'logic';
  // A two-state variable starts as zero in a simulator, where any other would be x.
  if (kind === 'register' && TWO_STATE.has(written)) return 'bit';
  const isModern = written === 'logic' || (written !== 'reg' && text.isModern());
  return isModern ? 'logic' : kind === 'register' ? 'reg' : 'wire';
}

/** All before the name, with the range and the name in the columns that the model has them in. */
function headOf(item: Signal, text: ModuleText): string {
  const { type, near: model } = item;
  const written = textOf({ ...model.span, end: model.declarators[0].span.start });
  const isAligned = !model.direction && /^[^\t\r\n/]*$/.test(written);
  const rangeColumn = isAligned && /\S {2,}\[/.test(written) ? written.indexOf('[') : 0;
  const start = type.named ? `${type.named} ` : `${keywordFor(item, text)}${type.signed ? ' signed' : ''} `;
  const head = type.range === '' || type.named ? start : `${start.padEnd(rangeColumn)}${type.range} `;
  return head.padEnd(isAligned && / {2,}$/.test(written) ? written.length : 0);
}

export function spellDeclarations(items: Declared[], text: ModuleText): string[] {
  if (items.length === 0) return [];
  const sorted = items.toSorted((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind));
  // Names of one type share a line where the author's do.
  const sharesLines = text
    .all('declaration')
    .some(({ role, declarators, direction }) => role === 'signal' && !direction && declarators.length > 1);
  const lineOf = (item: Declared): unknown =>
    item.kind !== 'constant' && item.value === undefined && sharesLines ? `${item.kind} ${typeText(item.type)}` : item;
  const assigns: string[] = [];
  const declarations = [...groupBy(sorted, lineOf).values()].flatMap((group) => {
    const [first] = group;
    if (first.kind === 'constant') return [first.text];
    const head = headOf(first, text);
    if (first.value !== undefined) {
      if (first.kind === 'register' || head.startsWith('wire ')) return [`${head}${first.name} = ${first.value};`];
      assigns.push(`assign ${first.name} = ${first.value};`);
    }
    const lines: string[][] = [[]];
    for (const { name } of group) {
      const line = lines[lines.length - 1];
      if (line.length > 0 && head.length + line.join(', ').length + name.length > MAX_SHARED_LINE) lines.push([name]);
      else line.push(name);
    }
    return lines.map((names) => `${head}${names.join(', ')};`);
  });
  return [...declarations, ...assigns];
}
