import path from 'node:path';
import type { Diagnostic } from '../support/diagnostics';
import { kindOf, PROJECT_FILE_NAME } from './fileKinds';
import type { Files } from './files';
import { DEFAULT_OPTIONS, type DesignOptions, type Settings } from './options';
import type { WorkspaceIndex } from './workspaceIndex';

export interface Workspace {
  /** Absolute; none for a file that is open on its own. */
  folders: readonly string[];
  /** Of the files that match `INDEXED_FILE`. */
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

/** The design that a source file belongs to. `settings` holds only what the user has set, with paths as typed. */
export function projectFor(file: string, { folders }: Workspace, settings: Settings = {}): Project {
  const base = folders.find((folder) => file.startsWith(folder + path.sep)) ?? path.dirname(file);
  return {
    options: {
      files: [file],
      includeDirs: (settings.includeDirs ?? []).map((folder) => path.resolve(base, folder)),
      defines: settings.defines ?? {},
      parameters: settings.parameters ?? {},
      top: settings.top,
      target: settings.target ?? DEFAULT_OPTIONS.target,
      periods: settings.periods ?? DEFAULT_OPTIONS.periods,
      boundary: settings.boundary,
    },
    diagnostics: [],
    isAffectedBy: (changed) =>
      path.basename(changed) === PROJECT_FILE_NAME || ['list', 'constraints'].includes(kindOf(changed) ?? ''),
  };
}
