import {
  CodeLensRefreshRequest,
  InlayHintRefreshRequest,
  MessageType,
  ShowMessageNotification,
  type ClientCapabilities,
  type Connection,
  type InitializeParams,
  type WorkDoneProgressServerReporter,
} from 'vscode-languageserver';
import type { ClientOptions, Notifications } from '../protocol/messages';
import { plainMessage } from '../protocol/plainText';
import { AnalysisError } from './analyst';

/** Work that is over sooner than this shows no progress. */
const PROGRESS_AFTER_MS = 600;

export interface Progress {
  report(message: string, percentage?: number): void;
  end(): void;
}

/** The editor at the other end, whatever it can do. */
export class Client {
  readonly capabilities: ClientCapabilities;
  readonly isExtension: boolean;
  private complaints = new Set<string>();

  constructor(
    readonly connection: Connection,
    { capabilities = {}, initializationOptions }: InitializeParams,
  ) {
    this.capabilities = capabilities;
    this.isExtension = (initializationOptions as ClientOptions | null | undefined)?.isExtension === true;
  }

  notify<K extends keyof Notifications>(method: K, params: Notifications[K]): void {
    if (this.isExtension) void this.connection.sendNotification(method, params);
  }

  /** Has lenses and hints asked for again. */
  refresh(): void {
    const { codeLens, inlayHint } = this.capabilities.workspace ?? {};
    for (const request of [
      codeLens?.refreshSupport && CodeLensRefreshRequest.type,
      inlayHint?.refreshSupport && InlayHintRefreshRequest.type,
    ])
      if (request) this.connection.sendRequest(request).catch((error) => this.logFailure(request.method, error));
  }

  say(message: string, type: MessageType = MessageType.Info): void {
    void this.connection.sendNotification(ShowMessageNotification.type, { type, message: plainMessage(message) });
  }

  /** Each complaint is made once, however many files it holds for. */
  complain(message: string): void {
    if (!this.complaints.has(message)) this.say(message, MessageType.Warning);
    this.complaints.add(message);
  }

  forgetComplaints(): void {
    this.complaints = new Set();
  }

  logFailure(what: string, error: unknown): void {
    const details = error instanceof AnalysisError ? error.details : error instanceof Error ? error.stack : undefined;
    this.connection.console.error(`${what}: ${details ?? String(error)}`);
  }

  progress(title: string): Progress {
    let reporter: WorkDoneProgressServerReporter | undefined;
    let hasEnded = false;
    const begin = async (): Promise<void> => {
      reporter = await this.connection.window.createWorkDoneProgress();
      reporter.begin(plainMessage(title));
      if (hasEnded) reporter.done();
    };
    const timer = setTimeout(() => void begin().catch((error) => this.logFailure(title, error)), PROGRESS_AFTER_MS);
    return {
      report: (message, percentage) =>
        percentage === undefined ? reporter?.report(message) : reporter?.report(percentage, message),
      end() {
        hasEnded = true;
        clearTimeout(timer);
        reporter?.done();
      },
    };
  }

  async withProgress<T>(title: string, work: () => Promise<T>): Promise<T> {
    const progress = this.progress(title);
    return work().finally(() => progress.end());
  }
}
