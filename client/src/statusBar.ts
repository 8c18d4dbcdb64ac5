import * as vscode from 'vscode';
import type { ModuleOverview } from '../../server/src/protocol/overview';
import { plainMessage } from '../../server/src/protocol/plainText';
import type { Focus } from './focus';

function itemFor(id: string, name: string, command: string, priority: number): vscode.StatusBarItem {
  return Object.assign(vscode.window.createStatusBarItem(id, vscode.StatusBarAlignment.Right, priority), {
    name,
    command,
  });
}

function describeClock(item: vscode.StatusBarItem, module: ModuleOverview | undefined): void {
  const clocks = module?.summary.clocks ?? [];
  const clock = clocks.find(({ isMissed }) => isMissed) ?? clocks.find(({ required }) => required !== undefined);
  const icon = !clock ? 'watch' : clock.isMissed ? 'warning' : 'check';
  item.text = `$(${icon}) ${plainMessage(clock ? `${clock.name} ${clock.required}`.trim() : 'No clock set')}`;
  const verdict = clock && `${module?.name} ${clock.isMissed ? 'misses' : 'meets'} it, at about ${clock.period}. `;
  item.tooltip = `${verdict ?? ''}Click to set the clock period.`;
}

/** The target and the clock of the module at the cursor. A click changes either. */
export function showStatus(focus: Focus): vscode.Disposable {
  const target = itemFor('target', 'HDL Retime: Target', 'hdlRetime.setTarget', 100.61);
  const clock = itemFor('clock', 'HDL Retime: Clock', 'hdlRetime.setPeriod', 100.6);

  function update(): void {
    const { overview, editor, module } = focus;
    const isShown = editor && overview && vscode.window.visibleTextEditors.includes(editor);
    target.text = overview?.target ? `$(chip) ${plainMessage(overview.target.name)}` : '$(error) HDL Retime';
    target.tooltip = overview?.target
      ? `${overview.target.description}\n${overview.target.accuracy}\nClick to choose another target.`
      : overview?.problem;
    describeClock(clock, module);
    target[isShown ? 'show' : 'hide']();
    clock[isShown && module ? 'show' : 'hide']();
  }

  return vscode.Disposable.from(
    target,
    clock,
    focus.onDidChange(update),
    vscode.window.onDidChangeVisibleTextEditors(update),
  );
}
