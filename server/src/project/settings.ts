import fs from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import type { Diagnostic } from '../support/diagnostics';
import type { Span } from '../support/source';
import { kindOf } from './fileKinds';
import type { Files } from './files';
import type { Periods, Settings } from './options';
import type { WorkspaceIndex } from './workspaceIndex';

/** In the order of their names. */
export function filesMatching(pattern: string, folder: string): string[] {
  const options = { cwd: folder, expandDirectories: false, ignore: ['**/node_modules'] };
  return globSync(pattern.replaceAll('\\', '/'), options)
    .sort()
    .map((each) => path.resolve(folder, each));
}

/** The state of reading one project's description. */
export class Reading {
  readonly diagnostics: Diagnostic[] = [];
  /** Every file on whose text or existence the result depends. */
  readonly consulted = new Set<string>();
  /** A pattern or a library folder was listed, so any new source file may count. */
  listsFolders = false;
  variables: Record<string, string | undefined> = { ...process.env };

  constructor(
    readonly files: Files,
    private readonly index: WorkspaceIndex,
  ) {}

  exists(file: string): boolean {
    const exists = this.index.has(file) || fs.existsSync(file) || this.files.read(file) !== undefined;
    this.consulted.add(file);
    return exists;
  }

  fault(span: Span, message: string): undefined {
    this.diagnostics.push({ code: 'project', span, message });
    return undefined;
  }

  /** The file that a path names from the first of `folders` that has it, or the files that a pattern matches there. */
  filesAt(written: string, folders: string[], span: Span): string[] {
    const file = folders.map((folder) => resolved(folder, written)).find((each) => this.exists(each));
    if (file !== undefined) return [file];
    if (!/[*?{]/.test(written)) return this.fault(span, `Cannot find '${written}'.`) ?? [];
    this.listsFolders = true;
    for (const folder of folders) {
      const found = filesMatching(written, folder);
      if (found.length > 0) return found;
    }
    return this.fault(span, `No file matches '${written}'.`) ?? [];
  }

  /** Fills in `$NAME`, `${NAME}` and `$(NAME)`. */
  expand(text: string, span: Span): string | undefined {
    let missing: string | undefined;
    const expanded = text.replace(/\$(?:\{(\w+)\}|\((\w+)\)|(\w+))/g, (_, ...names: (string | undefined)[]) => {
      const name = names[0] ?? names[1] ?? names[2] ?? '';
      const value = Object.hasOwn(this.variables, name) ? this.variables[name] : undefined;
      if (value === undefined) missing ??= name;
      return value ?? '';
    });
    if (missing === undefined) return expanded;
    return this.fault(
      span,
      `The variable '${missing}' is not set, in the environment or under "variables" in a project file.`,
    );
  }
}

/** A path that was written on Windows works anywhere. */
export const resolved = (folder: string, written: string): string =>
  path.resolve(folder, written.replaceAll('\\', '/'));

/** A target is a name, or the path of a model. */
export const resolvedTarget = (folder: string, target: string): string =>
  /\.json$/i.test(target) ? resolved(folder, target) : target;

/** Files by their extensions. One with an extension that we do not know is taken for a source. */
export function sortedByKind(files: string[]): Settings {
  const ofKind = (...kinds: (string | undefined)[]): string[] => files.filter((file) => kinds.includes(kindOf(file)));
  const constraintFiles = ofKind('constraints');
  return {
    files: ofKind('hdl', undefined),
    fileLists: ofKind('list'),
    libraryFiles: ofKind('waves', 'foreignBench'),
    constraintFiles: constraintFiles.length > 0 ? constraintFiles : undefined,
  };
}

/** One period for every clock also replaces the weaker side's periods by name. */
function periodsOf(strong: Periods | undefined, weak: Periods | undefined): Periods | undefined {
  if (!strong || !weak || strong.any !== undefined) return strong ?? weak;
  return { ...weak, byClock: { ...weak.byClock, ...strong.byClock } };
}

/** `strong` wins, and its folders are searched first. Its files come last, as they may need the macros of the others. */
export function overlaid(strong: Settings, weak: Settings): Settings {
  const joined = (first: string[] | undefined, second: string[] | undefined): string[] | undefined =>
    first || second ? [...new Set([...(first ?? []), ...(second ?? [])])] : undefined;
  return {
    files: joined(weak.files, strong.files),
    fileLists: joined(weak.fileLists, strong.fileLists),
    constraintFiles: joined(weak.constraintFiles, strong.constraintFiles),
    includeDirs: joined(strong.includeDirs, weak.includeDirs),
    libraryFiles: joined(strong.libraryFiles, weak.libraryFiles),
    libraryDirs: joined(strong.libraryDirs, weak.libraryDirs),
    libraryExtensions: joined(strong.libraryExtensions, weak.libraryExtensions),
    defines: { ...weak.defines, ...strong.defines },
    top: strong.top ?? weak.top,
    // Parameters belong to one top.
    parameters: { ...(strong.top && weak.top && strong.top !== weak.top ? {} : weak.parameters), ...strong.parameters },
    target: strong.target ?? weak.target,
    periods: periodsOf(strong.periods, weak.periods),
    boundary: strong.boundary ?? weak.boundary,
  };
}
