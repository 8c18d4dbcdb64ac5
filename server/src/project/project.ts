import path from 'node:path';
import type { Diagnostic } from '../support/diagnostics';
import { SourceFile } from '../support/source';
import { kindOf, PROJECT_FILE_NAME } from './fileKinds';
import { readFileLists } from './fileList';
import type { Files } from './files';
import { DEFAULT_OPTIONS, type DesignOptions, type Settings } from './options';
import { findProjectFile, readProjectFile } from './projectFile';
import { overlaid, Reading, resolved, resolvedTarget } from './settings';
import { entriesOf, type WorkspaceIndex } from './workspaceIndex';

const DEFAULT_LIBRARY_EXTENSIONS = ['.v', '.sv'];

export interface Workspace {
  /** Absolute; none for a file that is open on its own. */
  folders: readonly string[];
  /** Of the files that match `INDEXED_FILE`. Those that a project names outside the folders are added to it. */
  index: WorkspaceIndex;
  files: Files;
}

export interface Project {
  options: DesignOptions;
  /** Faults in the project file and in lists. Those in constraint files come with a module's reading diagnostics. */
  diagnostics: Diagnostic[];
  /** Whether a file that was changed, made or deleted can change the options or the constraints. */
  isAffectedBy(file: string): boolean;
}

export interface ProjectRequest {
  /** What the user said, with absolute paths. It wins over the project file. */
  settings: Settings;
  /** The project file, or where the search for one starts. Without either, none is read. */
  projectFile?: string | { above: string };
  /** Lists that describe the whole project, as opposed to choosing a part of it. */
  projectLists?: string[];
  /** The top is sought in the files of `settings`, so the project's counts only if they hold it. */
  seeksTop?: boolean;
  /** Where the paths in the user's lists start. */
  base: string;
}

function readDescription(file: string, reading: Reading): SourceFile | undefined {
  reading.consulted.add(file);
  const span = { file: new SourceFile(file, ''), start: 0, end: 0, origin: 'typed' } as const;
  return reading.files.read(file) ?? reading.fault(span, 'This file is missing, or cannot be read as text.');
}

function withLists(settings: Settings, base: string, reading: Reading): Settings {
  const lists = (settings.fileLists ?? []).flatMap((file) => readDescription(file, reading) ?? []);
  return overlaid(settings, readFileLists(lists, base, reading));
}

function addToIndex(settings: Settings, { index, files }: Omit<Workspace, 'folders'>): void {
  for (const file of [...(settings.files ?? []), ...(settings.libraryFiles ?? [])])
    if (!index.has(file)) index.update(file, files.read(file)?.text);
  const extensions = settings.libraryExtensions?.length ? settings.libraryExtensions : DEFAULT_LIBRARY_EXTENSIONS;
  for (const folder of settings.libraryDirs ?? []) {
    const names = entriesOf(folder)
      .map(({ name }) => name)
      .sort();
    for (const extension of extensions)
      for (const name of names.filter((each) => each.toLowerCase().endsWith(extension.toLowerCase()))) {
        const module = name.slice(0, -extension.length);
        if (index.all('defines', module).size === 0) index.expect(path.join(folder, name), module);
      }
  }
}

/**
 * The project's files that have to be read with `chosen`, in order. A file that only defines modules which no other
 * does is left to the index, so that one file of a large project opens quickly.
 */
function filesAround(chosen: string[], projectFiles: string[], index: WorkspaceIndex): string[] {
  const isChosen = new Set(chosen);
  const chosenNames = new Set(chosen.flatMap((file) => index.namesIn(file, 'defines')));
  const kept = projectFiles.filter((file) => {
    const names = index.namesIn(file, 'defines');
    if (isChosen.has(file) || names.length === 0) return true;
    // Another version of a chosen file must not hide it.
    if (names.some((name) => chosenNames.has(name))) return false;
    return index.namesIn(file, 'definesMacro').length > 0 || names.some((name) => index.all('defines', name).size > 1);
  });
  return [...new Set([...kept, ...chosen])];
}

