import { overridableParameters } from '../elaborate/hierarchy/modules';
import { parameterFromText } from '../elaborate/parameters';
import { InputError, readText, type Files } from '../project/files';
import type { Boundary, DesignOptions } from '../project/options';
import type { WorkspaceIndex } from '../project/workspaceIndex';
import type { FileChange } from '../protocol/edits';
import { entryOf } from '../support/collections';
import { SourceFile } from '../support/source';
import { listed, quoted } from '../support/wording';
import type { Unit } from '../syntax/ast';
import type { Target } from '../timing/target';
import { loadTarget, TargetError } from '../timing/targets';
import { Hierarchy } from './reading/hierarchy';
import { ModuleAnalysis } from './moduleAnalysis';
import { keyOf, NO_PARAMETERS, type Parameters } from './parameters';
import { Sources } from './reading/sources';

/** One version of a design's text, with all that has been worked out about it. Nothing is, until it is asked for. */
export class Design {
  readonly hierarchy: Hierarchy;
  private readonly modules = new Map<Unit, Map<string, ModuleAnalysis>>();

  constructor(
    readonly sources: Sources,
    readonly target: Target,
  ) {
    this.hierarchy = new Hierarchy(sources);
  }

  /** Throws an `InputError` for a target that cannot be used. */
  static open(options: DesignOptions, files: Files, index: WorkspaceIndex): Design {
    try {
      return new Design(new Sources(options, files, index), loadTarget(options.target, readText));
    } catch (error) {
      throw error instanceof TargetError ? new InputError(error.message) : error;
    }
  }

  get boundary(): Boundary {
    return this.sources.options.boundary ?? (this.target.textbook ? 'free' : 'outputs');
  }

  module(unit: Unit, parameters: Parameters = NO_PARAMETERS): ModuleAnalysis {
    const known = entryOf(this.modules, unit, () => new Map<string, ModuleAnalysis>());
    return entryOf(known, keyOf(parameters), () => new ModuleAnalysis(this, unit, parameters));
  }

  /** The module that the options name, or else the likeliest, at the options' parameters. */
  top(): ModuleAnalysis {
    const { top, parameters } = this.sources.options;
    const modules = this.hierarchy.listedModules();
    const [first] = this.sources.listed;
    const unit = top === undefined ? this.hierarchy.guessTop() : first && this.sources.findUnit(top, first.file);
    if (unit) return this.module(unit, readParameters(unit, parameters));
    if (modules.length === 0) throw new InputError('The files hold no module.');
    const names = modules.map(({ name }) => quoted(name.name));
    throw new InputError(`There is no module '${top}'. The files hold ${listed(names, 8)}.`);
  }

  /** The same design after an edit. */
  with(changes: readonly Pick<FileChange, 'file' | 'newText'>[]): Design {
    const changed = new Map(changes.map(({ file, newText }) => [file, new SourceFile(file, newText)]));
    const { options, files, index } = this.sources;
    return new Design(
      new Sources(options, { read: (file) => changed.get(file) ?? files.read(file) }, index),
      this.target,
    );
  }

  withOptions(changed: Partial<DesignOptions>): Design {
    const { options, files, index } = this.sources;
    return new Design(new Sources({ ...options, ...changed }, files, index), this.target);
  }

  /** This version's definition of a module from another version. */
  counterpartOf({ name, tree }: Unit): Unit | undefined {
    return this.sources.treeOf(tree.file.path)?.units.find((unit) => unit.name.name === name.name);
  }
}

function readParameters(unit: Unit, texts: Record<string, string>): Parameters {
  const known = overridableParameters(unit).map(({ name }) => name);
  return new Map(
    Object.entries(texts).map(([name, text]) => {
      if (!known.includes(name) && !unit.broken) {
        const others = known.length > 0 ? `It has ${listed(known.map(quoted), 8)}.` : 'It has none.';
        throw new InputError(`'${unit.name.name}' has no parameter '${name}'. ${others}`);
      }
      try {
        return [name, parameterFromText(text)];
      } catch (error) {
        throw error instanceof Error ? new InputError(error.message) : error;
      }
    }),
  );
}
