import type { Point } from '../../../protocol/graph';
import { entryOf, groupBy } from '../../../support/collections';
import { assignTracks, branchesOf, overlap, type Passage } from './channels';
import { GRID, orderRows, straighten, type Entry, type Hop } from './rows';

/** A shape, with the room that it needs on each side of its middle. */
export interface Box {
  column: number;
  /** Where it makes no more wires cross, the lower turn stands above the higher. */
  turn: number;
  width: number;
  above: number;
  below: number;
  left: number;
  right: number;
}

/** All links from one box are one signal. */
export interface Link {
  from: number;
  to: number;
  /** It is kept straight before all others. */
  isMain: boolean;
}

export interface Layout {
  width: number;
  height: number;
  middles: Point[];
  /** For each link. `slot` is a place on it that no other link of its signal shares. */
  routes: { points: Point[]; slot: Point }[];
  junctions: Point[];
  /** Where each column but the last ends. */
  gaps: number[];
}

const TRACK = 8;
const MARGIN = { side: 12, top: 34, bottom: 12 };
const WEIGHT = { main: 64, through: 8, end: 4 };
/** From a shape's edge back to the registers on one of its inputs. */
const SLOT_SETBACK = 14;

/** A link's way: its entries from column to column, or else a lane back around them. */
interface Way {
  link: Link;
  entries: Entry[];
  /** Its last hop, which feedback does not have. */
  hop?: Hop;
  lane?: Lane;
  pinOffset: number;
}

interface Lane {
  first: number;
  last: number;
  isAbove: boolean;
  y: number;
}

/** Lays boxes out in their columns, left to right, with wires at right angles and feedback around the outside. */
export function layOut(boxes: Box[], links: Link[]): Layout {
  const shapes = boxes.map(({ column, turn, above, below }): Entry => ({ column, turn, above, below, y: 0 }));
  const { ways, hops, passers } = waysOf(shapes, links);
  const columns = orderRows([...shapes, ...passers], hops);
  const lanes = lanesOf(ways, shapes, columns);
  assignPins(ways);
  straighten(columns, hops);
  placeLanes(lanes, columns);
  const top = Math.min(0, ...columns.flat().map(({ y, above }) => y - above), ...lanes.map(({ y }) => y - GRID));
  for (const each of [...columns.flat(), ...lanes]) each.y += MARGIN.top - top;
  const bottom = Math.max(0, ...columns.flat().map(({ y, below }) => y + below), ...lanes.map(({ y }) => y));
  return { ...route(boxes, shapes, ways, columns.length), height: bottom + MARGIN.bottom };
}

/** A signal passes each column once, however many readers it has beyond. */
function waysOf(shapes: Entry[], links: Link[]): { ways: Way[]; hops: Hop[]; passers: Entry[] } {
  const hops: Hop[] = [];
  const passing = new Map<string, Hop>();
  const ways = links.map((link): Way => {
    const [start, end] = [shapes[link.from], shapes[link.to]];
    if (end.column <= start.column) return { link, entries: [start, end], pinOffset: 0 };
    const entries = [start];
    for (let column = start.column + 1; column < end.column; column++) {
      const hop = entryOf(passing, `${link.from} ${column}`, () => {
        const to = { column, above: GRID, below: GRID, y: 0 };
        return hops[hops.push({ from: entries[entries.length - 1], to, offset: 0, weight: WEIGHT.through }) - 1];
      });
      if (link.isMain) hop.weight = WEIGHT.main;
      entries.push(hop.to);
    }
    const hop = { from: entries[entries.length - 1], to: end, offset: 0, weight: WEIGHT[link.isMain ? 'main' : 'end'] };
    hops.push(hop);
    return { link, entries: [...entries, end], hop, pinOffset: 0 };
  });
  return { ways, hops, passers: [...passing.values()].map(({ to }) => to) };
}

/** One for each signal that feeds back, on the side that its ends are nearer to. */
function lanesOf(ways: Way[], shapes: Entry[], columns: Entry[][]): Lane[] {
  const lowness = (entry: Entry): number => {
    const column = columns[entry.column];
    return 2 * column.indexOf(entry) - (column.length - 1);
  };
  const feedback = ways.filter(({ hop }) => !hop);
  return [...groupBy(feedback, ({ link }) => link.from)].map(([from, own]) => {
    const ends = own.map(({ link }) => shapes[link.to]);
    const isAbove = [shapes[from], ...ends].reduce((sum, entry) => sum + lowness(entry), 0) < 0;
    const lane = { first: Math.min(...ends.map(({ column }) => column)), last: shapes[from].column, isAbove, y: 0 };
    for (const way of own) way.lane = lane;
    return lane;
  });
}

/** A shape's inputs take the order in which they come, so that they do not cross at its door. */
function assignPins(ways: Way[]): void {
  const heightOf = ({ hop, lane }: Way): number => hop?.from.y ?? (lane?.isAbove ? -1e9 : 1e9);
  for (const inputs of groupBy(ways, ({ link }) => link.to).values())
    inputs
      .sort((a, b) => heightOf(a) - heightOf(b))
      .forEach((way, pin) => {
        way.pinOffset = (2 * pin - (inputs.length - 1)) * GRID;
        if (way.hop) way.hop.offset = way.pinOffset;
      });
}

