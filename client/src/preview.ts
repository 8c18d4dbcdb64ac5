import * as vscode from 'vscode';
import { COMMANDS, OUTDATED_MESSAGE, type EditorProposal, type Requests } from '../../server/src/protocol/messages';
import { namesNode, type Refusal } from '../../server/src/protocol/edits';
import type { EditTicket } from '../../server/src/protocol/overview';
import { plainMessage } from '../../server/src/protocol/plainText';
import type { OutsideTools } from './commands/outsideTools';
import type { DetailsView, Page } from './details/detailsView';
import { previewPage, type PreviewState } from './details/previewPage';
import { Diffs } from './diffs';
import { cancellably, warn } from './feedback';
import { columnFor, fileOf, toRange, uriFor } from './places';
import type { Server } from './server';

interface Shown extends PreviewState {
  ticket: EditTicket;
  proposal: EditorProposal;
}

const documentsOf = ({ changes }: EditorProposal): Promise<vscode.TextDocument[]> =>
  Promise.all(changes.map(async ({ file }) => vscode.workspace.openTextDocument(uriFor(file))));

/** VS Code makes a file's line ends all alike as it opens it. */
const isSameText = (a: string, b: string): boolean => a.replace(/\r\n?/g, '\n') === b.replace(/\r\n?/g, '\n');

async function explainRefusal({ reason, isNeedless }: Refusal, { module }: EditTicket): Promise<void> {
  const show = isNeedless ? vscode.window.showInformationMessage : vscode.window.showWarningMessage;
  if (await show(plainMessage(reason), 'What Would Help'))
    await vscode.commands.executeCommand(COMMANDS.showDetails, module);
}

/** The edit that waits for Apply or Discard: its diff, and the page that explains it. */
export class Preview implements Page, vscode.Disposable {
  private shown: Shown | undefined;
  private readonly diffs = new Diffs();
  private readonly subscriptions: vscode.Disposable[];

  constructor(
    private readonly server: Server,
    private readonly details: DetailsView,
  ) {
    this.subscriptions = [
      this.diffs,
      this.diffs.onDidClose(() => this.discard()),
      vscode.workspace.onDidChangeTextDocument(({ document }) => this.notice(document)),
    ];
  }

  async show(ticket: EditTicket): Promise<void> {
    const proposal = await this.workOut(ticket);
    if (!proposal) return;
    if (proposal.kind === 'outdated')
      return warn('The text has changed since this edit was offered. Ask for it again.');
    if (proposal.kind === 'refusal') return void explainRefusal(proposal, ticket);
    const { module, request } = ticket;
    const again = namesNode(request) ? undefined : { module: { file: module.file, name: module.name }, request };
    this.shown = { ticket, proposal, again, isOutdated: false };
    await this.diffs.show(proposal.changes);
    await this.details.show(this);
  }

  /** Only if the same edit still comes out, since it also rests on files and settings that it does not change. */
  async apply(): Promise<void> {
    const { shown } = this;
    if (!shown) return;
    const documents = await documentsOf(shown.proposal);
    const now = shown.isOutdated ? ({ kind: 'outdated' } as const) : await this.workOut(shown.ticket);
    if (!now || shown !== this.shown) return;
    const isCurrent =
      now.kind === 'proposal' &&
      JSON.stringify(now.edits) === JSON.stringify(shown.proposal.edits) &&
      now.changes.every(({ oldText }, index) => isSameText(oldText, documents[index].getText()));
    if (!isCurrent) {
      this.mark(shown, true);
      return warn(OUTDATED_MESSAGE);
    }
    const edit = new vscode.WorkspaceEdit();
    for (const { file, edits } of now.edits)
      for (const { range, newText } of edits) edit.replace(uriFor(file), toRange(range), newText);
    this.shown = undefined;
    const isApplied = await vscode.workspace.applyEdit(edit, { isRefactoring: true });
    await this.discard();
    if (!isApplied) return warn('The edit could not be applied. Is one of its files read-only?');
    const { file } = shown.ticket.module;
    await vscode.window.showTextDocument(uriFor(file), { viewColumn: columnFor(file) });
  }

  async measure(tools: OutsideTools): Promise<void> {
    const { shown } = this;
    if (!shown || shown.isOutdated) return;
    shown.measurement = await tools.measure(shown.ticket.module, shown.proposal.changes);
    if (shown === this.shown) await this.details.show(this);
  }

  async discard(): Promise<void> {
    this.shown = undefined;
    await Promise.all([this.diffs.close(), this.details.close(this)]);
  }

  render(): ReturnType<Page['render']> {
    return this.shown && previewPage(this.shown);
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private workOut(ticket: EditTicket): Promise<Requests['hdlRetime/propose'][1] | undefined> {
    return cancellably('Working out the edit', (token) => this.server.request('hdlRetime/propose', ticket, token));
  }

  /** An undo can make an edit good again. */
  private notice(document: vscode.TextDocument): void {
    const change = this.shown?.proposal.changes.find(({ file }) => file === fileOf(document));
    if (this.shown && change) this.mark(this.shown, !isSameText(change.oldText, document.getText()));
  }

  private mark(shown: Shown, isOutdated: boolean): void {
    shown.isOutdated = isOutdated;
    this.details.update(this);
  }
}
