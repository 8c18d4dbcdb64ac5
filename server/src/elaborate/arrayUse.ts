import type { Assignment, Expression, Item, Unit } from '../syntax/ast';
import { findAll, rootOf, targetsOf, walk, type SyntaxNode } from '../syntax/walk';

const cache = new WeakMap<Unit, Set<string>>();

const rootName = (expression: Expression): string[] => {
  const root = rootOf(expression);
  return root.kind === 'name' ? [root.name] : [];
};

/**
 * The names that, if they are arrays, are held as memories: a RAM is written at a computed address on a clock edge,
 * and a ROM is only read at one. Any other array is a row of separate signals, as in a synthesiser. This has to be
 * known before the first statement is elaborated, so it goes by the text.
 */
export function memoryNamesIn(unit: Unit): Set<string> {
  let names = cache.get(unit);
  if (!names) cache.set(unit, (names = findMemoryNames(unit)));
  return names;
}

type Use = 'addressedWrite' | 'addressedRead' | 'initialised' | 'fixedWrite' | 'connected' | 'impossible';

function findMemoryNames(unit: Unit): Set<string> {
  const signals = new Set<string>();
  const uses = new Map<string, Set<Use>>();
  const counters: string[] = [];
  walk(unit, (node) => {
    if (node.kind === 'loop')
      counters.push(...[...node.start, ...node.steps].flatMap(({ target }) => rootName(target)));
    if (node.kind !== 'declaration' || node.role !== 'signal') return node.kind !== 'assignment';
    for (const { name, unpacked, value } of node.declarators) {
      signals.add(name);
      if (unpacked.length > 0 && !node.direction && !node.netType)
        uses.set(name, new Set(value ? ['initialised'] : []));
    }
    return false;
  });
  if (uses.size === 0) return new Set();
  for (const name of counters) signals.delete(name);

  const note = (expression: Expression, use: Use): void => {
    for (const name of targetsOf(expression).flatMap(rootName)) uses.get(name)?.add(use);
  };
  const isAddressed = (select: Expression): boolean =>
    'base' in select &&
    (isAddressed(select.base) ||
      (select.kind === 'index' && findAll(select.index, 'name').some(({ name }) => signals.has(name))));
  const isArray = (expression: Expression): boolean => rootName(expression).some((name) => uses.has(name));

  let owner: Item | undefined;
  let cleared = new Set<Assignment>();
  const useOf = (assignment: Assignment, target: Expression): Use => {
    if (owner?.kind === 'process' && owner.keyword === 'initial') return 'initialised';
    const isClocked = owner?.kind === 'subroutine' || (owner?.kind === 'process' && edgesOf(owner) > 0);
    if (!isClocked || cleared.has(assignment) || target.kind === 'name') return 'impossible';
    if (owner?.kind === 'subroutine' && assignment.operator !== '<=') return 'fixedWrite';
    return isAddressed(target) ? 'addressedWrite' : assignment.operator === '<=' ? 'fixedWrite' : 'impossible';
  };
  const visit = (node: SyntaxNode, parent: SyntaxNode | undefined): void => {
    if (node.kind === 'process' || node.kind === 'subroutine' || node.kind === 'continuous') {
      owner = node;
      // An array that is cleared by an asynchronous reset can only be flip-flops.
      const reset = node.kind === 'process' && edgesOf(node) > 1 ? findAll(node, 'if').at(0)?.then : undefined;
      cleared = new Set(reset && findAll(reset, 'assignment'));
    } else if (node.kind === 'assignment') {
      for (const target of targetsOf(node.target).filter(isArray)) note(target, useOf(node, target));
    } else if (node.kind === 'index' || node.kind === 'partSelect' || node.kind === 'member') {
      if (isArray(node) && isAddressed(node)) note(node, 'addressedRead');
      else if (parent?.kind === 'instantiation' || parent?.kind === 'gates') note(node, 'connected');
    } else if (node.kind === 'name' && uses.has(node.name)) {
      const isTarget = parent?.kind === 'assignment' && parent.target === node;
      if (parent?.kind === 'systemCall' && parent.name.startsWith('$readmem')) note(node, 'initialised');
      else if (!isTarget && !['index', 'systemCall', 'foreach'].includes(parent?.kind ?? '')) note(node, 'impossible');
    }
    if (node.kind === 'instantiation')
      for (const { value } of node.instances.flatMap(({ connections }) => connections))
        if (value?.kind === 'concatenation') note(value, 'connected');
  };
  walk(unit, visit);

  const isMemory = (its: Set<Use>): boolean => {
    if (its.has('impossible')) return false;
    if (its.has('addressedWrite')) return true;
    return its.has('addressedRead') && !its.has('fixedWrite') && (its.has('initialised') || !its.has('connected'));
  };
  return new Set([...uses].filter(([, its]) => isMemory(its)).map(([name]) => name));
}

function edgesOf({ body }: Item & { kind: 'process' }): number {
  const head = body.kind === 'block' && body.statements.length === 1 ? body.statements[0] : body;
  return head.kind === 'timed' ? (head.events ?? []).filter((event) => event.edge).length : 0;
}
