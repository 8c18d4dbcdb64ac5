import { append, entryOf, groupBy } from '../support/collections';
import { textOf, type TextEdit } from '../support/source';
import type { Declaration, Declarator, Item } from '../syntax/ast';
import { editLines, removeFromList, unchanged, type Change } from './lineEdits';
import { wordsIn, type ModuleText } from './moduleText';
import { typeText, type RegisterType } from './registerTypes';

export type NewItem = { name: string; near: Declaration; refuse(reason: string): Error } & (
  { kind: 'constant'; text: string } | { kind: 'register' | 'wire'; type: RegisterType; value?: string }
);

interface Spot {
  item: Item;
  side: 'before' | 'after';
}

const ORDER: NewItem['kind'][] = ['constant', 'register', 'wire'];

/** Declares new names after what they need and before their first use, and takes old ones out. */
export class DeclarationEdits {
  private readonly declaredAt = new Map<string, number>();
  private readonly firstUse = new Map<string, number>();
  private readonly removedItems = new Set<Item>();
  private readonly removedNames = new Map<Declaration, Set<Declarator>>();
  private readonly placed = new Map<Item, { side: Spot['side']; item: NewItem }[]>();

  constructor(private readonly text: ModuleText) {
    for (const item of text.unit.items)
      if (item.kind === 'declaration' && item.span.file === text.file)
        for (const { name, span } of item.declarators)
          if (!this.declaredAt.has(name)) this.declaredAt.set(name, span.end);
  }

  /** Whether all that `code` names is declared by `offset`. */
  isVisibleAt(code: string, offset: number): boolean {
    return wordsIn(code).every((word) => (this.declaredAt.get(word) ?? 0) <= offset);
  }

  noteUses(code: string, offset: number): void {
    for (const word of wordsIn(code)) this.firstUse.set(word, Math.min(offset, this.firstUse.get(word) ?? Infinity));
  }

  remove(declaration: Declaration, declarator: Declarator): void {
    this.declaredAt.delete(declarator.name);
    const removed = entryOf(this.removedNames, declaration, () => new Set()).add(declarator);
    if (removed.size === declaration.declarators.length) this.removedItems.add(declaration);
  }

  removeItem(item: Item): void {
    this.removedItems.add(item);
  }

  /** Add each item after all those that use it. */
  add(item: NewItem): void {
    const code = item.kind === 'constant' ? item.text : `${item.type.range} ${item.value ?? ''}`;
    const firstUse = this.firstUse.get(item.name) ?? this.text.unit.span.end;
    const user = this.text.itemAt(firstUse) ?? this.text.unit.items.at(-1);
    const spots: Spot[] = [
      { item: item.near, side: 'after' },
      ...(user ? [{ item: user, side: 'before' } as const] : []),
    ];
    const offsetOf = ({ item: { span }, side }: Spot): number => (side === 'after' ? span.end : span.start);
    const spot = spots.find(
      (each) =>
        this.text.unit.items.includes(each.item) &&
        this.text.isEditable(each.item.span) &&
        offsetOf(each) <= firstUse &&
        this.isVisibleAt(code, offsetOf(each)),
    );
    if (!spot) throw item.refuse(`there is no place to declare '${item.name}' after what it needs and before its use`);
    // What this item needs must come no later than it does.
    this.noteUses(code, spot.side === 'after' ? offsetOf(spot) : spot.item.span.start);
    append(this.placed, spot.item, { side: spot.side, item });
  }

  finish(): TextEdit[] {
    const edits: TextEdit[] = [];
    const changes = this.text.unit.items
      .filter(({ span }) => span.file === this.text.file)
      .map((item): Change => {
        const on = (side: Spot['side']): string[] =>
          this.spell(
            (this.placed.get(item) ?? [])
              .filter((each) => each.side === side)
              .map((each) => each.item)
              .reverse(),
          );
        const change = {
          ...unchanged(item.span),
          removed: this.removedItems.has(item),
          before: on('before'),
          after: on('after'),
        };
        const removed = item.kind === 'declaration' && !change.removed ? this.removedNames.get(item) : undefined;
        if (removed && item.kind === 'declaration')
          edits.push(
            ...removeFromList(
              item.declarators.map(({ whole }) => whole),
              (index) => removed.has(item.declarators[index]),
            ),
          );
        if (change.removed || change.before.length === 0 || !this.text.startsLine(item.span.start)) return change;
        edits.push(this.insertAbove(item, change.before));
        return { ...change, before: [] };
      });
    return [...edits, ...editLines(changes, this.text)];
  }

  /** Above the comments and attributes that belong to the item. */
  private insertAbove(item: Item, lines: string[]): TextEdit {
    const { file, lineEnding } = this.text;
    const previous =
      this.text.tokens.findLast(({ end, image }) => end <= item.span.start && !image.startsWith('(*'))?.end ?? 0;
    const gapStart = Math.min(file.nextLineStart(previous), file.lineStart(item.span.start));
    const gap = file.text.slice(gapStart, item.span.start);
    const lastBlankLine = gap.includes('/*') ? undefined : [...gap.matchAll(/^[ \t]*(?:\r\n?|\n)/gm)].at(-1);
    const start = gap.includes('/*')
      ? file.lineStart(item.span.start)
      : gapStart + (lastBlankLine ? lastBlankLine.index + lastBlankLine[0].length : 0);
    const indent = this.text.indentAt(item.span.start);
    const spacing = item.kind === 'process' || item.kind === 'instantiation' ? lineEnding : '';
    return { start, end: start, text: lines.map((line) => indent + line + lineEnding).join('') + spacing };
  }

  private spell(items: NewItem[]): string[] {
    const sorted = items.toSorted((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind));
    // Registers of one type share a line where the author's do.
    const sharesLines = this.text
      .all('declaration')
      .some(({ role, declarators, direction }) => role === 'signal' && !direction && declarators.length > 1);
    const lineOf = (item: NewItem): unknown =>
      item.kind === 'register' && item.value === undefined && sharesLines ? typeText(item.type) : item;
    return [...groupBy(sorted, lineOf).values()].flatMap((group) => {
      const [first] = group;
      if (first.kind === 'constant') return [first.text];
      const head = this.headOf(first.kind, first.type, first.near);
      if (first.value !== undefined) return [`${head}${first.name} = ${first.value};`];
      const lines: string[][] = [[]];
      for (const { name } of group) {
        if (
          lines[lines.length - 1].length > 0 &&
          head.length + lines[lines.length - 1].join(', ').length + name.length > 72
        )
          lines.push([]);
        lines[lines.length - 1].push(name);
      }
      return lines.map((names) => `${head}${names.join(', ')};`);
    });
  }

  /** All before the name, with the range and the name in the columns that `model` has them in. */
  private headOf(kind: 'register' | 'wire', type: RegisterType, model: Declaration): string {
    const usesLogic = model.type.kind === 'builtinType' && model.type.keyword === 'logic';
    const keyword = kind === 'wire' ? 'wire' : usesLogic ? 'logic' : 'reg';
    const written = textOf({ ...model.span, end: model.declarators[0].span.start });
    const isAligned = !model.direction && /^[^\t\r\n/]*$/.test(written);
    const rangeColumn = isAligned && /\S {2,}\[/.test(written) ? written.indexOf('[') : 0;
    const start = `${keyword}${type.signed ? ' signed' : ''} `;
    const head = type.range === '' ? start : `${start.padEnd(rangeColumn)}${type.range} `;
    return head.padEnd(isAligned && / {2,}$/.test(written) ? written.length : 0);
  }
}
