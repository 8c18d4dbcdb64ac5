import * as vscode from 'vscode';
import type { ModuleId } from '../../../server/src/protocol/overview';
import { uriOf } from '../../../server/src/protocol/uris';
import { messageOf } from '../feedback';
import type { Server } from '../server';
import type { DetailsView, Page } from './detailsView';
import { modulePage, type ModuleState } from './modulePage';

/** The page about one module. While it is in view, it follows the text. */
export class ModuleDetails implements Page, vscode.Disposable {
  private id: ModuleId | undefined;
  private state: ModuleState | undefined;
  private loading = new vscode.CancellationTokenSource();
  private readonly subscription: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly view: DetailsView,
  ) {
    this.subscription = server.onDidAnalyse(
      ({ uri }) => this.id && uri === uriOf(this.id.file) && view.isShowing(this) && this.load(this.id),
    );
  }

  async show({ file, name }: ModuleId): Promise<void> {
    [this.id, this.state] = [{ file, name }, undefined];
    void this.load(this.id);
    await this.view.show(this);
  }

  render(): ReturnType<Page['render']> {
    return this.state && modulePage(this.state);
  }

  dispose(): void {
    this.subscription.dispose();
  }

  private async load(id: ModuleId): Promise<void> {
    this.loading.cancel();
    const { token } = (this.loading = new vscode.CancellationTokenSource());
    const overview = await this.server.glance('hdlRetime/overview', { uri: uriOf(id.file) }, token);
    const module = overview?.modules.find(({ name }) => name === id.name);
    if (!module || token.isCancellationRequested) return;
    // The last table stays until the next is there, so that nothing flickers.
    const state = (this.state = { module, target: overview?.target, forecast: this.state?.forecast });
    this.view.update(this);
    if (module.isStale) return;
    const forecast = await this.server.request('hdlRetime/forecast', id, token).catch(messageOf);
    if (token.isCancellationRequested) return;
    state.forecast = forecast;
    this.view.update(this);
  }
}
