// The graph view's entry: in VS Code's webview, or in an HTML report.
import { SNAPSHOT_ID, type Snapshot } from '../../server/src/protocol/graphSnapshot';
import { editorBackend, snapshotBackend, type WebviewApi } from './backend';
import { freshChoices, type Choices } from './model';
import { reportTables } from './panels/reportTables';
import { View } from './view';

declare function acquireVsCodeApi(): WebviewApi;

function startInEditor(api: WebviewApi): void {
  const backend = editorBackend(api, (news) => {
    if (news.kind === 'subject') void model.turnTo(news.subject);
    else if (news.kind === 'analysed') void model.refresh();
    else if (news.kind === 'cursor') void model.followCursor(news.file, news.position);
  });
  const { model } = new View(backend, { ...freshChoices(), ...(api.getState() as Partial<Choices> | undefined) });
  api.postMessage({ kind: 'ready' });
}

function startInReport(snapshot: Snapshot): void {
  const element = reportTables(snapshot.report, snapshot.report.target === 'unit' ? 'levels' : 'ns');
  const view = new View(snapshotBackend(snapshot), freshChoices(), [{ tab: 'report', title: 'Report', element }]);
  void view.model.refresh();
}

const embedded = document.getElementById(SNAPSHOT_ID)?.textContent;
if (embedded) startInReport(JSON.parse(embedded) as Snapshot);
else startInEditor(acquireVsCodeApi());
