import fs from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { InputError, readText } from '../../project/files';
import { INDEXED_FILE } from '../../project/fileKinds';
import { listFiles, type WorkspaceIndex } from '../../project/workspaceIndex';

/** A workspace with no more files than this is indexed before its first figures. */
const NEAREST_FILES = 300;
/** How long the first figures wait for a slow disk to list the workspace. */
const LISTING_PATIENCE_MS = 2000;
/** Indexing gives way to analysis this often. */
const SLICE_MS = 15;

export interface IndexListener {
  progress(done: number, total: number): void;
  /** A later look at the disk has found something new. */
  changed(): void;
}

const isWithin = (folder: string, file: string): boolean =>
  file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);

function stampOf(file: string): string | undefined {
  try {
    const { mtimeMs, size } = fs.statSync(file);
    return `${mtimeMs} ${size}`;
  } catch {
    return undefined;
  }
}

function textOrNothing(file: string): string | undefined {
  try {
    return readText(file);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

async function filesIn(folder: string): Promise<string[]> {
  const names = await fs.promises.readdir(folder).catch(() => []);
  return names.filter((name) => INDEXED_FILE.test(name)).map((name) => path.join(folder, name));
}

/** How many leading characters of `file` are folders that hold `other` too. */
function sharedFolders(file: string, other: string): number {
  let length = 0;
  while (length < file.length && file[length] === other[length]) length++;
  return file.lastIndexOf(path.sep, length);
}

/** Keeps the index in step with the disk, in the background. Open buffers win over the disk. */
export class Indexer {
  private roots: string[] = [];
  /** The folders of open files that are under no root. What is below them is not searched. */
  private readonly strayFolders = new Set<string>();
  private readonly buffers = new Set<string>();
  private readonly stamps = new Map<string, string>();
  private readonly pending = new Set<string>();
  private listing = Promise.resolve();
  private scanning = Promise.resolve();
  private unfinishedScans = 0;
  /** The folders are not those of the last scan that has ended. */
  private hasNewFolders = false;

  constructor(
    private readonly index: WorkspaceIndex,
    private readonly listener: IndexListener,
  ) {}

  setRoots(roots: string[]): void {
    this.roots = roots;
    for (const file of this.buffers) this.adopt(file);
    this.hasNewFolders = true;
    this.scan();
  }

  /** Without `text`, the buffer has been closed. */
  setBuffer(file: string, text: string | undefined): void {
    this.stamps.delete(file);
    if (text === undefined) {
      this.buffers.delete(file);
      this.index.update(file, undefined);
      return void this.read(file);
    }
    this.buffers.add(file);
    this.index.update(file, text);
    if (!this.adopt(file)) return;
    this.hasNewFolders = true;
    this.scan();
  }

  /** Files or folders that have been made, changed or deleted. */
  touch(paths: string[]): void {
    for (const file of paths.filter((each) => INDEXED_FILE.test(each))) this.read(file);
    const indexed = [...this.stamps.keys()];
    const isFolder = (each: string): boolean =>
      fs.existsSync(path.join(each, '.') + path.sep) || indexed.some((file) => isWithin(each, file));
    if (paths.some((each) => !INDEXED_FILE.test(each) && isFolder(each))) this.scan();
  }

  /** Looks at every file again, and reads those that have changed. */
  scan(): void {
    if (this.unfinishedScans > 1) return;
    this.unfinishedScans++;
    this.listing = this.scanning.then(() => this.list());
    this.scanning = this.listing.then(() => this.readPending());
  }

  /** Indexes the files nearest to `file`, more of them in each `round`. Tells whether the index is complete. */
  async reach(file: string, round: number): Promise<boolean> {
    if (!this.hasNewFolders) return true;
    await (round === 0 ? Promise.race([this.listing, sleep(LISTING_PATIENCE_MS)]) : this.listing);
    const count = NEAREST_FILES * 2 ** round;
    const nearest = [...this.pending]
      .map((each) => ({ each, shared: sharedFolders(file, each) }))
      .sort((a, b) => b.shared - a.shared);
    for (const { each } of nearest.slice(0, count)) this.read(each);
    if (this.pending.size === 0) await Promise.race([this.scanning, sleep(4 * SLICE_MS)]);
    return !this.hasNewFolders;
  }

  async complete(): Promise<void> {
    while (this.unfinishedScans > 0) await this.scanning;
  }

  /** Whether the file's folder is new. */
  private adopt(file: string): boolean {
    return !this.covers(file) && Boolean(this.strayFolders.add(path.dirname(file)));
  }

  private covers(file: string): boolean {
    return this.strayFolders.has(path.dirname(file)) || this.roots.some((root) => isWithin(root, file));
  }

  private async list(): Promise<void> {
    const lists = [...this.roots.map((root) => listFiles(root, INDEXED_FILE)), ...[...this.strayFolders].map(filesIn)];
    for (const file of [...(await Promise.all(lists)).flat(), ...this.stamps.keys()]) this.pending.add(file);
  }

  private async readPending(): Promise<void> {
    const total = this.pending.size;
    let hasChanged = false;
    let sliceEnd = performance.now() + SLICE_MS;
    for (const file of this.pending) {
      hasChanged = this.read(file) || hasChanged;
      if (performance.now() < sliceEnd) continue;
      if (this.hasNewFolders) this.listener.progress(total - this.pending.size, total);
      await nextTurn();
      sliceEnd = performance.now() + SLICE_MS;
    }
    if (this.hasNewFolders) this.listener.progress(total, total);
    else if (hasChanged) this.listener.changed();
    if (--this.unfinishedScans === 0) this.hasNewFolders = false;
  }

  /** Whether the file had changed. */
  private read(file: string): boolean {
    this.pending.delete(file);
    const stamp = this.covers(file) ? stampOf(file) : undefined;
    if (this.buffers.has(file) || stamp === this.stamps.get(file)) return false;
    if (stamp === undefined) this.stamps.delete(file);
    else this.stamps.set(file, stamp);
    this.index.update(file, stamp === undefined ? undefined : textOrNothing(file));
    return true;
  }
}
