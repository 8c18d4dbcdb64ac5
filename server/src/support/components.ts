/**
 * Strongly connected components (Tarjan), each after those that it reaches.
 * It keeps its own stack, since a netlist is deeper than the call stack.
 */
export function stronglyConnected<T>(roots: Iterable<T>, successorsOf: (vertex: T) => readonly T[]): T[][] {
  const DONE = Infinity;
  const order = new Map<T, number>();
  const open: T[] = [];
  const components: T[][] = [];
  const frames: { vertex: T; successors: readonly T[]; next: number; index: number; low: number }[] = [];
  const enter = (vertex: T): void => {
    frames.push({ vertex, successors: successorsOf(vertex), next: 0, index: open.length, low: open.length });
    order.set(vertex, open.length);
    open.push(vertex);
  };

  for (const root of roots) {
    if (!order.has(root)) enter(root);
    while (frames.length > 0) {
      const frame = frames[frames.length - 1];
      if (frame.next < frame.successors.length) {
        const successor = frame.successors[frame.next++];
        const seen = order.get(successor);
        if (seen === undefined) enter(successor);
        else frame.low = Math.min(frame.low, seen);
        continue;
      }
      frames.pop();
      if (frame.low === frame.index) {
        const component = open.splice(frame.index);
        for (const vertex of component) order.set(vertex, DONE);
        components.push(component);
      } else {
        const caller = frames[frames.length - 1];
        caller.low = Math.min(caller.low, frame.low);
      }
    }
  }
  return components;
}
