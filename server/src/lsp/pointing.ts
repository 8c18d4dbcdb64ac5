import type { Position, Range } from 'vscode-languageserver';
import type { Facts, Snapshot } from '../analysis/live/views';
import { STAGE, type Dated, type OpenFile, type OpenModule } from './openFile';
import type { Session } from './session';

/** Its snapshot follows its diagnostics so closely that a hover had better wait than contradict them. */
const SMALL_MODULE = { nodes: 400, patienceMs: 500 };

export interface Spot {
  range: Range;
  node: number;
}

/** A position, in the terms of the latest snapshot of its module. */
export interface Pointed {
  module: OpenModule;
  snapshot: Dated<Snapshot>;
  /** In the snapshot's text. */
  position: Position;
}

/** The first that `accepts`, which is the slowest. */
export function findSpot(
  { spots }: Snapshot,
  accepts: (line: number, start: number, end: number) => boolean,
): Spot | undefined {
  for (let at = 0; at < spots.length; at += 4) {
    if (!accepts(spots[at], spots[at + 1], spots[at + 2])) continue;
    const [line, start, end, node] = spots.subarray(at, at + 4);
    return { range: { start: { line, character: start }, end: { line, character: end } }, node };
  }
  return undefined;
}

/** A cursor just behind a word is still on it. */
export function spotAt(snapshot: Snapshot, { line, character }: Position): Spot | undefined {
  const isOn = (reach: number) => (at: number, start: number, end: number) =>
    at === line && start <= character && character < end + reach;
  return findSpot(snapshot, isOn(0)) ?? findSpot(snapshot, isOn(1));
}

function pointedAt(file: OpenFile, at: Position): Pointed | undefined {
  const module = file.moduleAt(at);
  const snapshot = module?.state.snapshot;
  const position = snapshot && file.shiftOf(snapshot).toOld(at);
  return module && snapshot && position && { module, snapshot, position };
}

/** At once from the last snapshot, even while a newer one is being made; it waits only where that has nothing. */
export async function pointAt(session: Session, file: OpenFile, at: Position): Promise<Pointed | undefined> {
  session.pointAt(file, at);
  await file.until(() => file.stage >= STAGE.described || pointedAt(file, at) !== undefined);
  const isSmall = (file.moduleAt(at)?.state.findings?.value.size ?? Infinity) <= SMALL_MODULE.nodes;
  if (file.stage === STAGE.marked && isSmall) await file.reach(STAGE.described, SMALL_MODULE.patienceMs);
  return pointedAt(file, at);
}

export async function factsAbout(
  node: number,
  { snapshot }: Pointed,
  { analyst }: Session,
): Promise<Facts | undefined> {
  const { facts, summary } = snapshot.value;
  if (facts.byNode.has(node)) return facts;
  const asked = await analyst.ask('facts', [summary.module, node]).catch(() => undefined);
  return asked && 'byNode' in asked ? asked : undefined;
}
