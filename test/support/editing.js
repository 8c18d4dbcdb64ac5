import { diffLines } from 'diff';
import { propose } from '../../server/src/analysis/editing/propose';
import { textOf } from '../../server/src/support/source';

/** A template's text without its common indentation. */
export function verilog([text]) {
  const lines = text.replace(/^\n/, '').trimEnd().split('\n');
  const indent = /^ */.exec(lines[0])[0].length;
  return `${lines.map((line) => line.slice(indent)).join('\n')}\n`;
}

/** The lines that differ, each with its sign. */
export function changedLines(before, after) {
  const signed = ({ added, removed, value }) =>
    added || removed
      ? value
          .replace(/\r?\n$/, '')
          .split(/\r?\n/)
          .map((line) => `${added ? '+' : '-'}${line}`)
      : [];
  return `\n${diffLines(before, after).flatMap(signed).join('\n')}\n`;
}

/** The operator whose expression is written as `code`. */
export function operatorAt({ circuit }, code) {
  const node = circuit.nodes.find(({ site }) => site.operator && textOf(site.span) === code);
  if (!node) throw new Error(`No operator is written as '${code}'.`);
  return node;
}

/** The outcome of moving one layer of registers across that operator. */
export const stepAcross = (top, code, direction) =>
  propose(top, { kind: 'steps', steps: [{ node: operatorAt(top, code).id, direction }] });

/** What a proposal changes, or why there is none. */
export const shown = (outcome) =>
  outcome.kind === 'refusal'
    ? outcome.reason
    : outcome.changes.map(({ oldText, newText }) => changedLines(oldText, newText)).join('');