/** Short loops lie inside long ones. */
function placeLanes(lanes: Lane[], columns: Entry[][]): void {
  const reach = (sign: number): number[] =>
    columns.map((column) => Math.max(...column.map(({ y, above, below }) => sign * y + (sign > 0 ? below : above))));
  const skylines = { above: reach(-1), below: reach(1) };
  for (const lane of lanes.toSorted((a, b) => a.last - a.first - (b.last - b.first))) {
    const skyline = skylines[lane.isAbove ? 'above' : 'below'];
    const [first, end] = [Math.max(0, lane.first - 1), lane.last + 1];
    const distance = (Math.ceil(Math.max(...skyline.slice(first, end)) / GRID) + 1) * GRID;
    skyline.fill(distance + GRID, first, end);
    lane.y = lane.isAbove ? -distance : distance;
  }
}

/** The gap before column `gap`, and the heights at which a way enters and leaves it. */
interface Crossing {
  gap: number;
  passage: Passage;
  from: () => number;
  to: () => number;
}

function crossingsOf(ways: Way[], gaps: Map<number, Passage>[]): Crossing[][] {
  for (const gap of gaps) gap.clear();
  return ways.map(({ link, entries, lane, pinOffset }) => {
    const [start, end] = [entries[0], entries[entries.length - 1]];
    const heightAt = (entry: Entry) => (): number => entry.y + (entry === end ? pinOffset : 0);
    const cross = (gap: number, from: () => number, to: () => number, lefts: number[], rights: number[]): Crossing => {
      const passage = entryOf(gaps[gap], link.from, () => ({ lefts: [], rights: [] }));
      passage.lefts.push(...lefts);
      passage.rights.push(...rights);
      return { gap, passage, from, to };
    };
    if (!lane)
      return entries.slice(1).map((entry, hop) => {
        const [from, to] = [(): number => entries[hop].y, heightAt(entry)];
        return cross(entry.column, from, to, [from()], [to()]);
      });
    const [laneY, startY] = [(): number => lane.y, (): number => start.y];
    return [
      cross(start.column + 1, startY, laneY, [start.y, lane.y], []),
      cross(end.column, laneY, heightAt(end), end.column > lane.first ? [lane.y] : [], [lane.y, heightAt(end)()]),
    ];
  });
}

/** Where two signals swap heights exactly, no order of tracks keeps them apart: one of them ends half a step lower. */
function separate(ways: Way[], crossings: Crossing[][], gaps: Map<number, Passage>[]): boolean {
  const moved = new Set<Way | Entry>();
  ways.forEach((way, index) =>
    crossings[index].forEach(({ gap, passage, to }, hop) => {
      const own = { lefts: [], rights: [to()] };
      const isBlocked = [...gaps[gap].values()].some(
        (other) => other !== passage && (other.track ?? -1) >= (passage.track ?? Infinity) && overlap(own, other),
      );
      if (isBlocked && (!way.lane || hop === 1))
        moved.add(hop === crossings[index].length - 1 ? way : way.entries[hop + 1]);
    }),
  );
  for (const each of moved)
    if ('link' in each) each.pinOffset += GRID / 2;
    else each.y += GRID / 2;
  return moved.size > 0;
}

function route(boxes: Box[], shapes: Entry[], ways: Way[], columnCount: number): Omit<Layout, 'height'> {
  const gaps = Array.from({ length: columnCount + 1 }, () => new Map<number, Passage>());
  let crossings: Crossing[][];
  let trackCounts: number[];
  let rounds = 0;
  do {
    crossings = crossingsOf(ways, gaps);
    trackCounts = gaps.map((gap) => assignTracks([...gap.values()]));
  } while (++rounds < 4 && separate(ways, crossings, gaps));

  const inColumn = groupBy(boxes, ({ column }) => column);
  const [gapStarts, middleXs]: number[][] = [[], []];
  let x = MARGIN.side;
  for (const [column, tracks] of trackCounts.entries()) {
    const reach = (side: 'left' | 'right'): number =>
      Math.ceil(Math.max(0, ...(inColumn.get(column) ?? []).map((box) => box[side])));
    gapStarts.push(x);
    x += tracks * TRACK + reach('left');
    middleXs.push(x);
    x += reach('right');
  }
  const trackX = (gap: number, { track = 0 }: Passage): number => gapStarts[gap] + (track + 0.5) * TRACK;

  const readerCounts = new Map<Entry, number>();
  for (const { entries } of ways)
    for (const entry of entries) readerCounts.set(entry, (readerCounts.get(entry) ?? 0) + 1);
  const routes = ways.map(({ link, entries, pinOffset }, index) => {
    const [from, to] = [boxes[link.from], boxes[link.to]];
    const end: Point = [middleXs[to.column] - to.width / 2, shapes[link.to].y + pinOffset];
    const bends = crossings[index].flatMap(({ gap, passage, from: enter, to: leave }): Point[] =>
      enter() === leave() ? [] : [enter(), leave()].map((y) => [trackX(gap, passage), y]),
    );
    const alone = entries.slice(1, -1).findLast((entry) => readerCounts.get(entry) === 1);
    const slot: Point = alone ? [middleXs[alone.column], alone.y] : [end[0] - SLOT_SETBACK, end[1]];
    const start: Point = [middleXs[from.column] + from.width / 2, shapes[link.from].y];
    return { points: [start, ...bends, end], slot };
  });
  const junctions = gaps.flatMap((passages, gap) =>
    [...passages.values()].flatMap((passage) => branchesOf(passage).map((y): Point => [trackX(gap, passage), y])),
  );
  const middles = shapes.map(({ column, y }): Point => [middleXs[column], y]);
  return { width: x + MARGIN.side, middles, routes, junctions, gaps: gapStarts.slice(1, -1) };
}
