import type { Library } from '../../elaborate/context';
import { editLines, removeFromList, unchanged } from '../../rewrite/text/lineEdits';
import { wordsIn, type ModuleText } from '../../rewrite/text/moduleText';
import { append } from '../../support/collections';
import { textOf, type Span, type TextEdit } from '../../support/source';
import type { Expression, Instantiation, Item, Statement } from '../../syntax/ast';
import { Word } from '../../syntax/tokens';
import { directionOf, portDeclarationsOf, rootOf, targetsOf } from '../../syntax/walk';
import { startOfHeading } from './layout';

type Code = Item | Statement;

export interface Cleaning {
  library: Library;
  /** Names that stay, though nothing reads them. */
  kept?: Iterable<string>;
  /** Code that goes, whatever it names. */
  isUnwanted?: (code: Code) => boolean;
}

const namesWritten = (targets: Expression[]): string[] =>
  targets
    .flatMap(targetsOf)
    .map(rootOf)
    .flatMap((root) => (root.kind === 'name' ? root.name : []));

/** The statements or items that `code` governs; undefined if it is a leaf. */
function partsOf(code: Code): Code[] | undefined {
  switch (code.kind) {
    case 'block':
      return code.statements;
    case 'if':
    case 'generateIf':
      return code.else ? [code.then, code.else] : [code.then];
    case 'case':
    case 'generateCase':
      return code.items.map(({ body }) => body);
    case 'process':
    case 'timed':
    case 'loop':
    case 'foreach':
    case 'repeat':
    case 'generateFor':
      return [code.body];
    case 'generateBlock':
    case 'generateRegion':
      return code.items;
    default:
      return undefined;
  }
}

/**
 * Finds the code that no output depends on. It goes by names alone, and whatever it does not understand keeps alive
 * all that it names, so it holds at every parameter value and in every `ifdef` branch.
 */
export class DeadCode {
  private readonly liveNames = new Set<string>();
  private readonly liveCode = new Set<Code>();
  private readonly definers = new Map<string, Code[]>();
  private readonly parents = new Map<Code, Code>();
  private readonly pending: string[] = [];
  private readonly wordsByOffset: { start: number; image: string }[];

  constructor(
    private readonly text: ModuleText,
    private readonly cleaning: Cleaning,
  ) {
    const { unit } = text;
    this.wordsByOffset = text.tokens.filter(({ tokenType }) => tokenType === Word);
    const items = unit.items.filter(({ span }) => span.file === text.file);
    this.pending.push(...(cleaning.kept ?? []), ...this.wordsAround(unit.span, items));
    // A macro or an included file may name what this text does not show.
    for (const { name, span } of text.all('name'))
      if (span.origin !== 'typed' || span.file !== text.file) this.pending.push(name);
    for (const item of unit.items) this.register(item);
    for (let name = this.pending.pop(); name !== undefined; name = this.pending.pop()) {
      if (this.liveNames.has(name)) continue;
      this.liveNames.add(name);
      for (const code of this.definers.get(name) ?? []) this.revive(code, name);
    }
  }

  deadNames(): string[] {
    return [...this.definers.keys()].filter((name) => !this.liveNames.has(name));
  }

  edits(): TextEdit[] {
    return this.editList(this.text.unit.items);
  }

  private register(code: Code): void {
    if (this.cleaning.isUnwanted?.(code)) return;
    const parts = this.text.isEditable(code.span) ? partsOf(code) : undefined;
    for (const part of parts ?? []) {
      this.parents.set(part, code);
      this.register(part);
    }
    if (parts?.length) return;
    const defined = this.text.isEditable(code.span) ? this.namesDefinedBy(code) : undefined;
    for (const name of defined ?? []) append(this.definers, name, code);
    // An empty statement stays only where the code around it does.
    if (!defined && !this.isEmpty(code)) this.revive(code);
  }

  private isEmpty(code: Code): boolean {
    return partsOf(code)?.length === 0 || textOf(code.span) === ';';
  }

  /** Undefined for code that has to stay. */
  private namesDefinedBy(code: Code): string[] | undefined {
    switch (code.kind) {
      case 'assignment':
        return namesWritten([code.target]);
      case 'continuous':
        return namesWritten(code.assignments.map(({ target }) => target));
      case 'declaration':
        return code.direction || code.attributes?.includes('keep') || code.type.kind === 'enumType'
          ? undefined
          : ['signal', 'localparam', 'genvar'].includes(code.role)
            ? code.declarators.map(({ name }) => name)
            : undefined;
      case 'subroutine':
        return [code.name.name];
      case 'gates':
        return /^(n?and|x?n?or)$/.test(code.gate.name) || code.instances.every((each) => each.connections.length === 2)
          ? namesWritten(code.instances.flatMap(({ connections }) => connections[0]?.value ?? []))
          : undefined;
      case 'instantiation':
        return this.namesDrivenBy(code);
      default:
        return undefined;
    }
  }

