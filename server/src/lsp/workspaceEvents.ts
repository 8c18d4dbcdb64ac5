import {
  DidChangeConfigurationNotification,
  DidChangeWatchedFilesNotification,
  DidChangeWorkspaceFoldersNotification,
  WatchKind,
  type Connection,
  type InitializeParams,
} from 'vscode-languageserver';
import { WATCHED_GLOB } from '../project/fileKinds';
import { SETTINGS_SECTION } from '../protocol/messages';
import { isOnDisk, pathOf, uriOf } from '../protocol/uris';
import type { Session } from './session';

/** Delay models and memory contents. */
const DATA_GLOB = '**/*.{json,mem,hex}';
/** Builds and version control write here all the time. */
const NOISE = /[\\/](\.git|node_modules|obj_dir)[\\/]/;

function rootsOf({ workspaceFolders, rootUri, rootPath }: InitializeParams): string[] {
  if (workspaceFolders?.length) return workspaceFolders.map(({ uri }) => pathOf(uri));
  return rootUri ? [pathOf(rootUri)] : rootPath ? [pathOf(uriOf(rootPath))] : [];
}

/** Keeps the session in step with the editor's documents, folders and settings, and with the disk. */
export function followWorkspace(connection: Connection, session: Session, params: InitializeParams): void {
  const { client } = session;
  const { didChangeConfiguration, didChangeWatchedFiles } = client.capabilities.workspace ?? {};
  let roots: string[] = [];
  const setRoots = (folders: string[]): void =>
    session.change({ kind: 'roots', roots: (roots = folders.filter(isOnDisk)) });
  setRoots(rootsOf(params));

  // An editor that reports nothing about the disk has it looked at again whenever a file is opened or saved.
  const lookAtDisk = (): void => void (didChangeWatchedFiles?.dynamicRegistration || session.change({ kind: 'disk' }));
  connection.onDidOpenTextDocument(({ textDocument }) => {
    session.open(textDocument);
    lookAtDisk();
  });
  connection.onDidSaveTextDocument(lookAtDisk);
  connection.onDidChangeTextDocument((change) => session.edit(change));
  connection.onDidCloseTextDocument(({ textDocument }) => session.close(textDocument.uri));
  connection.onDidChangeConfiguration((change) => session.reconfigure(change.settings));
  connection.onDidChangeWatchedFiles(({ changes }) => {
    const paths = changes.map(({ uri }) => pathOf(uri)).filter((path) => !NOISE.test(path) && !session.fileAt(path));
    if (paths.length > 0) session.change({ kind: 'disk', paths });
  });

  connection.onInitialized(() => {
    connection.onNotification(DidChangeWorkspaceFoldersNotification.type, ({ event }) => {
      const [added, removed] = [event.added, event.removed].map((folders) => folders.map(({ uri }) => pathOf(uri)));
      setRoots([...roots.filter((root) => !removed.includes(root)), ...added]);
    });
    const logFailure = (error: unknown): void => client.logFailure('Cannot register for changes', error);
    if (didChangeConfiguration?.dynamicRegistration)
      connection.client
        .register(DidChangeConfigurationNotification.type, { section: SETTINGS_SECTION })
        .catch(logFailure);
    // A folder that comes or goes is reported once, under its own name.
    const watchers = [
      { globPattern: WATCHED_GLOB },
      { globPattern: DATA_GLOB },
      { globPattern: '**/*', kind: WatchKind.Create | WatchKind.Delete },
    ];
    if (didChangeWatchedFiles?.dynamicRegistration)
      connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }).catch(logFailure);
  });
}
