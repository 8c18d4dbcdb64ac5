import * as vscode from 'vscode';
import { pathOf } from '../../server/src/protocol/uris';
import { LSPErrorCodes, ResponseError } from 'vscode-languageclient/node';
import { onCursorRest } from './cursor';
import type { GraphHost } from './graph/graphHost';
import { fileOf, reveal } from './places';
import type { Preview } from './preview';
import type { Server } from './server';

/** Joins the graph panel to the server, the editors and the preview. */
export function graphHostFor(server: Server, preview: Preview): GraphHost {
  return {
    async query(subject, query) {
      // The graph can outlast its file's tab, and only open documents are analysed.
      await vscode.workspace.openTextDocument(vscode.Uri.parse(subject.uri));
      return server.request('hdlRetime/graph', { subject, query }).catch((error: unknown) => {
        if (error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified) return undefined;
        throw error;
      });
    },
    reveal,
    preview: ({ uri, module }, request) => preview.show({ module: { file: pathOf(uri), name: module }, request }),
    onDidAnalyse: server.onDidAnalyse,
    onDidMoveCursor: (listener) =>
      onCursorRest(({ document, selection }) => listener({ file: fileOf(document), position: selection.active })),
  };
}
