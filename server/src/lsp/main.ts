// The language server's protocol thread. It holds the documents and the last results, and computes nothing itself.
import path from 'node:path';
import v8 from 'node:v8';
import {
  createConnection,
  DocumentHighlightKind,
  LSPErrorCodes,
  ResponseError,
  TextDocumentSyncKind,
  type CancellationToken,
  type ServerCapabilities,
} from 'vscode-languageserver/node';
import { name, version } from '../../../package.json';
import { Cancelled } from '../support/cancellation';
import { AnalysisError, Analyst } from './analyst';
import { Client } from './client';
import { ACTION_KINDS, codeActions, resolveCodeAction } from './codeActions';
import { executeCommand, SERVER_COMMANDS } from './commands';
import { cursorAt } from './cursor';
import { EXTENSION_REQUESTS } from './extensionRequests';
import { inlayHints } from './hints';
import { hover } from './hover';
import { codeLenses } from './lenses';
import { Session } from './session';
import { followWorkspace } from './workspaceEvents';

// Each key leaves a whole analysis behind, and V8 would let the heap grow to four times what is in use.
v8.setFlagsFromString('--heap-growing-percent=15');

const connection = createConnection(process.stdin, process.stdout);
let session: Session | undefined;

const analyst = new Analyst(path.join(__dirname, 'worker.cjs'), (event) => {
  if (event.kind === 'indexing') session?.showIndexing(event.done, event.total);
  else if (event.kind === 'diskChanged') session?.refreshAll();
  else connection.console.error(`The analysis thread is being replaced: ${event.reason}`);
});

function capabilitiesFor({ isExtension }: Client): ServerCapabilities {
  return {
    textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
    hoverProvider: true,
    codeLensProvider: { resolveProvider: false },
    codeActionProvider: { codeActionKinds: ACTION_KINDS, resolveProvider: true },
    inlayHintProvider: true,
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
    // The extension draws the path under the cursor itself, and has its own commands.
    ...(!isExtension && { documentHighlightProvider: true, executeCommandProvider: { commands: SERVER_COMMANDS } }),
  };
}

function serve(session: Session): void {
  const answering =
    <P, R>(handler: (session: Session, params: P, signal: AbortSignal) => Promise<R>) =>
    async (params: P, token: CancellationToken): Promise<R> => {
      const cancelled = new AbortController();
      token.onCancellationRequested(() => cancelled.abort());
      try {
        return await handler(session, params, cancelled.signal);
      } catch (error) {
        const code = cancelled.signal.aborted ? LSPErrorCodes.RequestCancelled : LSPErrorCodes.ContentModified;
        if (error instanceof Cancelled) throw new ResponseError(code, 'The answer is no longer wanted.');
        if (!(error instanceof AnalysisError)) throw error;
        if (error.details !== undefined) session.client.logFailure('A request failed', error);
        throw new ResponseError(LSPErrorCodes.RequestFailed, error.message);
      }
    };
  connection.onHover(answering(hover));
  connection.onCodeLens(answering(codeLenses));
  connection.onCodeAction(answering(codeActions));
  connection.onCodeActionResolve(answering(resolveCodeAction));
  connection.languages.inlayHint.on(answering(inlayHints));
  connection.onExecuteCommand(answering(executeCommand));
  connection.onDocumentHighlight(async ({ textDocument, position }) => {
    const cursor = await cursorAt(session, textDocument.uri, position);
    return cursor.path.map((range) => ({ range, kind: DocumentHighlightKind.Text }));
  });
  for (const [method, handler] of Object.entries(EXTENSION_REQUESTS))
    connection.onRequest(method, answering<never, unknown>(handler));
}

connection.onInitialize((params) => {
  const client = new Client(connection, params);
  session = new Session(client, analyst, params.initializationOptions);
  followWorkspace(connection, session, params);
  serve(session);
  return { capabilities: capabilitiesFor(client), serverInfo: { name, version } };
});
connection.listen();