  private namesDrivenBy({ module, instances, span }: Instantiation): string[] | undefined {
    const child = this.cleaning.library.findUnit(module.name, span.file);
    if (!child || instances.some(({ wildcard }) => wildcard)) return undefined;
    const outputs = instances.flatMap(({ connections }) =>
      connections.filter(({ name }, at) => directionOf(child, (name ?? child.ports[at])?.name) !== 'input'),
    );
    const names = namesWritten(outputs.flatMap(({ value }) => value ?? []));
    return names.length > 0 ? [...names, ...instances.flatMap(({ name }) => name?.name ?? [])] : undefined;
  }

  private revive(code: Code, name?: string): void {
    if (code.kind === 'declaration') {
      const { declarators } = code;
      const wanted = declarators.filter((each) => name === undefined || each.name === name);
      this.pending.push(...wanted.flatMap(({ whole }) => wordsIn(textOf(whole))));
    }
    if (this.liveCode.has(code)) return;
    this.liveCode.add(code);
    const parts = this.text.isEditable(code.span) ? (partsOf(code) ?? []) : [];
    const holes = code.kind === 'declaration' ? code.declarators.map(({ whole }) => ({ span: whole })) : parts;
    this.pending.push(...this.wordsAround(code.span, holes));
    if (code.kind === 'instantiation' && code.instances.some(({ wildcard }) => wildcard)) {
      const child = this.cleaning.library.findUnit(code.module.name, code.span.file);
      const ports = child && portDeclarationsOf(child).flatMap(({ declarators }) => declarators);
      this.pending.push(...(ports?.map((port) => port.name) ?? this.text.words));
    }
    const parent = this.parents.get(code);
    if (parent) this.revive(parent);
  }

  /** The words of `span` that are in none of `holes`, which are in order. */
  private wordsAround(span: Span, holes: { span: Span }[]): string[] {
    if (span.file !== this.text.file) return [];
    const cuts = [span.start, ...holes.flatMap((hole) => [hole.span.start, hole.span.end]), span.end];
    const words: string[] = [];
    for (let cut = 0; cut < cuts.length; cut += 2)
      for (let at = this.firstWordFrom(cuts[cut]); this.wordsByOffset[at]?.start < cuts[cut + 1]; at++)
        words.push(this.wordsByOffset[at].image.replace(/^\\/, ''));
    return words;
  }

  private firstWordFrom(offset: number): number {
    let [low, high] = [0, this.wordsByOffset.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.wordsByOffset[middle].start < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private editList(all: Code[]): TextEdit[] {
    const list = all.filter(({ span }) => span.file === this.text.file && span.origin !== 'inexact');
    const goes = (code: Code): boolean => !this.liveCode.has(code) && !this.isEmpty(code);
    const edits = editLines(
      list.map((code) => ({ ...unchanged(code.span), removed: goes(code) })),
      this.text,
    );
    return [...this.withHeadings(edits), ...list.flatMap((code) => (goes(code) ? [] : this.editInside(code)))];
  }

  /** A paragraph that goes as a whole takes its comment and its blank line along. */
  private withHeadings(edits: TextEdit[]): TextEdit[] {
    const { file } = this.text;
    const isBlank = (from: number): boolean => from < file.text.length && this.text.restOfLine(from).trim() === '';
    const isLines = ({ start, end }: TextEdit): boolean =>
      file.lineStart(start) === start && file.lineStart(end) === end;
    const merged: TextEdit[] = [];
    for (const edit of edits) {
      const last = merged.at(-1);
      if (last && isLines(last) && isLines(edit) && last.end === edit.start) last.end = edit.end;
      else merged.push({ ...edit });
    }
    let floor = 0;
    return merged.map((edit) => {
      const start = Math.max(floor, startOfHeading(this.text, edit.start));
      const isParagraph = isLines(edit) && isBlank(edit.end);
      const followsBlank = start === floor || isBlank(file.lineStart(start - 1));
      const whole = isParagraph
        ? { start, end: followsBlank ? file.nextLineStart(edit.end) : edit.end, text: '' }
        : edit;
      floor = whole.end;
      return whole;
    });
  }

  private editInside(code: Code): TextEdit[] {
    if (!this.text.isEditable(code.span)) return [];
    if (code.kind === 'declaration')
      return this.namesDefinedBy(code)
        ? removeFromList(
            code.declarators.map(({ whole }) => whole),
            (index) => !this.liveNames.has(code.declarators[index].name),
          )
        : [];
    const parts = partsOf(code) ?? [];
    const isList = code.kind === 'block' || code.kind === 'generateRegion' || code.kind === 'generateBlock';
    if (isList && !(code.kind === 'generateBlock' && code.bare)) return this.editList(parts);
    return parts.flatMap((part) => {
      if (this.liveCode.has(part) || this.isEmpty(part)) return this.editInside(part);
      // Without its `else`, an inner `if` would take that of an outer one.
      const dropsElse = code.kind === 'if' && part === code.else && this.parents.get(code)?.kind !== 'if';
      return [dropsElse ? { ...part.span, start: code.then.span.end, text: '' } : { ...part.span, text: 'begin end' }];
    });
  }
}
