// The side bar: each module of the file, with its clocks, their worst paths, and the suggested moves.
import * as vscode from 'vscode';
import { COMMANDS } from '../../server/src/protocol/messages';
import type { ClockView, EditTicket, Link, ModuleOverview, PathView } from '../../server/src/protocol/overview';
import type { Place } from '../../server/src/protocol/places';
import { plainMessage } from '../../server/src/protocol/plainText';
import type { Focus } from './focus';

interface Row {
  label: string;
  description?: string;
  tooltip?: string;
  icon?: string;
  isLate?: boolean;
  command?: vscode.Command;
  children?: Row[];
  isOpen?: boolean;
}

/** `id` keeps a row open or closed while its figures change. */
type PlacedRow = Row & { id: string };

const going = (place: Place | undefined): vscode.Command | undefined =>
  place && { title: 'Go to', command: 'hdlRetime.reveal', arguments: [place] };

const linkRow = ({ name, place }: Link, description?: string): Row => ({
  label: name,
  description,
  command: going(place),
});

const group = (label: string, icon: string, children: Row[]): Row[] =>
  children.length > 0 ? [{ label, icon, description: String(children.length), children }] : [];

function pathRow({ steps, length, slack, split, isLate }: PathView, hasPeriod: boolean): Row {
  const end = steps[steps.length - 1];
  return {
    label: `${steps[0].name} → ${end.name}`,
    description: hasPeriod ? `${length}, slack ${slack}` : length,
    tooltip: split,
    icon: isLate ? 'warning' : 'git-commit',
    isLate,
    command: going(end.place),
    children: steps.map((step) => linkRow(step, step.arrival)),
  };
}

function clockRow(clock: ClockView, index: number): Row {
  const { name, period, frequency, required, isMissed, limit, worstPaths } = clock;
  const verdict = required && `${isMissed ? 'misses' : 'meets'} ${required}`;
  return {
    label: name || 'Input to output',
    description: [period, verdict ?? frequency].filter(Boolean).join(', '),
    icon: 'watch',
    isLate: isMissed,
    isOpen: index === 0 || isMissed,
    children: [
      ...worstPaths.map((path) => pathRow(path, required !== undefined)),
      { label: 'Limit', description: limit.message, icon: 'debug-pause', command: going(limit.subject?.place) },
    ],
  };
}

function suggestionRows({ suggestion, summary }: ModuleOverview): Row[] {
  const details = { title: 'Show', command: COMMANDS.showDetails, arguments: [summary.module] };
  const help: Row = { label: 'What would help', icon: 'table', command: details };
  if (suggestion?.kind !== 'edit') return [help];
  const ticket: EditTicket = { module: summary.module, request: { kind: 'retime' } };
  const retime: Row = {
    label: 'Suggested moves',
    description: `${suggestion.period}, ${suggestion.cost}`,
    icon: 'lightbulb',
    command: { title: 'Preview', command: COMMANDS.preview, arguments: [ticket] },
    isOpen: true,
    children: suggestion.moves.map((each) => linkRow(each, each.move)),
  };
  return [retime, help];
}

function moduleRow(module: ModuleOverview, isOpen: boolean): Row {
  const { name, range, isStale, summary } = module;
  const { clocks, crossings, pinned, gaps, instance } = summary;
  return {
    label: name,
    description: [clocks[0].period, instance.path && `as ${instance.path}`, isStale && 'stale']
      .filter(Boolean)
      .join(', '),
    icon: 'circuit-board',
    isLate: clocks.some(({ isMissed }) => isMissed),
    command: going({ file: summary.module.file, range }),
    isOpen,
    children: [
      ...clocks.map(clockRow),
      ...(isStale ? [] : suggestionRows(module)),
      ...group(
        'Pinned registers',
        'pinned',
        pinned.map((each) => linkRow(each, each.reason)),
      ),
      ...group(
        'Clock crossings',
        'arrow-swap',
        crossings.map((each) => linkRow(each, `${each.from} → ${each.to}`)),
      ),
      ...group(
        'Left out',
        'circle-slash',
        gaps.map((each) => linkRow(each)),
      ),
    ],
  };
}

function itemOf({
  id,
  label,
  description,
  tooltip,
  icon,
  isLate,
  command,
  children,
  isOpen,
}: PlacedRow): vscode.TreeItem {
  const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
  const colour = isLate ? new vscode.ThemeColor('problemsWarningIcon.foreground') : undefined;
  return {
    id,
    label: plainMessage(label),
    description: description && plainMessage(description),
    tooltip: plainMessage([label, description, tooltip].filter(Boolean).join('\n')),
    iconPath: icon === undefined ? undefined : new vscode.ThemeIcon(icon, colour),
    command,
    collapsibleState: !children?.length ? None : isOpen ? Expanded : Collapsed,
  };
}

function placed(rows: Row[], parentId: string): PlacedRow[] {
  const counts = new Map<string, number>();
  return rows.map((row) => {
    counts.set(row.label, (counts.get(row.label) ?? 0) + 1);
    return { ...row, id: `${parentId}/${row.label} ${counts.get(row.label)}` };
  });
}

export function showTimingTree(focus: Focus): vscode.Disposable {
  const roots = (): Row[] => focus.overview?.modules.map((each) => moduleRow(each, each === focus.module)) ?? [];
  return vscode.window.createTreeView<PlacedRow>('hdlRetime.timing', {
    showCollapseAll: true,
    treeDataProvider: {
      onDidChangeTreeData: focus.onDidChange,
      getTreeItem: itemOf,
      getChildren: (row) => (row ? placed(row.children ?? [], row.id) : placed(roots(), '')),
    },
  });
}
