import * as vscode from 'vscode';
import { plainMessage } from '../../server/src/protocol/plainText';

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export const warn = (message: string): void => void vscode.window.showWarningMessage(plainMessage(message));

/** Work that is over sooner than this shows no progress. */
const PROGRESS_AFTER_MS = 400;

/** Shows progress with a Cancel button. Gives nothing if that was pressed. */
export async function cancellably<T>(
  title: string,
  work: (token: vscode.CancellationToken, report: (step: string) => void) => Promise<T>,
): Promise<T | undefined> {
  const source = new vscode.CancellationTokenSource();
  let progress: vscode.Progress<{ message?: string }> | undefined;
  let message: string | undefined;
  const running = work(source.token, (step) => {
    message = step;
    progress?.report({ message });
  });
  const options = { title: plainMessage(title), location: vscode.ProgressLocation.Notification, cancellable: true };
  const timer = setTimeout(() => {
    vscode.window.withProgress(options, (shown, token) => {
      (progress = shown).report({ message });
      token.onCancellationRequested(() => source.cancel());
      return Promise.allSettled([running]);
    });
  }, PROGRESS_AFTER_MS);
  try {
    const result = await running;
    return source.token.isCancellationRequested ? undefined : result;
  } catch (error) {
    if (source.token.isCancellationRequested) return undefined;
    throw error;
  } finally {
    clearTimeout(timer);
    source.dispose();
  }
}
