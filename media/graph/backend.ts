import type { EditRequest } from '../../server/src/protocol/edits';
import type {
  AnswerTo,
  FromWebview,
  GraphAnswer,
  GraphQuery,
  GraphRefusal,
  GraphSubject,
  ToWebview,
} from '../../server/src/protocol/graph';
import { keyOfQuery, type Snapshot } from '../../server/src/protocol/graphSnapshot';
import type { Place } from '../../server/src/protocol/places';

/** What only an editor can do. */
export interface Editor {
  reveal(place: Place, focus: boolean): void;
  preview(request: EditRequest): void;
}

/** Where the view's answers come from: the language server, or a report's own snapshot. */
export interface Backend {
  editor?: Editor;
  query(query: GraphQuery): Promise<GraphAnswer>;
  saveSvg(name: string, svg: string): void;
  /** Keeps state across a reload. */
  remember(state: { subject?: GraphSubject }): void;
}

export function ask<Query extends GraphQuery>(
  backend: Backend,
  query: Query,
): Promise<AnswerTo[Query['kind']] | GraphRefusal> {
  return backend.query(query) as Promise<AnswerTo[Query['kind']] | GraphRefusal>;
}

export interface WebviewApi {
  postMessage(message: FromWebview): void;
  getState(): unknown;
  setState(state: unknown): void;
}

export type News = Exclude<ToWebview, { kind: 'answer' }>;

export function editorBackend(api: WebviewApi, onNews: (news: News) => void): Backend {
  const waiting = new Map<number, (answer: GraphAnswer) => void>();
  // A hidden webview is destroyed, and its successor must not take the answers that were meant for it.
  let nextId = Date.now() * 1000;
  window.addEventListener('message', ({ data }: MessageEvent<ToWebview>) => {
    if (data.kind !== 'answer') return onNews(data);
    waiting.get(data.id)?.(data.answer);
    waiting.delete(data.id);
  });
  return {
    editor: {
      reveal: (place, focus) => api.postMessage({ kind: 'reveal', place, focus }),
      preview: (request) => api.postMessage({ kind: 'preview', request }),
    },
    query: (query) =>
      new Promise((resolve) => {
        waiting.set(++nextId, resolve);
        api.postMessage({ kind: 'query', id: nextId, query });
      }),
    saveSvg: (name, svg) => api.postMessage({ kind: 'export', name, svg }),
    remember: (state) => api.setState(state),
  };
}

export function snapshotBackend(snapshot: Snapshot): Backend {
  const answers = new Map(snapshot.answers);
  const lookUp = (query: GraphQuery): GraphAnswer | undefined =>
    answers.get(keyOfQuery(query)) ??
    (query.kind === 'arrangement' && query.check ? lookUp({ ...query, check: false }) : undefined);
  return {
    query: (query) =>
      Promise.resolve(
        lookUp(query) ?? { kind: 'refusal', reason: 'This report does not hold that. The editor can show it.' },
      ),
    saveSvg(name, svg) {
      const href = URL.createObjectURL(new Blob([svg], { type: 'image/svg+xml' }));
      Object.assign(document.createElement('a'), { href, download: name }).click();
      URL.revokeObjectURL(href);
    },
    remember: () => undefined,
  };
}
