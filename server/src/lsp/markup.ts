import path from 'node:path';
import { MarkupKind, type MarkupContent } from 'vscode-languageserver';
import type { Place } from '../protocol/places';
import { splitAtCode } from '../protocol/plainText';
import type { Session } from './session';

/** Writes a hover. Whatever comes from the user's files goes through `text`, `code` or `link`, and so stays text. */
export interface Markup {
  /** Quoted names become code. */
  text(prose: string): string;
  code(source: string): string;
  bold(markup: string): string;
  link(place: Place): string;
  /** The first column is set to the right. */
  table(header: string[], rows: string[][]): string;
  /** Leaves out paragraphs that are empty. */
  content(paragraphs: (string | undefined | false)[]): MarkupContent;
}

const whereIs = ({ file, range }: Place): string => `${path.basename(file)}:${range.start.line + 1}`;
const joined = (paragraphs: (string | undefined | false)[]): string => paragraphs.filter(Boolean).join('\n\n');
const oneLine = (text: string): string => text.replace(/[\r\n]+/g, ' ');

const PLAIN: Markup = {
  text: (prose) => prose,
  code: (source) => source,
  bold: (markup) => markup,
  link: whereIs,
  table: (_, rows) => rows.map(([first, ...rest]) => [first.padStart(9), ...rest].join('  ')).join('\n'),
  content: (paragraphs) => ({ kind: MarkupKind.PlainText, value: joined(paragraphs) }),
};

/**
 * An underscore inside a word means nothing to Markdown, and editors that show the source would show its escape.
 * VS Code unescapes the brackets in a link's label and reads it again, so a parenthesis after one is escaped too.
 */
const escaped = (text: string): string =>
  oneLine(text).replace(/[\\`*[\]<>&|~#$!@]|(?<=\])\(|:(?=\/)|(?<=www)\.|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&');

function code(source: string): string {
  const fence = '`'.repeat(Math.max(0, ...(source.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  const padding = fence.length > 1 ? ' ' : '';
  return fence + padding + oneLine(source) + padding + fence;
}

/** A bar ends a cell even within code, unless one backslash stands before it. */
const cell = (markup: string): string =>
  markup.replace(/(`+).+?\1(?!`)/g, (span) => span.replaceAll('\\|', '\\\u200b|').replaceAll('|', '\\|'));

export function markupFor(session: Session): Markup {
  const formats = session.client.capabilities.textDocument?.hover?.contentFormat;
  if (formats && !formats.includes(MarkupKind.Markdown)) return PLAIN;
  return {
    text: (prose) =>
      splitAtCode(prose)
        .map((part, index) => (index % 2 === 1 ? code(part) : escaped(part)))
        .join(''),
    code,
    bold: (markup) => `**${markup}**`,
    link(place) {
      const { line, character } = place.range.start;
      const uri = session.uriOf(place.file).replace(/[()<>`|\\\s]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
      return `[${escaped(whereIs(place))}](${uri}#L${line + 1},${character + 1})`;
    },
    table(header, rows) {
      // VS Code leaves no room between columns.
      const gap = session.client.isExtension ? '&ensp;' : '';
      const line = (cells: string[]): string => `| ${cells.map(cell).join(`${gap} | `)} |`;
      const rule = `| ${header.map((_, index) => (index === 0 ? '--:' : ':--')).join(' | ')} |`;
      return [line(header), rule, ...rows.map(line)].join('\n');
    },
    content: (paragraphs) => ({ kind: MarkupKind.Markdown, value: joined(paragraphs) }),
  };
}
