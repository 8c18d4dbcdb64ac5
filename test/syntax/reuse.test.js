import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { SourceFile } from '../../server/src/support/source';
import { parse } from '../../server/src/syntax/parse';
import { ParsedItems } from '../../server/src/syntax/reuse';
import { mutated } from '../support/mutations';
import { randomFrom } from '../support/random';
import { describeTree, NO_FILES } from '../support/structures';

const parseAfter = (earlier, file) => {
  const current = new ParsedItems(file);
  return { tree: parse(file, { ...NO_FILES, macros: new Map() }, { earlier, current }), current };
};

test.each(['verilog.v', 'systemverilog.sv'])('after any edits to %s, the tree is that of a fresh start', (name) => {
  const original = fs.readFileSync(path.join(import.meta.dirname, '..', 'elaborate', 'constructs', name), 'utf8');
  const random = randomFrom(5);
  const find = vi.spyOn(ParsedItems.prototype, 'find');
  let [text, earlier] = [original, undefined];
  for (let edit = 0; edit < 30; edit++) {
    text = edit % 3 === 0 ? original : mutated(text, random);
    const file = new SourceFile(name, text);
    const { tree, current } = parseAfter(earlier, file);
    expect(describeTree(tree)).toBe(describeTree(parse(file, { ...NO_FILES, macros: new Map() })));
    earlier = current;
  }
  expect(find.mock.results.filter(({ value }) => value).length).toBeGreaterThan(100);
  find.mockRestore();
});

const LONG = 'a + b + c + d + e + f + g + h + i + j + k + l + m';

test.each([
  ['a macro', `\`define OP +\nmodule m; assign y = ${LONG} \`OP n; wire w; endmodule`, 'OP +', 'OP -'],
  [
    'a comment',
    `module m; always @* case (s) // synopsys full_case\n0: y = ${LONG}; endcase wire w; endmodule`,
    'full',
    'none',
  ],
  ['the word after it', `module m; always @* if (s) y = ${LONG}; wire w; endmodule`, 'wire w;', 'else y=0;'],
])('an item is parsed again when %s changes its meaning', (_, text, old, replacement) => {
  const { current } = parseAfter(undefined, new SourceFile('m.v', text));
  const file = new SourceFile('m.v', text.replace(old, replacement));
  expect(describeTree(parseAfter(current, file).tree)).toBe(describeTree(parseAfter(undefined, file).tree));
});
