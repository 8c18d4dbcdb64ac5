// The TextMate grammars, under the engine that VS Code runs them in.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { expect, it } from 'vitest';
import manifest from '../../package.json';
import { keywordsOf } from '../../server/src/syntax/tokens';
import { ROOT } from '../support/projects.js';

await oniguruma.loadWASM(fs.readFileSync(createRequire(import.meta.url).resolve('vscode-oniguruma/release/onig.wasm')));

const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  async loadGrammar(scope) {
    const file = path.join(ROOT, manifest.contributes.grammars.find(({ scopeName }) => scopeName === scope).path);
    return textmate.parseRawGrammar(fs.readFileSync(file, 'utf8'), file);
  },
});

/** The innermost scope at the `‸` in `text`. */
async function scopeIn(language, text) {
  const grammar = await registry.loadGrammar(`source.${language}`);
  let state = textmate.INITIAL;
  for (const line of text.split('\n')) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line.replace('‸', ''), state);
    if (line.includes('‸')) return tokens.find(({ endIndex }) => endIndex > line.indexOf('‸')).scopes.at(-1);
    state = ruleStack;
  }
}

it.each([
  ['module ‸fir #(parameter W = 8)', 'entity.name.type.module'],
  ['  ‸adder #(8) u (a, b);', 'entity.name.type.module'],
  ['  ‸adder u [3:0] (a, b);', 'entity.name.type.module'],
  ['adder u (.‸clk(clk));', 'variable.parameter.port'],
  ['begin ‸if (a) b = 1;', 'keyword.control'],
  ["a = 8'‸shF_f;", 'constant.numeric'],
  ['a = p‸1;', 'source'],
  ['wire my_‸reg;', 'source'],
  ['wire \\a//‸b ;', 'variable.other.escaped'],
  ['(* ‸keep = "true" *) reg a;', 'entity.other.attribute-name'],
  ['always @(*) ‸begin', 'keyword.control'],
  ['/* a\n‸wire */', 'comment.block'],
  ['$display("open\n‸wire a;', 'storage.type'],
  ['$display("// \\" ‸wire");', 'string.quoted'],
  ['a = ‸$clog2(W);', 'support.function'],
  ['`ifdef ‸FAST', 'entity.name.function.preprocessor'],
])('scopes %j as %s', async (text, scope) => {
  for (const language of ['verilog', 'systemverilog']) expect(await scopeIn(language, text)).toMatch(scope);
});

it('knows the keywords that the parser does, in their own dialect only', async () => {
  const CONTEXTUAL = ['small', 'medium', 'large', 'global'];
  for (const [language, keywords] of Object.entries(keywordsOf))
    for (const word of [...keywords.keys()].filter((each) => !CONTEXTUAL.includes(each)))
      expect(await scopeIn(language, `‸${word};`), word).not.toMatch(/^source/);
  expect(await scopeIn('verilog', 'wire ‸logic;')).toBe('source.verilog');
});
