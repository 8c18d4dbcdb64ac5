import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DidChangeTextDocumentParams, Position, TextDocumentItem } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { Change } from '../analysis/live/workspace';
import { SETTINGS_SECTION } from '../protocol/messages';
import { pathOf, uriOf } from '../protocol/uris';
import type { Analyst } from './analyst';
import type { Client, Progress } from './client';
import { publishProjectDiagnostics } from './diagnostics';
import { OpenFile, STAGE } from './openFile';
import { Refresh } from './refresh';
import { readSettings, valuesIn } from './settings';

/** An editor that takes longer to give its settings gets figures without them first. */
const SETTINGS_PATIENCE_MS = 3000;

/** The open files of one editor, each kept up to date with the whole workspace. */
export class Session {
  /** The file that the user is working in. */
  focus: OpenFile | undefined;
  /** Rises with each change to the workspace. */
  revision = 0;
  /** What was last published for each file that is no source. */
  readonly markedProjectFiles = new Map<string, string>();
  private readonly files = new Map<string, OpenFile>();
  private refreshes = new AbortController();
  private pushedSettings: unknown;
  private indexing: Progress | undefined;

  constructor(
    readonly client: Client,
    readonly analyst: Analyst,
    private readonly initialSettings: unknown,
  ) {}

  openFiles(): OpenFile[] {
    return [...this.files.values()];
  }

  /** By path, since one file's URI can be spelled in several ways. */
  fileAt(path: string): OpenFile | undefined {
    return this.files.get(path);
  }

  fileOf({ uri }: { uri: string }): OpenFile | undefined {
    return this.fileAt(pathOf(uri));
  }

  /** In the editor's own spelling, where it has given one. */
  uriOf(path: string): string {
    return this.fileAt(path)?.uri ?? uriOf(path);
  }

  open({ uri, languageId, version, text }: TextDocumentItem): void {
    if (this.fileOf({ uri })) this.close(uri);
    const file = new OpenFile(TextDocument.create(uri, languageId, version, text));
    this.files.set(file.path, file);
    this.focus = file;
    this.configure(file);
    this.change({ kind: 'buffer', file: file.path, text });
  }

  edit({ textDocument, contentChanges }: DidChangeTextDocumentParams): void {
    const file = this.fileOf(textDocument);
    if (!file) return;
    const { document } = file;
    const oldText = document.getText();
    TextDocument.update(document, contentChanges, textDocument.version);
    const text = document.getText();
    let offset = 0;
    while (offset < text.length && text.charCodeAt(offset) === oldText.charCodeAt(offset)) offset++;
    file.textChanged();
    this.pointAt(file, document.positionAt(offset));
    this.change({ kind: 'buffer', file: file.path, text });
  }

  close(uri: string): void {
    const file = this.fileOf({ uri });
    if (!file) return;
    this.files.delete(file.path);
    file.isClosed = true;
    file.textChanged();
    file.notify();
    void this.client.connection.sendDiagnostics({ uri: file.uri, diagnostics: [] });
    publishProjectDiagnostics(this);
    this.change({ kind: 'buffer', file: file.path, text: undefined });
  }

  pointAt(file: OpenFile, position: Position): void {
    [this.focus, file.cursor] = [file, position];
  }

  change(change: Change): void {
    this.refreshAll();
    this.analyst.tell(change);
  }

  /** Any file may rest on what has changed. One that does not costs only a look at what it was made from. */
  refreshAll(): void {
    this.revision++;
    this.refreshes.abort();
    this.refreshes = new AbortController();
    const { signal } = this.refreshes;
    setMaxListeners(0, signal);
    for (const file of this.files.values()) {
      [file.stage, file.isOutlined] = [STAGE.changed, false];
      void new Refresh(this, file, signal).run();
    }
  }

  reconfigure(pushedSettings: unknown): void {
    this.pushedSettings = pushedSettings ?? this.pushedSettings;
    this.client.forgetComplaints();
    for (const file of this.files.values()) this.configure(file);
    this.refreshAll();
  }

  announce(file: OpenFile): void {
    this.client.refresh();
    this.client.notify('hdlRetime/analysed', { uri: file.uri });
  }

  showIndexing(done: number, total: number): void {
    this.indexing ??= this.client.progress('Indexing Verilog files');
    if (done < total) return this.indexing.report(`${done} of ${total}`, (100 * done) / total);
    this.indexing.end();
    this.indexing = undefined;
    if (total > 0) this.client.connection.console.info(`Indexed ${total} files.`);
  }

  private configure(file: OpenFile): void {
    const { client, analyst } = this;
    let isLate = false;
    const apply = (pulled: unknown): void => {
      const values = { ...valuesIn(this.initialSettings), ...valuesIn(this.pushedSettings), ...valuesIn(pulled) };
      const { settings, complaints } = readSettings(values);
      for (const complaint of complaints) client.complain(complaint);
      file.settings = settings;
      analyst.tell({ kind: 'settings', file: file.path, settings: settings.design });
      if (isLate) this.refreshAll();
    };
    if (!client.capabilities.workspace?.configuration) return apply(undefined);
    const pulling = client.connection.workspace
      .getConfiguration({ scopeUri: file.uri, section: SETTINGS_SECTION })
      .catch((error) => client.logFailure('Cannot get the settings', error))
      .then(apply);
    file.configured = Promise.race([pulling, sleep(SETTINGS_PATIENCE_MS).then(() => void (isLate = true))]);
  }
}
