import * as vscode from 'vscode';
import type { FileOverview, ModuleId, ModuleOverview } from '../../server/src/protocol/overview';
import { toRange } from './places';
import { isAnalysed, type Server } from './server';

/** The source file that the user is working in, with its figures. It stays while they look at a diff or the graph. */
export class Focus implements vscode.Disposable {
  editor: vscode.TextEditor | undefined;
  overview: FileOverview | undefined;
  private readonly changed = new vscode.EventEmitter<void>();
  /** The file, its figures, or the module around the cursor. */
  readonly onDidChange = this.changed.event;
  private readonly subscriptions: vscode.Disposable[];
  private lastModule: ModuleOverview | undefined;

  constructor(private readonly server: Server) {
    this.subscriptions = [
      this.changed,
      vscode.window.onDidChangeActiveTextEditor(() => this.follow()),
      // A change of language closes a document and opens it again.
      vscode.workspace.onDidOpenTextDocument(() => this.follow()),
      vscode.workspace.onDidCloseTextDocument(() => this.follow()),
      vscode.window.tabGroups.onDidChangeTabs(() => this.follow()),
      vscode.window.onDidChangeTextEditorSelection(() => this.module !== this.lastModule && this.announce()),
      server.onDidAnalyse(({ uri }) => uri === this.editor?.document.uri.toString() && this.load()),
    ];
    this.follow();
  }

  /** The one around the cursor, or else the nearest above it, or else the first. */
  get module(): ModuleOverview | undefined {
    return this.editor && moduleAt(this.overview, this.editor.selection.active);
  }

  /** What a command is about: `given`, or else the module at the cursor. Throws where there is none. */
  async subject(given?: unknown): Promise<ModuleId> {
    if (typeof given === 'object' && given !== null && 'file' in given && 'name' in given) return given as ModuleId;
    const { editor } = this;
    if (!editor) throw new Error('Open a Verilog or SystemVerilog file first.');
    const overview = await this.server.request('hdlRetime/overview', { uri: editor.document.uri.toString() });
    const { file, name } = moduleAt(overview, editor.selection.active)?.summary.module ?? {};
    if (file !== undefined && name !== undefined) return { file, name };
    throw new Error(overview.problem ?? 'This file has no module that can be timed.');
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private follow(): void {
    const active = vscode.window.activeTextEditor;
    const kept =
      this.editor && isAnalysed(this.editor.document) && hasTab(this.editor.document) ? this.editor : undefined;
    const editor = active && isAnalysed(active.document) ? active : kept;
    if (editor === this.editor) return;
    if (editor?.document !== this.editor?.document) this.overview = undefined;
    this.editor = editor;
    void vscode.commands.executeCommand('setContext', 'hdlRetime.hasSource', editor !== undefined);
    this.announce();
    void this.load();
  }

  private async load(): Promise<void> {
    const document = this.editor?.document;
    const overview = document && (await this.server.glance('hdlRetime/overview', { uri: document.uri.toString() }));
    if (!overview || document !== this.editor?.document) return;
    this.overview = overview;
    this.announce();
  }

  private announce(): void {
    this.lastModule = this.module;
    this.changed.fire();
  }
}

const moduleAt = (overview: FileOverview | undefined, at: vscode.Position): ModuleOverview | undefined =>
  overview?.modules.findLast(({ range }) => toRange(range).start.line <= at.line) ?? overview?.modules.at(0);

const hasTab = ({ uri }: vscode.TextDocument): boolean =>
  vscode.window.tabGroups.all.some(({ tabs }) =>
    tabs.some(({ input }) => input instanceof vscode.TabInputText && input.uri.toString() === uri.toString()),
  );