/** The design that the user's settings and the project file describe. Files in `settings` choose a part of the project. */
export function openProject(request: ProjectRequest, workspace: Omit<Workspace, 'folders'>): Project {
  const { settings, projectFile, projectLists, seeksTop, base } = request;
  const { index, files } = workspace;
  const reading = new Reading(files, index);
  const projectPath =
    typeof projectFile === 'object' ? findProjectFile(projectFile.above, (file) => reading.exists(file)) : projectFile;
  const source = projectPath === undefined ? undefined : readDescription(projectPath, reading);
  const described = source ? withLists(readProjectFile(source, reading), path.dirname(source.path), reading) : {};
  const project = overlaid(withLists({ fileLists: projectLists }, base, reading), described);
  const own = withLists(settings, base, reading);
  const all = overlaid(own, project);
  addToIndex(all, workspace);

  const chosen = own.files ?? [];
  const holds = (name: string | undefined): boolean =>
    chosen.some((file) => index.all('defines', name ?? '').has(file));
  // The project's top, with its parameters, says nothing about a part that lies below it.
  const isPart =
    seeksTop && chosen.length > 0 && project.top !== undefined && own.top === undefined && !holds(project.top);
  const options: DesignOptions = {
    files: chosen.length > 0 ? filesAround(chosen, project.files ?? [], index) : (project.files ?? []),
    topFiles: chosen.length > 0 ? chosen : undefined,
    includeDirs: [...(all.includeDirs ?? []), ...(all.libraryDirs ?? [])],
    defines: all.defines ?? {},
    top: isPart ? undefined : all.top,
    projectTop: project.top,
    parameters: (isPart ? own : all).parameters ?? {},
    target: all.target ?? DEFAULT_OPTIONS.target,
    periods: all.periods ?? DEFAULT_OPTIONS.periods,
    boundary: all.boundary,
    constraintFiles: own.constraintFiles ?? project.constraintFiles,
  };
  const listsFolders = reading.listsFolders || (all.libraryDirs ?? []).length > 0;
  const isAffectedBy = (file: string): boolean =>
    reading.consulted.has(file) ||
    file === options.target ||
    path.basename(file) === PROJECT_FILE_NAME ||
    kindOf(file) === 'constraints' ||
    // A constraint file may read a script.
    /\.tcl$/i.test(file) ||
    (listsFolders && kindOf(file) === 'hdl');
  return { options, diagnostics: reading.diagnostics, isAffectedBy };
}

/** The design that a source file belongs to. `settings` holds only what the user has set, with paths as typed. */
export function projectFor(file: string, workspace: Workspace, settings: Settings = {}): Project {
  const { folders } = workspace;
  // An untitled buffer has no place of its own.
  const place = path.isAbsolute(file) ? path.dirname(file) : folders.at(0);
  const around = folders.filter((folder) => `${place}${path.sep}`.startsWith(path.join(folder, path.sep)));
  const base = around.sort((a, b) => b.length - a.length).at(0) ?? folders.at(0) ?? place ?? process.cwd();
  const absolute = (paths: string[] | undefined): string[] | undefined =>
    paths?.length ? paths.map((each) => resolved(base, each.replace('${workspaceFolder}', base))) : undefined;
  const request = {
    ...settings,
    files: [file],
    fileLists: undefined,
    includeDirs: absolute(settings.includeDirs),
    constraintFiles: absolute(settings.constraintFiles),
    libraryFiles: absolute(settings.libraryFiles),
    libraryDirs: absolute(settings.libraryDirs),
    target: settings.target && resolvedTarget(base, settings.target),
  };
  const projectFile = place === undefined ? undefined : { above: place };
  return openProject({ settings: request, projectLists: absolute(settings.fileLists), projectFile, base }, workspace);
}
