import type { System } from '../product/system';
import { Kind, nodeOf } from '../terms/graph';
import { scrambled } from '../terms/signatures';

/**
 * A frame is the steps of a system for which the inputs stay. With one clock, it ticks at the end of a frame. With
 * free clocks, odd frames change only the clocks and even ones only the rest, so that no data races a clock.
 */
export const stepsPerFrame = (system: System): number => 1 + system.stepsToSettle;

export function keepsValue({ clocking }: System, port: string, frame: number): boolean {
  return clocking.kind === 'free' && frame > 0 && clocking.ports.has(port) !== (frame % 2 === 1);
}

/** Eight lanes for each habit. */
const QUARTERS = [0x000000ff, 0x0000ff00, 0x00ff0000, 0xff000000 | 0];

function rare(seed: number, draw: number, halvings: number): number {
  let lanes = -1;
  for (let round = 0; round < halvings; round++) lanes &= scrambled(seed, 8 * draw + round);
  return lanes;
}

/** Random inputs in 32 lanes, which keep resets mostly off and enables mostly on, and which visit the corners. */
export class Stimulus {
  /** By node: lanes at the level that makes a guard active, and whether that guard is a reset. */
  private readonly controls = new Map<number, { level: number; resets: boolean }>();
  private readonly portOf = new Map<number, { name: string; first: number; width: number }>();

  constructor(
    private readonly system: System,
    private readonly seed: number,
  ) {
    for (const [name, bits] of system.ports)
      for (const bit of bits) this.portOf.set(nodeOf(bit), { name, first: bits[0], width: bits.length });
    for (const { guards } of system.words)
      for (const { active, holds } of guards)
        if (system.graph.kindOf(nodeOf(active)) === Kind.Input && !this.controls.get(nodeOf(active))?.resets)
          this.controls.set(nodeOf(active), { level: active & 1 ? 0 : -1, resets: !holds });
  }

  /** The lanes of an input in a frame. What a black box gives is an input too. */
  at(node: number, frame: number): number {
    const { clocking } = this.system;
    const port = this.portOf.get(node);
    if (port && keepsValue(this.system, port.name, frame)) return this.at(node, frame - 1);
    const seed = scrambled(this.seed, node);
    if (clocking.kind === 'single' && node === nodeOf(clocking.tick)) return ~rare(seed, frame, 4);
    if (clocking.kind === 'free' && port && clocking.ports.has(port.name))
      return frame === 0 ? 0 : (frame & 2 ? 0 : -1) ^ (rare(seed, frame, 2) & ~QUARTERS[0]);
    const even = scrambled(~seed, frame);
    const control = this.controls.get(node);
    if (control) {
      const seldom = control.resets
        ? (rare(seed, frame, 3) & QUARTERS[1]) | (rare(seed, frame, 5) & QUARTERS[2])
        : rare(seed, frame, 3) & (QUARTERS[1] | QUARTERS[2]);
      const atFirst = control.resets && frame === 0 ? 0x55555555 : 0;
      return ~control.level ^ (seldom | atFirst | (even & QUARTERS[3] & (control.resets ? 0x0f0f0f0f : -1)));
    }
    if (port?.width === 1) {
      const leans = scrambled(seed, -3) | scrambled(seed, -4);
      return (leans & (scrambled(seed, -2) ^ rare(seed, frame, 4))) | (~leans & even);
    }
    // Now and then a whole word is all zeros or all ones, but for a bit here and there.
    const wordSeed = scrambled(this.seed + 1, port?.first ?? node);
    const corner = rare(wordSeed, frame, 3) | (rare(wordSeed, frame, 1) & QUARTERS[2] & 0x33333333);
    return (corner & (scrambled(wordSeed, -2 - frame) ^ rare(seed, frame, 4))) | (~corner & even);
  }
}
