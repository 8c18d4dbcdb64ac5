import type { CodeLens, CodeLensParams, Command } from 'vscode-languageserver';
import { COMMANDS } from '../protocol/messages';
import type { ClockView, EditTicket, ModuleOverview, Suggestion } from '../protocol/overview';
import { plainMessage } from '../protocol/plainText';
import { abridged, counted } from '../support/wording';
import { STAGE, type OpenFile, type OpenModule } from './openFile';
import { overviewOfModule } from './overview';
import type { Session } from './session';

/** How long lenses wait for the checked retiming: briefly where the editor can be told to ask again. */
const PATIENCE_MS = { withRefresh: 1500, without: 20_000 };
const MAX_CLOCKS = 3;

const LIMITS: Record<ClockView['limit']['kind'], string> = {
  loop: 'a feedback loop',
  latency: 'too few registers',
  operator: 'one slow operator',
  pinned: 'a pinned register',
};

const rate = ({ period, frequency }: { period: string; frequency?: string }): string =>
  frequency ? `${period} (${frequency})` : period;

function clockText(clock: ClockView, isNamed: boolean): string {
  const verdict = clock.required ? `, ${clock.isMissed ? 'misses' : 'meets'} ${clock.required}` : '';
  return `${isNamed ? `${clock.name}: ` : ''}${rate(clock)}${verdict}`;
}

function outlookText(suggestion: Suggestion, clocks: ClockView[]): string {
  if (suggestion.kind === 'edit') return ` → ${rate(suggestion)} retimed, ${suggestion.cost}`;
  const { limit, optimum, period } = clocks.find(({ isMissed }) => isMissed) ?? clocks[0];
  if (suggestion.reason !== limit.message && optimum !== period) return ' · no retiming to offer';
  const name = limit.subject?.name;
  return ` · limited by ${LIMITS[limit.kind]}${name && limit.kind !== 'latency' ? ` ('${abridged(name, 32)}')` : ''}`;
}

function figuresText({ summary: { clocks, crossings, gaps }, suggestion, isStale }: ModuleOverview): string {
  const shown = clocks.slice(0, MAX_CLOCKS).map((clock) => clockText(clock, clocks.length > 1));
  const more = clocks.length > MAX_CLOCKS ? [`${clocks.length - MAX_CLOCKS} more clocks`] : [];
  return [
    [...shown, ...more].join(' · ') + (suggestion ? outlookText(suggestion, clocks) : ''),
    ...(crossings.length > 0 ? [counted(crossings.length, 'crossing')] : []),
    ...(gaps.length > 0 ? ['some logic left out'] : []),
    ...(isStale ? ['stale'] : []),
  ].join(' · ');
}

function lensesOf(module: OpenModule, file: OpenFile, { client }: Session): CodeLens[] {
  const lens = (title: string, command: Omit<Command, 'title'>, range = module.nameRange): CodeLens => ({
    range,
    command: { ...command, title: plainMessage(title) },
  });
  if (file.current(module.state.failure) !== undefined)
    return [lens('No figures: an internal error, which is in the log', { command: '' })];
  const overview = overviewOfModule(module, file);
  if (!overview) return [];
  const { summary, suggestion, isStale } = overview;
  const { instance, instances } = summary;
  const about = (command: string): Omit<Command, 'title'> => ({ command, arguments: [module.id] });
  const lenses = [lens(figuresText(overview), about(COMMANDS.showDetails))];
  if (isStale) return lenses;

  const ticket: EditTicket = { module: summary.module, request: { kind: 'retime' } };
  const preview = { command: COMMANDS.preview, arguments: [ticket] };
  if (suggestion?.kind === 'edit') lenses.push(lens('Preview', preview));
  if (client.isExtension) lenses.push(lens('Show graph', about(COMMANDS.showGraph)));
  if (instances.some(({ parameters }) => parameters !== instance.parameters)) {
    const title = instance.path === '' ? 'at its defaults' : `as ${instance.path}`;
    lenses.push(lens(abridged(title, 48), about(COMMANDS.pickInstance)));
  }
  const moves = suggestion?.kind === 'edit' ? suggestion.moves.filter(({ place }) => place.file === file.path) : [];
  const isOwn = (line: number): boolean => module.range.start.line <= line && line <= module.range.end.line;
  // Registers that are declared together and move alike share a lens.
  const byLine = new Map<string, typeof moves>();
  for (const each of moves.filter(({ place }) => isOwn(place.range.start.line))) {
    const key = `${each.place.range.start.line} ${each.move}`;
    byLine.set(key, [...(byLine.get(key) ?? []), each]);
  }
  for (const alike of byLine.values()) {
    const [{ move, place }] = alike;
    lenses.push(lens(`Move ${alike.map(({ name }) => name).join(', ')} ${move}`, preview, place.range));
  }
  return lenses;
}

export async function codeLenses(session: Session, { textDocument }: CodeLensParams): Promise<CodeLens[]> {
  const file = session.fileOf(textDocument);
  if (!file) return [];
  const canRefresh = session.client.capabilities.workspace?.codeLens?.refreshSupport;
  await file.reach(STAGE.described);
  if (!file.settings.codeLens) return [];
  await file.reach(STAGE.suggested, canRefresh ? PATIENCE_MS.withRefresh : PATIENCE_MS.without);
  await file.reach(STAGE.described);
  return file.modules().flatMap((module) => lensesOf(module, file, session));
}
