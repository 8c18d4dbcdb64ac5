import path from 'node:path';
import type { Library } from '../../elaborate/context';
import { withFile, type Files } from '../../project/files';
import type { DesignOptions } from '../../project/options';
import type { WorkspaceIndex } from '../../project/workspaceIndex';
import { entryOf } from '../../support/collections';
import type { SourceFile } from '../../support/source';
import type { Item, SyntaxTree, Unit } from '../../syntax/ast';
import type { Macro } from '../../syntax/macros';
import { macroFromText } from '../../syntax/preprocessor';
import { parseOnce } from './parseCache';

const macroByText = new Map<string, Macro>();

const unitsByName = new WeakMap<SyntaxTree, Map<string, Unit>>();

function unitNamed(name: string, tree: SyntaxTree | undefined): Unit | undefined {
  let units = tree && unitsByName.get(tree);
  if (tree && !units)
    unitsByName.set(tree, (units = new Map(tree.units.toReversed().map((unit) => [unit.name.name, unit]))));
  return units?.get(name);
}

/** A design's parsed files: those that it lists, in order, and those that the workspace has for names they lack. */
export class Sources implements Library {
  readonly listed: SyntaxTree[];
  private readonly trees = new Map<string, SyntaxTree>();
  /** Both by a name and the file that uses it. */
  private readonly listedUnits = new Map<string, Unit[]>();
  private readonly definers = new Map<string, string[]>();
  private readonly macros: Map<string, Macro>;

  constructor(
    readonly options: DesignOptions,
    readonly files: Files,
    readonly index: WorkspaceIndex,
  ) {
    const defines = Object.entries({ SYNTHESIS: '1', ...options.defines });
    this.macros = new Map(defines.map(([name, text]) => [name, entryOf(macroByText, text, () => macroFromText(text))]));
    this.listed = [...new Set(options.files)].flatMap((file) => this.treeOf(file, this.macros) ?? []);
  }

  /** The same design, with one file's text changed. */
  with(changed: SourceFile): Sources {
    return new Sources(this.options, withFile(this.files, changed), this.index);
  }

  /** Every tree read so far. */
  allTrees(): SyntaxTree[] {
    return [...this.trees.values()];
  }

  findUnit(name: string, from: SourceFile, fits: (unit: Unit) => boolean = () => true): Unit | undefined {
    const key = `${name} ${from.path}`;
    const own = entryOf(this.listedUnits, key, () =>
      [this.trees.get(from.path), ...this.listed].flatMap((tree) => unitNamed(name, tree) ?? []),
    );
    if (own.length > 0) return own[0];
    let nearest: Unit | undefined;
    for (const file of entryOf(this.definers, key, () => this.index.find('defines', name, from.path))) {
      const unit = unitNamed(name, this.treeOf(file));
      if (unit && (unit.broken || fits(unit))) return unit;
      nearest ??= unit;
    }
    return nearest;
  }

  sharedItems(): Item[] {
    return this.listed.flatMap((tree) => tree.items);
  }

  findData(name: string, from: SourceFile): SourceFile | undefined {
    return this.findFile(name, from) ?? this.files.read(path.resolve(name));
  }

  /** A file that is not listed sees the listed files' macros, but adds none to them. */
  treeOf(file: string, shared?: Map<string, Macro>): SyntaxTree | undefined {
    let tree = this.trees.get(file);
    const source = tree ? undefined : this.files.read(file);
    if (!source) return tree;
    const findMacroFile = (name: string, from: SourceFile): SourceFile | undefined => {
      const definer = this.index
        .find('definesMacro', name, from.path)
        .find((each) => each !== from.path && each !== file);
      return definer === undefined ? undefined : this.files.read(definer);
    };
    const macros = shared ?? new Map(this.macros);
    tree = parseOnce(source, { macros, findInclude: (name, from) => this.findFile(name, from), findMacroFile });
    this.trees.set(file, tree);
    return tree;
  }

  private findFile(written: string, from: SourceFile): SourceFile | undefined {
    const name = written.replaceAll('\\', '/');
    const namesakes = this.index.find('named', path.basename(name), from.path);
    const candidates = [
      ...[path.dirname(from.path), ...this.options.includeDirs].map((folder) => path.resolve(folder, name)),
      ...namesakes.filter((file) => file.endsWith(path.normalize(`/${name}`))),
      ...namesakes,
    ];
    for (const candidate of candidates) {
      const file = this.files.read(candidate);
      if (file) return file;
    }
    return undefined;
  }
}
