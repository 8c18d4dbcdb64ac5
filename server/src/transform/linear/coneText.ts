import { type Node } from '../../circuit/circuit';
import { spanInTop } from '../../rewrite/reading/blindSpots';
import type { ModuleText } from '../../rewrite/text/moduleText';
import { textOf } from '../../support/source';
import type { Item } from '../../syntax/ast';

/** The module's items that some of `nodes` stand in. */
export function itemsHolding(nodes: Iterable<Node>, text: ModuleText): Item[] {
  const starts = new Set([...nodes].map(spanInTop).flatMap(({ file, start }) => (file === text.file ? start : [])));
  const items = new Set(
    [...starts].flatMap((start) => {
      const item = text.itemAt(start);
      return item && item.span.start <= start ? item : [];
    }),
  );
  return [...items].filter((item) => item.kind !== 'declaration' || item.role === 'signal');
}

export const textsOf = (items: Item[]): string[] => items.map(({ span }) => textOf(span));
