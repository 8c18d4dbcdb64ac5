import type { Library } from '../../elaborate/context';
import { elaborate, type Elaboration, type ElaborationOptions } from '../../elaborate/elaborate';
import { entryOf } from '../../support/collections';
import type { Unit } from '../../syntax/ast';
import { keyOf, type Parameters } from '../parameters';

interface Entry {
  elaboration: Elaboration;
  /** Each asks again what the elaborator asked, and tells whether the answer is the same. */
  lookups: ((library: Library) => boolean)[];
}

/** One module at many parameter values would otherwise be kept for as long as its file is unchanged. */
const MAX_KEPT = 8;

const entries = new WeakMap<Unit, Map<string, Entry>>();

/** Elaborates a module again only when it, or something that it uses, has changed. */
export function elaborateOnce(
  unit: Unit,
  library: Library,
  parameters: Parameters,
  reading: Pick<ElaborationOptions, 'keepUnused' | 'sizesInputsAlone'>,
): Elaboration {
  const kept = entryOf(entries, unit, () => new Map<string, Entry>());
  const key = `${reading.keepUnused} ${reading.sizesInputsAlone} ${keyOf(parameters)}`;
  const known = kept.get(key);
  if (known?.lookups.every((isUnchanged) => isUnchanged(library))) return known.elaboration;

  const shared = library.sharedItems();
  const asked = new Map<string, Entry['lookups'][number]>();
  const recorded: Library = {
    sharedItems: () => shared,
    findUnit(name, from, fits) {
      const answer = library.findUnit(name, from, fits);
      const key = `unit ${name} ${from.path} ${answer?.span.file.path}`;
      asked.set(key, (later) => later.findUnit(name, from, fits) === answer);
      return answer;
    },
    findData(name, from) {
      const answer = library.findData(name, from);
      asked.set(`data ${name} ${from.path}`, (later) => later.findData(name, from) === answer);
      return answer;
    },
  };
  const elaboration = elaborate(unit, recorded, { parameters, ...reading });
  const sharesAlike = (later: Library): boolean => {
    const items = later.sharedItems();
    return items.length === shared.length && items.every((item, index) => item === shared[index]);
  };
  kept.delete(key);
  kept.set(key, { elaboration, lookups: [sharesAlike, ...asked.values()] });
  if (kept.size > MAX_KEPT) kept.delete([...kept.keys()][0]);
  return elaboration;
}
