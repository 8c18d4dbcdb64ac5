import { entryOf, largest } from '../../support/collections';
import type { Query } from './sheet';

/** Stands for an index that is not known, so that only a wildcard matches it. */
export const ANY_INDEX = '[\u0001]';

/** Something in the design, by its name in the source. */
export interface Named {
  /** From the top, with a slash after each instance. */
  path: string;
  /** With its generate blocks, and with the part that it is: `lane[2].count[7:4]`. */
  name: string;
  width: number;
  /** A register is also a `cell`, a port of the top a `port`, and one of an instance a `pin`. */
  kinds: readonly Query['kind'][];
  direction?: 'input' | 'output';
}

/** `some`: the query names a part of it, or may do so. */
export type Coverage = 'all' | 'some' | undefined;

/** The pins that paths start at, or that data arrives at. Others are enables and resets. */
const DATA_PINS = ['d', 'q', 'c', 'ck', 'cp', 'clk', 'di', 'do'];

/** Takes time in proportion to the product of the lengths at worst, unlike a regular expression. */
export function matchesPattern(pattern: string, text: string): boolean {
  let [at, star, resume] = [0, -1, 0];
  for (let index = 0; index < text.length;) {
    if (pattern[at] === '*') [star, resume] = [at++, index];
    else if (pattern[at] === text[index] || pattern[at] === '?') [at, index] = [at + 1, index + 1];
    else if (star < 0) return false;
    else [at, index] = [star + 1, ++resume];
  }
  return /^\**$/.test(pattern.slice(at));
}

function matchesPath(pattern: string, path: string, { atAnyLevel, spansLevels }: Query): boolean {
  const levels = path.split('/');
  const wanted = pattern.split('/');
  // A flattened netlist has dots where the source has instances.
  if (wanted.length === 1 && pattern.includes('.') && matchesPattern(pattern, levels.join('.'))) return true;
  if (spansLevels)
    return levels.some(
      (_, from) => (from === 0 || atAnyLevel) && matchesPattern(pattern, levels.slice(from).join('/')),
    );
  const skipped = levels.length - wanted.length;
  if (skipped < 0 || (skipped > 0 && !atAnyLevel)) return false;
  return wanted.every((level, index) => matchesPattern(level, levels[skipped + index]));
}

/** Tools number unnamed generate blocks as they please, and add their own endings to registers. */
const plain = (name: string): string => name.replace(/genblk\d+(?:\[[^\]]*\])?\.|\$_[A-Z]+_\w*|~\w+/g, '');

const withoutIndices = (name: string): string => name.replace(/\[[^\]]*\]|(?<=_reg)(?:_[\d*]+_)+$/g, '');

/** `count_reg[7:4]` for Vivado and Design Compiler, `count[7:4]` for Quartus and Yosys. */
function spellingsOf({ path, name }: Named, isCell: boolean): { stems: string[]; part: string } {
  const [, stem, part] = /^(.*?)(\[[^\]]*\])?$/s.exec(plain(name)) ?? [];
  const field = /\.(\w+)$/;
  const asCell = isCell ? [`${stem}_reg`, ...(field.test(stem) ? [stem.replace(field, '_reg[$1]')] : [])] : [];
  return { stems: [stem, ...asCell].map((each) => plain(path) + each), part: part ?? '' };
}

function coverageBy(patterns: string[], query: Query, named: Named, isCell: boolean): Coverage {
  const { stems, part } = spellingsOf(named, isCell);
  const fold = (text: string): string => (query.ignoresCase ? text.toLowerCase() : text);
  const matches = (pattern: string, endings: string[]): boolean =>
    stems.some((stem) => endings.some((ending) => matchesPath(fold(pattern), fold(stem + ending), query)));
  const endings = ['', part, part + ANY_INDEX, ANY_INDEX, ANY_INDEX + ANY_INDEX];
  if (patterns.some((pattern) => matches(pattern, endings))) return 'all';
  let bits = 0;
  for (const pattern of new Set(patterns)) {
    const [, word, high, low = high] = /^(.*)\[(\d+)(?::(\d+))?\]$/s.exec(pattern) ?? [];
    if (word && matches(word, [part])) bits += Math.abs(Number(high) - Number(low)) + 1;
  }
  if (bits >= named.width) return 'all';
  const touches = (pattern: string): boolean =>
    stems.some((stem) => matchesPath(fold(withoutIndices(pattern)), fold(withoutIndices(stem)), query));
  return patterns.some(touches) ? 'some' : undefined;
}

