import type { SourceFile } from '../../support/source';
import type { SyntaxTree } from '../../syntax/ast';
import { expandsAlike, type Macro } from '../../syntax/macros';
import { parse } from '../../syntax/parse';
import type { PreprocessorContext } from '../../syntax/preprocessor';
import { ParsedItems } from '../../syntax/reuse';

interface Entry {
  tree: SyntaxTree;
  macrosBefore: Map<string, Macro>;
  macrosAfter: Map<string, Macro>;
  /** Each asks again what the preprocessor asked, and tells whether the answer is the same. */
  lookups: ((context: PreprocessorContext) => boolean)[];
}

/** A file may be read under several sets of macros in turn, as when two open files use it. */
const MAX_KEPT = 4;

const entries = new WeakMap<SourceFile, Entry[]>();

/** The latest version of each of the few files that were parsed last, among which is the one being typed in. */
const itemsByPath = new Map<string, ParsedItems>();

function isCurrent({ macrosBefore, lookups }: Entry, context: PreprocessorContext): boolean {
  const sameMacros =
    macrosBefore.size === context.macros.size &&
    [...macrosBefore].every(([name, macro]) => expandsAlike(macro, context.macros.get(name)));
  return sameMacros && lookups.every((isUnchanged) => isUnchanged(context));
}

/** Parses a file again only when its text, what it includes, or the macros before it have changed. */
export function parseOnce(file: SourceFile, context: PreprocessorContext): SyntaxTree {
  const kept = entries.get(file) ?? [];
  const known = kept.find((entry) => isCurrent(entry, context));
  if (known) {
    entries.set(file, [known, ...kept.filter((entry) => entry !== known)]);
    context.macros.clear();
    for (const [name, macro] of known.macrosAfter) context.macros.set(name, macro);
    return known.tree;
  }
  const macrosBefore = new Map(context.macros);
  const lookups: Entry['lookups'] = [];
  const recorded = (question: 'findInclude' | 'findMacroFile') => (name: string, from: SourceFile) => {
    const answer = context[question](name, from);
    lookups.push((later) => later[question](name, from) === answer);
    return answer;
  };
  const watched = {
    macros: context.macros,
    findInclude: recorded('findInclude'),
    findMacroFile: recorded('findMacroFile'),
  };
  const current = new ParsedItems(file);
  const tree = parse(file, watched, { earlier: itemsByPath.get(file.path), current });
  itemsByPath.delete(file.path);
  itemsByPath.set(file.path, current);
  if (itemsByPath.size > MAX_KEPT) itemsByPath.delete([...itemsByPath.keys()][0]);
  const entry = { tree, macrosBefore, macrosAfter: new Map(context.macros), lookups };
  entries.set(file, [entry, ...kept.slice(0, MAX_KEPT - 1)]);
  return tree;
}
