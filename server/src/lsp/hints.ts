import type { InlayHint, InlayHintParams } from 'vscode-languageserver';
import { STAGE } from './openFile';
import type { Session } from './session';

/** Behind the semicolon, where there is one. */
const TO_SEMICOLON = /^\s*;/;

export async function inlayHints(session: Session, { textDocument, range }: InlayHintParams): Promise<InlayHint[]> {
  const file = session.fileOf(textDocument);
  if (!file) return [];
  await file.reach(STAGE.described);
  const mode = file.settings.inlayHints;
  return file.modules().flatMap(({ state: { snapshot }, isStale }) =>
    (snapshot && mode !== 'off' ? snapshot.value.hints : []).flatMap((hint) => {
      const end =
        snapshot && (hint.isSlow || mode === 'all') ? file.shiftOf(snapshot).toNew(hint.range)?.end : undefined;
      if (!end || end.line < range.start.line || end.line > range.end.line) return [];
      const rest = file.document.getText({ start: end, end: { line: end.line, character: end.character + 8 } });
      return {
        position: { line: end.line, character: end.character + (TO_SEMICOLON.exec(rest)?.[0].length ?? 0) },
        label: isStale ? `${hint.arrival}, stale` : hint.arrival,
        tooltip: 'When this value arrives, counted from the clock edge',
        paddingLeft: true,
      };
    }),
  );
}
