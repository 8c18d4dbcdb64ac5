// A small editor: it starts the built language server and talks to it over real LSP.
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { createProtocolConnection } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';

const CLI = path.join(import.meta.dirname, '..', '..', 'dist', 'cli.cjs');

/** What VS Code can do, as far as the server cares. */
export const RICH_EDITOR = {
  workspace: {
    configuration: true,
    workspaceEdit: { documentChanges: true },
    codeLens: { refreshSupport: true },
    didChangeWatchedFiles: { dynamicRegistration: true },
  },
  textDocument: {
    hover: { contentFormat: ['markdown'] },
    codeAction: { disabledSupport: true, dataSupport: true, resolveSupport: { properties: ['edit'] } },
  },
  window: { workDoneProgress: true },
};

export class LanguageClient {
  /** Everything that the server has sent unasked, as `{ method, params }`. */
  received = [];
  /** Which button is pressed in a message that has some. */
  choose = () => null;
  #events = new EventEmitter();

  /** Without `settings`, the editor has nothing configured. */
  static async start({ folders = [], settings = {}, capabilities = RICH_EDITOR, isExtension = false } = {}) {
    const client = new LanguageClient(settings);
    client.server = await client.request('initialize', {
      processId: process.pid,
      rootUri: null,
      workspaceFolders: folders.map((folder) => ({ uri: pathToFileURL(folder).href, name: path.basename(folder) })),
      capabilities,
      initializationOptions: { isExtension, ...(!capabilities.workspace?.configuration && settings) },
    });
    client.notify('initialized', {});
    return client;
  }

  constructor(settings) {
    this.settings = settings;
    this.process = spawn(process.execPath, [CLI, 'lsp', '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
    this.connection = createProtocolConnection(this.process.stdout, this.process.stdin);
    const receive = (method, params) => {
      this.received.push({ method, params });
      this.#events.emit('message');
      if (method === 'workspace/configuration') return params.items.map(() => this.settings);
      if (method === 'window/showMessageRequest') return this.choose(params);
      return method === 'workspace/applyEdit' ? { applied: true } : null;
    };
    this.connection.onRequest(receive);
    this.connection.onNotification(receive);
    this.connection.onUnhandledProgress((params) => receive('$/progress', params));
    this.connection.listen();
  }

  request(method, params) {
    return this.connection.sendRequest(method, params);
  }

  notify(method, params) {
    void this.connection.sendNotification(method, params);
  }

  all(method) {
    return this.received.filter((each) => each.method === method).map(({ params }) => params);
  }

  /** The first truthy value of `look`, which is called again after each message. */
  async until(look) {
    while (!look()) await once(this.#events, 'message');
    return look();
  }

  /** The errors in the server's log. */
  failures() {
    return this.all('window/logMessage').flatMap(({ type, message }) => (type === 1 ? [message] : []));
  }

  configure(settings) {
    this.settings = settings;
    this.notify('workspace/didChangeConfiguration', { settings: { hdlRetime: settings } });
  }

  /** `file` is a path or a URI. */
  open(file, text = fs.readFileSync(file, 'utf8')) {
    return new Document(this, path.isAbsolute(file) ? pathToFileURL(file).href : file, text);
  }

  async stop() {
    await this.request('shutdown');
    this.notify('exit');
    const [code] = await once(this.process, 'exit');
    this.connection.dispose();
    return code;
  }
}

class Document {
  version = 1;

  constructor(client, uri, text) {
    Object.assign(this, { client, uri, text });
    client.notify('textDocument/didOpen', { textDocument: { uri, languageId: 'verilog', version: 1, text } });
  }

  setText(text) {
    this.text = text;
    const textDocument = { uri: this.uri, version: ++this.version };
    this.client.notify('textDocument/didChange', { textDocument, contentChanges: [{ text }] });
  }

  replace(old, replacement) {
    this.positionOf(old);
    this.setText(this.text.replace(old, () => replacement));
  }

  close() {
    this.client.notify('textDocument/didClose', { textDocument: { uri: this.uri } });
  }

  /** Where `snippet` first stands. A `‸` in it marks a place within. */
  positionOf(snippet) {
    const offset = this.text.indexOf(snippet.replace('‸', ''));
    if (offset < 0) throw new Error(`The text has no '${snippet}'.`);
    return this.#model().positionAt(offset + Math.max(0, snippet.indexOf('‸')));
  }

  textAt(range) {
    return this.#model().getText(range);
  }

  request(method, params = {}) {
    return this.client.request(method, { textDocument: { uri: this.uri }, ...params });
  }

  /** Once all has been worked out. */
  overview() {
    return this.client.request('hdlRetime/overview', { uri: this.uri, isSettled: true });
  }

  /** The latest for the present text, if there are any yet. */
  published() {
    const all = this.client.all('textDocument/publishDiagnostics');
    return all.findLast(({ uri, version }) => uri === this.uri && version === this.version)?.diagnostics;
  }

  async diagnostics() {
    await this.overview();
    return this.published();
  }

  async lenses() {
    await this.overview();
    return this.request('textDocument/codeLens');
  }

  async hover(snippet) {
    const hover = await this.request('textDocument/hover', { position: this.positionOf(snippet) });
    return hover?.contents.value;
  }

  hints() {
    const range = { start: { line: 0, character: 0 }, end: this.#model().positionAt(this.text.length) };
    return this.request('textDocument/inlayHint', { range });
  }

  /** `where` is a snippet or a range. */
  actions(where, context = {}) {
    const range = typeof where === 'string' ? { start: this.positionOf(where), end: this.positionOf(where) } : where;
    return this.request('textDocument/codeAction', { range, context: { diagnostics: [], ...context } });
  }

  async apply(action) {
    const { edit } = action.edit ? action : await this.client.request('codeAction/resolve', action);
    const own =
      edit.changes?.[this.uri] ?? edit.documentChanges.find(({ textDocument }) => textDocument.uri === this.uri).edits;
    this.setText(TextDocument.applyEdits(this.#model(), own));
  }

  #model() {
    return TextDocument.create(this.uri, 'verilog', this.version, this.text);
  }
}
