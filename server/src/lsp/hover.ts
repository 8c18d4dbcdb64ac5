import path from 'node:path';
import type { Hover, HoverParams, Range } from 'vscode-languageserver';
import type { Definition, Facts } from '../analysis/live/views';
import type { ClockView, ModuleSummary, PathView } from '../protocol/overview';
import type { Place } from '../protocol/places';
import { counted } from '../support/wording';
import { markupFor, type Markup } from './markup';
import type { OpenFile } from './openFile';
import { factsAbout, pointAt, spotAt, type Pointed } from './pointing';
import { holds } from './ranges';
import type { Session } from './session';

const MAX_STEPS = 12;
const MAX_LISTED = 5;

type Paragraphs = (string | undefined | false)[];

function pathParagraphs(title: string, { length, split, steps }: PathView, markup: Markup, own?: string): Paragraphs {
  const rows = steps.map(({ arrival, name, place }) => {
    const stress = (cell: string): string => (name === own ? markup.bold(cell) : cell);
    return [stress(arrival), stress(markup.code(name)), markup.link(place)];
  });
  if (rows.length > MAX_STEPS) {
    // The ends are shown, and the steps around the hovered one.
    const at = steps.findIndex(({ name }) => name === own);
    const isShown = (index: number): boolean =>
      index < 4 || index >= steps.length - 4 || (at >= 0 && Math.abs(index - at) <= 1);
    const shown = rows.flatMap((row, index) => (isShown(index) ? [row] : isShown(index - 1) ? [['', '⋮', '']] : []));
    rows.splice(0, rows.length, ...shown);
  }
  return [
    `${title}: ${markup.bold(length)}${split ? ` (${split})` : ''}`,
    markup.table(['Arrival', 'Step', 'Where'], rows),
  ];
}

function nodeParagraphs(node: number, facts: Facts, { clocks }: ModuleSummary, markup: Markup): Paragraphs {
  const own = facts.byNode.get(node);
  if (!own) return [];
  const { name, what, timing, remarks } = own;
  const longest = timing && facts.paths[timing.path];
  const limiting = longest && clocks.find(({ period }) => period === longest.length);
  return [
    `${markup.bold(markup.code(name))} · ${markup.text(what)}`,
    longest &&
      `Arrival ${markup.bold(timing.arrival)} · required ${timing.required} · slack ${markup.bold(longest.slack)} ` +
        `against ${markup.text(timing.against)}`,
    markup.text(remarks.join(' ')),
    ...(longest ? pathParagraphs('Longest path through it', longest, markup, name) : []),
    limiting && limiting.optimum === limiting.period && `Limit: ${markup.text(limiting.limit.message)}`,
  ];
}

function clockParagraphs(clock: ClockView, markup: Markup): Paragraphs {
  const { name, period, frequency, required, isMissed, optimum, limit } = clock;
  const verdict = required ? `, ${isMissed ? 'misses' : 'meets'} ${required}` : '';
  return [
    `${name ? markup.code(name) : 'Input to output'}: ${markup.bold(period)}${frequency ? ` (${frequency})` : ''}${verdict}. ` +
      `The best that legal moves can give is ${optimum}.`,
    `Limit: ${markup.text(limit.message)}`,
  ];
}

function listOf(title: string, items: string[]): string | false {
  const more = items.length > MAX_LISTED ? [`and ${items.length - MAX_LISTED} more`] : [];
  return items.length > 0 && [title, ...[...items.slice(0, MAX_LISTED), ...more].map((item) => `- ${item}`)].join('\n');
}

function moduleParagraphs(summary: ModuleSummary, file: OpenFile, markup: Markup): Paragraphs {
  const { module, clocks, registerBits, instance, crossings, gaps } = summary;
  const target = file.outline?.value.target;
  const [critical] = clocks[0].worstPaths;
  return [
    `${markup.bold(markup.code(module.name))} · ${counted(registerBits, 'register bit')}`,
    instance.path !== '' &&
      `Timed as ${markup.code(instance.path)}${instance.parameters && `, with ${markup.code(instance.parameters)}`}.`,
    ...clocks.slice(0, MAX_LISTED).flatMap((clock) => clockParagraphs(clock, markup)),
    ...(critical ? pathParagraphs('Critical path', critical, markup) : []),
    listOf(
      'Clock crossings, which are not timed:',
      crossings.map(({ name, from, to }) => `${markup.code(name)}, from ${markup.code(from)} to ${markup.code(to)}`),
    ),
    listOf(
      'The figures leave out:',
      gaps.map(({ name, place }) => `${markup.text(name)} ${markup.link(place)}`),
    ),
    target && markup.text(`Estimated for ${target.name}. ${target.accuracy}`),
  ];
}

function definitionParagraphs({ taken, others }: Definition, file: OpenFile, markup: Markup): Paragraphs {
  const from = (place: Place): string => markup.code(path.relative(path.dirname(file.path), place.file));
  return [
    `${markup.bold(markup.code(taken.name))} is timed as ${markup.link(taken.place)} defines it.`,
    listOf(`Of ${others.length + 1} definitions, ${from(taken.place)} was taken. The others:`, others.map(from)),
  ];
}

async function paragraphsAt(
  pointed: Pointed,
  file: OpenFile,
  session: Session,
  markup: Markup,
): Promise<{ paragraphs: Paragraphs; range: Range } | undefined> {
  const { snapshot, position } = pointed;
  const { summary, definitions } = snapshot.value;
  const definition = definitions.find(({ range }) => holds(range, position));
  if (definition) return { paragraphs: definitionParagraphs(definition, file, markup), range: definition.range };
  const spot = spotAt(snapshot.value, position);
  const facts = spot && (await factsAbout(spot.node, pointed, session));
  return facts && { paragraphs: nodeParagraphs(spot.node, facts, summary, markup), range: spot.range };
}

export async function hover(session: Session, { textDocument, position }: HoverParams): Promise<Hover | null> {
  const file = session.fileOf(textDocument);
  const pointed = file && (await pointAt(session, file, position));
  if (!pointed) return null;
  const { module, snapshot } = pointed;
  const plain = markupFor(session);
  const markup: Markup = { ...plain, link: (place) => plain.link(file.follow(snapshot, place)) };
  const age = module.isStale
    ? 'Stale: these figures are from before the syntax error.'
    : snapshot.text !== file.document.getText() && 'These figures are from before the last change.';
  if (holds(module.nameRange, position))
    return {
      contents: markup.content([age, ...moduleParagraphs(snapshot.value.summary, file, markup)]),
      range: module.nameRange,
    };
  const found = await paragraphsAt(pointed, file, session, markup);
  if (!found) return null;
  return { contents: markup.content([age, ...found.paragraphs]), range: file.shiftOf(snapshot).toNew(found.range) };
}
