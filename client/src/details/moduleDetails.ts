import * as vscode from 'vscode';
import type { ModuleId } from '../../../server/src/protocol/overview';
import { uriOf } from '../../../server/src/protocol/uris';
import type { Server } from '../server';
import type { DetailsView, Page } from './detailsView';
import { modulePage, type ModuleState } from './modulePage';

/** The page about one module. While it is in view, it follows the text. */
export class ModuleDetails implements Page, vscode.Disposable {
  private id: ModuleId | undefined;
  private state: ModuleState | undefined;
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
    await Promise.all([this.view.show(this), this.load(this.id)]);
  }

  render(): ReturnType<Page['render']> {
    return this.state && modulePage(this.state);
  }

  dispose(): void {
    this.subscription.dispose();
  }

  private async load(id: ModuleId): Promise<void> {
    const overview = await this.server.glance('hdlRetime/overview', { uri: uriOf(id.file) });
    const module = overview?.modules.find(({ name }) => name === id.name);
    if (!module || id !== this.id) return;
    this.state = { module, target: overview?.target };
    this.view.update(this);
  }
}
