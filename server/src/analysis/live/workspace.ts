import { createHash } from 'node:crypto';
import path from 'node:path';
import { InputError } from '../../project/files';
import type { Settings } from '../../project/options';
import { projectFor, type Project } from '../../project/project';
import type { ModuleId, ModuleVersion } from '../../protocol/overview';
import { isOnDisk } from '../../protocol/uris';
import { Cancelled } from '../../support/cancellation';
import { entryOf } from '../../support/collections';
import { Design } from '../design';
import type { ModuleAnalysis } from '../moduleAnalysis';
import { keyOf } from '../parameters';
import { Indexer, type IndexListener } from './indexer';
import { chooseInstance, type Instance } from './instances';
import { ObservedFiles, ObservedIndex, observing, stillHold, type Lookups } from './observed';

export type Change =
  | { kind: 'roots'; roots: string[] }
  /** Without `text`, the buffer has been closed. */
  | { kind: 'buffer'; file: string; text: string | undefined }
  | { kind: 'settings'; file: string; settings: Settings }
  | { kind: 'instance'; module: ModuleId; path: string }
  /** Without `paths`, anything on the disk may have changed. */
  | { kind: 'disk'; paths?: string[] };

/** A file's design, kept for as long as all that it has looked at stays the same. */
interface Edition {
  number: number;
  lookups: Lookups;
  checkedAt: number;
  project?: Project;
  design?: Design;
}

const stamps = new WeakMap<ModuleAnalysis, string>();

/** The same for two versions of a module only if their node ids mean the same. */
export function stampOf(module: ModuleAnalysis): string {
  return entryOf(stamps, module, () => {
    const hash = createHash('sha1').update(keyOf(module.parameters));
    for (const file of new Set(module.elaboration().instances.map(({ unit }) => unit.span.file)))
      hash.update(file.text);
    return hash.update(module.circuit.nodes.map(({ op, width }) => op + width).join()).digest('base64url');
  });
}

export const versionOf = (module: ModuleAnalysis): ModuleVersion => ({
  file: module.unit.tree.file.path,
  name: module.name,
  stamp: stampOf(module),
});

/** An editor's folders, buffers and settings, and the designs that follow from them. */
export class Workspace {
  readonly indexer: Indexer;
  private readonly files = new ObservedFiles();
  private readonly index = new ObservedIndex();
  private roots: string[] = [];
  private readonly settings = new Map<string, Settings>();
  /** By file, then by module. */
  private readonly picks = new Map<string, Map<string, string>>();
  private readonly editions = new Map<string, Edition>();
  private revision = 0;
  /** Editions stay apart from those of an earlier workspace, which a crash may have ended. */
  private lastEdition = Date.now() * 1000;

  constructor(listener: IndexListener) {
    this.indexer = new Indexer(this.index, listener);
  }

  apply(change: Change): void {
    this.revision++;
    switch (change.kind) {
      case 'roots':
        this.roots = change.roots;
        this.editions.clear();
        return this.indexer.setRoots(change.roots);
      case 'buffer':
        this.files.setBuffer(change.file, change.text);
        if (change.text === undefined) this.editions.delete(change.file);
        if (isOnDisk(change.file)) this.indexer.setBuffer(change.file, change.text);
        return;
      case 'settings':
        this.settings.set(change.file, change.settings);
        return void this.editions.delete(change.file);
      case 'instance':
        entryOf(this.picks, change.module.file, () => new Map()).set(change.module.name, change.path);
        return void this.editions.delete(change.module.file);
      case 'disk':
        // A project also rests on what was never read as a source: its model, and the folders that its lists name.
        for (const [file, { project }] of this.editions)
          if (change.paths?.some((each) => project?.isAffectedBy(each))) this.editions.delete(file);
        return change.paths ? this.indexer.touch(change.paths) : this.indexer.scan();
    }
  }

  /** Looks at the disk and the index afresh, which may have changed without a word. */
  editionOf(file: string): number {
    this.revision++;
    return this.currentEdition(file).number;
  }

  /** Throws an `InputError` where the settings or the project cannot be used. */
  withDesign<T>(file: string, work: (design: Design, project: Project) => T): T {
    const edition = this.currentEdition(file);
    try {
      return observing(edition.lookups, () => {
        const { roots: folders, index, files } = this;
        edition.project ??= projectFor(file, { folders, index, files }, this.settings.get(file));
        edition.design ??= Design.open(edition.project.options, files, index);
        return work(edition.design, edition.project);
      });
    } catch (error) {
      // Work that was cut short may have left a half-filled cache. Trees and circuits are kept elsewhere.
      if (error instanceof Cancelled) edition.design = undefined;
      throw error;
    }
  }

  /** Throws an `InputError` for a module that is gone or broken. */
  withModule<T>({ file, name }: ModuleId, work: (chosen: Instance) => T): T {
    return this.withDesign(file, (design) => {
      const unit = design.sources.treeOf(file)?.units.find((each) => each.name.name === name);
      if (!unit) throw new InputError(`${path.basename(file)} has no module '${name}'.`);
      if (unit.broken) throw new InputError(`'${name}' has a syntax error.`);
      return work(chooseInstance(unit, design, this.picks.get(file)?.get(name)));
    });
  }

  private currentEdition(file: string): Edition {
    let edition = this.editions.get(file);
    if (!edition || (edition.checkedAt !== this.revision && !stillHold(edition.lookups)))
      edition = { number: ++this.lastEdition, lookups: new Map(), checkedAt: 0 };
    edition.checkedAt = this.revision;
    this.editions.set(file, edition);
    return edition;
  }
}
