import type { Circuit, Node } from './circuit';

/** Nodes like those of `circuit` and connected like them, by id. They can be changed freely. */
export function copyOf({ nodes }: Circuit): Node[] {
  const copies = nodes.map((node): Node => ({ ...node, id: -1 }));
  for (const copy of copies) copy.inputs = copy.inputs.map(({ id }) => copies[id]);
  return copies;
}
