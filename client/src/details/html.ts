// The details view runs no script: its pages are plain HTML, and their links are commands.
import path from 'node:path';
import type { Place } from '../../../server/src/protocol/places';
import { splitAtCode } from '../../../server/src/protocol/plainText';

export class Html {
  constructor(readonly source: string) {}
}

export type Content = Html | string | number | false | undefined | Content[];

function sourceOf(content: Content): string {
  if (content instanceof Html) return content.source;
  if (Array.isArray(content)) return content.map(sourceOf).join('');
  if (content === false || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** Whatever is put in stays text, unless it is `Html` itself. */
export const html = (parts: TemplateStringsArray, ...contents: Content[]): Html =>
  new Html(parts.map((part, index) => part + sourceOf(contents[index])).join(''));

export const code = (source: string): Html => html`<code>${source}</code>`;

export const codes = (sources: string[]): Content => sources.map((each, index) => [index > 0 && ', ', code(each)]);

/** Quoted names become code. */
export const prose = (text: string): Content => splitAtCode(text).map((part, index) => (index % 2 ? code(part) : part));

/** All that a page may run. */
export const LINKED_COMMANDS = [
  'hdlRetime.applyPreview',
  'hdlRetime.discardPreview',
  'hdlRetime.measure',
  'hdlRetime.measurePreview',
  'hdlRetime.pickInstance',
  'hdlRetime.preview',
  'hdlRetime.reveal',
  'hdlRetime.saveWaveform',
  'hdlRetime.setPeriod',
  'hdlRetime.showGraph',
] as const;

type Action = [command: (typeof LINKED_COMMANDS)[number], argument?: unknown];

const uriOf = ([command, ...args]: Action): string => `command:${command}?${encodeURIComponent(JSON.stringify(args))}`;

export const link = (label: Content, ...action: Action): Html => html`<a href="${uriOf(action)}">${label}</a>`;

export const button = (kind: 'primary' | 'secondary', label: string, ...action: Action): Html =>
  html`<a class="button ${kind}" href="${uriOf(action)}">${label}</a>`;

export const placeLink = (place: Place): Html =>
  link(`${path.basename(place.file)}:${place.range.start.line + 1}`, 'hdlRetime.reveal', place);

export const heading = (title: Content, buttons: Content): Html =>
  html`<header>
    <h1>${title}</h1>
    <nav>${buttons}</nav>
  </header>`;

export const notice = (text: Content): Html => html`<p class="notice" role="status">${text}</p>`;

export const section = (title: Content, ...body: Content[]): Html =>
  html`<section>
    <h2>${title}</h2>
    ${body}
  </section>`;

export const paragraph = (...text: Content[]): Html => html`<p>${text}</p>`;

export const list = (items: Content[]): Html =>
  html`<ul>
    ${items.map((item) => html`<li>${item}</li>`)}
  </ul>`;

/** The columns in `figures` are set to the right. */
export function table(header: Content[], rows: Content[][], figures: number[] = []): Html {
  const kind = (index: number): string => (figures.includes(index) ? 'figure' : 'text');
  const heads = header.map((cell, index) => html`<th scope="col" class="${kind(index)}">${cell}</th>`);
  const cells = (row: Content[]): Html[] => row.map((cell, index) => html`<td class="${kind(index)}">${cell}</td>`);
  return html`<table>
    <tr>
      ${heads}
    </tr>
    ${rows.map(
      (row) =>
        html`<tr>
          ${cells(row)}
        </tr>`,
    )}
  </table>`;
}

/** Side by side, as far as there is room. */
export const columns = (...sections: Content[]): Html => html`<div class="columns">${sections}</div>`;
