import { entryOf } from '../support/collections';
import type { SourceFile } from '../support/source';
import type { Declaration, Declarator } from '../syntax/ast';

const MARKS =
  'keep|dont_touch|preserve|noprune|async_reg|mark_debug|iob|useioff|dont_retime|syn_(?:keep|preserve|noprune|useioff|async_reg)';
const MARK = new RegExp(String.raw`\b(${MARKS})\b(?!\s*(?:=|of\s+\w+\s+is)\s*"?(?:0|1'b0|false|no)\b)`, 'i');
const NO_RETIMING = /\b(syn_allow_retiming|retiming_(?:for|back)ward)\s*=\s*"?(?:0|false)\b/i;
const OWN_MARK = /\bretime\s*=\s*"(on|off)"/i;
const ANY_MARK = new RegExp(`${MARKS}|retim`, 'i');
/** A comment counts when it is addressed to a tool, or is the mark alone: "keep the sum" is prose. */
const DIRECTIVE = new RegExp(
  String.raw`^\W*(?:(?:synthesis|synopsys|pragma|altera|xilinx|lattice|exemplar|cadence)\b|(?:${MARKS}|retime)\s*(?:=|\W*$))|\b(?:syn_\w+|dont_touch|async_reg|mark_debug)\b`,
  'i',
);

/** The comments that speak of a declaration: inside it, after it on its line, and alone on the line before. */
function commentsOn({ span }: Declaration): string[] {
  const { file } = span;
  const lineStart = file.lineStart(span.start);
  const lineBefore =
    lineStart === 0
      ? ''
      : file.text.slice(
          file.lineStart(Math.max(0, lineStart - (file.text[lineStart - 2] === '\r' ? 2 : 1))),
          lineStart,
        );
  const text = (/^\s*\/[/*]/.test(lineBefore) ? lineBefore : '') + file.text.slice(lineStart, file.lineEnd(span.end));
  return text.match(/\/\/.*|\/\*[\s\S]*?\*\//g) ?? [];
}

const hasMarks = new WeakMap<SourceFile, boolean>();
const notesCache = new WeakMap<Declaration, string>();

/** One declaration may have thousands of names, and as many instances. */
function notesOn(declaration: Declaration): string {
  const { file } = declaration.span;
  if (!entryOf(hasMarks, file, () => ANY_MARK.test(file.text))) return declaration.attributes ?? '';
  let notes = notesCache.get(declaration);
  if (notes === undefined) {
    const comments = commentsOn(declaration).filter((each) => DIRECTIVE.test(each));
    notesCache.set(declaration, (notes = [declaration.attributes ?? '', ...comments].join(' ')));
  }
  return notes;
}

/** Why the author wants a signal left alone; false if they release it; undefined if they say nothing. */
export function pinFrom(
  declarations: { declaration: Declaration; declarator: Declarator }[],
): string | false | undefined {
  const notes = declarations.reduce((all, { declaration }) => all + notesOn(declaration), '');
  if (notes === '') return undefined;
  const own = OWN_MARK.exec(notes)?.[1].toLowerCase();
  const mark = own === 'off' ? 'retime = "off"' : (MARK.exec(notes) ?? NO_RETIMING.exec(notes))?.[1];
  if (mark) return `it is marked ${mark}`;
  return own === 'on' ? false : undefined;
}
