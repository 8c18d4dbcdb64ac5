import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import {
  answer,
  codesIn,
  details,
  example,
  goTo,
  hoverAt,
  lens,
  open,
  page,
  pick,
  run,
  statusItem,
  until,
  vscode,
  webviewWith,
  WORKSPACE,
} from './workbench.js';

const cursorLine = () => {
  const { document, selection } = vscode.window.activeTextEditor;
  return document.lineAt(selection.active).text;
};

/** The extension host's own child, so that no other server on the machine is taken for it. */
function serverPid() {
  const children = execFileSync('ps', ['-o', 'pid=,args=', '--ppid', String(process.pid)], { encoding: 'utf8' });
  return Number(/^\s*(\d+) .*hdl-retime.*server\.cjs/m.exec(children)[1]);
}

describe('showing', () => {
  it('hovers with arrival and slack, and links to each step', async () => {
    const hover = await hoverAt(await open('dot_product.v'), 'b ‸+ c');
    assert.match(await hover.innerText(), /Arrival [\d.]+ ns.*slack.*Longest path/s);
    await hover.locator('a', { hasText: 'dot_product.v:6' }).click();
    await until(() => cursorLine().includes('a, b, c, d'));
  });

  it('sets the clock and the target from the status bar', async () => {
    const document = await open('dot_product.v');
    await statusItem('No clock set').click();
    await answer('125 MHz');
    await lens('misses 8.0 ns').waitFor();
    await page.locator('.squiggly-warning').first().waitFor();
    await statusItem('ice40').click();
    await pick('unit');
    await lens('4 levels, meets').waitFor();
    await until(() => codesIn(document).length === 0);
  });

  it('lists paths in the side bar, and marks the one under the cursor', async () => {
    const document = await open('dot_product.v');
    await run('hdlRetime.timing.focus');
    await page.getByRole('treeitem', { name: /Suggested moves/ }).waitFor();
    await page.getByRole('treeitem', { name: /→ p1/ }).click();
    await until(() => cursorLine().includes('p1 <='));
    await goTo(document, 'dot ‸> limit');
    await page.locator('.view-overlays [class*="TextEditorDecorationType"]').nth(4).waitFor();
  });

  it("links a diagnostic's code to its explanation", async () => {
    const document = await open('dot_product.v');
    await until(() => codesIn(document).includes('retimable'));
    await run('workbench.actions.view.problems');
    await page.locator('.markers-panel a', { hasText: 'retimable' }).click();
    await webviewWith('h2#retimable');
  });

  it('shows HTML and Markdown in names as text', async () => {
    const name = '<img/src=x>**[a](b)**';
    const document = await open('<b>[x](y).v', example('dot_product.v').replace(/\bdot\b/g, `\\${name} `));
    const hover = await hoverAt(document, 'b ‸+ c');
    assert.ok((await hover.innerText()).includes(name));
    assert.ok((await hover.innerText()).includes('<b>[x](y).v:12'));
    assert.equal(await hover.locator('img').count(), 0);
    await run('hdlRetime.showDetails');
    assert.equal(await (await details(name)).locator('img, b').count(), 0);
  });

  it('checks against the last commit, and measures with Yosys', async () => {
    const document = await open('sum.v', example('dot_product.v').replace('W = 8', 'W = 2'));
    const git = (...args) =>
      execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=', ...args], { cwd: WORKSPACE });
    for (const args of [
      ['init', '-q'],
      ['add', '.'],
      ['commit', '-qm', 'Start'],
    ])
      git(...args);
    const editor = await goTo(document, 'b ‸+ c');
    await editor.edit((edit) => edit.insert(editor.selection.active, '+ 1 '));
    await run('hdlRetime.checkAgainstCommit');
    await details('Inputs that show it');
    await run('hdlRetime.measure');
    await details('Real critical path');
  });

  it('comes back after the server is killed', async () => {
    const document = await open('dot_product.v');
    await lens('Preview').waitFor();
    process.kill(serverPid(), 'SIGKILL');
    const editor = await goTo(document, 'b ‸+ c');
    await editor.edit((edit) => edit.insert(editor.selection.active, '+ nowhere '));
    await until(() => codesIn(document).includes('undeclared'));
    await hoverAt(document, 'p2 <=');
  });
});
