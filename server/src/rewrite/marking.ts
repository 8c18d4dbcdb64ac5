import type { Signal } from '../elaborate/scope';
import { textOf, type TextEdit } from '../support/source';
import { removeFromList } from './text/lineEdits';
import type { ModuleText } from './text/moduleText';

const OWN_MARK = /\(\*\s*retime\s*=\s*"(?:on|off)"\s*\*\)\s*$/;

/** Gives a signal the attribute `retime`. One that shares its declaration gets a line of its own. */
export function markRegister(text: ModuleText, signal: Signal, value: 'on' | 'off'): TextEdit[] | undefined {
  const declared =
    signal.declarations.findLast(({ declaration }) => !declaration.direction) ?? signal.declarations.at(0);
  if (!declared || !text.isEditable(declared.declaration.span)) return undefined;
  const { declaration, declarator } = declared;
  const { span, declarators } = declaration;
  const mark = `(* retime = "${value}" *) `;
  const old = OWN_MARK.exec(text.file.text.slice(Math.max(0, span.start - 80), span.start))?.[0] ?? '';
  if (declarators.length === 1) return [{ start: span.start - old.length, end: span.start, text: mark }];
  if (text.unit.portDeclarations.includes(declaration)) return undefined;
  const head = textOf({ ...span, end: declarators[0].span.start });
  const others = (declaration.attributes ?? '').replace(OWN_MARK, '').trim();
  const line = `${others}${others && ' '}${mark}${head}${textOf(declarator.whole)};`;
  const end = /^\s*(\/\/.*)?$/.test(text.restOfLine(span.end)) ? text.file.lineEnd(span.end) : span.end;
  return [
    ...removeFromList(
      declarators.map(({ whole }) => whole),
      (index) => declarators[index] === declarator,
    ),
    { start: end, end, text: text.lineEnding + text.indentAt(span.start) + line },
  ];
}
