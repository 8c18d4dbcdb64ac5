// The window under test: what a user can see and do in it.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import entry from './host/entry.cjs';

const PATIENCE_MS = 60_000;
const { port, window: size } = JSON.parse(process.env.HDL_RETIME_SUITE);

export const { vscode } = entry;
export const ROOT = path.join(import.meta.dirname, '..', '..');
export const WORKSPACE = vscode.workspace.workspaceFolders[0].uri.fsPath;
export const [page] = (await chromium.connectOverCDP(`http://127.0.0.1:${port}`)).contexts()[0].pages();
page.setDefaultTimeout(PATIENCE_MS);
await page.setViewportSize(size);

export const run = (command, ...args) => vscode.commands.executeCommand(command, ...args);

const BULB_PATIENCE_MS = 8000;

export const example = (name) => fs.readFileSync(path.join(ROOT, 'examples', name), 'utf8');

/** The first truthy value of `look`. */
export async function until(look) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(100)) {
    const seen = await look();
    if (seen) return seen;
  }
  throw new Error(`This never came true: ${look}`);
}

export function write(name, text) {
  const file = path.join(WORKSPACE, name);
  fs.writeFileSync(file, text);
  return file;
}

export async function open(name, text = example(name)) {
  const { document } = await vscode.window.showTextDocument(vscode.Uri.file(write(name, text)), { preview: false });
  return document;
}

export const configure = (key, value) => vscode.workspace.getConfiguration().update(key, value, true);

/** Puts the cursor at the start of `snippet`, or at the `‸` in it. */
export async function goTo(document, snippet) {
  const offset = document.getText().indexOf(snippet.replace('‸', ''));
  if (offset < 0) throw new Error(`The text has no '${snippet}'.`);
  const at = document.positionAt(offset + Math.max(0, snippet.indexOf('‸')));
  return vscode.window.showTextDocument(document, { viewColumn: 1, selection: new vscode.Range(at, at) });
}

export const codesIn = ({ uri }) => vscode.languages.getDiagnostics(uri).map(({ code }) => code.value);

/** The editor draws spaces as another character. */
const spaced = (text) => (typeof text === 'string' ? new RegExp(text.replaceAll(' ', '\\s')) : text);

export const lens = (text) => page.locator('.codelens-decoration a:visible', { hasText: spaced(text) }).first();
export const statusItem = (text) => page.locator('.statusbar-item:visible', { hasText: text });
export const pick = (text) => page.locator('.quick-input-list .monaco-list-row', { hasText: text }).first().click();
export const toast = (text) => page.locator('.notifications-toasts .notification-list-item', { hasText: text });
export const diff = page.locator('.monaco-diff-editor:visible').first();

export async function answer(text) {
  await page.locator('.quick-input-box input:visible').fill(text);
  await page.keyboard.press('Enter');
}

export async function hoverAt(document, snippet) {
  await goTo(document, snippet);
  await run('editor.action.showHover');
  const hover = page.locator('.monaco-hover:visible', { hasText: /Arrival/ });
  await hover.waitFor();
  return hover;
}

/** Opens the light bulb's menu, and gives its first row with `text`. */
export async function action(document, snippet, text) {
  // VS Code drops a menu that is still being worked out when it asks for the light bulb. It asks once for each move of
  // the cursor, and in a window that is still starting that request can be lost.
  const bulb = page.locator('.monaco-editor [class*="lightbulb" i]:visible').first();
  await until(async () => {
    await goTo(document, '');
    await bulb.waitFor({ state: 'hidden' });
    await goTo(document, snippet);
    return bulb.waitFor({ timeout: BULB_PATIENCE_MS }).then(
      () => true,
      () => false,
    );
  });
  await run('editor.action.quickFix');
  const row = page.locator('.action-widget .monaco-list-row', { hasText: text }).first();
  await row.waitFor();
  return row;
}

/** The page in a webview that holds `selector`. */
export function webviewWith(selector) {
  const holds = (frame) =>
    frame
      .locator(selector)
      .count()
      .catch(() => 0);
  return until(async () => {
    for (const frame of page.frames().filter((each) => each !== page.mainFrame())) {
      const element = await frame.frameElement().catch(() => undefined);
      const id = await element?.getAttribute('id').catch(() => undefined);
      if (id === 'active-frame' && (await holds(frame))) return frame;
    }
  });
}

export const details = (text) => webviewWith(`main:has-text(${JSON.stringify(text)})`);

export async function press(label) {
  const selector = `a:text-is(${JSON.stringify(label)})`;
  await (await webviewWith(selector)).locator(selector).first().click();
}

/** Back to an empty window, an empty folder and the default settings. */
export async function reset() {
  await page.keyboard.press('Escape');
  await run('hdlRetime.discardPreview');
  while (vscode.window.tabGroups.all.some(({ tabs }) => tabs.length > 0))
    await run('workbench.action.revertAndCloseActiveEditor');
  for (const command of ['workbench.action.closePanel', 'workbench.action.closeSidebar', 'notifications.clearAll'])
    await run(command);
  for (const key of ['period', 'target']) {
    await configure(`hdlRetime.${key}`, undefined);
    await vscode.workspace.getConfiguration().update(`hdlRetime.${key}`, undefined, false);
  }
  for (const name of fs.readdirSync(WORKSPACE).filter((each) => each !== '.vscode'))
    fs.rmSync(path.join(WORKSPACE, name), { recursive: true });
}

before(reset);

afterEach(async function () {
  const { state, title } = this.currentTest;
  const file = path.join(ROOT, '.vscode-test', `${title.replace(/\W+/g, '-')}.png`);
  if (state === 'failed') await page.screenshot({ path: file });
  await reset();
});
