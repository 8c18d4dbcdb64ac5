import { concat, createNode, slice } from '../../circuit/build';
import type { Node, Site } from '../../circuit/circuit';
import { entryOf } from '../../support/collections';
import type { Signal } from '../scope';

/**
 * What a process has assigned to some bits so far. Multiplexers are built only when a value is needed,
 * so that enables and resets can still be told from logic.
 */
export type Choice =
  | { kind: 'hold'; complete: false }
  /** Bit 0 of `node` is bit `base` of the signal. */
  | { kind: 'value'; complete: boolean; node: Node; base: number }
  /** `arms` has one more entry than `conditions`: the default. */
  | { kind: 'branch'; complete: boolean; conditions: Node[]; arms: Choice[]; site: Site; built?: Map<number, Node> };

const HOLD: Choice = { kind: 'hold', complete: false };

interface Bits {
  low: number;
  width: number;
}

export interface Segment extends Bits {
  choice: Choice;
}

export type Timing = 'blocking' | 'deferred';

/** Gives the bits that a signal had before the process ran. */
export type Before = (low: number, width: number) => Node;

/** The assignments of one branch of a process, over those of the branches around it. */
export class Variables {
  /** Each signal's segments are in order, and leave gaps where this branch has written nothing. */
  private readonly written: Partial<Record<Timing, Map<Signal, Segment[]>>> = {
    blocking: undefined,
    deferred: undefined,
  };
  readonly depth: number;

  constructor(private readonly outer?: Variables) {
    this.depth = outer ? outer.depth + 1 : 0;
  }

  /** In order, and covering all of the bits asked for. */
  segmentsOf(signal: Signal, timing: Timing, low = 0, width = signal.type.width): Segment[] {
    let found: Segment[] = width > 0 ? [{ low, width, choice: HOLD }] : [];
    const overlay = (layer: Variables): boolean => {
      const own = layer.written[timing]?.get(signal);
      if (!own) return false;
      const filled: Segment[] = [];
      for (const each of found)
        if (each.choice === HOLD) fillGap(each, own, filled);
        else filled.push(each);
      found = filled;
      return filled.every(({ choice }) => choice !== HOLD);
    };
    if (!overlay(this)) for (let layer = this.outer; layer && !overlay(layer);) layer = layer.outer;
    return found;
  }

  assigned(timing: Timing): Signal[] {
    return [...(this.written[timing]?.keys() ?? [])];
  }

  write(signal: Signal, timing: Timing, low: number, node: Node, complete = true): void {
    this.put(signal, timing, { low, width: node.width, choice: { kind: 'value', complete, node, base: low } });
  }

  private put(signal: Signal, timing: Timing, segment: Segment): void {
    const own = entryOf((this.written[timing] ??= new Map<Signal, Segment[]>()), signal, () => []);
    const high = segment.low + segment.width;
    const from = firstEndingAfter(own, segment.low);
    let to = from;
    while (to < own.length && own[to].low < high) to++;
    if (to === from) return void own.splice(from, 0, segment);
    const [first, last] = [own[from], own[to - 1]];
    own.splice(from, to - from, ...within([first], 0, segment.low), segment, ...within([last], high, Infinity));
  }

  forget(signal: Signal): void {
    this.written.blocking?.delete(signal);
  }

  /**
   * Takes in what `branches` assigned, each under its condition; the last is the default. With `full`, the author has
   * promised that some condition holds, so bits that only the default would leave unassigned need no latch.
   * Returns the size of the result.
   */
  merge(conditions: Node[], branches: Variables[], site: Site, full = false): number {
    let size = 0;
    for (const timing of ['blocking', 'deferred'] as const) {
      const touched = new Map<Signal, Segment[][]>();
      for (const branch of branches)
        for (const [signal, own] of branch.written[timing] ?? []) entryOf(touched, signal, () => []).push(own);
      for (const [signal, written] of touched)
        for (const range of unionOf(written)) {
          const versions = branches.map((branch) => branch.segmentsOf(signal, timing, range.low, range.width));
          const cursors = versions.map(() => 0);
          for (const { low, width } of piecesOf(versions, range)) {
            const arms = versions.map((segments, index) => {
              while (segments[cursors[index]].low + segments[cursors[index]].width <= low) cursors[index]++;
              return segments[cursors[index]].choice;
            });
            size += arms.length;
            if (full && !arms[arms.length - 1].complete && arms.slice(0, -1).every((arm) => arm.complete)) arms.pop();
            this.put(signal, timing, { low, width, choice: choose(conditions, arms, site) });
          }
        }
    }
    return size;
  }
}

