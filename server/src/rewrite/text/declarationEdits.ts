import { append, entryOf } from '../../support/collections';
import type { TextEdit } from '../../support/source';
import type { Declaration, Declarator, Item } from '../../syntax/ast';
import { spellDeclarations, type Declared } from './declarationText';
import { editLines, removeFromList, unchanged, type Change } from './lineEdits';
import { wordsIn, type Home, type ModuleText } from './moduleText';
import { typeText } from '../reading/registerTypes';
import { Visibility } from './visibility';

export type NewItem = Declared & {
  /** By default, that of `near`. */
  home?: Home;
  refuse(reason: string): Error;
};

type Side = 'before' | 'after';

interface Spot {
  item: Item;
  side: Side;
}

const offsetOf = ({ item: { span }, side }: Spot): number => (side === 'after' ? span.end : span.start);

/** Edits lists of items. New names are declared after what they need and before their first use. */
export class DeclarationEdits {
  private readonly visibility: Visibility;
  private readonly firstUse = new Map<string, number>();
  private readonly removedItems = new Set<Item>();
  private readonly removedNames = new Map<Declaration, Set<Declarator>>();
  private readonly declared = new Map<Item, { side: Side; item: NewItem }[]>();
  private readonly inserted = new Map<Item, { side: Side; lines: string[] }[]>();

  constructor(private readonly text: ModuleText) {
    this.visibility = new Visibility(text);
  }

  isVisibleAt(code: string, offset: number): boolean {
    return this.visibility.allows(code, offset);
  }

  noteUses(code: string, offset: number): void {
    for (const word of wordsIn(code)) this.firstUse.set(word, Math.min(offset, this.firstUse.get(word) ?? Infinity));
  }

  remove(declaration: Declaration, declarator: Declarator): void {
    this.visibility.forget(declarator);
    const removed = entryOf(this.removedNames, declaration, () => new Set()).add(declarator);
    if (removed.size === declaration.declarators.length) this.removedItems.add(declaration);
  }

  removeItem(item: Item): void {
    this.removedItems.add(item);
  }

  /** Whether there is room for more items beside this one: a generate block without `begin` has none. */
  hasRoomBeside(item: Item): boolean {
    const { text } = this;
    const home = text.homeAt(item.span.start);
    const isBare = home.kind === 'generateBlock' && home.bare;
    return (
      !isBare &&
      text.parentOf(item)?.kind !== 'block' &&
      item.span.origin !== 'inexact' &&
      item.span.file === text.file &&
      text.siblingsOf(item) !== undefined &&
      text.isEditable({ ...item.span, origin: 'typed' })
    );
  }

  /** Puts logic beside an item. An empty line parts it from its neighbours. */
  insert(item: Item, side: Side, lines: string[]): void {
    this.noteUses(lines.join(' '), offsetOf({ item, side }) - Number(side === 'after'));
    append(this.inserted, item, { side, lines });
  }

  /** Add each item after all those that use it. */
  add(item: NewItem): void {
    const { text } = this;
    const code = item.kind === 'constant' ? item.text : `${typeText(item.type)} ${item.value ?? ''}`;
    const home = item.home ?? text.homeAt(item.near.span.start);
    const firstUse = this.firstUse.get(item.name) ?? home.span.end;
    const user = text.itemAt(firstUse, home) ?? home.items.at(-1);
    const lastDeclaration = home.items.findLast(({ kind, span }) => kind === 'declaration' && span.end <= firstUse);
    const spots: { item: Item | undefined; side: Side }[] = [
      { item: item.near, side: 'after' },
      { item: lastDeclaration, side: 'after' },
      { item: user, side: 'before' },
    ];
    const spot = spots
      .filter((each): each is Spot => each.item !== undefined)
      .find(
        (each) =>
          this.hasRoomBeside(each.item) &&
          text.homeAt(each.item.span.start) === home &&
          offsetOf(each) <= firstUse &&
          this.isVisibleAt(code, offsetOf(each)),
      );
    if (!spot && item.kind === 'wire' && item.value !== undefined)
      return this.addApart({ ...item, kind: 'wire' }, item.value, home);
    if (!spot) throw item.refuse(`there is no place to declare '${item.name}' after what it needs and before its use`);
    // What this item needs must come no later than it does.
    this.noteUses(code, offsetOf(spot));
    append(this.declared, spot.item, { side: spot.side, item });
  }

