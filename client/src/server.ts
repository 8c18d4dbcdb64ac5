import * as vscode from 'vscode';
import { LanguageClient, State, TransportKind } from 'vscode-languageclient/node';
import {
  LANGUAGE_IDS,
  type ClientOptions,
  type Notifications,
  type Requests,
} from '../../server/src/protocol/messages';
import { explanationLink } from './commands/help';

/** Older versions of a file, as in a diff, are not part of the design. */
const SELECTOR = ['file', 'untitled'].flatMap((scheme) => LANGUAGE_IDS.map((language) => ({ scheme, language })));

export const isAnalysed = (document: vscode.TextDocument): boolean => vscode.languages.match(SELECTOR, document) > 0;

/** The language server. It is started again when it dies. */
export class Server implements vscode.Disposable {
  private readonly client: LanguageClient;
  private readonly analysed = new vscode.EventEmitter<Notifications['hdlRetime/analysed']>();
  readonly onDidAnalyse = this.analysed.event;
  private readonly measuring = new vscode.EventEmitter<Notifications['hdlRetime/measuring']>();
  readonly onDidMeasureStep = this.measuring.event;

  constructor(
    context: vscode.ExtensionContext,
    readonly log: vscode.LogOutputChannel,
  ) {
    const run = { module: context.asAbsolutePath('dist/server.cjs'), transport: TransportKind.stdio };
    const debug = { ...run, options: { execArgv: ['--inspect=6009', '--enable-source-maps'] } };
    this.client = new LanguageClient(
      'hdlRetime',
      'HDL Retime',
      { run, debug },
      {
        documentSelector: SELECTOR,
        outputChannel: log,
        initializationOptions: { isExtension: true } satisfies ClientOptions,
        middleware: {
          handleDiagnostics(uri, diagnostics, next) {
            for (const { code } of diagnostics) if (typeof code === 'object') code.target = explanationLink(code.value);
            next(uri, diagnostics);
          },
        },
      },
    );
    this.client.onNotification('hdlRetime/analysed', this.analysed.fire.bind(this.analysed));
    this.client.onNotification('hdlRetime/measuring', this.measuring.fire.bind(this.measuring));
  }

  start(): Promise<void> {
    return this.client.start();
  }

  restart(): Promise<void> {
    return this.client.state === State.Running ? this.client.restart() : this.client.start();
  }

  request<K extends keyof Requests>(
    method: K,
    params: Requests[K][0],
    token?: vscode.CancellationToken,
  ): Promise<Requests[K][1]> {
    return token ? this.client.sendRequest(method, params, token) : this.client.sendRequest(method, params);
  }

  /** For what is asked for unprompted, and will be again after the next analysis: a failure is only logged. */
  async glance<K extends keyof Requests>(
    method: K,
    params: Requests[K][0],
    token?: vscode.CancellationToken,
  ): Promise<Requests[K][1] | undefined> {
    try {
      return this.client.state === State.Stopped ? undefined : await this.request(method, params, token);
    } catch (error) {
      this.log.debug(`${method}: ${String(error)}`);
      return undefined;
    }
  }

  async dispose(): Promise<void> {
    this.analysed.dispose();
    this.measuring.dispose();
    await this.client.dispose();
  }
}
