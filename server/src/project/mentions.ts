import { kindOf } from './fileKinds';

/** A hierarchical name that no compiler checks, so that it breaks quietly when its signal goes away. */
export interface Mention {
  /** Without indices. */
  steps: string[];
  offset: number;
}

const PATH = /(?<![\w$])[a-zA-Z_][\w$]*(?:(?:\\?[[(][\d:]{1,20}\\?[\])])*(?:[./]|->)[a-zA-Z_][\w$]*)+/g;
/** How Verilator spells `top.u.r` in C++. */
const FLATTENED = /(?<!\w)\w+/g;

function pathsIn(text: string, start: number): Mention[] {
  return Array.from(text.matchAll(PATH), ({ 0: name, index }) => ({
    steps: name.replace(/\\?[[(][\d:]*\\?[\])]/g, '').split(/[./]|->/),
    offset: start + index,
  }));
}

/** In a saved wave view, in a cocotb or Verilator test bench, or in the strings of a Verilog one. */
export function mentionsIn(file: string, text: string): Mention[] {
  const kind = kindOf(file);
  if (kind === 'waves') return pathsIn(text, 0);
  if (kind !== 'foreignBench')
    return [...text.matchAll(/"[\w$[\]]+\.[\w$.[\]:]+"/g)].flatMap((string) => pathsIn(string[0], string.index));
  if (/\.py$/i.test(file)) return text.includes('cocotb') ? pathsIn(text, 0) : [];
  return [...(text.includes('__DOT__') ? text.matchAll(FLATTENED) : [])]
    .filter(([word]) => word.includes('__DOT__'))
    .map(({ 0: word, index }) => ({ steps: word.replace(/__BRA__\d+__KET__/g, '').split('__DOT__'), offset: index }));
}
