// The commands that start other programs.
import * as vscode from 'vscode';
import type { FileChange } from '../../../server/src/protocol/edits';
import type { MeasurementReport } from '../../../server/src/protocol/measurement';
import type { ModuleId } from '../../../server/src/protocol/overview';
import { comparisonPage } from '../details/comparisonPage';
import type { DetailsView } from '../details/detailsView';
import { measurementPage } from '../details/measurementPage';
import { cancellably } from '../feedback';
import { uriFor } from '../places';
import type { Server } from '../server';

function requireTrust(program: string): void {
  if (!vscode.workspace.isTrusted) throw new Error(`This starts ${program}, which needs a trusted workspace.`);
}

export class OutsideTools {
  /** Of the last difference that was found. */
  private waveform: { beside: ModuleId; vcd: string } | undefined;

  constructor(
    private readonly server: Server,
    private readonly details: DetailsView,
  ) {}

  /** With `changes`, both before and after them. Gives nothing if it is cancelled. */
  async measure(module: ModuleId, changes?: FileChange[]): Promise<MeasurementReport | undefined> {
    requireTrust('Yosys');
    return cancellably(`Measuring ${module.name}`, async (token, report) => {
      const subscription = this.server.onDidMeasureStep(({ step }) => report(step));
      return this.server
        .request('hdlRetime/measure', { module, changes }, token)
        .finally(() => void subscription.dispose());
    });
  }

  async showMeasurement(module: ModuleId): Promise<void> {
    const report = await this.measure(module);
    if (report) await this.details.show({ render: () => measurementPage(report) });
  }

  async checkAgainstCommit(module: ModuleId): Promise<void> {
    requireTrust('Git');
    const comparison = await cancellably(`Checking ${module.name} against the last commit`, (token) =>
      this.server.request('hdlRetime/checkAgainstCommit', module, token),
    );
    if (!comparison) return;
    this.waveform = comparison.counterexample && { beside: module, vcd: comparison.counterexample.vcd };
    await this.details.show({ render: () => comparisonPage(comparison) });
  }

  async saveWaveform(): Promise<void> {
    if (!this.waveform) return;
    const { beside, vcd } = this.waveform;
    const defaultUri = vscode.Uri.joinPath(uriFor(beside.file), '..', 'difference.vcd');
    const file = await vscode.window.showSaveDialog({ defaultUri, filters: { Waveform: ['vcd'] } });
    if (file) await vscode.workspace.fs.writeFile(file, Buffer.from(vcd));
  }
}
