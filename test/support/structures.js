import { fullName } from '../../server/src/circuit/circuit';

export const NO_FILES = { findInclude: () => undefined, findMacroFile: () => undefined };

const withBigints = (value) => (typeof value === 'bigint' ? String(value) : value instanceof Map ? [...value] : value);

/** All that a tree holds, with which of its spans are one and the same. */
export function describeTree(tree) {
  const spans = new Map();
  return JSON.stringify([tree.units, tree.items, tree.diagnostics], (key, value) => {
    if (key === 'tree') return undefined;
    if (!value?.origin) return withBigints(value);
    if (!spans.has(value)) spans.set(value, spans.size);
    return [spans.get(value), value.file === tree.file, value.start, value.end, value.origin].join(' ');
  });
}

/** All that an elaboration holds, in its order. */
export function describeElaboration({ circuit, instances, diagnostics }) {
  const nodes = circuit.nodes.map((node) => {
    const { inputs, site, ...rest } = node;
    const place = [site.instance.path, site.span.start, site.operator?.label];
    return JSON.stringify([fullName(node), inputs.map(({ id }) => id), place, rest], (_, value) => withBigints(value));
  });
  const paths = instances.map(({ instance }) => `${instance.path} in ${instance.parent?.instance.path}`);
  return [...nodes, ...paths, ...diagnostics.map(({ message }) => message)];
}
