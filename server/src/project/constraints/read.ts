import { entryOf } from '../../support/collections';
import type { SourceFile } from '../../support/source';
import type { Files } from '../files';
import { readLpf, readPcf } from './pinFiles';
import { SdcReader } from './sdc';
import { emptySheet, type Sheet } from './sheet';

interface Entry {
  sheet: Sheet;
  /** Each file that was asked for, with the answer. */
  read: Map<string, SourceFile | undefined>;
}

const entries = new WeakMap<SourceFile, Map<string, Entry>>();

/** What constraint files say together. They are read again only when one of them has changed. */
export function readConstraints(paths: readonly string[], files: Files): Sheet {
  const first = paths.length > 0 ? files.read(paths[0]) : undefined;
  const known = first && entryOf(entries, first, () => new Map<string, Entry>());
  const entry = known?.get(paths.join('\n'));
  if (entry && [...entry.read].every(([file, source]) => files.read(file) === source)) return entry.sheet;

  const sheet = emptySheet();
  const read: Entry['read'] = new Map();
  const recorded = (file: string): SourceFile | undefined => read.set(file, files.read(file)).get(file);
  const sdc = new SdcReader(sheet, recorded);
  for (const file of paths.flatMap((each) => recorded(each) ?? [])) {
    if (/\.pcf$/i.test(file.path)) readPcf(file, sheet);
    else if (/\.lpf$/i.test(file.path)) readLpf(file, sheet);
    else sdc.add(file);
  }
  known?.set(paths.join('\n'), { sheet, read });
  return sheet;
}
