import * as vscode from 'vscode';
import type { EditTicket } from '../../server/src/protocol/overview';
import type { Place } from '../../server/src/protocol/places';
import { plainMessage } from '../../server/src/protocol/plainText';
import { uriOf } from '../../server/src/protocol/uris';
import { pickInstance, setPeriod, setTarget } from './commands/configuring';
import { explain, openExample } from './commands/help';
import { OutsideTools } from './commands/outsideTools';
import { MODULE_EDITS } from './commands/transforming';
import { DetailsView } from './details/detailsView';
import { ModuleDetails } from './details/moduleDetails';
import { messageOf } from './feedback';
import { Focus } from './focus';
import { GraphPanel } from './graph/graphPanel';
import { graphHostFor } from './graphLink';
import { highlightPaths } from './pathHighlight';
import { reveal } from './places';
import { Preview } from './preview';
import { Server } from './server';
import { showStatus } from './statusBar';
import { showTimingTree } from './timingTree';

let running: Server | undefined;

function register(name: string, run: (argument: never) => unknown): vscode.Disposable {
  return vscode.commands.registerCommand(`hdlRetime.${name}`, async (argument: never) => {
    try {
      await run(argument);
    } catch (error) {
      void vscode.window.showErrorMessage(plainMessage(messageOf(error)));
    }
  });
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const { extensionUri, subscriptions } = context;
  const log = vscode.window.createOutputChannel('HDL Retime', { log: true });
  const server = (running = new Server(context, log));
  const started = server.start();
  const focus = new Focus(server);
  const details = new DetailsView(extensionUri);
  const moduleDetails = new ModuleDetails(server, details);
  const preview = new Preview(server, details);
  const tools = new OutsideTools(server, details);
  const graph = new GraphPanel(extensionUri, graphHostFor(server, preview));

  const editCommands = Object.entries(MODULE_EDITS).map(([name, ask]) =>
    register(name, async () => {
      const module = await focus.subject();
      const request = await ask();
      if (request) await preview.show({ module, request });
    }),
  );
  const commands = {
    preview: (ticket: EditTicket) => preview.show(ticket),
    applyPreview: () => preview.apply(),
    discardPreview: () => preview.discard(),
    showDetails: async (given: unknown) => moduleDetails.show(await focus.subject(given)),
    async showGraph(given: unknown) {
      const { file, name } = await focus.subject(given);
      graph.show({ uri: uriOf(file), module: name });
    },
    measure: async (given: unknown) => tools.showMeasurement(await focus.subject(given)),
    measurePreview: () => preview.measure(tools),
    checkAgainstCommit: async () => tools.checkAgainstCommit(await focus.subject()),
    saveWaveform: () => tools.saveWaveform(),
    pickInstance: async (given: unknown) => pickInstance(server, await focus.subject(given)),
    setPeriod: () => setPeriod(focus),
    setTarget: () => setTarget(server, focus),
    reveal: (place: Place) => reveal(place),
    explain: (code: string) => explain(extensionUri, code),
    openExample: (name: unknown) => openExample(extensionUri, name),
    showLog: () => log.show(),
    restart: () => server.restart(),
  };

  subscriptions.push(
    log,
    focus,
    details,
    moduleDetails,
    preview,
    graph,
    vscode.window.registerWebviewPanelSerializer(GraphPanel.viewType, graph),
    showStatus(focus),
    showTimingTree(focus),
    highlightPaths(server),
    ...editCommands,
    ...Object.entries(commands).map(([name, run]) => register(name, run)),
  );
  await vscode.commands.executeCommand('setContext', 'hdlRetime.isActive', true);
  await started;
}

export async function deactivate(): Promise<void> {
  await running?.dispose();
}
