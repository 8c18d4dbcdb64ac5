import { largest, sumOf } from '../../../support/collections';

/** One signal's way through the gap between two columns: a vertical track that joins all of its ends. */
export interface Passage {
  /** The heights at which it meets the left column, and the right one. */
  lefts: number[];
  rights: number[];
  /** From the left. A straight passage needs none. */
  track?: number;
}

/** Two signals on one line would read as one, which is far worse than a crossing. */
const OVERLAP_PRICE = 1000;

export function spanOf({ lefts, rights }: Passage): [top: number, bottom: number] {
  return [Math.min(...lefts, ...rights), Math.max(...lefts, ...rights)];
}

/** Whether the two would share a stretch of line, if `left` had its track to the left of `right`. */
export const overlap = (left: Passage, right: Passage): boolean => left.rights.some((y) => right.lefts.includes(y));

function priceOfOrder(left: Passage, right: Passage): number {
  const within = (heights: number[], [top, bottom]: [number, number]): number =>
    heights.filter((y) => y >= top && y <= bottom).length;
  const crossings = within(right.lefts, spanOf(left)) + within(left.rights, spanOf(right));
  return crossings + (overlap(left, right) ? OVERLAP_PRICE : 0);
}

/** Gives each bent passage a track, with few crossings, and returns how many tracks there are. */
export function assignTracks(passages: Passage[]): number {
  const bent = passages.filter((passage) => spanOf(passage)[0] < spanOf(passage)[1]);
  const prices = bent.map((left) => bent.map((right) => (left === right ? 0 : priceOfOrder(left, right))));
  const waiting = new Set(bent.keys());
  const regret = (index: number): number =>
    sumOf(waiting, (other) => Math.max(0, prices[index][other] - prices[other][index]));
  const placed: Passage[] = [];
  while (waiting.size > 0) {
    const index = largest(waiting, (each) => -regret(each)) ?? 0;
    waiting.delete(index);
    const [top, bottom] = spanOf(bent[index]);
    const beside = placed.filter((other) => spanOf(other)[0] <= bottom + 7 && spanOf(other)[1] >= top - 7);
    bent[index].track = Math.max(-1, ...beside.map(({ track = 0 }) => track)) + 1;
    placed.push(bent[index]);
  }
  return Math.max(-1, ...placed.map(({ track = 0 }) => track)) + 1;
}

/** The heights at which three or four arms of a passage meet. */
export function branchesOf(passage: Passage): number[] {
  const [top, bottom] = spanOf(passage);
  const { lefts, rights } = passage;
  return [...new Set([...lefts, ...rights])].filter(
    (y) => [y > top, y < bottom, lefts.includes(y), rights.includes(y)].filter(Boolean).length > 2,
  );
}
