import type { Node } from '../circuit/circuit';
import { append } from '../support/collections';

/** Sources that keep feeding a loop could send layers for ever; no useful edit moves this many. */
const MAX_LAYERS = 128;

/** The registers between one group of nodes and another, from the near end. */
export interface Way {
  near: number;
  far: number;
  registers: readonly Node[];
}

/**
 * The layers of registers that can be pulled across each group, in order, each given by one register of its class.
 * A layer exists where every way from the group has a next register, and all are of one class (Eckl et al., 1999).
 */
export function layersAcross(
  ways: Way[],
  isFixed: (group: number) => boolean,
  classOf: (register: Node) => string,
): Map<number, Node[]> {
  const waysFrom = new Map<number, Way[]>();
  const waitingOn = new Map<number, number[]>();
  for (const way of ways) if (way.near !== way.far || way.registers.length > 0) append(waysFrom, way.near, way);
  const layers = new Map<number, Node[]>();
  const checked = new Map<number, number>();
  const registerAt = ({ registers, far }: Way, depth: number): Node | undefined =>
    registers.at(depth) ?? layers.get(far)?.at(depth - registers.length);

  const pending = [...waysFrom.keys()].filter((group) => !isFixed(group));
  for (let group = pending.pop(); group !== undefined; group = pending.pop()) {
    const own = waysFrom.get(group) ?? [];
    const depth = layers.get(group)?.length ?? 0;
    const first = registerAt(own[0], depth);
    let done = checked.get(group) ?? 0;
    let register: Node | undefined;
    while (
      first &&
      done < own.length &&
      (register = registerAt(own[done], depth)) &&
      classOf(register) === classOf(first)
    )
      done++;
    if (first && done === own.length) {
      append(layers, group, first);
      checked.delete(group);
      if (depth + 1 < MAX_LAYERS) pending.push(group);
      for (const waiting of waitingOn.get(group) ?? []) pending.push(waiting);
      waitingOn.delete(group);
    } else if (!register) {
      checked.set(group, done);
      append(waitingOn, own[done].far, group);
    }
  }
  return layers;
}
