import fs from 'node:fs/promises';
import path from 'node:path';
import { entryOf } from '../support/collections';
import { decode } from './encoding';
import { MAX_FILE_BYTES } from './files';

export { HDL_FILE, INDEXED_FILE } from './fileKinds';

export const MAX_INDEXED_FILES = 50_000;
const PASSED_OVER = /^(\..*|node_modules|obj_dir)$/;

/** What a file may hold, found without parsing it. */
type Role = 'defines' | 'definesMacro' | 'instantiates' | 'reachesInto' | 'binds';

const PATTERNS: Record<Role, RegExp> = {
  defines: /\b(?:module|macromodule|interface|package)\s+(?:automatic\s+|static\s+)?([a-zA-Z_][\w$]*)/g,
  definesMacro: /`define[ \t]+([a-zA-Z_][\w$]*)/g,
  instantiates: /\b([a-zA-Z_][\w$]*)(?=\s*#|\s+[a-zA-Z_\\][\w$]*\s*(?:\[[^\]\n]*\]\s*)?\()/g,
  reachesInto: /(?<=[\w$\]])\.([a-zA-Z_][\w$]*)/g,
  binds: /\bbind\s+([a-zA-Z_][\w$]*)/g,
};

export function withoutComments(text: string): string {
  return text.replace(/"(?:[^"\\\r\n]|\\.)*"|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g, ' ');
}

/** Knows which file to parse for a name. */
export class WorkspaceIndex {
  private readonly keysOf = new Map<string, string[]>();
  private readonly filesWith = new Map<string, Set<string>>();

  /** Without `text`, the file is gone. */
  update(file: string, text: string | undefined): void {
    for (const key of this.keysOf.get(file) ?? []) {
      const files = this.filesWith.get(key);
      if (files?.delete(file) && files.size === 0) this.filesWith.delete(key);
    }
    this.keysOf.delete(file);
    if (text === undefined) return;
    const code = withoutComments(text);
    const keys = new Set([`named ${path.basename(file)}`]);
    for (const [role, pattern] of Object.entries(PATTERNS))
      for (const [, name] of code.matchAll(pattern)) keys.add(`${role} ${name}`);
    this.keysOf.set(file, [...keys]);
    for (const key of keys) entryOf(this.filesWith, key, () => new Set()).add(file);
  }

  has(file: string): boolean {
    return this.keysOf.has(file);
  }

  /** Nearest to `from` first. */
  find(role: Role | 'named', name: string, from: string): string[] {
    const files = [...(this.filesWith.get(`${role} ${name}`) ?? [])];
    return files
      .map((file) => ({ file, distance: distance(from, file) }))
      .sort((a, b) => a.distance - b.distance || a.file.localeCompare(b.file))
      .map(({ file }) => file);
  }
}

/** Going up a folder counts for more than going down one. */
function distance(from: string, to: string): number {
  if (from === to) return -1;
  const steps = path.relative(path.dirname(from), path.dirname(to)).split(path.sep).filter(Boolean);
  return steps.reduce((sum, each) => sum + (each === '..' ? 100 : 1), 0);
}

/** The files under `folder` whose names match, shallowest first. Links to folders are not followed. */
export async function listFiles(folder: string, wanted: RegExp): Promise<string[]> {
  const found: string[] = [];
  const folders = [folder];
  for (const current of folders) {
    const entries = await fs.readdir(current, { withFileTypes: true }).catch(() => []);
    for (const entry of entries) {
      if (entry.isDirectory() && !PASSED_OVER.test(entry.name)) folders.push(path.join(current, entry.name));
      else if (!entry.isDirectory() && wanted.test(entry.name)) found.push(path.join(current, entry.name));
    }
    if (found.length >= MAX_INDEXED_FILES) break;
  }
  return found.slice(0, MAX_INDEXED_FILES);
}

export async function readForIndex(file: string): Promise<string | undefined> {
  try {
    const stats = await fs.stat(file);
    return stats.isFile() && stats.size <= MAX_FILE_BYTES ? decode(await fs.readFile(file)).text : undefined;
  } catch {
    return undefined;
  }
}
