import type { SourceFile } from '../support/source';
import type { SyntaxTree } from '../syntax/ast';
import type { Macro } from '../syntax/macros';
import { parse } from '../syntax/parse';
import type { PreprocessorContext } from '../syntax/preprocessor';

interface Entry {
  tree: SyntaxTree;
  macrosBefore: Map<string, Macro>;
  macrosAfter: Map<string, Macro>;
  /** Each asks again what the preprocessor asked, and tells whether the answer is the same. */
  lookups: ((context: PreprocessorContext) => boolean)[];
}

const entries = new WeakMap<SourceFile, Entry>();

function isCurrent({ macrosBefore, lookups }: Entry, context: PreprocessorContext): boolean {
  const sameMacros =
    macrosBefore.size === context.macros.size &&
    [...macrosBefore].every(([name, macro]) => context.macros.get(name) === macro);
  return sameMacros && lookups.every((isUnchanged) => isUnchanged(context));
}

/** Parses a file again only when its text, what it includes, or the macros before it have changed. */
export function parseOnce(file: SourceFile, context: PreprocessorContext): SyntaxTree {
  const known = entries.get(file);
  if (known && isCurrent(known, context)) {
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
  const tree = parse(file, {
    macros: context.macros,
    findInclude: recorded('findInclude'),
    findMacroFile: recorded('findMacroFile'),
  });
  entries.set(file, { tree, macrosBefore, macrosAfter: new Map(context.macros), lookups });
  return tree;
}