  /** A wire that is used above what it is made of is declared in one place, and assigned in another. */
  private addApart(item: NewItem & { kind: 'wire' }, value: string, home: Home): void {
    const beside = home.items.find((each) => this.hasRoomBeside(each) && this.isVisibleAt(value, each.span.end));
    if (!beside) throw item.refuse(`there is no place to assign '${item.name}' after what it needs`);
    this.insert(beside, 'after', [`assign ${item.name} = ${value};`]);
    this.add({ ...item, kind: 'net', value: undefined });
  }

  finish(): TextEdit[] {
    const touched = [
      ...this.removedItems,
      ...this.removedNames.keys(),
      ...this.declared.keys(),
      ...this.inserted.keys(),
    ];
    const lists = new Set(touched.map((item) => this.text.siblingsOf(item) ?? [item]));
    return [...lists].flatMap((items) => this.editList(items));
  }

  private linesBeside(item: Item, side: Side): string[] {
    const declared = (this.declared.get(item) ?? []).filter((each) => each.side === side).map((each) => each.item);
    const inserted = (this.inserted.get(item) ?? []).filter((each) => each.side === side).flatMap(({ lines }) => lines);
    const declarations = spellDeclarations(declared.reverse(), this.text);
    const needsGap =
      side === 'before' &&
      declarations.length > 0 &&
      (inserted.length > 0 || /process|instant|generate/.test(item.kind));
    return [...declarations, ...(needsGap ? [''] : []), ...inserted];
  }

  private editList(items: Item[]): TextEdit[] {
    const { text } = this;
    const edits: TextEdit[] = [];
    const own = items.filter(({ span }) => span.file === text.file && text.file.text[span.start] !== ';');
    const changes = own.map((item): Change => {
      const [before, after] = [this.linesBeside(item, 'before'), this.linesBeside(item, 'after')];
      const change = { ...unchanged(text.extentOf(item)), removed: this.removedItems.has(item), before, after };
      if (change.removed) return { ...change, before: [], after: withoutOuterBlanks([...before, ...after]) };
      if (item.kind === 'declaration') edits.push(...this.removeNamesFrom(item));
      if (before.length === 0 || !text.startsLine(item.span.start)) return change;
      edits.push(this.insertAbove(item, before));
      return { ...change, before: [] };
    });
    return [...edits, ...editLines(changes, text)];
  }

  private removeNamesFrom(declaration: Declaration): TextEdit[] {
    const removed = this.removedNames.get(declaration);
    const spans = declaration.declarators.map(({ whole }) => whole);
    return removed ? removeFromList(spans, (index) => removed.has(declaration.declarators[index])) : [];
  }

  /** Above the comments and attributes that belong to the item. */
  private insertAbove(item: Item, lines: string[]): TextEdit {
    const { file, lineEnding } = this.text;
    let previous = this.text.tokenBefore(item.span.start);
    while (previous?.image.startsWith('(*')) previous = this.text.tokenBefore(previous.start);
    const gapStart = Math.min(file.nextLineStart(previous?.end ?? 0), file.lineStart(item.span.start));
    const gap = file.text.slice(gapStart, item.span.start);
    const lastBlankLine = gap.includes('/*') ? undefined : [...gap.matchAll(/^[ \t]*(?:\r\n?|\n)/gm)].at(-1);
    const start = gap.includes('/*')
      ? file.lineStart(item.span.start)
      : gapStart + (lastBlankLine ? lastBlankLine.index + lastBlankLine[0].length : 0);
    const indent = this.text.indentAt(item.span.start);
    return { start, end: start, text: lines.map((line) => (line && indent + line) + lineEnding).join('') };
  }
}

function withoutOuterBlanks(lines: string[]): string[] {
  return lines
    .slice(lines.findIndex(Boolean), lines.findLastIndex(Boolean) + 1)
    .filter((line, index, all) => line || all[index - 1]);
}
