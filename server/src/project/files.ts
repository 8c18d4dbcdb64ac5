import fs from 'node:fs';
import { SourceFile } from '../support/source';
import { decode } from './encoding';

export const MAX_FILE_BYTES = 32 * 1024 * 1024;

/** Input that cannot be used at all. Its message is for the user. */
export class InputError extends Error {}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  ELOOP: 'its links lead in a circle',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};

export function reasonOf(error: unknown): string {
  const code = error instanceof Error && 'code' in error ? String(error.code) : '';
  return REASONS[code] ?? (error instanceof Error ? error.message : String(error));
}

function checkSize(bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw new Error(`it is larger than ${MAX_FILE_BYTES >> 20} MB`);
}

/** Throws the reason where the bytes are not a text that can be read. */
export function textFrom(bytes: Buffer): string {
  checkSize(bytes.length);
  const { text } = decode(bytes);
  const nul = text.indexOf('\0');
  const line = (): number => new SourceFile('', text).positionAt(nul).line + 1;
  if (nul >= 0) throw new Error(`it is not text: line ${line()} holds a NUL byte`);
  return text;
}

export function readText(file: string): string {
  try {
    const stats = fs.statSync(file);
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not an ordinary file');
    checkSize(stats.size);
    return textFrom(fs.readFileSync(file));
  } catch (error) {
    throw new InputError(`Cannot read ${file}: ${reasonOf(error)}.`);
  }
}

export function isFolder(file: string): boolean {
  try {
    return fs.statSync(file).isDirectory();
  } catch {
    return false;
  }
}

function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export const textIfReadable = (file: string): string | undefined => unlessUnreadable(() => readText(file));

/** Source text by absolute path. While a file's text is unchanged it is the same object, so caches can compare it. */
export interface Files {
  read(file: string): SourceFile | undefined;
}

/** The disk, under the editor's open buffers. */
export class DiskFiles implements Files {
  private readonly buffers = new Map<string, SourceFile>();
  private readonly saved = new Map<string, { stamp: string; source: SourceFile }>();

  setBuffer(file: string, text: string | undefined): void {
    if (text === undefined) this.buffers.delete(file);
    else if (this.buffers.get(file)?.text !== text) this.buffers.set(file, new SourceFile(file, text));
  }

  read(file: string): SourceFile | undefined {
    return unlessUnreadable(() => this.require(file));
  }

  require(file: string): SourceFile {
    const buffer = this.buffers.get(file);
    if (buffer) return buffer;
    const stamp = stampOf(file);
    let entry = this.saved.get(file);
    if (entry?.stamp !== stamp) {
      const text = readText(file);
      entry = { stamp, source: entry?.source.text === text ? entry.source : new SourceFile(file, text) };
      this.saved.set(file, entry);
    }
    return entry.source;
  }
}

function stampOf(file: string): string {
  try {
    const { mtimeMs, ctimeMs, size, ino } = fs.statSync(file);
    return `${mtimeMs} ${ctimeMs} ${size} ${ino}`;
  } catch {
    return 'unreadable';
  }
}

/** `files` as they would be with `changed` in place of its namesake. */
export function withFile(files: Files, changed: SourceFile): Files {
  return { read: (file) => (file === changed.path ? changed : files.read(file)) };
}
