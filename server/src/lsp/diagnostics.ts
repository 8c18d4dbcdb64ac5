import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { DiagnosticSeverity, type Diagnostic, type TextEdit } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Mark } from '../analysis/live/views';
import { groupBy } from '../support/collections';
import { severityOf } from '../support/diagnostics';
import type { Dated, OpenFile, OpenModule } from './openFile';
import { compare } from './ranges';
import type { Session } from './session';

const SOURCE = 'hdl-retime';
const EXPLANATIONS = pathToFileURL(path.join(__dirname, '..', 'docs', 'diagnostics.md')).href;
const SILENCER = /hdl-retime:\s*ignore\s+([\w-]+(?:\s*,\s*[\w-]+)*)/;

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Information,
} as const;

/** A mark at its place in the present text. Its `node` is one of `module`'s. */
export interface ShownMark extends Mark {
  module?: OpenModule;
}

const lineAt = (document: TextDocument, line: number): string =>
  document.getText({ start: { line, character: 0 }, end: { line: line + 1, character: 0 } });

/** A comment silences its own line or, where it stands alone, the next. */
function isSilenced({ code, range: { start } }: Mark, { document, settings }: OpenFile): boolean {
  const above = start.line > 0 ? lineAt(document, start.line - 1) : '';
  const lines = [lineAt(document, start.line), /^\s*\/[/*]/.test(above) ? above : ''];
  const codes = lines.flatMap((line) => SILENCER.exec(line)?.[1].split(/\s*,\s*/) ?? []);
  return [...settings.silence, ...codes].includes(code);
}

export function silencingEdit({ code, range: { start } }: Mark, { document }: OpenFile): TextEdit {
  const [indent] = /^[ \t]*/.exec(lineAt(document, start.line)) ?? [''];
  const [lineEnd] = /\r\n?|\n/.exec(document.getText()) ?? ['\n'];
  const at = { line: start.line, character: 0 };
  return { range: { start: at, end: at }, newText: `${indent}// ${SOURCE}: ignore ${code}${lineEnd}` };
}

export function marksOf(file: OpenFile): ShownMark[] {
  const placed = (answer: Dated<{ marks: Mark[] }> | undefined, module?: OpenModule): ShownMark[] =>
    (answer?.value.marks ?? []).flatMap((mark) => {
      const range = answer && file.shiftOf(answer).toNew(mark.range);
      if (!range) return [];
      const related = mark.related.map(({ place, message }) => ({ place: file.follow(answer, place), message }));
      return [{ ...mark, range, related, module }];
    });
  // Where a module and its parent both have a path to one statement, the parent's is the whole of it.
  const sizeOf = ({ state }: OpenModule): number => state.findings?.value.size ?? 0;
  const modules = file.modules().sort((a, b) => sizeOf(b) - sizeOf(a));
  const inModules = modules.flatMap((module) => {
    const { findings, suggestion } = module.state;
    // A note that no edit backs would only nag. The last verdict stands until the next, so that nothing flickers.
    const isBacked = ({ code }: Mark): boolean => code !== 'retimable' || suggestion?.value.kind !== 'none';
    return module.isStale ? [] : placed(findings, module).filter(isBacked);
  });
  const distinct = new Map<string, ShownMark>();
  for (const mark of [...placed(file.outline), ...inModules]) {
    const key = `${mark.code} ${mark.range.start.line} ${mark.range.start.character}`;
    if (!distinct.has(key) && !isSilenced(mark, file)) distinct.set(key, mark);
  }
  // Slow paths keep their order, the worst first.
  return [...distinct.values()].sort((a, b) =>
    a.node === undefined && b.node === undefined
      ? compare(a.range.start, b.range.start)
      : Number(a.node !== undefined) - Number(b.node !== undefined),
  );
}

export function diagnosticOf({ code, message, range, related }: Mark, session: Session): Diagnostic {
  const relatedInformation = related.map((step) => ({
    location: { uri: session.uriOf(step.place.file), range: step.place.range },
    message: step.message,
  }));
  return {
    range,
    message,
    code,
    source: SOURCE,
    severity: SEVERITIES[severityOf[code]],
    codeDescription: { href: `${EXPLANATIONS}#${code}` },
    ...(related.length > 0 && { relatedInformation }),
  };
}

/** Faults in project files, lists and constraint files, for as long as an open file's design has them. */
export function publishProjectDiagnostics(session: Session): void {
  const marks = session.openFiles().flatMap((file) => {
    const answers = [file.outline, ...file.modules().map(({ state }) => state.findings)];
    return answers
      .flatMap((answer) => answer?.value.projectMarks ?? [])
      .filter(({ code }) => !file.settings.silence.includes(code));
  });
  const distinct = new Map(marks.map((mark) => [JSON.stringify(mark), mark]));
  const byFile = groupBy(distinct.values(), ({ file }) => file);
  for (const file of new Set([...byFile.keys(), ...session.markedProjectFiles.keys()])) {
    const diagnostics = (byFile.get(file) ?? []).map((mark) => diagnosticOf(mark, session));
    const published = JSON.stringify(diagnostics);
    if (session.fileAt(file) || published === session.markedProjectFiles.get(file)) continue;
    session.markedProjectFiles.set(file, published);
    void session.client.connection.sendDiagnostics({ uri: session.uriOf(file), diagnostics });
  }
}

export function publishDiagnostics(session: Session, file: OpenFile): void {
  const diagnostics = marksOf(file).map((mark) => diagnosticOf(mark, session));
  const { uri, version } = file.document;
  const published = JSON.stringify([version, file.outline?.edition, diagnostics]);
  if (file.isClosed || published === file.published) return;
  file.published = published;
  void session.client.connection.sendDiagnostics({ uri, version, diagnostics });
  publishProjectDiagnostics(session);
}