function firstEndingAfter(segments: Segment[], bit: number): number {
  let [low, high] = [0, segments.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (segments[middle].low + segments[middle].width <= bit) low = middle + 1;
    else high = middle;
  }
  return low;
}

function fillGap({ low, width }: Bits, own: Segment[], filled: Segment[]): void {
  let next = low;
  for (const segment of within(own, low, width)) {
    if (segment.low > next) filled.push({ low: next, width: segment.low - next, choice: HOLD });
    filled.push(segment);
    next = segment.low + segment.width;
  }
  if (next < low + width) filled.push({ low: next, width: low + width - next, choice: HOLD });
}

function unionOf(written: Segment[][]): Bits[] {
  if (written.length === 1) return written[0];
  const ranges: Bits[] = [];
  for (const { low, width } of written.flat().sort((a, b) => a.low - b.low)) {
    const last = ranges.at(-1);
    if (last && low < last.low + last.width) last.width = Math.max(last.width, low + width - last.low);
    else ranges.push({ low, width });
  }
  return ranges;
}

function piecesOf(versions: Segment[][], range: Bits): Bits[] {
  if (versions.every((segments) => segments.length === 1)) return [range];
  const cuts = [...new Set(versions.flatMap((segments) => segments.map(({ low }) => low)))].sort((a, b) => a - b);
  return cuts.map((low, index) => ({ low, width: (cuts[index + 1] ?? range.low + range.width) - low }));
}

function choose(conditions: Node[], arms: Choice[], site: Site): Choice {
  const fallback = arms[arms.length - 1];
  const needed = arms.findLastIndex((arm) => arm !== fallback) + 1;
  if (needed === 0) return fallback;
  const complete = arms.every((arm) => arm.complete);
  return {
    kind: 'branch',
    complete,
    conditions: conditions.slice(0, needed),
    arms: [...arms.slice(0, needed), fallback],
    site,
    built: undefined,
  };
}

/** The parts of `segments`, which are in order, that lie within some bits. */
export function within(segments: Segment[], low: number, width: number): Segment[] {
  const found: Segment[] = [];
  for (let index = firstEndingAfter(segments, low); index < segments.length; index++) {
    const segment = segments[index];
    const from = Math.max(low, segment.low);
    const to = Math.min(low + width, segment.low + segment.width);
    if (from >= to) break;
    found.push(to - from === segment.width ? segment : { low: from, width: to - from, choice: segment.choice });
  }
  return found;
}

/** Builds the logic that gives a segment its value. A loop can leave choices deeper than the call stack. */
export function build({ low, width, choice: root }: Segment, before: Before): Node {
  const key = low * 2 ** 26 + width;
  const nodeOf = (choice: Choice): Node | undefined => {
    if (choice.kind === 'hold') return before(low, width);
    if (choice.kind === 'branch') return choice.built?.get(key);
    const { span, instance } = choice.node.site;
    return slice(choice.node, low - choice.base, width, { span, instance });
  };
  const pending: { choice: Choice & { kind: 'branch' }; arms: Node[] }[] = [];
  for (let choice = root; ;) {
    let node = nodeOf(choice);
    if (!node && choice.kind === 'branch') pending.push({ choice, arms: [] });
    while (node) {
      const open = pending.at(-1);
      if (!open) return node;
      if (open.arms.push(node) < open.choice.arms.length) break;
      pending.pop();
      node = multiplexer(open.choice, open.arms);
      (open.choice.built ??= new Map()).set(key, node);
    }
    const open = pending[pending.length - 1];
    choice = open.choice.arms[open.arms.length];
  }
}

function multiplexer({ conditions, site }: Choice & { kind: 'branch' }, arms: Node[]): Node {
  const [first] = arms;
  if (arms.every(({ op, value, unknown }) => op === 'constant' && value === first.value && unknown === first.unknown))
    return first;
  const inputs = Array.from({ length: 2 * arms.length - 1 }, (_, at) =>
    at % 2 === 0 && at >> 1 < conditions.length ? conditions[at >> 1] : arms[at >> 1],
  );
  return createNode('mux', first.width, inputs, site);
}

export function buildAll(segments: Segment[], before: Before, site: Site): Node {
  return concat(
    segments.map((segment) => build(segment, before)),
    site,
  );
}
