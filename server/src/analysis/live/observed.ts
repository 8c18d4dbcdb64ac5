import { DiskFiles } from '../../project/files';
import { WorkspaceIndex } from '../../project/workspaceIndex';
import type { SourceFile } from '../../support/source';

/** What was asked of the workspace. Each entry asks again, and tells whether the answer is the same. */
export type Lookups = Map<string, () => boolean>;

let recording: Lookups | undefined;

function note(key: string, isUnchanged: () => boolean): void {
  if (recording && !recording.has(key)) recording.set(key, isUnchanged);
}

/** Adds to `lookups` all that `work` asks of observed files and indexes. */
export function observing<T>(lookups: Lookups, work: () => T): T {
  const outer = recording;
  recording = lookups;
  try {
    return work();
  } finally {
    recording = outer;
  }
}

export const stillHold = (lookups: Lookups): boolean => [...lookups.values()].every((isUnchanged) => isUnchanged());

export class ObservedFiles extends DiskFiles {
  override require(file: string): SourceFile {
    let source: SourceFile | undefined;
    note(`read ${file}`, () => this.read(file) === source);
    return (source = super.require(file));
  }
}

function noteAnswer(question: string[], ask: () => Iterable<string>): void {
  const key = question.join(' ');
  if (!recording || recording.has(key)) return;
  const answer = new Set(ask());
  note(key, () => {
    const again = [...ask()];
    return again.length === answer.size && again.every((each) => answer.has(each));
  });
}

export class ObservedIndex extends WorkspaceIndex {
  override all(...question: Parameters<WorkspaceIndex['all']>): ReadonlySet<string> {
    noteAnswer(question, () => super.all(...question));
    return super.all(...question);
  }

  override namesIn(...question: Parameters<WorkspaceIndex['namesIn']>): string[] {
    noteAnswer(question, () => super.namesIn(...question));
    return super.namesIn(...question);
  }
}
