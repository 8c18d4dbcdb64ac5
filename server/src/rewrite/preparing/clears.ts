//   if (rst) {a, b} <= 0;    →    if (rst) begin
//                                     a <= 0;
//                                     b <= 0;
//                                 end
import { textOf } from '../../support/source';
import { targetsOf } from '../../syntax/walk';
import { assignmentLike } from '../text/statementEdits';
import { isZeroText } from '../values/terms';
import { zeroLike } from './rows';
import type { Preparation } from './workbench';

/** Gives each register that is cleared together with others a statement of its own. */
export const splitClears: Preparation = (bench) => {
  const { text, variables, statements, focus } = bench;
  for (const write of text.all('assignment')) {
    const { target, value, operator, span } = write;
    if (operator !== '<=' || target.kind !== 'concatenation' || !isZeroText(textOf(value.span))) continue;
    const parts = targetsOf(target);
    const registers = parts.flatMap((part) => variables.of(part) ?? []);
    const names = registers.map(({ name }) => name);
    const key = `clear ${names.join()}`;
    const isNear = registers.flatMap((each) => bench.registersOf(each)).some((node) => focus.isNear(node));
    const process = text.processOf(write);
    if (!isNear || !focus.isChosen(key) || !process || !bench.isWorkable(process) || !text.isEditable(span)) continue;
    statements.removeWhole(write);
    statements.addLines(
      write,
      'before',
      parts.map((part) => assignmentLike(write, textOf(part.span), zeroLike(value))),
    );
    bench.steps.push({ key, opens: names });
  }
};
