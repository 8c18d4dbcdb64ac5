// A register that loses its reset also has to load during one, so it leaves the block that tests the reset first:
//
//   always @(posedge clk)          always @(posedge clk)
//       if (rst) begin                 if (rst) begin
//           v <= 0;                        v <= 0;
//           a_q <= 0;         →        end else begin
//       end else begin                     v <= in;
//           v <= in;                   end
//           a_q <= a;              always @(posedge clk)
//       end                            a_q <= a;
import type { ModuleText } from '../../rewrite/text/moduleText';
import { contains } from '../../support/source';
import type { If, Statement } from '../../syntax/ast';
import { findAll } from '../../syntax/walk';
import { Refused } from '../writing/refusals';
import { clockedBlocksIn, levelTested, writesIn } from '../writing/clockedBlocks';
import type { Control } from './controls';
import { Editor, type Edit } from '../writing/editor';
import { Slicer } from './slicing';
import { Variables } from '../writing/variables';

/** Throws `Refused` for a register that is not reset by an `if` of its own block. */
export function writeWithoutReset(text: ModuleText, names: string[], reset: Control): Edit[] {
  const editor = new Editor(text);
  const variables = new Variables(text);
  const slicer = new Slicer(variables, editor);
  const running = (test: If): Statement | 'neither' | undefined => {
    const level = levelTested(test.condition, reset.port);
    return level === undefined ? undefined : ((level === reset.activeHigh ? test.else : test.then) ?? 'neither');
  };
  const left = new Set(names);
  for (const block of clockedBlocksIn(text)) {
    const writes = writesIn(block.body, variables).filter(({ variable }) => names.includes(variable.name));
    const tests = findAll(block.body, 'if').filter(
      (test) => running(test) && writes.some(({ statement }) => contains(test.span, statement.span)),
    );
    if (tests.length === 0) continue;
    const dropped = [...new Set(writes.map(({ variable }) => variable))];
    for (const { name } of dropped) left.delete(name);
    // A reset that comes last overrides the loads, which can then stay where they are.
    if (tests.every((test) => running(test) === 'neither'))
      slicer.prune(block.body, (statement) =>
        writes.some(
          (write) => write.statement === statement && tests.some(({ span }) => contains(span, statement.span)),
        ),
      );
    else slicer.moveOut(block, dropped, running);
  }
  const [missed] = left;
  if (missed !== undefined)
    throw new Refused(`'${missed}' is not reset by an \`if\` that tests '${reset.port}' alone.`);
  return editor.edits;
}
