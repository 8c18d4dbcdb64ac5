import path from 'node:path';
import { matchesPattern } from '../../project/constraints/names';
import { readConstraints } from '../../project/constraints/read';
import type { Sheet } from '../../project/constraints/sheet';
import { distance } from '../../project/workspaceIndex';
import { entryOf, groupBy, largest } from '../../support/collections';
import type { Unit } from '../../syntax/ast';
import type { Design } from '../design';
import type { Lineage } from '../reading/hierarchy';

/** Constraints as they bear on one module. */
export interface Placement {
  sheet: Sheet;
  files: string[];
  /** The module that the constraints were written for. */
  top: Unit;
  /** From `top` to the module. */
  lineages: Lineage[];
}

export interface Placements {
  /** What the module is timed by. Its sheet may be empty. */
  chosen: Placement;
  /** Every board's. A register that any of them names has to stay. */
  all: Placement[];
  /** False where the module has more instances than were followed. */
  isComplete: boolean;
}

/** A module within another takes a file for its own only on more evidence than a clock and a reset. */
const MIN_INNER_FIT = 3;

const portPatterns = new WeakMap<Sheet, string[]>();

function portPatternsOf(sheet: Sheet): string[] {
  return entryOf(portPatterns, sheet, () => {
    const clocked = sheet.clocks.flatMap(({ targets }) =>
      targets.filter(({ kind }) => kind === 'any' || kind === 'net'),
    );
    const patterns = [...sheet.queries.filter(({ kind }) => kind === 'port'), ...clocked]
      .flatMap(({ patterns }) => patterns)
      .map((pattern) => pattern.replace(/\[.*/s, ''));
    return [...new Set(patterns)].filter((pattern) => /\w/.test(pattern) && !/[/.]/.test(pattern));
  });
}

const fits = new WeakMap<Sheet, WeakMap<Unit, number>>();

/** How many of a module's ports a sheet names: 0 if it names none at all, -1 if it seems meant for another module. */
function fitOf(sheet: Sheet, unit: Unit): number {
  return entryOf(
    entryOf(fits, sheet, () => new WeakMap<Unit, number>()),
    unit,
    () => findFit(sheet, unit),
  );
}

function findFit(sheet: Sheet, unit: Unit): number {
  if (sheet.design === unit.name.name) return Infinity;
  const patterns = portPatternsOf(sheet);
  const ports = unit.ports.flatMap((port) => port?.name ?? []);
  const found = patterns.filter((pattern) => ports.some((port) => matchesPattern(pattern, port))).length;
  if (patterns.length === 0) return 0;
  // A board's file may name many pins that the design leaves alone, and a timing file only the clock.
  return found > 0 && (found > patterns.length / 2 || found >= 0.75 * ports.length) ? found : -1;
}

/** Whether a file that was found in the workspace is for some other module: one of its name, or one beside it. */
function isTaken(file: string, sheet: Sheet, top: Unit, { sources }: Design): boolean {
  const [folder, name] = [path.dirname(file), sheet.design ?? path.parse(file).name];
  if (name === top.name.name || top.span.file.path.startsWith(folder + path.sep)) return false;
  const rivals = [...sources.index.all('inFolder', folder), ...sources.index.all('defines', name)]
    .flatMap((each) => sources.treeOf(each)?.units ?? [])
    .filter((unit) => unit !== top && (unit.name.name === name || path.dirname(unit.span.file.path) === folder));
  return rivals.some((rival) => fitOf(sheet, rival) >= Math.max(1, fitOf(sheet, top)));
}

/** One for each module above `unit` that the files may be meant for. */
function place(files: string[], unit: Unit, lineages: Lineage[], design: Design): Placement[] {
  const { options } = design.sources;
  const sheet = readConstraints(files, design.sources.files);
  const isGiven = options.constraintFiles !== undefined || files.length === 0;
  const starts = lineages.flatMap((lineage) => {
    const levels = [...lineage.map(({ parent }) => parent), unit].map((top, depth) => ({
      top,
      lineage: lineage.slice(depth),
      fit: fitOf(sheet, top),
      isNamed: top.name.name === (options.projectTop ?? options.top),
      isRoot: depth === 0,
    }));
    const likely = levels.filter(
      ({ fit, isNamed, isRoot }) => isGiven || fit >= (isNamed || isRoot ? 0 : MIN_INNER_FIT),
    );
    return largest(likely, ({ fit, isNamed }) => fit + Number(isNamed) / 2) ?? [];
  });
  return [...groupBy(starts, ({ top }) => top)]
    .filter(([top]) => isGiven || !isTaken(files[0], sheet, top, design))
    .map(([top, found]) => ({ sheet, files, top, lineages: found.map(({ lineage }) => lineage) }));
}

function choose(placements: Placement[], unit: Unit, { sources: { options }, target }: Design): Placement | undefined {
  const rankOf = ({ sheet, top, files: [file = ''] }: Placement): number[] => [
    Number(sheet.clocks.length === 0),
    Number(top.name.name !== (options.projectTop ?? options.top)),
    Number(fitOf(sheet, top) < 0),
    distance(unit.span.file.path, top.span.file.path),
    distance(top.span.file.path, file),
    -Math.min(fitOf(sheet, top), Number.MAX_SAFE_INTEGER),
    Number(!file.toLowerCase().endsWith(target.name === 'ice40' ? '.pcf' : target.asic ? '.sdc' : '.xdc')),
  ];
  const ranked = placements.map((placement) => ({ placement, rank: rankOf(placement) }));
  ranked.sort((a, b) => a.rank.map((value, index) => value - b.rank[index]).find(Boolean) ?? 0);
  return ranked.at(0)?.placement;
}

/** Pins and timing are often two files in one folder; two that define the same clock are two boards. */
function withCompanions(first: Placement, all: Placement[], design: Design): Placement {
  const clocksOf = ({ sheet }: Placement): string[] =>
    sheet.clocks.flatMap(({ name, targets }) => [name, ...targets.flatMap(({ patterns }) => patterns)]);
  const familyOf = ({ files: [file] }: Placement): string => path.dirname(file) + path.extname(file).toLowerCase();
  const chosen = [first];
  for (const other of all) {
    const isAlike = other !== first && other.top === first.top && familyOf(other) === familyOf(first);
    if (isAlike && !clocksOf(other).some((clock) => chosen.flatMap(clocksOf).includes(clock))) chosen.push(other);
  }
  const files = chosen.flatMap((each) => each.files);
  return { ...first, files, sheet: readConstraints(files, design.sources.files) };
}

function findPlacements(unit: Unit, design: Design): Placements {
  const { options, index, files } = design.sources;
  const given = options.constraintFiles;
  const found = [...index.all('ofKind', 'constraints')].sort();
  const alone = { sheet: readConstraints([], files), files: [], top: unit, lineages: [[]] };
  if ((given ?? found).length === 0 && Object.keys(options.periods.byClock).length === 0)
    return { chosen: alone, all: [], isComplete: true };

  const { lineages, isComplete } = design.hierarchy.lineagesOf(unit);
  const placed = (given ? [given] : found.map((file) => [file])).flatMap((each) => place(each, unit, lineages, design));
  const first = choose(placed, unit, design);
  if (!first) return { chosen: choose(place([], unit, lineages, design), unit, design) ?? alone, all: [], isComplete };
  const chosen = given ? first : withCompanions(first, placed, design);
  return { chosen, all: chosen.sheet === first.sheet ? placed : [chosen, ...placed], isComplete };
}

const known = new WeakMap<Design, Map<Unit, Placements>>();

/** The constraints that reach a module: those that are given, or else those in the workspace that fit a module above it. */
export function placementsOf(unit: Unit, design: Design): Placements {
  return entryOf(
    entryOf(known, design, () => new Map<Unit, Placements>()),
    unit,
    () => findPlacements(unit, design),
  );
}

/** As constraint files write it. */
export const pathOfLineage = (lineage: Lineage): string => lineage.map(({ name }) => `${name}/`).join('');
