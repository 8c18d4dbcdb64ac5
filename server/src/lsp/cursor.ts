import type { Position } from 'vscode-languageserver';
import type { Cursor } from '../protocol/messages';
import { factsAbout, pointAt, spotAt } from './pointing';
import type { Session } from './session';

const NOWHERE: Cursor = { path: [], isLate: false };

export async function cursorAt(session: Session, uri: string, position: Position): Promise<Cursor> {
  const file = session.fileOf({ uri });
  const pointed = file && (await pointAt(session, file, position));
  if (!pointed || pointed.module.isStale) return NOWHERE;
  const { snapshot } = pointed;
  const { module } = snapshot.value.summary;
  const node = spotAt(snapshot.value, pointed.position)?.node;
  const facts = node === undefined ? undefined : await factsAbout(node, pointed, session);
  const timing = node === undefined ? undefined : facts?.byNode.get(node)?.timing;
  if (!facts || !timing) return { ...NOWHERE, module, node };
  const { steps, isLate } = facts.paths[timing.path];
  const own = steps.filter(({ place }) => place.file === file.path);
  return { module, node, isLate, path: own.flatMap(({ place }) => file.shiftOf(snapshot).toNew(place.range) ?? []) };
}