/** A cell that is an instance stands for all the registers within it. */
function coverageByInstance(patterns: string[], query: Query, { path }: Named): Coverage {
  const levels = path.split('/').slice(0, -1);
  // A wildcard at the end more likely means the registers of that level.
  const whole = patterns.filter((pattern) => !pattern.endsWith('*'));
  const found = levels.map((name, depth) => {
    const above = levels.slice(0, depth).map((each) => `${each}/`);
    return coverageBy(whole, query, { path: above.join(''), name, width: Infinity, kinds: [] }, false);
  });
  return best(found);
}

function coverageByRegisterPin(patterns: string[], query: Query, named: Named): Coverage {
  const owners = (isData: boolean): string[] =>
    patterns.flatMap((pattern) => {
      const [, owner, pin] = /^(.*)\/([^/]*)$/s.exec(pattern) ?? [];
      if (!owner) return pattern.endsWith('*') && isData && query.kind === 'pin' ? [pattern] : [];
      return DATA_PINS.some((each) => matchesPattern(pin.toLowerCase(), each)) === isData ? [owner] : [];
    });
  return coverageBy(owners(true), query, named, true) ?? (coverageBy(owners(false), query, named, true) && 'some');
}

export const best = (found: Coverage[]): Coverage => (found.includes('all') ? 'all' : found.find(Boolean));

const needles = new WeakMap<Query, { pattern: string; needle: string }[]>();

/** Most names are ruled out by lacking a pattern's longest word. */
function hopefulPatterns(query: Query, { path, name }: Named): string[] {
  const all = entryOf(needles, query, () =>
    query.patterns.map(plain).map((pattern) => {
      const owner = query.kind === 'pin' || query.kind === 'any' ? pattern.replace(/\/[^/]*$/, '') : pattern;
      const words =
        withoutIndices(owner)
          .replace(/_r(eg?)?(?![a-z])/gi, '*')
          .toLowerCase()
          .match(/[a-z\d]+/g) ?? [];
      return {
        pattern,
        needle:
          largest(
            words.filter((word) => !'reg'.includes(word)),
            ({ length }) => length,
          ) ?? '',
      };
    }),
  );
  const text = (path + name).toLowerCase();
  return all.filter(({ needle }) => text.includes(needle)).map(({ pattern }) => pattern);
}

/** How much of something in the design a query names. */
export function coverageOf(query: Query, named: Named): Coverage {
  if (query.kind === 'clock' || (query.direction && query.direction !== named.direction)) return undefined;
  const patterns = hopefulPatterns(query, named);
  if (patterns.length === 0) return undefined;
  const seeks = (kind: Query['kind']): boolean => query.kind === kind || query.kind === 'any';
  const isCell = named.kinds.includes('cell');
  const found = best([
    named.kinds.some(seeks) ? coverageBy(patterns, query, named, isCell && seeks('cell')) : undefined,
    isCell && query.kind === 'cell' ? coverageByInstance(patterns, query, named) : undefined,
    isCell && seeks('pin') ? coverageByRegisterPin(patterns, query, named) : undefined,
  ]);
  const excepted = found && best((query.except ?? []).map((each) => coverageOf(each, named)));
  if (!found || excepted === 'all') return undefined;
  return excepted || query.isInexact ? 'some' : found;
}

export const coverageOfAny = (queries: readonly Query[], named: Named): Coverage =>
  best(queries.map((query) => coverageOf(query, named)));
