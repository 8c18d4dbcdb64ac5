import * as vscode from 'vscode';
import { html, LINKED_COMMANDS, type Content } from './html';

const VIEW = 'hdlRetime.details';

export interface Page {
  render(): Content;
}

/** The view in the panel that says what a diff, a lens or a message has no room for. It shows one page at a time. */
export class DetailsView implements vscode.Disposable {
  private view: vscode.WebviewView | undefined;
  private page: Page | undefined;
  private readonly registration: vscode.Disposable;
  private readonly styles: vscode.Uri;

  constructor(extensionUri: vscode.Uri) {
    const media = vscode.Uri.joinPath(extensionUri, 'media');
    this.styles = vscode.Uri.joinPath(media, 'details.css');
    this.registration = vscode.window.registerWebviewViewProvider(VIEW, {
      resolveWebviewView: (view) => {
        this.view = view;
        view.webview.options = { enableCommandUris: LINKED_COMMANDS, localResourceRoots: [media] };
        view.onDidDispose(() => (this.view = undefined));
        this.draw();
      },
    });
  }

  isShowing(page: Page): boolean {
    return page === this.page && this.view?.visible !== false;
  }

  async show(page: Page): Promise<void> {
    this.page = page;
    this.draw();
    await vscode.commands.executeCommand('setContext', 'hdlRetime.hasDetails', true);
    await vscode.commands.executeCommand(`${VIEW}.focus`, { preserveFocus: true });
  }

  /** Draws it again, unless another has taken its place. */
  update(page: Page): void {
    if (page === this.page) this.draw();
  }

  async close(page: Page): Promise<void> {
    if (page !== this.page) return;
    this.page = undefined;
    // Otherwise the terminal would take its place.
    if (this.view?.visible) await vscode.commands.executeCommand('workbench.action.closePanel');
    await vscode.commands.executeCommand('setContext', 'hdlRetime.hasDetails', this.page !== undefined);
  }

  dispose(): void {
    this.registration.dispose();
  }

  private draw(): void {
    const webview = this.view?.webview;
    if (!webview) return;
    const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${webview.cspSource}`;
    webview.html = html`<!doctype html>
      <html lang="en">
        <head>
          <meta charset="utf-8" />
          <meta http-equiv="Content-Security-Policy" content="${policy}" />
          <title>HDL Retime</title>
          <link rel="stylesheet" href="${webview.asWebviewUri(this.styles).toString()}" />
        </head>
        <body>
          <main>${this.page?.render()}</main>
        </body>
      </html>`.source;
  }
}
