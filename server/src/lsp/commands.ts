// What lenses and code actions do in an editor that has no extension of ours, with what plain LSP can show.
import { ErrorCodes, ResponseError, type ExecuteCommandParams } from 'vscode-languageserver';
import { COMMANDS, OUTDATED_MESSAGE } from '../protocol/messages';
import type { EditTicket, ModuleId, ModuleSummary } from '../protocol/overview';
import { STAGE } from './openFile';
import { proposeEdit, workspaceEditOf } from './proposals';
import type { Session } from './session';

export const SERVER_COMMANDS = [COMMANDS.preview, COMMANDS.pickInstance, COMMANDS.showDetails];

async function choose(session: Session, message: string, titles: string[]): Promise<number> {
  const actions = titles.map((title) => ({ title }));
  const chosen = await session.client.connection.window.showInformationMessage(message, ...actions);
  return titles.indexOf(chosen?.title ?? '');
}

async function preview(session: Session, ticket: EditTicket, signal: AbortSignal): Promise<void> {
  const { client } = session;
  const shown = await client.withProgress('Working out the edit', () => proposeEdit(session, ticket, { signal }));
  if (shown.kind !== 'proposal') return client.say(shown.kind === 'refusal' ? shown.reason : OUTDATED_MESSAGE);
  const { behaviour, title, newRegisters, notes } = shown;
  const lines = [behaviour ?? [], title, newRegisters.map(({ name, meaning }) => `${name} is ${meaning}.`), notes];
  if ((await choose(session, lines.flat().join('\n'), ['Apply', 'Discard'])) !== 0) return;
  const now = await proposeEdit(session, ticket, { signal });
  if (now.kind !== 'proposal' || JSON.stringify(now.changes) !== JSON.stringify(shown.changes))
    return client.say(OUTDATED_MESSAGE);
  await client.connection.workspace.applyEdit({ label: title, edit: workspaceEditOf(session, now) });
}

async function summaryOf(session: Session, { file: path, name }: ModuleId): Promise<ModuleSummary | undefined> {
  const file = session.fileAt(path);
  await file?.reach(STAGE.described);
  return file?.modules().find((each) => each.name === name)?.state.snapshot?.value.summary;
}

async function pickInstance(session: Session, module: ModuleId): Promise<void> {
  const instances = (await summaryOf(session, module))?.instances ?? [];
  const titles = instances.map(({ path, parameters }) => `${path || 'Its defaults'}${parameters && `: ${parameters}`}`);
  const chosen = await choose(session, `Time '${module.name}' as which instance?`, titles);
  if (chosen >= 0) session.change({ kind: 'instance', module, path: instances[chosen].path });
}

async function showDetails(session: Session, module: ModuleId): Promise<void> {
  const clocks = (await summaryOf(session, module))?.clocks ?? [];
  const lines = clocks.map(({ name, period, limit }) => `${name || module.name}: ${period}. ${limit.message}`);
  if (lines.length > 0) session.client.say(lines.join('\n'));
}

export async function executeCommand(
  session: Session,
  { command, arguments: [argument] = [] }: ExecuteCommandParams,
  signal: AbortSignal,
): Promise<null> {
  if (typeof argument !== 'object' || argument === null)
    throw new ResponseError(ErrorCodes.InvalidParams, `${command} needs the argument that its lens or action has.`);
  if (command === COMMANDS.preview) await preview(session, argument as EditTicket, signal);
  else if (command === COMMANDS.pickInstance) await pickInstance(session, argument as ModuleId);
  else if (command === COMMANDS.showDetails) await showDetails(session, argument as ModuleId);
  else throw new ResponseError(ErrorCodes.InvalidParams, `There is no command ${command}.`);
  return null;
}
