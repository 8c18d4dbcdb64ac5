import * as vscode from 'vscode';
import { SETTINGS_SECTION } from '../../../server/src/protocol/messages';
import type { ModuleId } from '../../../server/src/protocol/overview';
import { plainMessage } from '../../../server/src/protocol/plainText';
import { uriOf } from '../../../server/src/protocol/uris';
import type { Focus } from '../focus';
import type { Server } from '../server';

const NS_PER_UNIT: Record<string, (value: number) => number> = {
  ns: (value) => value,
  ps: (value) => value / 1000,
  khz: (value) => 1e6 / value,
  mhz: (value) => 1000 / value,
  ghz: (value) => 1 / value,
};

/** `8`, `8 ns` and `125 MHz` are all 8. */
function periodIn(text: string): number | undefined {
  const [, digits, unit = 'ns'] = /^\s*([\d.]+)\s*(ns|ps|[kmg]hz)?\s*$/.exec(text.toLowerCase()) ?? [];
  const ns = Number(NS_PER_UNIT[unit](Number(digits)).toFixed(3));
  return ns > 0 && Number.isFinite(ns) ? ns : undefined;
}

const settingsOf = (focus: Focus): vscode.WorkspaceConfiguration =>
  vscode.workspace.getConfiguration(SETTINGS_SECTION, focus.editor?.document.uri);

/** With the file's folder, since a clock and a target belong to a project. */
async function save(focus: Focus, key: string, value: unknown): Promise<void> {
  const { Global, Workspace, WorkspaceFolder } = vscode.ConfigurationTarget;
  const uri = focus.editor?.document.uri;
  const isInFolder = uri && vscode.workspace.getWorkspaceFolder(uri);
  await settingsOf(focus).update(
    key,
    value,
    isInFolder ? WorkspaceFolder : vscode.workspace.workspaceFolders ? Workspace : Global,
  );
}

/** Gives '' for all of them. */
async function pickClock(focus: Focus): Promise<string | undefined> {
  const clocks = (focus.module?.summary.clocks ?? []).filter(({ name }) => name !== '');
  if (clocks.length < 2)
    return clocks.find(({ name }) => Object.hasOwn(settingsOf(focus).get<object>('clocks') ?? {}, name))?.name ?? '';
  const items = clocks.map(({ name, period, required }) => ({
    name,
    label: plainMessage(name),
    description: `takes about ${period}${required ? `, of ${required}` : ''}`,
  }));
  const all = { name: '', label: 'Every clock', description: 'that has no period of its own' };
  return (await vscode.window.showQuickPick([all, ...items], { title: 'Set the period of which clock?' }))?.name;
}

export async function setPeriod(focus: Focus): Promise<void> {
  const clock = await pickClock(focus);
  if (clock === undefined) return;
  const byClock = new Map(Object.entries(settingsOf(focus).get<Record<string, number>>('clocks') ?? {}));
  const text = await vscode.window.showInputBox({
    title: plainMessage(clock ? `The period of ${clock}` : 'The clock period'),
    prompt: 'In ns or MHz. Leave it empty to use the project’s constraints, if it has any.',
    placeHolder: '10 ns, or 100 MHz',
    value: String((clock ? byClock.get(clock) : settingsOf(focus).get<number | null>('period')) ?? ''),
    validateInput: (typed) =>
      typed.trim() === '' || periodIn(typed) ? undefined : 'Write it as 10, 10 ns or 100 MHz.',
  });
  if (text === undefined) return;
  const ns = periodIn(text);
  if (clock === '') return save(focus, 'period', ns);
  if (ns === undefined) byClock.delete(clock);
  else byClock.set(clock, ns);
  await save(focus, 'clocks', byClock.size > 0 ? Object.fromEntries(byClock) : undefined);
}

export async function setTarget(server: Server, focus: Focus): Promise<void> {
  const items = (await server.request('hdlRetime/targets', {})).map(({ name, description, accuracy }) => ({
    label: name,
    description: name === focus.overview?.target?.name ? `${description} (in use)` : description,
    detail: accuracy,
  }));
  const own = { label: '$(folder-opened) A model of your own…', detail: 'A JSON file of delays' };
  const chosen = await vscode.window.showQuickPick([...items, own], { title: 'Estimate delays for which target?' });
  if (chosen !== own) return chosen && save(focus, 'target', chosen.label);
  const [file] = (await vscode.window.showOpenDialog({ filters: { 'Delay model': ['json'] } })) ?? [];
  if (!file) return;
  const folderOf = (uri?: vscode.Uri): number | undefined => uri && vscode.workspace.getWorkspaceFolder(uri)?.index;
  const isNear = folderOf(file) === folderOf(focus.editor?.document.uri);
  await save(focus, 'target', isNear ? vscode.workspace.asRelativePath(file, false) : file.fsPath);
}

export async function pickInstance(server: Server, module: ModuleId): Promise<void> {
  const { modules } = await server.request('hdlRetime/overview', { uri: uriOf(module.file) });
  const summary = modules.find(({ name }) => name === module.name)?.summary;
  const items = (summary?.instances ?? []).map(({ path, parameters, isInTestBench }) => ({
    path,
    label: `$(${path === summary?.instance.path ? 'check' : 'blank'}) ${plainMessage(path || 'Its defaults')}`,
    description: plainMessage([parameters, isInTestBench && 'in a test bench'].filter(Boolean).join(' · ')),
  }));
  const title = plainMessage(`Time ${module.name} as which instance?`);
  const chosen = await vscode.window.showQuickPick(items, { title, matchOnDescription: true });
  if (chosen) await server.request('hdlRetime/pickInstance', { module, path: chosen.path });
}
