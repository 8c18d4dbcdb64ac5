import { isConstant, Kind, nodeOf, type Graph, type Literal, type Word } from '../terms/graph';
import type { Guard } from './system';

/** A guard, and the constant that it gives unless it holds. */
export type Control = Guard & { value?: Word };

const MAX_CONTROLS = 4;

/** What a word is while `select` holds, and while it does not, if all of it that varies is chosen by that. */
function armsOf(graph: Graph, word: Word, own: Word): { select: Literal; arms: [Word, Word] } | undefined {
  const isMux = (bit: Literal): boolean => graph.kindOf(nodeOf(bit)) === Kind.Mux;
  const first = word.find(isMux);
  if (first === undefined) return undefined;
  const select = graph.inputOf(nodeOf(first), 0);
  const isChosen = (bit: Literal): boolean => isMux(bit) && graph.inputOf(nodeOf(bit), 0) === select;
  if (!word.every((bit, index) => isChosen(bit) || isConstant(bit) || bit === own[index])) return undefined;
  const arm = (input: 1 | 2): Word =>
    word.map((bit) => (isChosen(bit) ? graph.inputOf(nodeOf(bit), input) ^ (bit & 1) : bit));
  return { select, arms: [arm(1), arm(2)] };
}

/**
 * Takes an enable that is written as a multiplexer off a register's data, with the resets above it. A register then
 * has the same guards however it is written, and does not seem to be a feedback loop.
 */
export function controlsIn(graph: Graph, written: Word, own: Word): { controls: Control[]; data: Word } {
  const controls: Control[] = [];
  let found = { controls: [...controls], data: written };
  for (let data = written; controls.length < MAX_CONTROLS;) {
    const choice = armsOf(graph, data, own);
    if (!choice) break;
    const { select, arms } = choice;
    const held = arms.findIndex((arm) => arm.every((bit, index) => bit === own[index]));
    const taken = held >= 0 ? held : arms.findIndex((arm) => arm.every(isConstant));
    if (taken < 0) break;
    controls.push({ active: select ^ taken, holds: held >= 0, value: held >= 0 ? undefined : arms[taken] });
    data = arms[1 - taken];
    if (held >= 0) found = { controls: [...controls], data };
  }
  return found;
}
