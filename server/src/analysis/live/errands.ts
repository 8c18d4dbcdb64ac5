import { InputError } from '../../project/files';
import type { FileChange } from '../../protocol/edits';
import type { MeasurementReport } from '../../protocol/measurement';
import type { ModuleId } from '../../protocol/overview';
import { MeasureError, measureModule } from '../measuring';
import { committedTextsOf, type EarlierText } from './lastCommit';
import type { Workspace } from './workspace';

export interface Running {
  signal: AbortSignal;
  report: (message: string) => void;
}

/** What takes long without keeping the analysis busy, so that questions are answered in the meantime. */
export class Errands {
  constructor(
    private readonly workspace: Workspace,
    private readonly running: Running,
  ) {}

  reach(file: string, round: number): Promise<boolean> {
    return this.workspace.indexer.reach(file, round);
  }

  indexed(): Promise<void> {
    return this.workspace.indexer.complete();
  }

  async measure(id: ModuleId, changes: FileChange[]): Promise<MeasurementReport> {
    const { signal, report: onProgress } = this.running;
    try {
      return await this.workspace.withModule(id, ({ module }) =>
        measureModule(module, { changes, signal, onProgress }),
      );
    } catch (error) {
      throw error instanceof MeasureError ? new InputError(error.message) : error;
    }
  }

  committedTexts(id: ModuleId): Promise<EarlierText[]> {
    return this.workspace.withModule(id, ({ module }) => committedTextsOf(module));
  }
}
