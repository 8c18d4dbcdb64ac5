import path from 'node:path';
import { URI } from 'vscode-uri';

/** The analysis knows files by path alone, so a buffer that is not on the disk gets one in a folder that is not either. */
const BUFFERS = path.resolve('/hdl-retime-buffers');

export function pathOf(uri: string): string {
  const parsed = URI.parse(uri);
  if (parsed.scheme === 'file') return path.normalize(parsed.fsPath);
  return path.join(BUFFERS, Buffer.from(uri).toString('hex'), path.posix.basename(parsed.path) || 'buffer');
}

export const isOnDisk = (file: string): boolean => path.dirname(path.dirname(file)) !== BUFFERS;

export const uriOf = (file: string): string =>
  isOnDisk(file) ? URI.file(file).toString() : Buffer.from(path.basename(path.dirname(file)), 'hex').toString();
