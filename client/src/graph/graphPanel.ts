import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import type { FromWebview, GraphAnswer, GraphQuery, GraphSubject, ToWebview } from '../../../server/src/protocol/graph';
import type { Place } from '../../../server/src/protocol/places';
import { messageOf } from '../feedback';
import type { GraphHost } from './graphHost';

/** A held arrow key selects items faster than the editor reports its cursor. */
const MAX_ECHOES = 8;

/** The one graph view. It shows one module at a time, and only passes messages between the page and the host. */
export class GraphPanel implements vscode.WebviewPanelSerializer, vscode.Disposable {
  /** For `registerWebviewPanelSerializer`, and the activation event `onWebviewPanel:hdlRetime.graph`. */
  static readonly viewType = 'hdlRetime.graph';

  private open: { panel: vscode.WebviewPanel; subject: GraphSubject } | undefined;
  /** The latest places that the graph has put the cursor at. */
  private revealed: Place[] = [];
  private readonly subscriptions: vscode.Disposable[];
  /** The page's script and style sheet are in here. */
  private readonly assets: vscode.Uri;

  constructor(
    extensionUri: vscode.Uri,
    private readonly host: GraphHost,
  ) {
    this.assets = vscode.Uri.joinPath(extensionUri, 'dist');
    this.subscriptions = [
      host.onDidAnalyse(() => this.post({ kind: 'analysed' })),
      host.onDidMoveCursor(({ file, position: { line, character } }) => {
        // The panel still counts as active at the first click in the text, so that alone does not tell who moved it.
        const isEcho = this.open?.panel.active && this.revealed.some((place) => isEndOf(place, file, line, character));
        if (!isEcho) this.post({ kind: 'cursor', file, position: { line, character } });
      }),
    ];
  }

  /** Opens the view beside the text, or turns it to this module. */
  show(subject: GraphSubject): void {
    if (!this.open) {
      const panel = vscode.window.createWebviewPanel(GraphPanel.viewType, titleOf(subject), vscode.ViewColumn.Beside);
      return this.adopt(panel, subject);
    }
    this.open.subject = subject;
    this.open.panel.title = titleOf(subject);
    this.open.panel.reveal();
    this.post({ kind: 'subject', subject });
  }

  deserializeWebviewPanel(panel: vscode.WebviewPanel, state: unknown): Promise<void> {
    const subject = subjectIn(state);
    if (subject && !this.open) this.adopt(panel, subject);
    else panel.dispose();
    return Promise.resolve();
  }

  /** Leaves the panel itself, so that it comes back after a reload. */
  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private adopt(panel: vscode.WebviewPanel, subject: GraphSubject): void {
    this.open = { panel, subject };
    panel.webview.options = { enableScripts: true, localResourceRoots: [this.assets] };
    panel.webview.onDidReceiveMessage((message: FromWebview) =>
      this.receive(message).catch((error: unknown) => vscode.window.showErrorMessage(messageOf(error))),
    );
    panel.onDidDispose(() => (this.open = undefined));
    panel.webview.html = pageFor(panel.webview, this.assets);
  }

  private post(message: ToWebview): void {
    void this.open?.panel.webview.postMessage(message);
  }

  private async receive(message: FromWebview): Promise<void> {
    if (!this.open) return;
    const { subject } = this.open;
    switch (message.kind) {
      case 'ready':
        return this.post({ kind: 'subject', subject });
      case 'query':
        return this.post({ kind: 'answer', id: message.id, answer: await this.answer(subject, message.query) });
      case 'reveal':
        this.revealed = [message.place, ...this.revealed].slice(0, MAX_ECHOES);
        return this.host.reveal(message.place, message.focus);
      case 'preview':
        return this.host.preview(subject, message.request);
      case 'export':
        return saveSvg(subject, message.name, message.svg);
    }
  }

  private async answer(subject: GraphSubject, query: GraphQuery): Promise<GraphAnswer> {
    try {
      const answer = await this.host.query(subject, query);
      return (
        answer ?? {
          kind: 'refusal',
          reason: `There is no analysis of '${subject.module}' at present.`,
          isOutdated: true,
        }
      );
    } catch (error) {
      return { kind: 'refusal', reason: messageOf(error) };
    }
  }
}

const titleOf = ({ module }: GraphSubject): string => `Graph: ${module}`;

const isEndOf = (place: Place, file: string, line: number, character: number): boolean =>
  place.file === file &&
  [place.range.start, place.range.end].some((end) => end.line === line && end.character === character);

function subjectIn(state: unknown): GraphSubject | undefined {
  const { uri, module } = (state as { subject?: Partial<GraphSubject> } | undefined)?.subject ?? {};
  return typeof uri === 'string' && typeof module === 'string' ? { uri, module } : undefined;
}

async function saveSvg(subject: GraphSubject, name: string, svg: string): Promise<void> {
  const source = vscode.Uri.parse(subject.uri);
  const file = await vscode.window.showSaveDialog({
    defaultUri: source.scheme === 'untitled' ? undefined : vscode.Uri.joinPath(source, '..', name),
    filters: { 'SVG image': ['svg'] },
  });
  if (file) await vscode.workspace.fs.writeFile(file, Buffer.from(svg));
}

/** Holds none of the user's text: all of that arrives in messages. */
function pageFor(webview: vscode.Webview, assets: vscode.Uri): string {
  const nonce = randomBytes(16).toString('base64');
  const uriOf = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Timing graph</title>
<link rel="stylesheet" href="${uriOf('graph.css')}">
</head>
<body><script nonce="${nonce}" src="${uriOf('graph.js')}"></script></body>
</html>`;
}
