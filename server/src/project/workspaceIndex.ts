import { readdirSync, type Dirent } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { checkCancelled } from '../support/cancellation';
import { entryOf, sumOf } from '../support/collections';
import { INDEXED_FILE, kindOf } from './fileKinds';
import { textIfReadable } from './files';
import { mentionsIn } from './mentions';

export { HDL_FILE, INDEXED_FILE } from './fileKinds';

const MAX_INDEXED_FILES = 50_000;
const PASSED_OVER = /^(\..*|node_modules|obj_dir|site-packages|__pycache__)$/;

/** What a file may hold, found without parsing it. */
type Role = 'defines' | 'definesMacro' | 'instantiates' | 'namesInstance' | 'reachesThrough' | 'reachesInto' | 'binds';

/** A file is also found by its own name, by its folder, by its kind, and by the names in its `mentionsIn`. */
type Key = Role | 'named' | 'inFolder' | 'ofKind' | 'mentions';

const PATTERNS: Record<Role, RegExp> = {
  defines: /\b(?:module|macromodule|interface|package)\s+(?:automatic\s+|static\s+)?([a-zA-Z_][\w$]*)/g,
  definesMacro: /`define[ \t]+([a-zA-Z_][\w$]*)/g,
  instantiates: /\b([a-zA-Z_][\w$]*)(?=\s*#|\s+(?:[a-zA-Z_][\w$]*|\\\S+\s)\s*(?:\[[^\]\n]*\]\s*)?\()/g,
  namesInstance: /(?<![\w$.`])([a-zA-Z_][\w$]*)\s*(?:\[[^\]\n]{0,80}\]\s*)?\(/g,
  // Any macro counts as the name "`".
  reachesThrough:
    /(?<![\w$`])((?:`(?=\w+(?:\([^()\n]{0,80}\))?\.)|[a-zA-Z_][\w$]*(?=(?:\[[^\]\n]{0,80}\])*\.[a-zA-Z_])))/g,
  reachesInto: /(?<=[\w$\])])\.([a-zA-Z_][\w$]*)/g,
  binds: /\bbind\s+(?:[\w$`[\]]+\.){0,50}(`|[a-zA-Z_][\w$]*)/g,
};

/** Without strings either. Offsets stay as they were. */
export function withoutComments(text: string): string {
  return text.replace(/"[^"\\\r\n]*(?:\\.[^"\\\r\n]*){0,10000}"|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g, ({ length }) =>
    ' '.repeat(length),
  );
}

function keysIn(file: string, text: string): Set<string> {
  const kind = kindOf(file);
  const keys = new Set([`named ${path.basename(file)}`]);
  if (kind === 'constraints') return keys.add(`ofKind ${kind}`);
  for (const { steps } of mentionsIn(file, text)) for (const step of steps.slice(1)) keys.add(`mentions ${step}`);
  if (kind === 'waves' || kind === 'foreignBench') return keys;
  keys.add(`inFolder ${path.dirname(file)}`);
  const code = withoutComments(text).replace(/ {2,}/g, ' ');
  for (const [role, pattern] of Object.entries(PATTERNS))
    for (const [, name] of code.matchAll(pattern)) keys.add(`${role} ${name}`);
  return keys;
}

/** Knows which file to parse for a name. */
export class WorkspaceIndex {
  private readonly keysOf = new Map<string, string[]>();
  private readonly filesWith = new Map<string, Set<string>>();
  private readonly unread = new Set<string>();

  /** Without `text`, the file is gone. */
  update(file: string, text: string | undefined): void {
    for (const key of this.keysOf.get(file) ?? []) {
      const files = this.filesWith.get(key);
      if (files?.delete(file) && files.size === 0) this.filesWith.delete(key);
    }
    this.keysOf.delete(file);
    this.unread.delete(file);
    if (text !== undefined) this.add(file, [...keysIn(file, text)]);
  }

  /** Notes that a file in a library folder should define `name`, without reading it. */
  expect(file: string, name: string): void {
    if (this.keysOf.has(file)) return;
    this.unread.add(file);
    this.add(file, [`defines ${name}`]);
  }

  private add(file: string, keys: string[]): void {
    this.keysOf.set(file, keys);
    for (const key of keys) entryOf(this.filesWith, key, () => new Set()).add(file);
  }

  has(file: string): boolean {
    return this.keysOf.has(file) && !this.unread.has(file);
  }

  /** The names that a file has in one role. */
  namesIn(file: string, role: Role): string[] {
    const prefix = `${role} `;
    return (this.keysOf.get(file) ?? []).flatMap((key) => (key.startsWith(prefix) ? [key.slice(prefix.length)] : []));
  }

  /** In no order. */
  all(key: Key, name: string): ReadonlySet<string> {
    return this.filesWith.get(`${key} ${name}`) ?? new Set();
  }

  /** Nearest to `from` first. */
  find(key: Key, name: string, from: string): string[] {
    const files = [...this.all(key, name)];
    if (files.length < 2) return files;
    return files
      .map((file) => ({ file, distance: distance(from, file) }))
      .sort((a, b) => a.distance - b.distance || (a.file < b.file ? -1 : 1))
      .map(({ file }) => file);
  }
}

/** Going up a folder counts for more than going down one, and `lib/xc7` is nearer to `demo/xc7` than `lib/ice40` is. */
export function distance(from: string, to: string): number {
  if (from === to) return -1;
  const [start, end] = [from, to].map((file) => file.split(path.sep).slice(0, -1));
  let shared = 0;
  while (shared < start.length && start[shared] === end[shared]) shared++;
  const own = start.slice(shared);
  return 100 * own.length + sumOf(end.slice(shared), (folder) => (own.includes(folder) ? 0.5 : 1));
}

/** A search of a folder, shallowest first. It yields each folder to look at, and is given what is there. */
function* search(folder: string, wanted: RegExp): Generator<string, string[], Dirent[]> {
  const found: string[] = [];
  const folders = [folder];
  for (const current of folders) {
    for (const entry of yield current) {
      if (entry.isDirectory() && !PASSED_OVER.test(entry.name)) folders.push(path.join(current, entry.name));
      else if (!entry.isDirectory() && wanted.test(entry.name)) found.push(path.join(current, entry.name));
    }
    if (found.length >= MAX_INDEXED_FILES) break;
  }
  return found.slice(0, MAX_INDEXED_FILES);
}

/** The files under `folder` whose names match, shallowest first. Links to folders are not followed. */
export async function listFiles(folder: string, wanted: RegExp): Promise<string[]> {
  const steps = search(folder, wanted);
  let step = steps.next();
  while (!step.done) step = steps.next(await fs.readdir(step.value, { withFileTypes: true }).catch(() => []));
  return step.value;
}

/** None for a folder that cannot be read. */
export function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Indexes all that is under `folder` before it returns, as a command needs it. */
export function indexFolder(folder: string, index: WorkspaceIndex): void {
  const steps = search(folder, INDEXED_FILE);
  let step = steps.next();
  while (!step.done) step = steps.next(entriesOf(step.value));
  for (const file of step.value.filter((each) => !index.has(each))) {
    checkCancelled();
    index.update(file, textIfReadable(file));
  }
}
