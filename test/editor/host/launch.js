// Starts a real VS Code with the packaged extension installed, and runs a Mocha suite in its extension host. The suite
// has both the `vscode` API and, through the window's debugging port, Playwright.
import { downloadAndUnzipVSCode, resolveCliArgsFromVSCodeExecutablePath, runTests } from '@vscode/test-electron';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { chromium } from 'playwright-core';

const ROOT = path.join(import.meta.dirname, '..', '..', '..');
const VSIX = path.join(ROOT, 'hdl-retime.vsix');
const ENTRY = path.join(import.meta.dirname, 'entry.cjs');
const WINDOW = { width: 1280, height: 800 };

const USER_SETTINGS = {
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'extensions.ignoreRecommendations': true,
  'files.autoSave': 'off',
  'chat.commandCenter.enabled': false,
  'git.enabled': false,
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.startupEditor': 'none',
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
};

/** VS Code runs tests only for an extension under development. An empty one leaves ours to be installed as users do. */
const DRIVER = {
  name: 'driver',
  publisher: 'test',
  version: '0.0.0',
  engines: { vscode: '^1.91.0' },
  main: 'main.cjs',
};

function layOut() {
  const home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'hdl-retime-editor-')));
  const at = (name) => path.join(home, name);
  for (const folder of ['data/User', 'driver', 'design']) fs.mkdirSync(at(folder), { recursive: true });
  fs.writeFileSync(at('data/User/settings.json'), JSON.stringify(USER_SETTINGS));
  fs.writeFileSync(at('driver/package.json'), JSON.stringify(DRIVER));
  fs.writeFileSync(at('driver/main.cjs'), '');
  const flags = ['--user-data-dir', at('data'), '--extensions-dir', at('extensions')];
  return { home, flags, driver: at('driver'), workspace: at('design') };
}

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function inElectron(executable, { flags, driver, workspace }, env, port) {
  const [cli, ...args] = resolveCliArgsFromVSCodeExecutablePath(executable, { reuseMachineInstall: true });
  execFileSync(cli, [...args, ...flags, '--install-extension', VSIX], { shell: process.platform === 'win32' });
  return runTests({
    vscodeExecutablePath: executable,
    extensionDevelopmentPath: driver,
    extensionTestsPath: ENTRY,
    extensionTestsEnv: env,
    launchArgs: [workspace, ...flags, `--remote-debugging-port=${port}`],
  }).catch(() => 1);
}

/** CODE_SERVER may name the folder of one that is installed already. */
function codeServerScript() {
  const folder = path.join(ROOT, '.editor');
  if (!process.env.CODE_SERVER)
    execFileSync(path.join(import.meta.dirname, 'install-code-server'), [folder], { stdio: 'inherit' });
  return path.join(process.env.CODE_SERVER ?? path.join(folder, 'code-server'), 'out', 'node', 'entry.js');
}

async function addressOf(server) {
  for await (const line of createInterface(server.stdout)) {
    const [, address] = /listening on http:\/\/(127\.0\.0\.1:\d+)\//.exec(line) ?? [];
    if (address) return address;
  }
  throw new Error('code-server did not start.');
}

async function inCodeServer({ home, flags, driver, workspace }, suiteEnv, port) {
  const cli = [codeServerScript(), ...flags];
  const env = { ...process.env, ...suiteEnv, EXTENSIONS_GALLERY: '{}', XDG_CONFIG_HOME: home, XDG_DATA_HOME: home };
  execFileSync(process.execPath, [...cli, '--install-extension', VSIX], { env });
  const disabled = ['telemetry', 'update-check', 'workspace-trust', 'getting-started-override', 'proxy'];
  const server = spawn(
    process.execPath,
    [...cli, '--bind-addr', '127.0.0.1:0', '--auth', 'none', ...disabled.map((each) => `--disable-${each}`)],
    { env, detached: true, stdio: ['ignore', 'pipe', 'inherit'] },
  );
  // Its process group holds the extension host and the language server too.
  const stop = () => server.exitCode === null && process.kill(-server.pid, 'SIGKILL');
  process.once('exit', stop);
  let browser;
  try {
    const address = await addressOf(server);
    server.stdout.resume();
    browser = await chromium.launchPersistentContext(path.join(home, 'browser'), {
      executablePath: process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
      viewport: null,
      args: [
        '--disable-gpu',
        '--disable-quic',
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
        `--remote-debugging-port=${port}`,
      ],
    });
    const [page] = browser.pages();
    // The workbench reports the suite's output and its exit code through these two hooks.
    let finish;
    const exitCode = new Promise((resolve) => (finish = resolve));
    await page.exposeFunction('codeAutomationLog', (_level, args) => console.log(...args));
    await page.exposeFunction('codeAutomationExit', finish);
    page.on('crash', () => finish(1));
    const payload = Object.entries({ extensionDevelopmentPath: driver, extensionTestsPath: ENTRY }).map(
      ([key, file]) => [key, `vscode-remote://${address}${file}`],
    );
    const query = new URLSearchParams({ folder: workspace, payload: JSON.stringify(payload) });
    await page.goto(`http://${address}/?${query}`, { timeout: 180_000 });
    return await exitCode;
  } finally {
    await browser?.close();
    process.off('exit', stop);
    if (stop()) await once(server, 'exit');
  }
}

async function download() {
  if (process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY) return undefined;
  return downloadAndUnzipVSCode().catch((error) => console.log(`Cannot download VS Code: ${error.message}`));
}

/** Gives the exit code. Desktop VS Code is used where it has a display and can be downloaded. */
export async function runInEditor(files, { grep, useCodeServer } = {}) {
  const executable = useCodeServer ? undefined : await download();
  const [layout, port] = [layOut(), await freePort()];
  const env = { HDL_RETIME_SUITE: JSON.stringify({ files, grep, port, window: WINDOW }) };
  try {
    return await (executable ? inElectron(executable, layout, env, port) : inCodeServer(layout, env, port));
  } finally {
    fs.rmSync(layout.home, { recursive: true, force: true, maxRetries: 5 });
  }
}
