import { concat, createNode, slice } from '../circuit/build';
import type { Node, Site } from '../circuit/circuit';
import { entryOf } from '../support/collections';
import type { Signal } from './scope';

/**
 * What a process has assigned to some bits so far. Multiplexers are built only when a value is needed,
 * so that enables and resets can still be told from logic.
 */
export type Choice =
  | { kind: 'hold'; complete: false }
  /** Bit 0 of `node` is bit `base` of the signal. */
  | { kind: 'value'; complete: boolean; node: Node; base: number }
  /** `arms` has one more entry than `conditions`: the default. */
  | { kind: 'branch'; complete: boolean; conditions: Node[]; arms: Choice[]; site: Site; built?: Map<string, Node> };

export const HOLD: Choice = { kind: 'hold', complete: false };

export interface Segment {
  low: number;
  width: number;
  choice: Choice;
}

export type Timing = 'blocking' | 'deferred';

/** Gives the bits that a signal had before the process ran. */
export type Before = (low: number, width: number) => Node;

/** The assignments of one branch of a process, over those of the branches around it. */
export class Variables {
  private readonly written: Record<Timing, Map<Signal, Segment[]>> = { blocking: new Map(), deferred: new Map() };

  constructor(private readonly outer?: Variables) {}

  /** In order, and covering the whole signal. */
  segmentsOf(signal: Signal, timing: Timing): Segment[] {
    return (
      this.written[timing].get(signal) ??
      this.outer?.segmentsOf(signal, timing) ?? [{ low: 0, width: signal.type.width, choice: HOLD }]
    );
  }

  assigned(timing: Timing): Signal[] {
    return [...this.written[timing].keys()];
  }

  write(signal: Signal, timing: Timing, low: number, node: Node, complete = true): void {
    const old = this.segmentsOf(signal, timing);
    const high = low + node.width;
    const written: Segment = { low, width: node.width, choice: { kind: 'value', complete, node, base: low } };
    this.written[timing].set(signal, [...within(old, 0, low), written, ...within(old, high, signal.type.width - high)]);
  }

  forget(signal: Signal): void {
    this.written.blocking.delete(signal);
  }

  /** Takes in what `branches` assigned, each under its condition; the last is the default. */
  merge(conditions: Node[], branches: Variables[], site: Site): void {
    for (const timing of ['blocking', 'deferred'] as const)
      for (const signal of new Set(branches.flatMap((branch) => branch.assigned(timing)))) {
        const versions = branches.map((branch) => branch.segmentsOf(signal, timing));
        const cursors = versions.map(() => 0);
        const merged = piecesOf(versions, signal.type.width).map(({ low, width }): Segment => {
          const arms = versions.map((segments, index) => {
            while (segments[cursors[index] + 1]?.low <= low) cursors[index]++;
            return segments[cursors[index]].choice;
          });
          return { low, width, choice: choose(conditions, arms, site) };
        });
        this.written[timing].set(signal, merged);
      }
  }
}

function piecesOf(versions: Segment[][], width: number): { low: number; width: number }[] {
  const cuts = [...new Set(versions.flatMap((segments) => segments.map(({ low }) => low)))].sort((a, b) => a - b);
  return cuts.map((low, index) => ({ low, width: (cuts[index + 1] ?? width) - low }));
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
  };
}

export function within(segments: Segment[], low: number, width: number): Segment[] {
  const found: Segment[] = [];
  for (const segment of segments) {
    const [from, to] = [Math.max(low, segment.low), Math.min(low + width, segment.low + segment.width)];
    if (from < to)
      found.push(to - from === segment.width ? segment : { low: from, width: to - from, choice: segment.choice });
  }
  return found;
}

/** Builds the logic that gives a segment its value. */
export function build({ low, width, choice }: Segment, before: Before): Node {
  if (choice.kind === 'hold') return before(low, width);
  if (choice.kind === 'value') {
    const { span, instance } = choice.node.site;
    return slice(choice.node, low - choice.base, width, { span, instance });
  }
  return entryOf((choice.built ??= new Map<string, Node>()), `${low} ${width}`, () => {
    const arms = choice.arms.map((arm) => build({ low, width, choice: arm }, before));
    if (arms.every(({ op, value }) => op === 'constant' && value === arms[0].value)) return arms[0];
    const inputs = arms.flatMap((arm, index) =>
      index < choice.conditions.length ? [choice.conditions[index], arm] : [arm],
    );
    return createNode('mux', width, inputs, choice.site);
  });
}

export function buildAll(segments: Segment[], before: Before, site: Site): Node {
  return concat(
    segments.map((segment) => build(segment, before)),
    site,
  );
}
