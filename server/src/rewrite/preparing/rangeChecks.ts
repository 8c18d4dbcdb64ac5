import type { Item } from '../../syntax/ast';
import { asNumber, constantTerm, minus, type Polynomial } from '../reading/polynomial';
import type { Workbench } from './workbench';

/**
 * Stops elaboration where `value` is below `least`. Every tool refuses a module that does not exist, whereas few take
 * `$error` there. Returns what to tell the reviewer; undefined where no parameter can change the value.
 */
export function demandAtLeast(value: Polynomial, least: number, beside: Item, bench: Workbench): string | undefined {
  const { text, module, names, items } = bench;
  if (asNumber(module.widths.expanded(value)) !== undefined) return undefined;
  const offset = value.get('') ?? 0;
  const [subject, bound] = [module.widths.spell(minus(value, constantTerm(offset))), least - offset];
  const word = subject.replace(/\W+/g, '_').replace(/^[\d_]+|_$/g, '');
  const check = [
    `if (${subject} < ${bound}) begin : ${names.fresh(`g_check_${word.toLowerCase()}`)}`,
    `${text.indentStep()}${word}_must_be_at_least_${bound} stop ();`,
    'end',
  ];
  const isInGenerate = text.isModern() || text.parentOf(beside)?.kind !== 'module';
  const lines = isInGenerate ? check : [`generate ${check[0]}`, check[1], 'end endgenerate'];
  const siblings = text.siblingsOf(beside) ?? [];
  const last = siblings.findLast((item) => items.hasRoomBeside(item)) ?? beside;
  items.insert(last, 'after', ['', ...lines]);
  return `The module now needs ${subject} >= ${bound}, and stops elaboration below that.`;
}
