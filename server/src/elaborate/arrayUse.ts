import type { Expression, Unit } from '../syntax/ast';
import { findAll, rootOf, targetsOf, walk } from '../syntax/walk';

const cache = new WeakMap<Unit, Set<string>>();

const rootName = (expression: Expression): string[] => {
  const root = rootOf(expression);
  return root.kind === 'name' ? [root.name] : [];
};

/**
 * The names that, if they are arrays, are held as memories: indexed by a signal, and written only by `<=` in a clocked
 * block or at power-up. Any other array is a row of separate signals. This has to be known before the first
 * statement is elaborated, so it goes by the text.
 */
export function memoryNamesIn(unit: Unit): Set<string> {
  let names = cache.get(unit);
  if (!names) cache.set(unit, (names = findMemoryNames(unit)));
  return names;
}

function findMemoryNames(unit: Unit): Set<string> {
  const signals = new Set<string>();
  const arrays = new Set<string>();
  for (const { role, declarators, direction } of findAll(unit, 'declaration'))
    for (const { name, unpacked, value } of role === 'signal' ? declarators : []) {
      signals.add(name);
      if (unpacked.length > 0 && !direction && !value) arrays.add(name);
    }
  if (arrays.size === 0) return arrays;
  for (const loop of findAll(unit, 'loop'))
    for (const name of [...loop.start, ...loop.steps].flatMap(({ target }) => rootName(target))) signals.delete(name);

  const indexedBySignal = new Set<string>();
  const exclude = (target: Expression): void =>
    targetsOf(target)
      .flatMap(rootName)
      .forEach((name) => arrays.delete(name));
  walk(unit, (node, parent) => {
    if (node.kind === 'index' && findAll(node.index, 'name').some(({ name }) => signals.has(name)))
      for (const name of rootName(node)) indexedBySignal.add(name);
    const isWhole = node.kind === 'name' && !['index', 'systemCall', 'foreach'].includes(parent?.kind ?? '');
    if (isWhole) arrays.delete(node.name);
    if (node.kind === 'continuous') for (const { target } of node.assignments) exclude(target);
    if (node.kind === 'process' && node.keyword !== 'initial') {
      const edges = node.body.kind === 'timed' ? (node.body.events ?? []).filter((event) => event.edge).length : 0;
      // An array that is cleared by an asynchronous reset can only be flip-flops.
      const reset = edges > 1 ? findAll(node, 'if').at(0)?.then : undefined;
      for (const { target, operator } of findAll(node, 'assignment'))
        if (edges === 0 || operator !== '<=') exclude(target);
      for (const { target } of reset ? findAll(reset, 'assignment') : []) exclude(target);
    }
  });
  return new Set([...arrays].filter((name) => indexedBySignal.has(name)));
}
